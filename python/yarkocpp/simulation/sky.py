"""Where and how bright an asteroid is, and which telescopes can see it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..constants import AU_KM, DAY_S, J2000_MJD
from ..observations.earth_orientation import terrestrial_axes
from ..observations.photometry import apparent_magnitude
from ..observations.stations import EARTH_RADIUS_KM
from ..orbit.prediction import Predictor
from ..solar_system import EARTH, SUN, solar_system
from .telescopes import Network, network

MIN_ALTITUDE = 20.0  # degrees
MAX_SUN_ALTITUDE = -12.0
_MIN_ELONGATION = 36.0  # the two limits above leave no time to observe nearer the Sun
_TWILIGHT_ELONGATION = 70.0  # nearer the Sun than this, few telescopes look
_TWILIGHT_SHARE = 0.1


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("ij,ij->i", vectors, vectors))


def _angle(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    cosine = np.einsum("ij,ij->i", first, second) / (_length(first) * _length(second))
    return np.arccos(cosine.clip(-1, 1))


@dataclass(frozen=True)
class Sky:
    """The geocentric view at the times `mjd`. Light time and TDB − UTC are too small to matter."""

    mjd: np.ndarray
    asteroid: np.ndarray
    sun: np.ndarray
    H: float

    @classmethod
    def at(cls, mjd: np.ndarray, predictor: Predictor, H: float) -> "Sky":
        time = mjd - J2000_MJD
        earth, sun = (solar_system().states(body, time)[:, :3] for body in (EARTH, SUN))
        return cls(mjd, predictor.states(time)[:, :3] - earth, sun - earth, H)

    @cached_property
    def distance(self) -> np.ndarray:
        return _length(self.asteroid)

    @cached_property
    def magnitude(self) -> np.ndarray:
        from_sun = self.asteroid - self.sun
        phase = _angle(from_sun, self.asteroid)
        return apparent_magnitude(self.H, _length(from_sun), self.distance, phase)

    def attention(self) -> np.ndarray:
        """At each time, the total share of the telescopes that reach the asteroid that night."""
        elongation = np.degrees(_angle(self.asteroid, self.sun))
        deepest = network("optical")["depth"].max()
        rows = np.flatnonzero((elongation > _MIN_ELONGATION) & (self.magnitude < deepest))
        total = np.zeros(len(self.mjd))
        total[rows] = self._deep_enough(rows) @ network("optical")["share"]
        return total * np.where(elongation < _TWILIGHT_ELONGATION, _TWILIGHT_SHARE, 1.0)

    def _deep_enough(self, rows: np.ndarray | slice) -> np.ndarray:
        telescopes = network("optical")
        bright = self.magnitude[rows, None] < telescopes["depth"]
        return bright & telescopes.working(self.mjd[rows])

    def sine_altitudes(self, observatories: Network) -> tuple[np.ndarray, np.ndarray]:
        """Of the asteroid and of the Sun, by time and observatory."""
        day, fraction = np.divmod(self.mjd, 1)
        axes = terrestrial_axes(day.astype(int), fraction * DAY_S, precise=False)
        asteroid, sun = (
            np.einsum("nij,nj->ni", axes, body) @ observatories.zenith.T
            for body in (self.asteroid, self.sun)
        )
        radius, distance = EARTH_RADIUS_KM / AU_KM, self.distance[:, None]
        topocentric = np.sqrt(distance**2 - 2 * radius * asteroid + radius**2)
        return (asteroid - radius) / topocentric, sun / _length(self.sun)[:, None]

    def visible(self, duration: np.ndarray) -> np.ndarray:
        """By time and telescope, whether a tracklet of `duration` days centred there can be had."""
        asteroid, sun = self.sine_altitudes(network("optical"))
        turn = 180 * duration[:, None]  # of the Earth in half the tracklet, degrees
        high = asteroid > np.sin(np.radians(MIN_ALTITUDE + turn))
        dark = sun < np.sin(np.radians(MAX_SUN_ALTITUDE - turn))
        return high & dark & self._deep_enough(slice(None))
