"""The asteroid as seen from the Earth's centre, every few hours of the years to come."""

from dataclasses import dataclass

import numpy as np

from ..constants import ARCSEC
from ..observations.astrometry import CORE_OPTICAL, CORE_RADAR
from ..observations.photometry import apparent_magnitude
from ..observations.timescales import iso_utc, utc_of
from ..orbit.prediction import Predictor
from .information import UNKNOWNS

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
        count = len(times)
        optical, radar = np.zeros(count, CORE_OPTICAL), np.zeros(count, CORE_RADAR)
        optical["time"] = radar["time"] = times
        optical["sigma_ra"] = optical["sigma_dec"] = ARCSEC
        radar["sigma"] = 1e-3
        model = predictor.observe(optical, radar)
        distance, from_sun, phase = (
            model.optical[k] for k in ("distance", "sun_distance", "phase")
        )
        elongation = np.arctan2(from_sun * np.sin(phase), distance - from_sun * np.cos(phase))
        on_sky = model.design[: 2 * count].reshape(count, 2, UNKNOWNS)

        # An error along the orbit may point at us, and look small. But the orbit curves away.
        in_space = _SKY_SIGMAS * np.linalg.norm(
            predictor.partials(times)[:, :3] @ spread, axis=(1, 2)
        )
        curving = in_space**2 / (2 * from_sun * distance) / ARCSEC
        linear = _SKY_SIGMAS * _longer_axis(on_sky @ spread)
        return cls(
            times,
            distance,
            apparent_magnitude(H, from_sun, distance, phase),
            np.degrees(elongation),
            np.minimum(np.hypot(linear, curving), np.pi / ARCSEC),
            on_sky,
            model.design[2 * count :, None],
        )

    def spells(self, in_reach: np.ndarray) -> list[np.ndarray]:
        """The rows that are `in_reach`, split at the long gaps."""
        rows = np.flatnonzero(in_reach)
        gaps = np.flatnonzero(np.diff(self.times[rows]) > _SPELL_GAP_DAYS)
        return np.split(rows, gaps + 1) if len(rows) else []

    def utc(self, row: int) -> str:
        return iso_of(self.times[row])


def iso_of(time: float) -> str:
    """The UTC of a TDB day from J2000, in ISO 8601."""
    mjd, seconds = utc_of(np.array([time]))
    return iso_utc(int(mjd[0]), float(seconds[0]))


def _longer_axis(spreads: np.ndarray) -> np.ndarray:
    """Of the ellipses S Sᵀ, for (n, 2, k) matrices S."""
    (a, b), (_, c) = np.einsum("nik,njk->ijn", spreads, spreads)
    return np.sqrt((a + c) / 2 + np.hypot((a - c) / 2, b))
