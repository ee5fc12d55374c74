"""Where the line of variations crosses the Earth: each impact's probability, and its keyhole."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..constants import AU_KM, J2000_JD
from ..orbit.swarm import BODIES
from ..predicting.times import iso_of
from .bplane import SAME_APPROACH_DAYS, counterpart, plane_of
from .clones import EARTH, PLANETS, Clones
from .gaussian import WIDEST_SIGMAS, chords, mass_between, mass_in_disc
from .line import END_SIGMA, REACH_AU, SOUGHT, Line
from .result import Impact

_FARTHEST_RADII = 300  # a line too wide to neglect at this distance is no line
_STRAIGHT = 0.03  # of a σ or of the radius: the departure of a line that counts as straight
_LEAST_LISTED = SOUGHT / 1000


class Crossing(NamedTuple):
    """A probability is found in two ways: by a sum along the line, which follows its bends, and
    from the partials of one orbit, which see off the line. Their difference is its error."""

    impact: Impact
    """With the estimate that suits the place. It is 0 if that one finds no impact."""
    other_probability: float


def crossings_of(line: Line, clones: Clones, start: float, known_until: float) -> list[Crossing]:
    """Those from `start` on. Keyholes are sought after `known_until`."""
    nearest = _nearest_passes(line, start - SAME_APPROACH_DAYS)
    if len(nearest) == 0:
        return []
    offsets = np.outer(line.passes["sigma"][nearest], line.direction)
    found = clones.follow(offsets, line.span, PLANETS, REACH_AU, partials=True).approaches
    gradients = clones.gradients(found, offsets).place
    bounds = np.searchsorted(found["orbit"], range(len(nearest) + 1))
    crossings, counted = [], set()
    for index, first, last in zip(nearest, bounds, bounds[1:], strict=False):
        own, by_offsets, row = found[first:last], gradients[first:last], line.passes[index]
        if index in counted or (same := counterpart(own, EARTH, row["time"])) is None:
            continue
        frame = _Frame(line, index, by_offsets[same], start)
        counted.update(frame.run)
        if not frame.is_in_span.any():
            continue
        summed, linear = frame.summed(), frame.linear()
        if max(summed, linear * frame.is_within_reach()) < _LEAST_LISTED:
            continue
        probability, other = (linear, summed) if frame.is_straight() else (summed, linear)
        time, sigma = frame.likeliest()
        is_earlier = (known_until < own["time"]) & (own["time"] < time - SAME_APPROACH_DAYS)
        stretches = by_offsets[is_earlier] @ line.direction
        impact = Impact(
            time=iso_of(time),
            jd=time + J2000_JD,
            probability=probability,
            probability_error=min(math.hypot(summed - linear, _LEAST_LISTED), probability),
            method="line",
            sigma=sigma,
            **_keyhole(own[is_earlier], stretches, frame.sigma_width()),
        )
        crossings.append(Crossing(impact, other))
    return crossings


def _nearest_passes(line: Line, start: float) -> np.ndarray:
    """The indices of the passes nearer to the Earth than both neighbours, nearest first."""
    passes = line.passes
    radii = np.linalg.norm(passes["place"], axis=1) / passes["radius"]
    padded = np.append(radii, np.inf)
    is_least = (radii <= padded[line.preceding]) & (radii < padded[line.following])
    is_wanted = line.settled & (radii < _FARTHEST_RADII) & (passes["time"] >= start)
    chosen = np.flatnonzero(is_least & is_wanted)
    return np.asarray(chosen[np.argsort(radii[chosen])])


class _Frame:
    """The B-plane about one pass, in units of the Earth's radius there. x lies along the longer
    axis of that orbit's ellipse, and y across it."""

    def __init__(self, line: Line, index: int, by_offsets: np.ndarray, start: float) -> None:
        self._line, self._index = line, index
        self._passes, radius = line.passes, line.passes["radius"][index]
        self._axes, self._halves, directions = np.linalg.svd(by_offsets / radius, False)
        self._slope = self._halves * (directions @ line.direction)
        self._sigma, self._place = line.passes["sigma"][index], self._places([index])[0]
        # How far the offsets that are not along the line spread the orbits in x and in y.
        self._width = np.sqrt(np.maximum(self._halves**2 - self._slope**2, 0))
        before, after = self._walk(index, line.preceding), self._walk(index, line.following)
        self.run = [*reversed(before), index, *after]
        self.is_in_span = line.passes["time"][self.run] >= start

    def _places(self, indices: list[int]) -> np.ndarray:
        passes = self._passes[indices]
        return np.asarray(passes["place"] / passes["radius"][:, None] @ self._axes)

    def _walk(self, index: int, links: np.ndarray) -> list[int]:
        """Along the line, to the first pass that is clear of the Earth in x."""
        run: list[int] = []
        while (index := links[index]) >= 0:
            run.append(index)
            if abs(self._places([index])[0, 0]) > 1:
                break
        return run

    def _shares_inside(self, width: float) -> np.ndarray:
        """Of each interval of the run, for a line of that σ across."""
        x, y = self._places(self.run).T
        half, weights = chords((y[:-1] + y[1:]) / 2, width)
        low, high = np.minimum(x[:-1], x[1:])[:, None], np.maximum(x[:-1], x[1:])[:, None] + 1e-12
        inside = (high.clip(-half, half) - low.clip(-half, half)) / (high - low)
        return np.asarray((inside * weights).sum(axis=1))

    def summed(self) -> float:
        sigma = self._passes["sigma"][self.run]
        ends_in_span = self.is_in_span[:-1] / 2 + self.is_in_span[1:] / 2
        mass = mass_between(sigma[:-1], sigma[1:]) * ends_in_span
        return min(float(mass @ self._shares_inside(self._width[1])), 1.0)

    def linear(self) -> float:
        x, y = self._place - self._sigma * self._slope
        return mass_in_disc(x, y, *self._halves)

    def is_straight(self) -> bool:
        """Whether the partials hold along the line, for 1σ to either side."""
        if not self.is_in_span.all():  # they know nothing of the span
            return False
        for links in (self._line.preceding, self._line.following):
            index, along = self._index, 0.0
            while abs(along) < 1 and abs(self._sigma + along) < END_SIGMA:
                if (index := links[index]) < 0:
                    return False
                along = self._passes["sigma"][index] - self._sigma
            departure = self._places([index])[0] - self._place - along * self._slope
            if (np.abs(departure) > _STRAIGHT * np.maximum(self._halves, 1)).any():
                return False
        return True

    def is_within_reach(self) -> bool:
        """Whether orbits off the line can reach the Earth from here."""
        return bool((np.abs(self._place) - 1 < WIDEST_SIGMAS * self._width).all())

    def sigma_width(self) -> float:
        """The length of the part of the line that hits."""
        return float(np.diff(self._passes["sigma"][self.run]) @ self._shares_inside(0))

    def likeliest(self) -> tuple[float, float]:
        """The time and the σ of the likeliest sample that hits, or else of the nearest."""
        passes = self._passes[self.run]
        distance = np.linalg.norm(self._places(self.run), axis=1)
        ranks = np.abs(passes["sigma"]), ~passes["hit"] * distance, ~self.is_in_span
        best = passes[np.lexsort(ranks)[0]]
        return float(best["time"]), float(best["sigma"])


def _keyhole(earlier: np.ndarray, stretches: np.ndarray, sigma_width: float) -> dict[str, Any]:
    """At the approach that changes the velocity most. `stretches` is ∂(ξ, ζ)/∂σ at each."""
    if len(earlier) == 0 or sigma_width == 0:
        return {}
    r, v = earlier["state"][:, :3], earlier["state"][:, 3:]
    key = (earlier["gm"] / np.linalg.norm(np.cross(r, v), axis=1)).argmax()
    return {
        "keyhole_width_km": AU_KM * sigma_width * abs(float(stretches[key, 1])),
        "keyhole_body": BODIES[earlier["body"][key]],
        "keyhole_time": iso_of(earlier["time"][key]),
        "keyhole_zeta_km": AU_KM * float(plane_of(earlier).place[key, 1]),
    }
