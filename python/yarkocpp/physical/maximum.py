"""Y_M, the largest drift that is plausible for a body (Fenucci et al. 2024, section 2.2)."""

import copy
from dataclasses import dataclass, field
from typing import Any

from .. import _core
from ..records import THERMAL_SETTINGS, DriftRecord, PhysicalRecord
from ..settings import Settings, with_overrides
from .body import Measurement, Physical, as_physical, checked_measurement, value_and_sigma
from .density import density_doubts
from .population import assume


@dataclass(frozen=True)
class MaxDrift:
    """The result of `max_drift`."""

    y_max: float
    """A percentile, by default the 95th, of |da/dt| at obliquity 0° or 180°, in au/My."""
    diameter_p15: float
    diameter_p50: float
    diameter_p85: float
    """Percentiles of the diameter, in metres."""
    inputs: PhysicalRecord
    """The "value", "sigma" and "source" of each of "diameter", "period", "density" and "H"."""
    taxonomy: str | None
    """The taxonomic complex."""
    a: float
    e: float
    i: float
    warnings: tuple[str, ...]
    """Of the values given, those that are likely to be slips."""
    settings: Settings = field(repr=False)
    _edges: tuple[float, ...] = field(repr=False)
    _probability: tuple[float, ...] = field(repr=False)

    def histogram(self) -> dict[str, list[float]]:
        """The distribution of |da/dt| but for its far tails: log-spaced edges in au/My."""
        return {"edges": list(self._edges), "probability": list(self._probability)}

    def to_dict(self) -> dict[str, Any]:
        settings = self.settings.to_dict()
        record: DriftRecord = {
            "y_max": self.y_max,
            "diameter_p15": self.diameter_p15,
            "diameter_p50": self.diameter_p50,
            "diameter_p85": self.diameter_p85,
            "a": self.a,
            "e": self.e,
            "i": self.i,
            "taxonomy": self.taxonomy,
            "physical": copy.deepcopy(self.inputs),
            "settings": {name: settings[name] for name in THERMAL_SETTINGS},
            "warnings": list(self.warnings),
        }
        return dict(record)


def doubts(physical: Physical, settings: Settings, observed_H: float | None) -> tuple[str, ...]:
    """A warning for each value that the user gave and that is likely to be a slip."""
    densities = density_doubts(physical.complex, settings.rule_file("densities"))
    return (*physical.doubts(observed_H), *densities, *settings.doubts())


def max_drift(
    a: float,
    e: float,
    i: float,
    H: Measurement | None = None,
    physical: Physical | None = None,
    *,
    settings: Settings | None = None,
    **overrides: Any,
) -> MaxDrift:
    """Y_M for an orbit (au, degrees), by Monte Carlo over all that is not known of the body.

    `H` is a number or (value, σ), and may be left out if the diameter is known; `physical.H` wins
    over it. `overrides` are fields of Settings, such as `draws`, `seed` and `thermal_model`.
    """
    settings = with_overrides(settings, overrides)
    physical = as_physical(physical)
    assumed = assume(a, e, i, H, physical, settings)
    y_max, diameters, edges, probability = _core.max_drift(
        a,
        e,
        assumed.population,
        assumed.finite_size,
        settings.draws,
        settings.seed,
        settings.percentile,
    )
    return MaxDrift(
        y_max,
        *diameters,
        inputs=assumed.inputs,
        taxonomy=physical.complex,
        a=float(a),
        e=float(e),
        i=float(i),
        warnings=doubts(physical, settings, value_and_sigma(checked_measurement("H", H))[0]),
        settings=settings,
        _edges=tuple(edges),
        _probability=tuple(probability),
    )
