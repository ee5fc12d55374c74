"""The drift of one body whose properties are all known, or are drawn at random."""

from dataclasses import dataclass

from .. import _core
from ..settings import DEFAULTS, Settings
from .body import Measurement, Physical
from .population import assume


@dataclass(frozen=True)
class ThermalDrift:
    """The orbit average of da/dt, and its two parts, in au/My."""

    dadt: float
    diurnal: float
    seasonal: float


def thermal_drift(
    a: float,
    e: float,
    *,
    diameter: float,
    density: float,
    period: float,
    thermal_inertia: float = 250.0,
    obliquity: float = 0.0,
    spin_longitude: float = 0.0,
    heat_capacity: float = 800.0,
    emissivity: float = 0.984,
    absorptivity: float = 1.0,
    finite_size: bool = True,
) -> ThermalDrift:
    """The Yarkovsky drift of a sphere, by the vector formula of Fenucci et al. (2024), 2.2.1.

    `a` is in au, `period` in hours and angles in degrees; the rest is SI. `spin_longitude` is that
    of the spin axis in the orbital plane, from the perihelion. Without `finite_size`, the body is
    taken to be far larger than the thermal waves are deep, as in the paper's values.
    """
    body = (diameter, density, period, thermal_inertia, obliquity, spin_longitude)
    surface = (heat_capacity, emissivity, absorptivity)
    diurnal, seasonal = _core.thermal_drift(a, e, *body, *surface, finite_size)
    return ThermalDrift(diurnal + seasonal, diurnal, seasonal)


@dataclass(frozen=True)
class DrawnBody:
    """A made-up body, in the units of `thermal_drift`."""

    dadt: float
    diameter: float
    density: float
    period: float
    thermal_inertia: float
    obliquity: float
    spin_longitude: float


def draw_body(
    a: float,
    e: float,
    i: float,
    H: Measurement | None,
    seed: int,
    physical: Physical | None = None,
    settings: Settings = DEFAULTS,
) -> DrawnBody:
    """One body of the population behind Y_M, with its spin axis pointing anywhere."""
    assumed = assume(a, e, i, H, physical or Physical(), settings)
    body = _core.draw_body(assumed.population, seed)
    return DrawnBody(thermal_drift(a, e, **body, finite_size=assumed.finite_size).dadt, **body)
