"""Simulated astrometry of a given orbit on given dates, whatever the daylight or the horizon."""

import dataclasses

import numpy as np

from support import made_up
from yarkocpp import Observations, Orbit
from yarkocpp.constants import J2000_MJD
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.observations.photometry import apparent_magnitude
from yarkocpp.observations.prepare import prepare
from yarkocpp.orbit.prediction import Predictor

EPOCH = 2_455_562.5  # 1 January 2011
# Near the Earth in the Septembers of 1999, 2005 and 2011, as Bennu is.
ELEMENTS = (1.12639, 0.20375, 6.035, 2.061, 66.223, 101.704)
NIGHTS = np.concatenate([start + np.arange(0, 120, 12) for start in (51_435, 53_610, 55_790)])
H = 20.6


def nea(**forces):
    return Orbit.from_elements(EPOCH, ELEMENTS, **forces)


def tracklets(nights, station="G96", size=3):
    """Rows without positions: `size` on each MJD of `nights`, a quarter of an hour apart."""
    mjd, fraction = np.divmod(np.repeat(nights, size), 1)
    seconds = np.round(fraction * 86_400) + np.tile(864.0 * np.arange(size), len(nights))
    return made_up.optical(len(mjd), mjd=mjd, seconds=seconds, station=station, band="V")


def observed(orbit, optical=None, radar=None, *, noise=0.2, seed=0, H=H, name="2020 XX"):
    """The rows filled in from `orbit`. Optical errors are `noise` arcsec; radar has none."""
    optical = tracklets(NIGHTS) if optical is None else np.sort(optical, order=["mjd", "seconds"])
    radar = made_up.radar(0) if radar is None else radar.copy()
    observations = Observations(name, optical, radar, simulated=True)
    blank = prepare(observations)
    days = np.concatenate([optical["mjd"], radar["mjd"]]) - J2000_MJD
    predictor = Predictor(orbit, days.min() - 1, days.max() + 2, partials=False)
    model = predictor.observe(blank.optical, blank.radar)
    sky, rng = model.optical, np.random.default_rng(seed)
    errors = rng.normal(0, noise / 3600, (2, len(optical)))
    optical["ra"] = (np.degrees(sky["ra"]) + errors[0] / np.cos(sky["dec"])) % 360
    optical["dec"] = np.degrees(sky["dec"]) + errors[1]
    v = apparent_magnitude(H, sky["sun_distance"], sky["distance"], sky["phase"])
    optical["magnitude"] = rng.normal(v, 0.3)
    radar["value"] = model.radar["computed"]
    return observations


def moved(observations, rows, arcsec):
    """The same with some optical rows displaced to the north."""
    optical = observations.optical.copy()
    optical["dec"][rows] += np.divide(arcsec, 3600)
    return dataclasses.replace(observations, optical=optical)


def joined(first, second):
    optical, radar = (
        np.sort(np.concatenate(pair), order=["mjd", "seconds"])
        for pair in ((first.optical, second.optical), (first.radar, second.radar))
    )
    return dataclasses.replace(first, optical=optical, radar=radar)


def saved(observations, path):
    path.write_text(format_obs80(observations))
    return path
