"""Isolated tracklets: a few old positions can lengthen an arc, and fake a drift, all by themselves.

Fenucci et al. (2024), section 2.3.
"""

from dataclasses import dataclass, field

import numpy as np

from ..constants import YEAR_DAYS
from ..observations.astrometry import Astrometry
from ..observations.timescales import iso_utc
from ..settings import Settings
from .record import TrackletRecord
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

    def to_dict(self) -> TrackletRecord:
        return {
            "station": self.station,
            "first": self.first,
            "last": self.last,
            "trusted": self.trusted,
            "n_observations": len(self.rows),
        }


def isolated_tracklets(
    astrometry: Astrometry, used: np.ndarray, settings: Settings
) -> tuple[Tracklet, ...]:
    """Each short run of one station's observations that is years from all others, radar included.

    Only the `used` observations count, as members and as neighbours. A missing neighbour counts as
    far. Removing a tracklet only widens gaps that were wide already, so the paper's repeated
    removal finds no more than this one pass.
    """
    observations, times = astrometry.observations, astrometry.times
    order = np.flatnonzero(used)[np.argsort(times[used], kind="stable")]
    gaps = np.flatnonzero(np.diff(times[order]) >= settings.isolation_years * YEAR_DAYS)
    found = []
    for run in np.split(order, gaps + 1):
        if run.max() >= len(astrometry.optical) or np.ptp(times[run]) >= settings.tracklet_days:
            continue
        rows = observations.optical[run]
        station = str(rows["station"][0])
        if (rows["station"] == station).all():
            first, last = (iso_utc(int(row["mjd"]), float(row["seconds"])) for row in rows[[0, -1]])
            trusted = is_trusted(station, {observations.name, *observations.designations}, settings)
            found.append(Tracklet(station, first, last, trusted, tuple(run.tolist())))
    return tuple(found)


def mask_of(tracklets: tuple[Tracklet, ...] | list[Tracklet], size: int) -> np.ndarray:
    """True for the observations in `tracklets`, out of `size`."""
    mask = np.zeros(size, bool)
    mask[[row for tracklet in tracklets for row in tracklet.rows]] = True
    return mask
