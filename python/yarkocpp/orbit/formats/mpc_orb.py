"""The Minor Planet Center's mpc_orb JSON, of which the Cartesian elements are read."""

import math
from typing import Any

from ...text.names import names_in
from ..state import PARAMETERS, STATE_LABELS
from .entry import (
    A2_UNIT,
    MJD_ZERO,
    WrittenCovariance,
    WrittenOrbit,
    coordinates_of,
    number,
    part,
    symmetric,
)

# Our name for each force, and the MPC's unit, which is OrbFit's, in ours.
_FORCES = {"yarkovsky": ("A2", A2_UNIT), "srp": ("AMR", 1.0)}
_NAMES = ("permid", "unpacked_primary_provisional_designation", "name")


def records_in(reply: Any) -> list[dict[str, Any]]:
    """A file is one record, or a list of them; the MPC's service puts them under "mpc_orb"."""
    items = reply if isinstance(reply, list) else [reply]
    if items and isinstance(items[0], dict) and "mpc_orb" in items[0]:
        inner = items[0]["mpc_orb"]
        items = inner if isinstance(inner, list) else [inner]
    return items if items and part(items[0], "CAR") else []


def read(record: dict[str, Any]) -> WrittenOrbit:
    called, cartesian = part(record, "designation_data"), part(record, "CAR")
    labels = [label for key in _NAMES for label in names_in(str(called.get(key) or ""))]
    names, values = cartesian.get("coefficient_names"), cartesian.get("coefficient_values")
    fault = _fault(record, names, values)
    if fault or not isinstance(names, list) or not isinstance(values, list):
        return WrittenOrbit(labels, 0, math.nan, [math.nan] * 6, fault=fault)
    time = part(record, "epoch_data")
    epoch = number(time.get("epoch")) + (0 if time.get("timeform") == "JD" else MJD_ZERO)
    state, solved = [*map(number, values[:6])], [*map(str, names[6:])]
    forces = dict.fromkeys(PARAMETERS, 0.0)
    for key, value in zip(solved, values[6:], strict=True):
        if key in _FORCES:
            forces[_FORCES[key][0]] = number(value) * _FORCES[key][1]
    form, six = coordinates_of("CAR", state)
    H = number(part(record, "magnitude_data").get("H"))
    covariance = _covariance(part(cartesian, "covariance"), epoch, state, solved)
    return WrittenOrbit(labels, 0, epoch, six, H, forces.values(), form, covariance=covariance)


def _fault(record: dict[str, Any], names: Any, values: Any) -> str | None:
    is_listed = isinstance(names, list) and isinstance(values, list) and len(names) == len(values)
    if not is_listed or tuple(names[:6]) != STATE_LABELS:
        return f"CAR must name {', '.join(STATE_LABELS)}, and give a value for each name"
    if (frame := part(record, "system_data").get("refsys", "Ecliptic")) != "Ecliptic":
        return f"the frame {frame!r} is not Ecliptic"
    if (scale := part(record, "epoch_data").get("timesystem", "TDT")) not in ("TDT", "TT", "TDB"):
        return f"the time scale {scale!r} is not TDT"
    return None


def _covariance(
    cells: dict[str, Any], epoch: float, state: list[float], solved: list[str]
) -> WrittenCovariance | str | None:
    if foreign := [key for key in solved if key not in _FORCES]:
        return f"the MPC solved for {', '.join(foreign)}, under a law of force that ours has not"
    if not cells:
        return None
    size = 6 + len(solved)
    upper = [number(cells.get(f"cov{i}{j}")) for i in range(size) for j in range(i, size)]
    names, units = [_FORCES[key][0] for key in solved], [_FORCES[key][1] for key in solved]
    return WrittenCovariance("CAR", epoch, state, names, symmetric(upper, size), units)
