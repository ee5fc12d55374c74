"""Heliocentric Keplerian elements on ecliptic J2000 axes, to and from ICRF vectors."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from ..constants import GM_SUN, OBLIQUITY
from ..errors import InputError

_COS, _SIN = math.cos(OBLIQUITY), math.sin(OBLIQUITY)
_NEARLY_PARABOLIC = 1e-6


class Elements(NamedTuple):
    """`a` in au, negative for a hyperbola; angles in degrees."""

    a: float
    e: float
    i: float
    node: float
    peri: float
    M: float


def elements_of(state: np.ndarray) -> Elements:
    """The osculating elements of a heliocentric ICRF state (au, au/d)."""
    x, y, z, vx, vy, vz = state.tolist()
    y, z = _COS * y + _SIN * z, _COS * z - _SIN * y
    vy, vz = _COS * vy + _SIN * vz, _COS * vz - _SIN * vy
    r = math.hypot(x, y, z)
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    h = math.hypot(hx, hy, hz)
    a = 1 / (2 / r - (vx * vx + vy * vy + vz * vz) / GM_SUN or -1e-16)  # finite for a parabola
    e_cos, e_sin = h * h / (GM_SUN * r) - 1, h * (x * vx + y * vy + z * vz) / (GM_SUN * r)
    e, anomaly = math.hypot(e_cos, e_sin), math.atan2(e_sin, e_cos)
    inclination, node = math.atan2(math.hypot(hx, hy), hz), math.atan2(hx, -hy)
    along, across = x * math.cos(node) + y * math.sin(node), y * math.cos(node) - x * math.sin(node)
    latitude = math.atan2(across * math.cos(inclination) + z * math.sin(inclination), along)
    sine = math.sqrt(abs(1 - e * e)) * math.sin(anomaly) / (1 + e_cos)
    if e < 1:
        eccentric = math.atan2(sine, (e + math.cos(anomaly)) / (1 + e_cos))
        mean = math.degrees(eccentric - e * sine) % 360
    else:
        mean = math.degrees(e * sine - math.asinh(sine))
    angles = (math.degrees(angle) % 360 for angle in (inclination, node, latitude - anomaly))
    return Elements(a, e, *angles, mean)  # type: ignore[call-arg]


def state_of(elements: Elements) -> np.ndarray:
    """The heliocentric ICRF state (au, au/d) of an ellipse or a hyperbola."""
    a, e = elements.a, elements.e
    if not (all(map(math.isfinite, elements)) and e >= 0 and a * (1 - e) > 0):
        raise InputError(f"a = {a} au and e = {e} describe no orbit, or an angle is not a number")
    anomaly = _true_anomaly(e, math.radians(elements.M))
    return _state_on_conic(a * (1 - e * e), e, elements[2:5], anomaly)


def state_from_perihelion(q: float, e: float, angles: Sequence[float], days: float) -> np.ndarray:
    """The state `days` after a perihelion at `q` au, for any e. `angles` are i, node and peri."""
    if abs(1 - e) < _NEARLY_PARABOLIC:  # Barker's equation, where Kepler's loses its digits
        time = 1.5 * days * math.sqrt(GM_SUN / (2 * q**3))
        anomaly = 2 * math.atan(2 * math.sinh(math.asinh(time) / 3))
    else:
        anomaly = _true_anomaly(e, days * math.sqrt(GM_SUN * abs((1 - e) / q) ** 3))
    return _state_on_conic(q * (1 + e), e, angles, anomaly)


def _state_on_conic(p: float, e: float, angles: Sequence[float], anomaly: float) -> np.ndarray:
    """`p` is the semi-latus rectum, and the true `anomaly` is in radians."""
    inclination, node, peri = map(math.radians, angles)
    r, speed = p / (1 + e * math.cos(anomaly)), math.sqrt(GM_SUN / p)
    to_node = np.array([math.cos(node), math.sin(node), 0.0])
    tilt = math.cos(inclination)
    ahead = np.array([-to_node[1] * tilt, to_node[0] * tilt, math.sin(inclination)])
    radial = math.cos(peri + anomaly) * to_node + math.sin(peri + anomaly) * ahead
    transverse = math.cos(peri + anomaly) * ahead - math.sin(peri + anomaly) * to_node
    velocity = speed * (e * math.sin(anomaly) * radial + p / r * transverse)
    to_icrf = np.array([[1, 0, 0], [0, _COS, -_SIN], [0, _SIN, _COS]])
    return np.concatenate([to_icrf @ (r * radial), to_icrf @ velocity])


def _true_anomaly(e: float, mean: float) -> float:
    """Newton's method on Kepler's equation, from starts that converge for every e."""
    if e < 1:
        mean, anomaly = mean % math.tau, math.pi
        for _ in range(60):
            step = (anomaly - e * math.sin(anomaly) - mean) / (1 - e * math.cos(anomaly))
            anomaly -= step
            if abs(step) < 1e-15:
                break
        return math.atan2(math.sqrt(1 - e * e) * math.sin(anomaly), math.cos(anomaly) - e)
    anomaly = math.copysign(math.log(2 * abs(mean) / e + 1.8), mean)
    for _ in range(60):
        anomaly -= (e * math.sinh(anomaly) - anomaly - mean) / (e * math.cosh(anomaly) - 1)
    return math.atan2(math.sqrt(e * e - 1) * math.sinh(anomaly), e - math.cosh(anomaly))


def jacobian(
    convert: Callable[[np.ndarray], tuple[float, ...]], state: np.ndarray, angles: slice
) -> np.ndarray:
    """d convert(state) / d state by central differences; the outputs `angles` wrap at 360°."""
    steps = np.repeat([1e-6, 1e-8], 3)
    change = np.array(
        [np.subtract(convert(state + step), convert(state - step)) for step in np.diag(steps)]
    ).T
    change[angles] = (change[angles] + 180) % 360 - 180
    return change / (2 * steps)


def drift_per_a2(a: float, e: float) -> float:
    """da/dt in au/My for A2 = 1 au/d², on an ellipse (Fenucci et al. 2024, eq. 2)."""
    return _core.drift_per_a2(a, e)
