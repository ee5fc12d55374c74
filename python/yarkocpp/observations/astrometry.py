"""Observations made ready for the core: in TDB, debiased, weighted, with their observers placed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..constants import YEAR_DAYS
from .table import LeftOut, Observations

MJD_1950 = 33_282  # earlier astrometry counts as old

# These two layouts are the structs of cpp/include/yarkocpp/observations.hpp.
CORE_OPTICAL = np.dtype(
    [
        ("time", "f8"),  # TDB days from J2000
        ("ra", "f8"),  # radians, debiased
        ("dec", "f8"),
        ("sigma_ra", "f8"),  # radians with cos(dec), final: floors and batch factor included
        ("sigma_dec", "f8"),
        ("correlation", "f8"),
        ("time_sigma", "f8"),  # s; the core stretches the error ellipse along the motion
        ("observer", "f8", 3),  # geocentric ICRF, au
        ("observer_velocity", "f8", 3),  # au/d; matters only with time_sigma
        ("usable", "i4"),  # 0: has a residual, but is never fitted
        ("full_deflection", "i4"),  # 1 for Gaia: light bending is not relative to the stars
    ]
)
CORE_RADAR = np.dtype(
    [
        ("time", "f8"),  # of reception, TDB days from J2000
        ("value", "f8"),  # km or km/day, as in table.RADAR
        ("sigma", "f8"),
        ("receiver", "f8", 3),  # geocentric ICRF, au, both at the time of reception
        ("transmitter", "f8", 3),
        ("earth_spin", "f8", 3),  # ICRF, rad/day; the core turns the stations about it
        ("clock_rate", "f8"),  # d(TDB − UTC)/dt, leap seconds aside
        ("bounce_radius", "f8"),  # km; 0 for the centre of mass
        ("is_doppler", "i4"),
        ("usable", "i4"),
    ]
)


@dataclass(frozen=True, eq=False)
class Astrometry:
    """Row i of `optical`, `bias` and `radar` is row i of the same table in `observations`."""

    observations: Observations
    """Without the records whose observer cannot be placed; its `left_out` lists them."""
    optical: np.ndarray
    radar: np.ndarray
    """With `bounce_radius` 0: the fit sets it for surface echoes, once it knows the size."""
    bias: np.ndarray
    """(n, 2) star-catalogue bias that was subtracted, arcsec."""

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        return self.observations.left_out

    def figures(self) -> dict[str, Any]:
        """The counts that results report, and the arc from the first observation to the last."""
        live = self.optical["usable"] > 0
        times = np.concatenate([self.optical["time"][live], self.radar["time"]])
        old = self.observations.optical["mjd"] < MJD_1950
        return {
            "arc_years": float(times.max() - times.min()) / YEAR_DAYS if len(times) else 0.0,
            "n_optical": int(np.count_nonzero(live)),
            "n_optical_old": int(np.count_nonzero(live & old)),
            "n_radar": len(self.radar),
            "n_deleted": int(np.count_nonzero(~live)),
            "n_duplicates": self.observations.n_duplicates,
            "n_left_out": len(self.left_out),
            "simulated": self.observations.simulated,
        }
