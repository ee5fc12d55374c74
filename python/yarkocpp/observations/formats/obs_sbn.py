"""What is lost with a column of the MPC's table `obs_sbn`, in the database or in a copy of it."""

from collections.abc import Container

ISOLATED = "I"
"""The `status` of a tracklet that the MPC has not tied to any object."""
_LOSSES = {
    "deprecated": "observations that the MPC has withdrawn would be fitted",
    "sys": "those of spacecraft and roving observers cannot be used",
}


def doubt_about(columns: Container[str]) -> str:
    """Empty if there is none."""
    return "; ".join(
        f"no column {it}, so {why}" for it, why in _LOSSES.items() if it not in columns
    )
