"""From observations as reported to astrometry that the core can fit."""

import dataclasses
import logging

import numpy as np

from ..constants import ARCSEC, DAY_S
from ..settings import DEFAULTS, Settings
from . import weights
from .astrometry import CORE_OPTICAL, CORE_RADAR, Astrometry
from .debias import catalogue_bias
from .earth_orientation import is_beyond_tables
from .lost_digits import allow_for_lost_digits, allow_in_transits
from .observers import Sites, optical_observers, place, radar_observers
from .photometry import unknown_band_notes
from .stations import known_stations
from .table import Observations
from .timescales import clock_rate, tdb_days
from .transits import Transits, in_transit

log = logging.getLogger(__name__)

_MIN_RADAR_SIGMA = 1e-3  # km and km/day, as in OrbFit


def prepare(observations: Observations, settings: Settings = DEFAULTS) -> Astrometry:
    """Put the times in TDB, place the observers, remove catalogue biases and assign weights.

    A record whose observer cannot be placed is left out with a warning. That is an InputError if
    the observations were read as `strict`, or if no other record remains.
    """
    stations = known_stations(settings.rule_file("stations"))
    observations, sites = place(observations, stations)
    optical = observations.optical
    time = tdb_days(optical["mjd"], optical["seconds"])
    bias = _bias(optical, time, settings.weights)
    errors = _errors(observations, settings.weights)
    errors, notes = allow_for_lost_digits(observations, errors)
    if transits := Transits.of(optical):
        transits, transit_notes = allow_in_transits(observations, transits)
        errors, notes = transits.over(errors), notes + transit_notes
    if notes := [*notes, *unknown_band_notes(optical), *_late_radar_notes(observations.radar)]:
        all_notes = tuple(dict.fromkeys((*observations.notes, *notes)))
        observations = dataclasses.replace(observations, notes=all_notes)

    core = np.zeros(len(optical), CORE_OPTICAL)
    core["time"] = time
    dec = np.radians(optical["dec"])
    core["ra"] = np.radians(optical["ra"]) - bias[:, 0] * ARCSEC / np.cos(dec)
    core["dec"] = dec - bias[:, 1] * ARCSEC
    core["sigma_ra"], core["sigma_dec"] = errors.sigma.T * ARCSEC
    core["correlation"], core["time_sigma"] = errors.correlation, errors.time_sigma
    core["observer"], core["observer_velocity"] = optical_observers(optical, sites.optical)
    core["usable"] = ~optical["deleted"]
    core["full_deflection"] = optical["station"] == weights.GAIA
    if transits:
        core["group"][transits.at] = transits.numbers + 1
    radar = _core_radar(observations.radar, sites)
    return Astrometry(observations, core, radar, bias, errors.batch_factor, transits)


def _bias(optical: np.ndarray, time: np.ndarray, scheme: str) -> np.ndarray:
    bias = catalogue_bias(optical["catalogue"], optical["ra"], optical["dec"], time)
    bias[weights.is_occultation(optical) | in_transit(optical)] = 0.0
    if scheme != "file":
        return bias
    printed = weights.pair(optical, "file_bias_{}")
    return np.where(np.isfinite(printed), printed, bias)


def _errors(observations: Observations, scheme: str) -> weights.Errors:
    if scheme == "veres":
        return weights.veres_errors(observations.optical)
    if scheme == "ades":
        return weights.ades_errors(observations.optical)
    errors, n_lacking = weights.file_errors(observations.optical)
    if n_lacking:
        log.warning(
            "%s: the input gives no σ for %d of %d optical observations, so our rules apply",
            observations.name,
            n_lacking,
            len(observations.optical),
        )
    return errors


def _late_radar_notes(radar: np.ndarray) -> list[str]:
    if not (len(radar) and is_beyond_tables(int(radar["mjd"].max()))):
        return []
    return [
        "some radar is later than the table of the Earth's orientation, which may misplace an "
        "antenna by tens of metres: pip install -U astropy-iers-data"
    ]


def _core_radar(radar: np.ndarray, sites: Sites) -> np.ndarray:
    core = np.zeros(len(radar), CORE_RADAR)
    if len(radar):
        core["time"] = tdb_days(radar["mjd"], radar["seconds"])
        core["value"] = radar["value"]
        core["sigma"] = np.maximum(radar["sigma"], _MIN_RADAR_SIGMA)
        core["receiver"], core["transmitter"], core["earth_spin"] = radar_observers(radar, sites)
        core["clock_rate"] = clock_rate(radar["mjd"] + radar["seconds"] / DAY_S)
        core["is_doppler"] = radar["is_doppler"]
        core["usable"] = 1
    return core
