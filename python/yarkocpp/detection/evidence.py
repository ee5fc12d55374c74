"""What a page needs beyond the record: residuals without and with A2, column by column."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..constants import ARCSEC
from ..fitting.residuals import json_list, scan_columns
from ..fitting.result import Fit
from ..observations.astrometry import Astrometry
from ..observations.rows import days_of
from .tracklets import Tracklet, mask_of


def residual_evidence(
    astrometry: Astrometry, six: Fit | None, seven: Fit | None, tracklets: tuple[Tracklet, ...]
) -> dict[str, Any]:
    """Optical in arcsec, without the deleted records; radar in km or km/day."""
    rows, echoes = astrometry.observations.optical, astrometry.observations.radar
    live, count = ~rows["deleted"], len(rows)

    def both(name: str, column: Callable[[Fit], np.ndarray], decimals: int = 4) -> dict[str, Any]:
        fits = {f"{name}_6d": six, f"{name}_7d": seven}
        return {key: json_list(column(fit), decimals) if fit else None for key, fit in fits.items()}

    optical = {
        "mjd": json_list(days_of(rows)[live], 6),
        "station": rows["station"][live].tolist(),
        **both("ra", lambda fit: fit.model.optical["residual_ra"][live] / ARCSEC),
        **both("dec", lambda fit: fit.model.optical["residual_dec"][live] / ARCSEC),
        "sigma_ra": json_list(astrometry.optical["sigma_ra"][live] / ARCSEC, 4),
        "sigma_dec": json_list(astrometry.optical["sigma_dec"][live] / ARCSEC, 4),
        **both("used", lambda fit: fit.used[:count][live]),
        "isolated": mask_of(tracklets, count)[live].tolist(),
    }
    if np.isfinite(rows["scan_angle"][live]).any():
        for axis in ("along_scan", "across_scan"):
            optical |= both(axis, partial(_on_scan, f"residual_{axis}", live), 6)
    radar = {
        "mjd": json_list(days_of(echoes), 6),
        **{name: echoes[name].tolist() for name in ("is_doppler", "transmitter", "receiver")},
        **both("residual", lambda fit: fit.model.radar["residual"]),
        "sigma": json_list(astrometry.radar["sigma"], 6),
        **both("used", lambda fit: fit.used[count:]),
    }
    return {"optical": optical, "radar": radar}


def _on_scan(column: str, live: np.ndarray, fit: Fit) -> np.ndarray:
    return scan_columns(fit.astrometry, fit.model)[column][live]
