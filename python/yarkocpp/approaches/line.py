"""Sampling the line of variations until no likely impact can hide between two samples.

The idea is that of Milani et al. (2005), and sampling by probability that of Del Vigna et al.
(2019). Here an interval is halved wherever it could hide an impact more probable than SOUGHT.
"""

import numpy as np

from ..constants import AU_KM, YEAR_DAYS
from ..orbit.swarm import ORBITS_AT_ONCE
from .bplane import SAME_APPROACH_DAYS, plane_of
from .clones import EARTH, Clones
from .gaussian import mass_between

SOUGHT = 1e-7
END_SIGMA = 5.5  # beyond either end lies 2e-8 of the probability
REACH_AU = 0.2  # approaches are noted within this, and neighbours farther apart can straddle one
MOST_ORBITS = 20_000
_FIRST_SAMPLES = 111
_MOST_CHECKS = 100
_DRAWN_AT_AU = 0.01
_TYPICAL_CHORD_AU = 4 * 6378 / AU_KM  # across the Earth's B-plane, at a v∞ of 6.5 km/s
_PASS = np.dtype(
    [("sigma", float), ("time", float), ("place", float, 2), ("radius", float), ("hit", bool)]
)


class Line:
    """Samples at `sigma`, in rising order, and their `passes` by the Earth, by sample and time.

    `following` and `preceding` give the index of the same pass in the next sample and in the one
    before, or -1. `settled` marks the passes whose neighbours are close enough to interpolate.
    """

    def __init__(self, clones: Clones, stop: float) -> None:
        self._clones, self.span = clones, (clones.epoch, stop)
        checks = min(int((stop - clones.epoch) / YEAR_DAYS) + 2, _MOST_CHECKS)
        self._checks = np.linspace(*self.span, checks)
        self.direction = self._longest_direction()
        self.sigma, self.passes = np.empty(0), np.empty(0, _PASS)
        self._positions = np.empty((0, checks, 3), np.float32)

        new = np.linspace(-END_SIGMA, END_SIGMA, _FIRST_SAMPLES)
        while len(new):
            self._add(new)
            self._link()
            hidden = self._hidden()
            # The worst go first, so that a search that runs out of orbits has spent them well.
            room = min(max(ORBITS_AT_ONCE, len(self.sigma) // 16), MOST_ORBITS - len(self.sigma))
            worst = np.argsort(-hidden)[:room]
            split = np.sort(worst[hidden[worst] > SOUGHT])
            new = (self.sigma[split] + self.sigma[split + 1]) / 2
        self.smallest_probability = max(float(hidden.max()), SOUGHT)

    def _longest_direction(self) -> np.ndarray:
        """The offsets that move the orbit most, when its σ has grown large or else at the end."""
        clones = self._clones
        swept = clones.follow(clones.nominal, self.span, times=self._checks, partials=True)
        assert swept.partials is not None
        impact = swept.approaches["partials"][:, :, : clones.unknowns]
        partials = np.concatenate([swept.partials[0, np.isfinite(swept.states[0, :, 0])], impact])
        _, sigmas, directions = np.linalg.svd(partials[:, :3] @ clones.spread)
        large = np.flatnonzero(sigmas[1:, 0] > _DRAWN_AT_AU) + 1
        direction = directions[large[0] if len(large) else -1, 0]
        return np.asarray(direction if clones.lengthens_orbit(direction) else -direction)

    def _add(self, sigma: np.ndarray) -> None:
        offsets = np.outer(sigma, self.direction)
        swept = self._clones.follow(offsets, self.span, ["Earth"], REACH_AU, times=self._checks)
        found = swept.approaches[swept.approaches["body"] == EARTH]
        plane, passes = plane_of(found), np.empty(len(found), _PASS)
        passes["sigma"], passes["time"] = sigma[found["orbit"]], found["time"]
        passes["place"], passes["radius"] = plane.place, plane.capture_radius
        passes["hit"] = found["hit"]
        passes = np.concatenate([self.passes, passes])
        self.passes = passes[np.argsort(passes["sigma"], kind="stable")]
        places = np.searchsorted(self.sigma, sigma)
        self.sigma = np.insert(self.sigma, places, sigma)
        self._positions = np.insert(self._positions, places, swept.states[:, :, :3], axis=0)

    def _link(self) -> None:
        self._sample = np.searchsorted(self.sigma, self.passes["sigma"])
        stride = self.span[1] - self.span[0] + 2 * SAME_APPROACH_DAYS
        keys = self._sample * stride + self.passes["time"]

        def nearest(wanted: np.ndarray) -> np.ndarray:
            index = np.searchsorted((keys[:-1] + keys[1:]) / 2, wanted)
            return np.where(np.abs(keys[index] - wanted) < SAME_APPROACH_DAYS, index, -1)

        after, before, own = nearest(keys + stride), nearest(keys - stride), np.arange(len(keys))
        self.following = np.where(before[after] == own, after, -1)
        self.preceding = np.where(after[before] == own, before, -1)

    def _hidden(self) -> np.ndarray:
        """For each interval, the probability of an impact that it may hold unseen."""
        mass = mass_between(self.sigma[:-1], self.sigma[1:])
        hidden = self._is_torn() * mass * _TYPICAL_CHORD_AU / REACH_AU

        one = np.flatnonzero(self.following >= 0)
        other, interval = self.following[one], self._sample[one]
        place, radius = self.passes["place"], self.passes["radius"][one]
        length = np.linalg.norm(place[other] - place[one], axis=1)
        width, stretch = np.diff(self.sigma)[interval], np.zeros(len(place) + 1)
        stretch[one] = length / width
        # Where the line folds back, it goes farther than the two ends of an interval show.
        travel = width * np.max(
            [stretch[self.preceding[one]], stretch[one], stretch[other]], axis=0
        )
        nearer = np.linalg.norm(place[[one, other]], axis=2).min(axis=0)
        is_open = (nearer - radius < 1.5 * travel) & (travel > radius / 2)
        share = 2 * radius / np.maximum(length, 2 * radius)
        np.maximum.at(hidden, interval, is_open * mass[interval] * share)

        self.settled = (self.following >= 0) | (self.preceding >= 0)
        self.settled[one[is_open]] = self.settled[other[is_open]] = False
        return np.asarray(hidden)

    def _is_torn(self) -> np.ndarray:
        """For each interval, whether its two ends have parted company."""
        apart = np.linalg.norm(np.diff(self._positions, axis=0), axis=2)
        has_ended = np.isnan(self._positions[:, -1, 0])
        is_torn = (apart > REACH_AU).any(axis=1) | (has_ended[:-1] != has_ended[1:])
        # A pass that a neighbour lacks matters if they are far enough apart to have the Earth
        # between them. Their distance changes severalfold round an eccentric orbit.
        check = np.searchsorted(self._checks, self.passes["time"]).clip(1, len(self._checks) - 1)
        distance = np.linalg.norm(self.passes["place"], axis=1)
        for links, interval in ((self.following, self._sample), (self.preceding, self._sample - 1)):
            lone = np.flatnonzero((links < 0) & (interval >= 0) & (interval < len(apart)))
            gap = np.fmax(
                apart[interval[lone], check[lone] - 1], apart[interval[lone], check[lone]]
            )
            is_torn[interval[lone][distance[lone] < 3 * gap]] = True
        return np.asarray(is_torn)
