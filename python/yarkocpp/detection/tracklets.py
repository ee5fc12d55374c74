"""Isolated tracklets: a few old positions can lengthen an arc, and fake a drift, all by themselves.

Fenucci et al. (2024), section 2.3.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..constants import YEAR_DAYS
from ..observations.astrometry import Astrometry
from ..observations.timescales import iso_utc
from ..settings import Settings
from .trusted import is_trusted


@dataclass(frozen=True)
class Tracklet:
    station: str
    first: str
    """UTC, ISO 8601."""
    last: str
    trusted: bool
    rows: tuple[int, ...] = field(repr=False)
    """Of the optical observations."""

    def to_dict(self) -> dict[str, Any]:
        names = ("station", "first", "last", "trusted")
        return {name: getattr(self, name) for name in names} | {"n_observations": len(self.rows)}


def isolated_tracklets(astrometry: Astrometry, settings: Settings) -> tuple[Tracklet, ...]:
    """Each short run of one station's observations that is years from all others, radar included.

    A missing neighbour counts as far. Removing a tracklet only widens gaps that were wide already,
    so the paper's repeated removal finds no more than this one pass.
    """
    observations, live = astrometry.observations, np.flatnonzero(astrometry.optical["usable"])
    times = np.concatenate([astrometry.optical["time"][live], astrometry.radar["time"]])
    order = np.argsort(times, kind="stable")
    gaps = np.flatnonzero(np.diff(times[order]) >= settings.isolation_years * YEAR_DAYS)
    found = []
    for run in np.split(order, gaps + 1):
        if run.max() >= len(live) or np.ptp(times[run]) >= settings.tracklet_days:
            continue
        rows = observations.optical[live[run]]
        station = str(rows["station"][0])
        if (rows["station"] == station).all():
            first, last = (iso_utc(int(row["mjd"]), float(row["seconds"])) for row in rows[[0, -1]])
            trusted = is_trusted(station, {observations.name, *observations.designations}, settings)
            found.append(Tracklet(station, first, last, trusted, tuple(live[run].tolist())))
    return tuple(found)


def mask_of(tracklets: tuple[Tracklet, ...] | list[Tracklet], size: int) -> np.ndarray:
    """True for the observations in `tracklets`, out of `size`."""
    mask = np.zeros(size, bool)
    mask[[row for tracklet in tracklets for row in tracklet.rows]] = True
    return mask
