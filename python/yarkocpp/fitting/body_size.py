"""What depends on the body's size: echoes from its surface, and the place of its photocentre."""

import dataclasses
import math

import numpy as np

from ..constants import ARCSEC, AU_KM
from ..observations.astrometry import Astrometry
from ..observations.weights import weight_rules
from ..records import PhotocentreRecord

# With no diameter, OrbFit takes that of H at an albedo of 0.2; albedos spread it by about 40%.
_RADIUS_AT_H0_KM, RADIUS_SPREAD = 1413 / math.sqrt(0.2) / 2, 0.4
_UNKNOWN_PHOTOCENTRE_ARCSEC = 0.05  # more than Eros's at its closest


def radius_of(H: float) -> float:
    """In km."""
    return _RADIUS_AT_H0_KM * 10 ** (-H / 5)


def with_surface(astrometry: Astrometry, radius_km: float, sigma_km: float) -> Astrometry:
    radar, surface = astrometry.radar.copy(), astrometry.observations.radar["surface"]
    radar["bounce_radius"][surface] = radius_km
    ranges = surface & (radar["is_doppler"] == 0)
    radar["sigma"][ranges] = np.hypot(radar["sigma"][ranges], sigma_km)
    return dataclasses.replace(astrometry, radar=radar)


def needs_photocentre(astrometry: Astrometry) -> bool:
    rows = astrometry.observations.optical
    return bool(astrometry.transits and (rows["photocentre"] & ~rows["deleted"]).any())


def before_photocentre(astrometry: Astrometry) -> Astrometry:
    """For the first fit, which knows neither the distance nor, as a rule, the size."""
    return _allowing(astrometry, np.full(len(astrometry.optical), _UNKNOWN_PHOTOCENTRE_ARCSEC))


def with_photocentre(
    astrometry: Astrometry, distance: np.ndarray, diameter_m: float | None, H: float | None
) -> Astrometry:
    """`distance` (au) is that of each optical observation, by an earlier fit."""
    record: PhotocentreRecord
    if diameter_m is not None:
        record, note = {"radius_km": diameter_m / 2000, "source": "diameter"}, ""
    elif H is not None:
        record = {"radius_km": radius_of(H), "source": "H"}
        note = f"Gaia's photocentre assumes a radius of {radius_of(H):.3g} km, from H"
    else:
        record = {"radius_km": 0.0, "source": "none"}
        note = "Gaia's positions are not corrected for the photocentre: give a diameter or H"
    radius = record["radius_km"] / AU_KM / np.nan_to_num(distance, nan=np.inf) / ARCSEC
    sized = _allowing(astrometry, weight_rules()["transit"]["shape_sigma"] * radius)
    rows = astrometry.observations
    sized.optical["photocentre_radius"] = record["radius_km"] * rows.optical["photocentre"]
    noted = dataclasses.replace(rows, notes=(*rows.notes, *filter(None, [note])))
    return dataclasses.replace(sized, observations=noted, photocentre=record)


def _allowing(astrometry: Astrometry, sigma_arcsec: np.ndarray) -> Astrometry:
    """A body hardly turns during a transit, so the error of its photocentre is a shared one."""
    if (transits := astrometry.transits) is None:
        return astrometry
    variance = (sigma_arcsec * astrometry.observations.optical["photocentre"]) ** 2
    return astrometry.with_transits(transits.sharing(variance[transits.at]))
