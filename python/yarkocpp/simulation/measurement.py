"""What the observers report: the true positions, with their errors, biases and rounding."""

from dataclasses import dataclass

import numpy as np

from ..constants import ARCSEC, DAY_S
from ..observations.astrometry import Astrometry
from ..observations.debias import catalogue_bias
from ..observations.error_model import LEVELS, ErrorGroups, ErrorScales
from ..observations.photometry import apparent_magnitude, to_v
from ..observations.prepare import prepare
from ..observations.table import Observations
from ..observations.weights import pair
from .campaign import Campaign

_MAGNITUDE_SIGMA = 0.35
_OUTLIER_SIGMAS = (5.0, 20.0)
_FEWEST_FOR_OUTLIERS = 12  # a smaller set with a wild point would not have earned a designation
_RA_STEP = 1.5  # the last digit of right ascension, in units of the last digit of declination


@dataclass(frozen=True)
class Faults:
    """What is wrong with the astrometry. An array has an entry for each row of the campaign."""

    outlier_share: float = 0.005
    correlated: bool = False
    """Errors like real ones, from data/error_scales.toml, in place of those of the weights."""
    offset: np.ndarray | float = 0.0
    """(n, 2) arcsec, added to α cos δ and δ."""
    clock_error: np.ndarray | float = 0.0
    """The reported time less the true one, s."""


def observe(
    campaign: Campaign, rng: np.random.Generator, faults: Faults | None = None
) -> Observations:
    """Unless they are `correlated`, the errors with rounding have just the default weights' σ."""
    faults = faults or Faults()
    optical, radar = campaign.optical.copy(), campaign.radar.copy()
    optical["ra"] = optical["dec"] = radar["value"] = 0.0
    observations = Observations(campaign.target.name, optical, radar, simulated=True)
    blank = _with_true_times(prepare(observations), faults.clock_error)
    model = campaign.predictor.observe(blank.optical, blank.radar)
    true = model.optical

    step = optical["dec_precision"][:, None] * (_RA_STEP, 1.0)
    on_sky = np.stack([np.cos(true["dec"]), np.ones(len(true))], axis=1)
    sigma = pair(blank.optical, "sigma_{}") / ARCSEC
    spread = np.sqrt(sigma**2 - (step * on_sky) ** 2 / 12)
    if faults.correlated:
        deviates = _correlated_errors(blank, true, rng) / ARCSEC / spread
    else:
        deviates = rng.normal(size=sigma.shape)
    error = spread * _with_outliers(deviates, faults.outlier_share, rng)
    position = pair(true, "{}") / ARCSEC + (error + faults.offset) / on_sky
    ra, dec = position.T / 3600
    position += catalogue_bias(optical["catalogue"], ra, dec, blank.optical["time"]) / on_sky
    ra, dec = (np.round(position / step) * step).T / 3600
    optical["ra"], optical["dec"] = ra % 360, dec.clip(-90, 90)
    optical["ra_precision"] = (step * on_sky)[:, 0]

    v = apparent_magnitude(campaign.target.H, true["sun_distance"], true["distance"], true["phase"])
    optical["magnitude"] = np.round(rng.normal(v - to_v(optical["band"]), _MAGNITUDE_SIGMA), 1)
    radar["value"] = rng.normal(model.radar["computed"], radar["sigma"])
    return observations


def _with_true_times(astrometry: Astrometry, clock_error: np.ndarray | float) -> Astrometry:
    rows, days = astrometry.optical, np.asarray(clock_error)[..., None] / DAY_S
    rows["time"] -= days[..., 0]
    rows["observer"] -= rows["observer_velocity"] * days
    return astrometry


def _correlated_errors(
    astrometry: Astrometry, predictions: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """(n, 2), rad: each observation's own, and those of its night, visit and apparition."""
    scales, count = ErrorScales.built_in(), len(predictions)
    groups = ErrorGroups.of(astrometry, predictions, astrometry.usable, "veres")

    def drawn(deviation: np.ndarray) -> np.ndarray:
        return scales.to_t_scale * deviation * rng.standard_t(scales.dof, deviation.shape)

    errors = drawn(scales.own * groups.single[:, None] * pair(astrometry.optical, "sigma_{}"))
    for level in LEVELS:
        errors += drawn(groups.deviations(level, scales))[groups.members[level, :count]]
    return errors


def _with_outliers(deviates: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """For (n, 2) errors in units of σ."""
    if len(deviates) >= _FEWEST_FOR_OUTLIERS:
        wild = np.flatnonzero(rng.random(len(deviates)) < share)
        size = rng.uniform(*_OUTLIER_SIGMAS, len(wild))
        deviates[wild] *= (size / np.hypot(*deviates[wild].T))[:, None]
    return deviates
