"""The true path of a simulated asteroid, and the schedule of its observations."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..constants import DAY_S, J2000_JD, J2000_MJD
from ..errors import FitError
from ..observations.rows import OPTICAL, blank_rows
from ..orbit.prediction import Predictor
from ..orbit.state import PARAMETERS, Orbit
from .radar import draw_radar
from .target import Target
from .telescopes import network, star_catalogue, year_of
from .tracklets import LONGEST_TRACKLET, draw_tracklets, find_season, tracklet_sizes

_TICKS_PER_DAY = 100_000  # times have five decimals
_SLACK_DAYS = 0.25  # propagated beyond the arc, for light time and for clocks that are wrong
# If nothing can be seen in the arc: the days to add at each end, and the magnitudes to forgive.
_CONCESSIONS = ((0, 0), (3, 0), (30, 0), (400, 0), (400, 4), (4000, 30))


@dataclass(frozen=True, eq=False)
class Campaign:
    """Everything about one simulated asteroid but the errors of its observations."""

    target: Target
    truth: Orbit
    """With all its forces, at an epoch in the arc."""
    predictor: Predictor
    """Of `truth`, with partials by its state and then by its `acting_forces`."""
    optical: np.ndarray
    """Rows of OPTICAL in order of time, with no position or magnitude yet."""
    tracklet: np.ndarray
    """Of each optical row, counted from 0. Likewise `apparition`."""
    apparition: np.ndarray
    radar: np.ndarray


def acting_forces(orbit: Orbit) -> dict[str, float]:
    return {name: value for name, value in zip(PARAMETERS, orbit.parameters, strict=True) if value}


def plan_campaign(target: Target, rng: np.random.Generator) -> Campaign:
    """Raises FitError if no telescope could ever see the asteroid."""
    target, truth = _brought_to_arc(target)
    sizes = tracklet_sizes(target.n_optical)
    for days, magnitudes in _CONCESSIONS:
        brighter = dataclasses.replace(target, H=target.H - magnitudes)
        start, end = target.first - days - J2000_MJD, target.last + days - J2000_MJD
        solved = tuple(acting_forces(truth))
        predictor = Predictor(truth, start - _SLACK_DAYS, end + _SLACK_DAYS, solved)
        first = max(start, predictor.span[0] + LONGEST_TRACKLET) + J2000_MJD
        last = min(end, predictor.span[1] - LONGEST_TRACKLET) + J2000_MJD
        season = find_season(brighter, predictor, first, last) if first < last else None
        if season is None:
            continue
        tracklets = draw_tracklets(brighter, predictor, season, len(sizes), rng)
        if 2 * len(tracklets) >= len(sizes):
            optical, tracklet = _optical_rows(tracklets, rng.permutation(sizes)[: len(tracklets)])
            radar = draw_radar(target, predictor, season, tracklets, rng)
            apparition = tracklets["apparition"][tracklet]
            return Campaign(target, truth, predictor, optical, tracklet, apparition, radar)
    raise FitError(f"{target.name} is never far enough from the Sun, or bright enough, to be seen")


def coast(orbit: Orbit, epoch: float) -> Orbit | None:
    """The orbit at another epoch (JD), moved there by gravity alone; None after an impact."""
    if epoch == orbit.epoch:
        return orbit
    times = sorted((orbit.epoch - J2000_JD, epoch - J2000_JD))
    path = Predictor(
        Orbit(orbit.epoch, orbit.state, name=orbit.name), times[0], times[1], partials=False
    )
    if path.span[0] > times[0] or path.span[1] < times[1]:
        return None
    state = path.states(np.array([epoch - J2000_JD]))[0]
    return dataclasses.replace(orbit, epoch=epoch, state=state)


def _brought_to_arc(target: Target) -> tuple[Target, Orbit]:
    """The orbit at the nearer end of the arc. If an impact is in the way, the arc moves instead."""
    to_jd = J2000_JD - J2000_MJD
    epoch = min(max(target.orbit.epoch, target.first + to_jd), target.last + to_jd)
    if truth := coast(target.orbit, epoch):
        return target, truth
    shift = target.orbit.epoch - epoch
    moved = dataclasses.replace(target, first=target.first + shift, last=target.last + shift)
    return moved, target.orbit


def _optical_rows(tracklets: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows in order of time, and the tracklet of each."""
    tracklet = np.repeat(np.arange(len(sizes)), sizes)
    place = np.arange(len(tracklet)) - (np.cumsum(sizes) - sizes)[tracklet]
    offset = tracklets["duration"][tracklet] * (place / (sizes[tracklet] - 1) - 0.5)
    tick = np.round((tracklets["mjd"][tracklet] + offset) * _TICKS_PER_DAY).astype(np.int64)
    order = np.argsort(tick, kind="stable")
    # No two rows share a tick, so that a reader can neither reorder nor merge them.
    steps = np.arange(len(order))
    tick, tracklet = np.maximum.accumulate(tick[order] - steps) + steps, tracklet[order]

    telescopes, telescope = network("optical"), tracklets["telescope"][tracklet]
    years = year_of(tracklets["mjd"]).astype(int)
    catalogues = list(map(star_catalogue, tracklets["telescope"].tolist(), years.tolist()))
    rows = blank_rows(OPTICAL, len(tick))
    rows["mjd"], rows["seconds"] = tick // _TICKS_PER_DAY, tick % _TICKS_PER_DAY
    rows["seconds"] *= DAY_S / _TICKS_PER_DAY
    rows["time_precision"] = 1 / _TICKS_PER_DAY
    rows["station"] = telescopes["code"][telescope]
    rows["technique"], rows["band"] = (
        telescopes["technique"][telescope],
        telescopes["band"][telescope],
    )
    rows["catalogue"] = np.array(catalogues)[tracklet]
    rows["dec_precision"] = 10.0 ** -telescopes["decimals"][telescope]
    return rows, tracklet
