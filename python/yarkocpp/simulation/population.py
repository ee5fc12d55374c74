"""The built-in population: made-up asteroids, each caught near a close approach to the Earth.

The distributions are round likenesses of the known near-Earth asteroids, not of the true ones.
"""

import math

import numpy as np

from ..constants import J2000_JD, J2000_MJD, OBLIQUITY, YEAR_DAYS
from ..orbit.elements import Elements
from ..orbit.state import Orbit
from ..solar_system import EARTH, SUN, solar_system
from .target import PRESENT_EPOCH, Target

MULTI_APPARITION_SHARE = 0.28  # a few of them never come back bright enough
MAX_COUNT = 999_999  # a name must fit the seven columns of a temporary designation
_PRESENT_MJD = PRESENT_EPOCH - J2000_JD + J2000_MJD
_FARTHEST_DISCOVERY = 0.5  # au


def made_up_name(number: int) -> str:
    """Such as "S000042", which no real asteroid has."""
    return f"S{number:06d}"


def draw_target(
    number: int, rng: np.random.Generator, multi_share: float = MULTI_APPARITION_SHARE
) -> Target:
    """An asteroid with no drift yet."""
    if rng.random() < multi_share:  # larger bodies, found earlier
        H, years_ago = np.clip(rng.normal(20.5, 1.9), 15, 26), rng.uniform(4, 28)
        days = years_ago * YEAR_DAYS - rng.uniform(0, 0.3 * years_ago * YEAR_DAYS)
        n_optical, n_apparitions = 24 + rng.lognormal(4.5, 1.0), 1 + rng.geometric(0.27)
    else:
        H, years_ago = np.clip(rng.normal(24.8, 2.1), 18, 31), rng.triangular(1, 1, 25)
        days = np.clip(rng.lognormal(2.4 - 0.35 * (H - 24.8), 0.9), 0.3, 250)
        n_optical, n_apparitions = 6 + rng.lognormal(3.3, 0.7), 1
    found = _PRESENT_MJD - years_ago * YEAR_DAYS
    elements = _passing_through(_discovery_position(found, H, rng), rng)
    orbit = Orbit.from_elements(found - J2000_MJD + J2000_JD, elements)
    name = made_up_name(number)
    return Target(name, orbit, round(H, 2), found, found + days, int(n_optical), n_apparitions)


def _discovery_position(mjd: float, H: float, rng: np.random.Generator) -> np.ndarray:
    """A heliocentric ecliptic point of the night sky where the asteroid is just bright enough."""
    time = np.array([mjd - J2000_MJD])
    x, y, z = (solar_system().states(EARTH, time) - solar_system().states(SUN, time))[0, :3]
    earth = np.array([x, y * math.cos(OBLIQUITY) + z * math.sin(OBLIQUITY), 0.0])
    survey_depth = np.interp(mjd, [51_000, 57_000], [19.3, 21.5])
    # V ≈ H + 5 log₁₀(Δ (1 + Δ)) + 1 near opposition, the 1 being for the phase.
    product = 10 ** ((survey_depth - rng.uniform(0, 1.5) - H - 1) / 5)
    distance = min(math.sqrt(0.25 + product) - 0.5, _FARTHEST_DISCOVERY * rng.uniform(0.4, 1))
    direction = earth + 0.45 * rng.normal(size=3)
    return earth + distance * direction / np.linalg.norm(direction)


def _passing_through(position: np.ndarray, rng: np.random.Generator) -> Elements:
    """A near-Earth orbit, out of those that reach this point."""
    r = float(np.linalg.norm(position))
    longitude, sin_latitude = math.atan2(position[1], position[0]), position[2] / r
    while True:
        a, q = rng.lognormal(0.47, 0.36), 1.3 * rng.beta(5, 2)
        if q < min(a, r) and r < 2 * a - q and a < 3.3:
            break
    lowest = math.asin(abs(sin_latitude))
    inclination = min(math.hypot(lowest, math.radians(rng.lognormal(2.0, 0.85))), 1.2)
    e = 1 - q / a
    from_node = math.asin(sin_latitude / math.sin(inclination))
    if rng.random() < 0.5:
        from_node = math.pi - from_node
    node = longitude - math.atan2(math.cos(inclination) * math.sin(from_node), math.cos(from_node))
    eccentric = math.copysign(math.acos((1 - r / a) / e), rng.normal())
    anomaly = math.atan2(math.sqrt(1 - e * e) * math.sin(eccentric), math.cos(eccentric) - e)
    angles = (inclination, node, from_node - anomaly, eccentric - e * math.sin(eccentric))
    return Elements(a, e, *(math.degrees(angle) % 360 for angle in angles))
