"""What a body may be: its measurements, with the gaps filled from the NEA population."""

import math
from dataclasses import dataclass
from typing import Any

from .. import _core
from ..errors import InputError
from ..settings import Settings
from .albedo import albedo_fractions
from .body import Measured, Physical, checked_measurement, checked_number, value_and_sigma
from .density import complex_densities

DEFAULT_H_SIGMA = 0.4
_ORIGINS = {"user": "given", "table": "physical table", "ssodnet": "SsODNet"}


@dataclass(frozen=True)
class Assumptions:
    """The distributions to draw from, and for each quantity its value, σ and source."""

    population: _core.Population
    inputs: dict[str, dict[str, Any]]
    finite_size: bool


def assume(
    a: float, e: float, i: float, H: Measured | None, physical: Physical, settings: Settings
) -> Assumptions:
    check_orbit(a, e)
    checked_number("the inclination (degrees)", i, 0, 180)
    population = "Granvik grid" if settings.granvik_grid else "built-in population"
    inputs = {
        "diameter": _measured(physical, "diameter", f"from H and the albedos of the {population}"),
        "period": _measured(physical, "period", "from the diameter"),
        "density": _density(physical, settings, f"albedo classes of the {population}"),
        "H": _magnitude(physical, H),
    }
    diameter, period, density, magnitude = (
        None if entry["value"] is None else (entry["value"], entry["sigma"] or 0.0)
        for entry in inputs.values()
    )
    if magnitude:
        fractions = albedo_fractions(a, e, i, magnitude[0], settings)
    elif diameter:
        fractions = albedo_fractions(a, e, i, _typical_magnitude(diameter[0]), settings)
    else:
        raise InputError("the drift needs either a diameter or an absolute magnitude H")
    return Assumptions(
        _core.Population(diameter, magnitude, period, density, fractions),
        inputs,
        finite_size=settings.thermal_model == "corrected",
    )


def check_orbit(a: float, e: float) -> None:
    checked_number("the semi-major axis (au)", a, 0.01, 1e5)
    checked_number("the eccentricity", e, 0, 0.999999)


def modelled_period(diameter: float) -> float:
    """The period, in hours, that is assumed of a body of this diameter in metres."""
    return _core.modelled_period(diameter)


def _entry(measured: Measured | None, source: str) -> dict[str, Any]:
    value, sigma = value_and_sigma(measured)
    return {"value": value, "sigma": sigma, "source": source}


def _origin(physical: Physical, name: str) -> str:
    source = physical.source_of(name) or ""
    return _ORIGINS.get(source, source)


def _measured(physical: Physical, name: str, otherwise: str) -> dict[str, Any]:
    return _entry(getattr(physical, name), _origin(physical, name) or f"modelled {otherwise}")


def _density(physical: Physical, settings: Settings, otherwise: str) -> dict[str, Any]:
    densities = complex_densities(settings.rule_file("densities"))
    name = physical.complex
    if name is None:
        return _entry(None, otherwise)
    if name not in densities:
        return _entry(None, f"{otherwise}, as complex {name} has no density of its own")
    median, sigma, table = densities[name]
    source = f"complex {name} ({_origin(physical, 'taxonomy')})"
    return _entry((median, sigma), f"{source} in {table}" if table else source)


def _magnitude(physical: Physical, H: Measured | None) -> dict[str, Any]:
    if physical.H is not None:
        entry = _entry(physical.H, _origin(physical, "H"))
    else:
        entry = _entry(
            checked_measurement("H", H), "unknown" if H is None else "photometry or catalogue"
        )
    if entry["value"] is not None and entry["sigma"] is None:
        entry["sigma"] = DEFAULT_H_SIGMA
    return entry


def _typical_magnitude(diameter: float) -> float:
    """H at albedo 0.15: good enough to place a body of known size in the population."""
    return 5 * math.log10(1_329_000 / (diameter * math.sqrt(0.15)))
