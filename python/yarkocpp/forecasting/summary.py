"""A forecast in a sentence or two."""

from .planner import Planner
from .result import FEASIBLE, Apparition, Outlook

_Chance = tuple[str, Outlook]


def summarise(planner: Planner, apparitions: tuple[Apparition, ...], min_snr: float) -> str:
    if not apparitions:
        return _why_none(planner)
    chances = [
        (f"{means} in {outlook.times[-1][:7]}", outlook)
        for each in apparitions
        for means, outlook in (("optical astrometry", each.optical), ("a range", each.radar))
        if outlook and outlook.status == FEASIBLE
    ]
    if not chances:
        return "Its position is too uncertain to find it, and so these dates are rough."
    sigma = planner.known.a2_sigma
    if planner.a2 is not None and abs(planner.a2) >= min_snr * sigma:
        label, best = min(chances, key=lambda chance: chance[1].a2_sigma)
        return (
            f"A2 is significant already; {label} would divide its σ by {sigma / best.a2_sigma:.3g}."
        )
    return " ".join(
        f"{which} A2 {_first_success(abs(a2), min_snr, sigma, chances)}."
        for which, a2 in (("The fitted", planner.a2), ("A typical", planner.a2_typical))
        if a2 is not None
    )


def _why_none(planner: Planner) -> str:
    track, plan = planner.track, planner.plan
    magnitudes = track.magnitude[track.elongation >= plan.min_elongation]
    if not len(magnitudes):
        return "It stays too near the Sun in this period."
    if track.sky_uncertainty.min() > plan.search_radius:
        return "Its position is too uncertain to say when it returns."
    return f"It stays too faint in this period: at best, V is {magnitudes.min():.1f}."


def _first_success(a2: float, min_snr: float, sigma: float, chances: list[_Chance]) -> str:
    if a2 >= min_snr * sigma:
        return "would have been detected already"
    for label, outlook in chances:
        if a2 >= min_snr * outlook.a2_sigma:
            return f"would be significant with {label}"
    return "would not be significant after any one apparition"
