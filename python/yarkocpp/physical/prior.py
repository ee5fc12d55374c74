"""What a body may be before its drift is measured, and so how it may drift."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _core
from ..errors import InputError
from ..limits import Limits
from ..settings import DEFAULTS, Settings
from .body import Measurement, Physical, Pole, value_and_sigma, with_sigma
from .population import assume, assumption
from .record import BodyRecord

MODEL_ERROR = 0.15
"""The σ of ln(true drift / modelled drift). Bennu sets it: see docs/inference.md."""
INERTIA_EXPONENT = 0.75
"""The thermal inertia goes as the distance from the Sun to minus this power."""
DRAWS = 20_000
# Published obliquities are rounded, and referred to orbits of other epochs.
_OBLIQUITY_SLACK_DEG = 3.0

Draws = dict[str, NDArray[np.float64]]
"""Columns of equal length, named as in `named_columns`."""


class OrbitShape(NamedTuple):
    """In au and degrees. Only a pole needs the node and the argument of perihelion."""

    a: float
    e: float
    i: float
    node: float | None = None
    peri: float | None = None


@dataclass(frozen=True)
class Prior:
    orbit: OrbitShape
    core: _core.Prior
    body: BodyRecord
    model_error: float
    inertia_exponent: float
    warnings: tuple[str, ...]
    seed: int

    @property
    def has_axis(self) -> bool:
        return self.body["obliquity"]["value"] is not None

    def draws(self) -> Draws:
        a, e, *_ = self.orbit
        return named_columns(_core.draw_prior(a, e, self.core, DRAWS, self.seed))


def named_columns(table: NDArray[np.float64]) -> Draws:
    """The core's draws, in the units of `thermal_drift`; `slope` is ∂ ln |da/dt| / ∂ ln Γ."""
    names = "diameter density period thermal_inertia obliquity spin_longitude dadt slope"
    return dict(zip(names.split(), table.T, strict=True))


def drift_draws(
    orbit: tuple[float, ...],
    H: Measurement | None = None,
    physical: Physical | None = None,
    settings: Settings = DEFAULTS,
) -> NDArray[np.float64]:
    """Equally likely values of the signed thermal drift, in au/My.

    `orbit` is an Elements, or (a, e, i). An unknown spin axis has the observed obliquities.
    """
    return prior_of(OrbitShape(*orbit[:5]), H, physical or Physical(), settings).draws()["dadt"]


def prior_of(
    orbit: OrbitShape,
    H: Measurement | None,
    physical: Physical,
    settings: Settings,
    *,
    any_inertia: bool = False,
    model_error: float = MODEL_ERROR,
    inertia_exponent: float = INERTIA_EXPONENT,
) -> Prior:
    """An inertia that is not measured is that of Y_M's population, or with `any_inertia` any."""
    assumed = assume(orbit.a, orbit.e, orbit.i, H, physical, settings)
    for name, angle in (("the node", orbit.node), ("the argument of perihelion", orbit.peri)):
        if angle is not None:
            Limits(-360, 360, "degrees").checked(name, angle)
    inputs = assumed.inputs.copy()
    if physical.density is not None:
        inputs["density"] = assumption(physical.density, physical.origin_of("density"))
    unmeasured = "log-uniform in conductivity" if any_inertia else "as for Y_M"
    inertia = assumption(
        physical.thermal_inertia, physical.origin_of("thermal_inertia") or unmeasured
    )
    obliquity, pole, warnings = _axis(orbit, physical)
    core = _core.Prior(
        assumed.population,
        _gaussian(physical.density),
        _gaussian(physical.thermal_inertia),
        any_inertia and physical.thermal_inertia is None,
        _gaussian(obliquity),
        pole and _full(pole),
        orbit[2:],
        inertia_exponent,
        model_error,
    )
    if obliquity is not None:
        tilt = assumption(obliquity, physical.origin_of("obliquity"))
    elif pole:
        least, most = _obliquities(pole, orbit)
        sigma = math.hypot(_full(pole)[2], (most - least) / math.sqrt(8)) or None
        tilt = assumption(((least + most) / 2, sigma), f"the pole ({physical.origin_of('pole')})")
    else:
        tilt = assumption(None, "as observed among near-Earth asteroids")
    body: BodyRecord = {**inputs, "obliquity": tilt, "thermal_inertia": inertia}
    return Prior(orbit, core, body, model_error, inertia_exponent, warnings, settings.seed)


def _gaussian(measured: Measurement | None) -> tuple[float, float] | None:
    value, sigma = value_and_sigma(measured)
    return None if value is None else (value, sigma or 0.0)


def _full(pole: Pole) -> tuple[float, float, float]:
    return pole[0], pole[1], sum(pole[2:])


def _obliquities(pole: Pole, orbit: OrbitShape) -> tuple[float, float]:
    """The least and the greatest that the pole allows, which differ if the node is not known."""
    longitude, latitude, i = map(math.radians, (pole[0], pole[1], orbit.i))
    turns = (1, -1) if orbit.node is None else (math.sin(math.radians(orbit.node) - longitude),) * 2
    along, across = math.sin(latitude) * math.cos(i), math.cos(latitude) * math.sin(i)
    least, most = (math.acos(max(-1, min(1, along + across * turn))) for turn in turns)
    return math.degrees(least), math.degrees(most)


def _axis(
    orbit: OrbitShape, physical: Physical
) -> tuple[Measurement | None, Pole | None, tuple[str, ...]]:
    """The obliquity and the pole to use. A contradiction in a table or a card costs only these."""
    obliquity, pole = physical.obliquity, physical.pole
    if pole is None:
        return obliquity, None, ()
    least, most = _obliquities(pole, orbit)
    span = f"{least:.1f}°" if most - least < 0.1 else f"{least:.1f}° to {most:.1f}°"
    if obliquity is None:
        loose = f"without the orbit's node, the pole fixes the obliquity only to within {span}"
        return None, pole, (loose,) if most - least > 1 else ()
    value, sigma = value_and_sigma(obliquity)
    slack = _OBLIQUITY_SLACK_DEG + 3 * math.hypot(sigma or 0, _full(pole)[2])
    if least - slack <= value <= most + slack:
        return obliquity, pole, ()
    clash = (
        f"the pole and the obliquity disagree: on this orbit the ecliptic pole {pole[0]:g}, "
        f"{pole[1]:g} means an obliquity of {span}, not {with_sigma(value, sigma, 'degrees')}"
    )
    if physical.source_of("pole") == "user":
        raise InputError(f"{clash}; give one of them")
    return None, None, (f"{clash} ({physical.origin_of('pole')}), so neither is used",)
