"""What the MPC's list tells beforehand of an asteroid's chance to show a drift."""

from ..constants import YEAR_DAYS
from ..services.mpc import ListedAsteroid
from ..text.names import designation_year, is_number

# A candidate has σ(a) < ΔT × Y_M. In 30 days even 0.13 au/My, the largest Y_M in Fenucci et al.
# (2024), adds up to 1e-8 au, or 1.6 km. A month of angles alone does not give `a` so well.
LONGEST_SHORT_ARC_DAYS = 30
# The exception might be a body that passes very close, or lingers as 2009 BD did. The MPC's U
# shows those: U = 3 begins at a run-off of 19.6″ a decade, which at 1 au is σ(a) = 3e-7 au.
LEAST_SHORT_ARC_UNCERTAINTY = 3
_USUAL_H = 22.0


def is_short_arc(listed: ListedAsteroid) -> bool:
    """Whether its optical observations cannot make it a candidate. Radar still may."""
    if listed.arc_days is None or not 0 <= listed.arc_days <= LONGEST_SHORT_ARC_DAYS:
        return False
    if listed.uncertainty is not None and listed.uncertainty < LEAST_SHORT_ARC_UNCERTAINTY:
        return False
    return not is_number(listed.name) and _was_found_within_arc(listed)


def _was_found_within_arc(listed: ListedAsteroid) -> bool:
    """The list's arc is that of the MPC's orbit, which may leave whole apparitions out: it gives
    25 days, in 2021, for 2011 CL50. Each designation dates an observation."""
    if not listed.last_obs:
        return False
    year, month = int(listed.last_obs[:4]), int(listed.last_obs[5:7])
    years = (year - 1, year) if month <= 2 else (year,)
    designations = (listed.designation, *listed.other_designations)
    return all(designation_year(name) in years for name in designations)


def promise(listed: ListedAsteroid) -> float:
    """In proportion to the S/N that the drift of a typical body of its size would have.

    The drift goes as 1/D, so as 10^(H/5), and moves the body along its orbit by ΔT²/a² times that.
    """
    _, a, *_ = listed.elements or (0.0, 1.5)
    H = _USUAL_H if listed.H is None else min(listed.H, 35.0)
    return _arc_years(listed) ** 2 * 10 ** (H / 5) * max(listed.n_obs or 1, 1) ** 0.5 / a**2


def _arc_years(listed: ListedAsteroid) -> float:
    if listed.first_year is None or not listed.last_obs:
        return (listed.arc_days or 0) / YEAR_DAYS
    return max(int(listed.last_obs[:4]) - listed.first_year, 0.5)
