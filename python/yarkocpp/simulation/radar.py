"""Radar measurements in close approaches."""

import numpy as np

from ..constants import DAY_S, LIGHT_KM_S
from ..observations.rows import RADAR, blank_rows
from ..orbit.prediction import Predictor
from .sky import Sky
from .target import Target
from .telescopes import network
from .tracklets import Season

_TRIALS = 80
_MOST_PER_APPARITION = 6
_NOTICE_DAYS = 0.5  # from the first optical observation to the first echo, at least
_DELAY_SIGMAS_US = (0.25, 0.5, 1.0, 2.0, 4.0)
_DOPPLER_SIGMAS_HZ = (0.1, 0.2, 0.5, 1.0)


def draw_radar(
    target: Target,
    predictor: Predictor,
    season: Season,
    tracklets: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """Rows of RADAR without their values, in order of time and within the optical arc."""
    wanted = np.flatnonzero(rng.random(season.apparition[-1] + 1) < target.radar_chance)
    first, last = tracklets["mjd"][0] + _NOTICE_DAYS, tracklets["mjd"][-1]
    parts = [blank_rows(RADAR, 0)]
    for apparition in wanted:
        cells = season.mjd[season.apparition == apparition]
        near = cells[Sky.at(cells, predictor, target.H).distance < _reach(target.H).max()]
        if len(near):
            mjd = rng.choice(near, _TRIALS) + season.width * rng.uniform(-0.5, 0.5, _TRIALS)
            minutes = np.unique(np.round(mjd[(first < mjd) & (mjd < last)] * 1440))
            parts.append(_echoes(Sky.at(minutes / 1440, predictor, target.H), rng))
    return np.concatenate(parts)


def _reach(H: float) -> np.ndarray:
    """Each antenna's range, au. The S/N of an echo goes as D^1.5 / Δ⁴, and D as 10^(−H/5)."""
    return network("radar")["reach"] * 10 ** (-(H - 20) / 5 * 1.5 / 4)


def _echoes(sky: Sky, rng: np.random.Generator) -> np.ndarray:
    antennas = network("radar")
    high = sky.sine_altitudes(antennas)[0] > np.sin(np.radians(antennas["min_altitude"]))
    possible = high & antennas.working(sky.mjd) & (sky.distance[:, None] < _reach(sky.H))
    times = rng.permutation(np.flatnonzero(possible.any(axis=1)))
    times = np.sort(times[: rng.integers(2, _MOST_PER_APPARITION + 1)])
    antenna = possible[times].argmax(axis=1)

    rows = blank_rows(RADAR, len(times))
    rows["mjd"], rows["seconds"] = np.divmod(np.round(sky.mjd[times] * DAY_S), DAY_S)
    rows["transmitter"] = rows["receiver"] = antennas["code"][antenna]
    rows["frequency_mhz"] = antennas["mhz"][antenna]
    rows["is_doppler"] = np.arange(len(rows)) % 3 == 0  # a campaign starts with a Doppler shift
    delay_s = rng.choice(_DELAY_SIGMAS_US, len(rows)) * 1e-6
    stretch = rng.choice(_DOPPLER_SIGMAS_HZ, len(rows)) / (rows["frequency_mhz"] * 1e6)
    rows["sigma"] = LIGHT_KM_S / 2 * np.where(rows["is_doppler"], stretch * DAY_S, delay_s)
    return rows
