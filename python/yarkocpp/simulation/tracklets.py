"""When, and from where, an asteroid is observed."""

import math
from typing import NamedTuple

import numpy as np

from ..orbit.prediction import Predictor
from .sky import Sky
from .target import Target
from .telescopes import network

TRACKLET = np.dtype([("mjd", "f8"), ("duration", "f8"), ("telescope", "i4"), ("apparition", "i4")])

LONGEST_TRACKLET = 45 / 1440  # days
_SHORTEST_TRACKLET = 2 / 1440
_SLOW_DISTANCE = 0.02  # au; nearer than this an asteroid moves fast, and tracklets are shorter
_LONGEST_CELL = 3.0  # days
_FEWEST_CELLS = 48
_APPARITION_GAP, _LONGEST_APPARITION = 90.0, 400.0  # days
_TRIALS_PER_TRACKLET = (2, 6, 20, 60)  # in successive rounds, until there are enough
_TRIALS_AT_AN_END = 6


class Season(NamedTuple):
    """The stretches of time in which the asteroid will be observed."""

    mjd: np.ndarray
    """The middle of each cell."""
    width: float
    attention: np.ndarray
    apparition: np.ndarray
    """Counted from 0."""


def find_season(target: Target, predictor: Predictor, first: float, last: float) -> Season | None:
    """The first and the last apparition between two MJDs, and the best of the others."""
    count = max(_FEWEST_CELLS, math.ceil((last - first) / _LONGEST_CELL))
    width = (last - first) / count
    mjd = first + width * (np.arange(count) + 0.5)
    attention = Sky.at(mjd, predictor, target.H).attention()
    mjd, attention = mjd[attention > 0], attention[attention > 0]
    if not len(mjd):
        return None
    apparition = _apparitions(mjd)
    merit = np.bincount(apparition, attention)
    merit[[0, -1]] = np.inf
    chosen = np.sort(np.argsort(-merit, kind="stable")[: max(target.n_apparitions, 2)])
    place = np.full(len(merit), -1)
    place[chosen] = np.arange(len(chosen))
    kept = place[apparition] >= 0
    return Season(mjd[kept], width, attention[kept], place[apparition[kept]])


def _apparitions(mjd: np.ndarray) -> np.ndarray:
    """A gap starts a new one, and so does each year of an asteroid that never leaves the night."""
    after_gap = np.diff(mjd, prepend=-np.inf) > _APPARITION_GAP
    since = np.maximum.accumulate(np.where(after_gap, mjd, -np.inf))
    overdue = np.diff((mjd - since) // _LONGEST_APPARITION, prepend=0) > 0
    return np.cumsum(after_gap | overdue) - 1


def tracklet_sizes(n_optical: int) -> np.ndarray:
    """Threes and fours that add up to `n_optical`."""
    count = max(1, min(n_optical // 3, math.ceil(n_optical / 3.7)))
    return n_optical // count + (np.arange(count) < n_optical % count)


def draw_tracklets(
    target: Target, predictor: Predictor, season: Season, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Up to `count` rows of TRACKLET in order of time, spread over the apparitions."""
    merit = np.bincount(season.apparition, season.attention)
    share = np.sqrt(merit) / np.sqrt(merit).sum()
    quota = 1.5 + max(count - 1.5 * len(merit), 0) * share
    chance = season.attention * ((quota + 2) / merit)[season.apparition]
    ends = np.repeat([0, len(chance) - 1], _TRIALS_AT_AN_END)
    found = np.zeros(0, TRACKLET)
    for trials in _TRIALS_PER_TRACKLET:
        cells = rng.choice(len(chance), int(trials * chance.sum()) + 8, p=chance / chance.sum())
        more = _feasible(target, predictor, season, np.concatenate([ends, cells]), rng)
        found = np.concatenate([found, more])
        if len(found) >= count and np.bincount(found["apparition"], minlength=len(merit)).all():
            break
    chosen = found[_by_priority(found, quota, target.n_apparitions == 1, rng)[:count]]
    return chosen[np.argsort(chosen["mjd"])]


def _feasible(
    target: Target,
    predictor: Predictor,
    season: Season,
    cells: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """One try in each of `cells`, given to a telescope that can see the asteroid, if any can."""
    trials = np.zeros(len(cells), TRACKLET)
    trials["mjd"] = season.mjd[cells] + season.width * rng.uniform(-0.5, 0.5, len(cells))
    trials["apparition"] = season.apparition[cells]
    sky = Sky.at(trials["mjd"].copy(), predictor, target.H)
    duration = LONGEST_TRACKLET * rng.uniform(0.25, 1, len(cells))
    duration *= np.minimum(sky.distance / _SLOW_DISTANCE, 1)
    trials["duration"] = np.maximum(duration, _SHORTEST_TRACKLET)
    shares = np.cumsum(sky.visible(trials["duration"]) * network("optical")["share"], axis=1)
    trials["telescope"] = (shares <= shares[:, -1:] * rng.random((len(cells), 1))).sum(axis=1)
    return trials[shares[:, -1] > 0]


def _by_priority(
    found: np.ndarray, quota: np.ndarray, exact_start: bool, rng: np.random.Generator
) -> np.ndarray:
    """The ends of the arc, then one tracklet of each apparition, then in step with the quotas."""
    if not len(found):
        return np.zeros(0, int)
    apparition, lot = found["apparition"], rng.random(len(found))
    lot[found["mjd"].argmax()] = -1
    if exact_start:
        lot[found["mjd"].argmin()] = -1
    order = np.lexsort((lot, apparition))
    rank = np.arange(len(found)) - apparition[order].searchsorted(apparition[order])
    priority = np.where(lot[order] < 0, -1, rank / quota[apparition[order]])
    return order[np.argsort(priority, kind="stable")]
