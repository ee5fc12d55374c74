"""Observations made ready for the core: in TDB, debiased, weighted, with their observers placed."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core
from ..constants import ARCSEC, YEAR_DAYS
from ..records import PhotocentreRecord
from .rows import LeftOut
from .table import Observations
from .timescales import iso_utc
from .transits import Transits, sigmas_and_correlations

MJD_1950 = 33_282  # earlier astrometry counts as old

# The structs of cpp/include/yarkocpp/observations.hpp, which gives each field's meaning and unit.
CORE_OPTICAL, CORE_RADAR = _core.OPTICAL_OBSERVATION, _core.RADAR_OBSERVATION


@dataclass(frozen=True, eq=False)
class Astrometry:
    """Row i of `optical`, `bias` and `radar` is row i of the same table in `observations`.

    Where one index or mask covers them all, the optical observations come first, then the radar.
    """

    observations: Observations
    """Without the records whose observer cannot be placed; its `left_out` lists them."""
    optical: np.ndarray
    radar: np.ndarray
    """With `bounce_radius` 0: the fit sets it for surface echoes, once it knows the size."""
    bias: np.ndarray
    """(n, 2) star-catalogue bias that was subtracted, arcsec."""
    batch_factor: np.ndarray
    """(n,) by which each optical σ was multiplied for the size of its batch; 1 if it was not."""
    transits: Transits | None = None
    """The parts of the errors of Gaia's rows, whose sum `optical` holds."""
    photocentre: PhotocentreRecord | None = None
    """The radius in `optical`. The fit sets it, if any row needs one, once it knows the size."""

    def with_transits(self, transits: Transits) -> "Astrometry":
        optical, at = self.optical.copy(), transits.at
        sigma, optical["correlation"][at] = sigmas_and_correlations(transits.total)
        optical["sigma_ra"][at], optical["sigma_dec"][at] = sigma.T * ARCSEC
        return replace(self, optical=optical, transits=transits)

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        return self.observations.left_out

    @property
    def times(self) -> np.ndarray:
        """TDB days from J2000."""
        return np.concatenate([self.optical["time"], self.radar["time"]])

    @property
    def usable(self) -> np.ndarray:
        return np.concatenate([self.optical["usable"], self.radar["usable"]]) > 0

    def place_of(self, index: int) -> tuple[str | None, int]:
        """The source of an observation, if it has one, and its line there."""
        row, sources = self._row(index), self.observations.sources
        return sources[row["source"]].name if sources else None, int(row["line"])

    def label_of(self, index: int) -> str:
        """An observation as a message names it: by its time, and its file and line if any."""
        row, (source, line) = self._row(index), self.place_of(index)
        label = f"the observation of {iso_utc(int(row['mjd']), float(row['seconds']))}"
        # The folder is left out, since results are published and must not depend on it.
        return f"{label} ({Path(source).name}, line {line})" if source else label

    def _row(self, index: int) -> Any:
        rows, count = self.observations, len(self.optical)
        return rows.optical[index] if index < count else rows.radar[index - count]

    def figures(self, used: np.ndarray | None = None) -> dict[str, Any]:
        """The counts that results report, and the arc of the `used` observations, or of all."""
        live, times = self.optical["usable"] > 0, self.times[self.usable if used is None else used]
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
