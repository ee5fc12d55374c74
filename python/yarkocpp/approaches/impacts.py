"""The search for impacts on the Earth: along the line of variations, or by Monte Carlo."""

import math
from typing import Literal

import numpy as np

from ..constants import J2000_JD
from ..predicting.times import iso_of
from .bplane import SAME_APPROACH_DAYS
from .clones import EARTH, Clones
from .crossings import Crossing, crossings_of
from .line import Line
from .result import Impact, ImpactSearch, Method

Choice = Literal["auto", "line", "monte-carlo"]
Found = tuple[tuple[Impact, ...], ImpactSearch]

LONGEST_STRAIGHT = 0.01  # σ_a / a, beyond which the line of variations is far from straight
_TOLERATED_ERROR = 0.1  # of a probability from the line
_SURE_COUNT = 3  # an impact that this many clones should meet is met 19 times in 20


def search_impacts(
    clones: Clones, span: tuple[float, float], known_until: float, method: Choice, count: int
) -> Found:
    """Over `span`, in TDB days from J2000. Keyholes are sought after `known_until`.

    Monte Carlo follows `count` clones.
    """

    def found(impacts: list[Impact], smallest: float, reason: str, *methods: Method) -> Found:
        search = ImpactSearch(
            methods=methods, reason=reason, smallest_probability=smallest, orbits=clones.followed
        )
        return tuple(sorted(impacts, key=lambda impact: impact.jd)), search

    is_curved = clones.relative_axis_sigma > LONGEST_STRAIGHT
    if method == "monte-carlo" or (method == "auto" and is_curved):
        cause = "as asked" if method != "auto" else "since the orbit is too uncertain for a line"
        reason = f"{count:,} random clones were followed, {cause}."
        return found(_counted(clones, span, count), _SURE_COUNT / count, reason, "monte-carlo")

    line = Line(clones, span[1])
    crossings = crossings_of(line, clones, span[0], known_until)
    reason, doubted = "The line of variations was searched", []
    if method == "auto":
        doubted = [crossing for crossing in crossings if _counting_is_better(crossing, count)]
    dates = np.array([crossing.impact.jd for crossing in doubted])

    def is_doubted(impact: Impact) -> bool:
        return bool((np.abs(dates - impact.jd) < SAME_APPROACH_DAYS).any())

    kept = [crossing for crossing in crossings if not is_doubted(crossing.impact)]
    impacts = [crossing.impact for crossing in kept if crossing.impact.probability > 0]
    # What lies beside the line alone cannot be confirmed from it.
    beside = [each.other_probability for each in kept if each.impact.probability == 0]
    smallest = max([line.smallest_probability, *beside])
    if not doubted:
        return found(impacts, smallest, f"{reason}.", "line")
    stop = min(dates.max() - J2000_JD + SAME_APPROACH_DAYS, span[1])
    counted = list(filter(is_doubted, _counted(clones, (span[0], stop), count)))
    for crossing in crossings:  # too rare for the clones, and so left as the line gives them
        impact = crossing.impact
        is_met = any(abs(impact.jd - other.jd) < SAME_APPROACH_DAYS for other in counted)
        if is_doubted(impact) and not is_met:
            impacts += [impact] * (impact.probability > 0)
            smallest = max(smallest, _SURE_COUNT / count)
    reason += f", and {count:,} random clones were followed where it did not serve."
    return found(impacts + counted, smallest, reason, "line", "monte-carlo")


def _counting_is_better(crossing: Crossing, count: int) -> bool:
    both = crossing.impact.probability, crossing.other_probability
    error, likelier = abs(both[0] - both[1]), max(both)
    is_countable = likelier * count > _SURE_COUNT and error > math.sqrt(likelier / count)
    return is_countable and error > _TOLERATED_ERROR * likelier


def _counted(clones: Clones, span: tuple[float, float], count: int) -> list[Impact]:
    offsets = np.random.default_rng(clones.settings.seed).normal(size=(count, clones.unknowns))
    hits = clones.follow(offsets, (clones.epoch, span[1])).approaches
    times = np.sort(hits["time"][(hits["body"] == EARTH) & (hits["time"] >= span[0])])
    impacts = []
    for group in np.split(times, np.flatnonzero(np.diff(times) > SAME_APPROACH_DAYS) + 1):
        if len(group):
            time, share = float(np.median(group)), len(group) / count
            impacts.append(
                Impact(
                    time=iso_of(time),
                    jd=time + J2000_JD,
                    probability=share,
                    probability_error=max(math.sqrt(share * (1 - share) / count), 1 / count),
                    method="monte-carlo",
                )
            )
    return impacts
