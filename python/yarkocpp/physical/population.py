"""What a body may be: its measurements, with the gaps filled from the NEA population."""

from dataclasses import dataclass

from .. import _core
from ..errors import InputError
from ..limits import Limits
from ..records import AssumptionRecord, PhysicalRecord
from ..settings import Settings
from .albedo import albedo_fractions
from .body import Measurement, Physical, checked_measurement, typical_magnitude, value_and_sigma
from .density import complex_densities

DEFAULT_H_SIGMA = 0.4


@dataclass(frozen=True)
class Assumptions:
    """The distributions to draw from, and for each quantity its value, σ and source."""

    population: _core.Population
    inputs: PhysicalRecord
    finite_size: bool


def assume(
    a: float, e: float, i: float, H: Measurement | None, physical: Physical, settings: Settings
) -> Assumptions:
    Limits(0.01, 1e5, "au").checked("the semi-major axis", a)
    Limits(0, 0.999999).checked("the eccentricity", e)
    Limits(0, 180, "degrees").checked("the inclination", i)
    population = "Granvik grid" if settings.granvik_grid else "built-in population"
    inputs: PhysicalRecord = {
        "diameter": _measured(physical, "diameter", f"from H and the albedos of the {population}"),
        "period": _measured(physical, "period", "from the diameter"),
        "density": _density(physical, settings, f"albedo classes of the {population}"),
        "H": _magnitude(physical, H),
    }
    diameter, period, density, magnitude = (
        None if entry["value"] is None else (entry["value"], entry["sigma"] or 0.0)
        for entry in (inputs["diameter"], inputs["period"], inputs["density"], inputs["H"])
    )
    if magnitude:
        fractions = albedo_fractions(a, e, i, magnitude[0], settings)
    elif diameter:
        fractions = albedo_fractions(a, e, i, typical_magnitude(diameter[0]), settings)
    else:
        raise InputError("the drift needs either a diameter or an absolute magnitude H")
    return Assumptions(
        _core.Population(diameter, magnitude, period, density, fractions),
        inputs,
        finite_size=settings.thermal_model == "corrected",
    )


def modelled_period(diameter: float) -> float:
    """The period, in hours, that is assumed of a body of this diameter in metres."""
    return _core.modelled_period(diameter)


def assumption(measured: Measurement | None, source: str) -> AssumptionRecord:
    value, sigma = value_and_sigma(measured)
    return {"value": value, "sigma": sigma, "source": source}


def _measured(physical: Physical, name: str, otherwise: str) -> AssumptionRecord:
    return assumption(getattr(physical, name), physical.origin_of(name) or f"modelled {otherwise}")


def _density(physical: Physical, settings: Settings, otherwise: str) -> AssumptionRecord:
    densities = complex_densities(settings.rule_file("densities"))
    name = physical.complex
    if name is None:
        return assumption(None, otherwise)
    if name not in densities:
        return assumption(None, f"{otherwise}, as complex {name} has no density of its own")
    median, sigma, table = densities[name]
    source = f"complex {name} ({physical.origin_of('taxonomy')})"
    return assumption((median, sigma), f"{source} in {table}" if table else source)


def _magnitude(physical: Physical, H: Measurement | None) -> AssumptionRecord:
    if physical.H is not None:
        entry = assumption(physical.H, physical.origin_of("H"))
    else:
        entry = assumption(
            checked_measurement("H", H), "unknown" if H is None else "photometry or catalogue"
        )
    if entry["value"] is not None and entry["sigma"] is None:
        entry["sigma"] = DEFAULT_H_SIGMA
    return entry
