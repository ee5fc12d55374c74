"""The asteroid as seen from the Earth's centre, every few hours of the years to come."""

from dataclasses import dataclass

import numpy as np

from ..constants import ARCSEC
from ..orbit.prediction import Predictor
from ..predicting.times import iso_of
from ..predicting.view import Observer, View

STEP_DAYS = 0.25  # a small body may be within reach for less than a day
_SPELL_GAP_DAYS = 30  # a shorter time out of reach does not end a spell
_SKY_SIGMAS = 3


@dataclass(frozen=True, eq=False)
class Track:
    """Each array has a row for each of `times`, TDB days from J2000."""

    times: np.ndarray
    distance: np.ndarray
    magnitude: np.ndarray
    elongation: np.ndarray
    """Degrees."""
    sky_uncertainty: np.ndarray
    """3σ along the longer axis, arcsec."""
    optical_design: np.ndarray
    """(n, 2, 7), for a σ of one arcsecond."""
    range_design: np.ndarray
    """(n, 1, 7), for a σ of one metre."""

    @classmethod
    def along(
        cls, predictor: Predictor, times: np.ndarray, H: float, spread: np.ndarray
    ) -> "Track":
        """`spread` is a square root of the covariance of the predictor's state and A2."""
        view = View.of(predictor, Observer.at_geocentre(times))
        distance, from_sun = view.seen["distance"], view.seen["sun_distance"]

        # An error along the orbit may point at us, and look small. But the orbit curves away.
        in_space = _SKY_SIGMAS * np.linalg.norm(
            predictor.partials(times)[:, :3] @ spread, axis=(1, 2)
        )
        curving = in_space**2 / (2 * from_sun * distance) / ARCSEC
        linear = _SKY_SIGMAS * view.ellipses(spread).major
        return cls(
            times,
            distance,
            view.magnitude(H),
            view.elongation,
            np.minimum(np.hypot(linear, curving), np.pi / ARCSEC),
            view.sky_partials,
            1000 * view.echo_partials[:, None],
        )

    def spells(self, in_reach: np.ndarray) -> list[np.ndarray]:
        """The rows that are `in_reach`, split at the long gaps."""
        rows = np.flatnonzero(in_reach)
        gaps = np.flatnonzero(np.diff(self.times[rows]) > _SPELL_GAP_DAYS)
        return np.split(rows, gaps + 1) if len(rows) else []

    def utc(self, row: int) -> str:
        return iso_of(self.times[row])
