"""What a measured drift says of the body: the sense of its spin, its density, its inertia."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from .. import _core
from ..settings import DEFAULTS, Settings
from .body import Measurement, Physical
from .population import assume

DRAWS = 50_000
MIN_EFFECTIVE_DRAWS = 50
SPIN_CONFIDENCE = 0.95


@dataclass(frozen=True)
class DriftInference:
    """Everything is None if almost no body of the population can drift as measured."""

    spin: str | None = None
    """Either "prograde" or "retrograde"; None if neither is 95% probable."""
    retrograde_probability: float | None = None
    density: dict[str, float] | None = None
    """The percentiles "p15", "p50" and "p85", in kg/m³."""
    thermal_inertia: dict[str, float] | None = None
    """Likewise, in J m⁻² K⁻¹ s^-½."""

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def infer_from_drift(
    dadt: float,
    dadt_sigma: float,
    a: float,
    e: float,
    i: float,
    H: Measurement | None = None,
    physical: Physical | None = None,
    settings: Settings = DEFAULTS,
) -> DriftInference:
    """The posterior for a drift in au/My; the prior is Y_M's population at any spin direction."""
    assumed = assume(a, e, i, H, physical or Physical(), settings)
    effective_draws, retrograde, density, inertia = _core.infer_from_drift(
        a, e, dadt, dadt_sigma, assumed.population, assumed.finite_size, DRAWS, settings.seed
    )
    if effective_draws < MIN_EFFECTIVE_DRAWS:
        return DriftInference()
    return DriftInference(_spin(retrograde), retrograde, _named(density), _named(inertia))


def _spin(retrograde_probability: float) -> str | None:
    if retrograde_probability >= SPIN_CONFIDENCE:
        return "retrograde"
    return "prograde" if 1 - retrograde_probability >= SPIN_CONFIDENCE else None


def _named(percentiles: tuple[float, float, float]) -> dict[str, float]:
    return dict(zip(("p15", "p50", "p85"), percentiles, strict=True))
