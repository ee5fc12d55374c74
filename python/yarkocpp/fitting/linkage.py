"""Whether designations that no record links are of one asteroid: only an orbit can tell."""

import dataclasses

import numpy as np

from ..constants import ARCSEC
from ..errors import InputError
from ..observations.astrometry import Astrometry
from .result import Fit

# A prediction from one designation's arc may lack a drift or be far from linear: allow for much.
_PREDICTION_MISS, _PREDICTION_SIGMAS = np.radians(5.0), 30.0
_FIT_MISS = 60 * ARCSEC  # bad astrometry of the right asteroid is nearer than this


def longest_arc_alone(astrometry: Astrometry) -> Astrometry:
    optical, radar = astrometry.optical.copy(), astrometry.radar.copy()
    optical["usable"] *= astrometry.observations.unlinked[0].holds(astrometry.observations.optical)
    radar["usable"] = 0
    return dataclasses.replace(astrometry, optical=optical, radar=radar)


def check_prediction(alone: Fit) -> None:
    """Refuse what the fit of the longest arc rules out, which spares a long search for an orbit."""
    if not alone.converged:
        return
    count = 2 * len(alone.model.optical)
    design, whitened = alone.model.design[:count], alone.model.whitened[:count]
    variance = 1 + ((design @ alone.covariance) * design).sum(axis=1)
    squares, variance = (
        (whitened**2).reshape(-1, 2).sum(axis=1),
        variance.reshape(-1, 2).sum(axis=1),
    )
    missed = (_misses(alone) > _PREDICTION_MISS) & (squares > _PREDICTION_SIGMAS**2 * variance)
    _refuse_if_mostly(missed, alone.astrometry)


def check_fit(fit: Fit) -> None:
    """Refuse a fit that has thrown out one of the designations."""
    rejected = ~fit.used[: len(fit.model.optical)]
    _refuse_if_mostly(rejected & ~(_misses(fit) < _FIT_MISS), fit.astrometry)


def refusal(astrometry: Astrometry, index: int = 1) -> InputError:
    """The error that names the unlinked arc `index` against the longest, or the next longest."""
    arcs = astrometry.observations.unlinked
    return arcs[index].differs_from(arcs[0 if index else 1], "no one orbit fits both")


def _misses(fit: Fit) -> np.ndarray:
    return np.hypot(fit.model.optical["residual_ra"], fit.model.optical["residual_dec"])


def _refuse_if_mostly(missed: np.ndarray, astrometry: Astrometry) -> None:
    for index, arc in enumerate(astrometry.observations.unlinked):
        rows = arc.holds(astrometry.observations.optical)
        if 2 * missed[rows].sum() > rows.sum():
            raise refusal(astrometry, index)
