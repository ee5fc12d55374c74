"""The result of `infer`."""

import copy
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..declarations import fields_of
from ..physical.body import Measurement
from ..physical.expected import LEAST_PROBABILITY, Drift
from ..physical.posterior import Posterior
from ..physical.prior import Draws, OrbitShape
from ..physical.record import InferenceRecord, MeasurementRecord
from ..settings import Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SAMPLED = ("density", "thermal_inertia", "conductivity", "diameter", "period", "obliquity", "dadt")
_FEW_DRAWS = 500
_FILLED_GAP = " Values between the inertia's modes are likely too."


@dataclass(frozen=True)
class Subject:
    """A drift, and what is known of where it came from."""

    drift: Drift
    orbit: OrbitShape
    H: Measurement | None
    warnings: tuple[str, ...]
    name: str | None = None
    simulated: bool = False
    suspicions: tuple[str, ...] = ()
    """Why the drift may not be thermal."""
    refusal: str | None = None
    """Why it is not."""
    measurement: MeasurementRecord | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Inference:
    """What a drift says of a body.

    Each key of `to_dict()`, such as `density` or `thermal_inertia`, is also an attribute.
    `samples` and `prior_samples` hold equally likely bodies, as an array for each of "density",
    "thermal_inertia", "conductivity", "diameter", "period", "obliquity" and "dadt", in the units
    of `thermal_drift`. The arrays of `samples` are empty if the body was not weighed.
    """

    samples: Draws
    prior_samples: Draws
    _record: InferenceRecord
    _solution_weights: NDArray[np.float64] | None

    @classmethod
    def of(cls, subject: Subject, posterior: Posterior, settings: Settings) -> "Inference":
        is_weighed = posterior.exists and subject.refusal is None
        kept = slice(None if is_weighed else 0)
        return cls(
            {name: posterior.after[name][kept].copy() for name in _SAMPLED},
            {name: posterior.before[name].copy() for name in _SAMPLED},
            _record(subject, posterior, is_weighed, settings),
            posterior.solution_weights(),
        )

    def __getattr__(self, name: str) -> Any:
        if name not in fields_of(InferenceRecord):
            raise AttributeError(
                f"'Inference' object has no attribute {name!r}", name=name, obj=self
            )
        return self.to_dict()[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *fields_of(InferenceRecord)]

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp infer --json` prints."""
        return dict(self.record())

    def record(self) -> InferenceRecord:
        """`to_dict()`, with the type of each key known to mypy."""
        return copy.deepcopy(self._record)

    def plot(self) -> "Figure":
        """The density and the thermal inertia, alone and together, before and after the drift."""
        from ..report.inference_figure import inference_figure

        return inference_figure(
            self._record, self.prior_samples, self.samples, self._solution_weights
        )

    def __repr__(self) -> str:
        density, inertia = self._record["density"], self._record["thermal_inertia"]
        if density is None or inertia is None:
            return f"<Inference: {self.reason}>"
        return (
            f"<Inference{' (simulated)' * self.simulated}{' (in doubt)' * (not self.reliable)}: "
            f"density {density['p15']:.0f} to {density['p85']:.0f} kg/m³, "
            f"thermal inertia {inertia['p15']:.1f} to {inertia['p85']:.1f}>"
        )


def _record(
    subject: Subject, posterior: Posterior, is_weighed: bool, settings: Settings
) -> InferenceRecord:
    prior, suspicions = posterior.prior, list(subject.suspicions)
    if is_weighed and posterior.probability < LEAST_PROBABILITY:
        suspicions.append(
            f"Such a body would drift so with a chance of only {posterior.probability:.1g}."
        )
    density = posterior.quantity("density") if is_weighed else None
    inertia = posterior.surface("thermal_inertia") if is_weighed else None
    told = [
        name
        for name, found in (("density", density), ("thermal inertia", inertia))
        if found and found["informative"]
    ]
    warnings = [*subject.warnings, *prior.warnings]
    if not is_weighed:
        reason = f"The body is not weighed. {subject.refusal or _impossibility(posterior)}"
        warnings.append(reason)
    else:
        reason = _outcome(told) + _FILLED_GAP * posterior.fills_the_gap
        reason += " The drift itself is in doubt." * bool(suspicions)
        warnings += [f"the result holds only if the drift is thermal. {it}" for it in suspicions]
        warnings += [] if told else ["the data add nothing to the prior"]
        if posterior.effective_draws < _FEW_DRAWS:
            worth = f"{posterior.effective_draws:.0f} independent draws"
            warnings.append(f"the percentiles and modes are rough, as they rest on {worth}")
    return {
        "name": subject.name,
        "reason": reason,
        "reliable": is_weighed and not suspicions,
        "informative": bool(told),
        "dadt": subject.drift[0],
        "dadt_sigma": subject.drift[1],
        "density": density,
        "thermal_inertia": inertia,
        "conductivity": posterior.surface("conductivity") if is_weighed else None,
        "diameter": posterior.quantity("diameter") if is_weighed else None,
        "obliquity": posterior.quantity("obliquity") if is_weighed else None,
        "spin": posterior.spin if is_weighed else None,
        "retrograde_probability": posterior.retrograde_probability if is_weighed else None,
        "probability": posterior.probability,
        "effective_draws": int(posterior.effective_draws),
        "a": float(prior.orbit.a),
        "e": float(prior.orbit.e),
        "i": float(prior.orbit.i),
        "physical": prior.body,
        "model_error": prior.model_error,
        "inertia_exponent": prior.inertia_exponent,
        "measurement": subject.measurement,
        "simulated": subject.simulated,
        "warnings": list(dict.fromkeys(warnings)),
        "settings": settings.to_dict(),
    }


def _outcome(told: list[str]) -> str:
    if not told:
        return "The data add nothing to the prior of the density or of the thermal inertia."
    if len(told) == 2:
        return "The drift tells of both the density and the thermal inertia."
    other = "thermal inertia" if told == ["density"] else "density"
    return f"The drift tells of the {told[0]}, and adds nothing to the prior of the {other}."


def _impossibility(posterior: Posterior) -> str:
    drifts, (value, _) = posterior.before["dadt"], posterior.drift
    low, high = drifts.min(), drifts.max()
    if value * low < 0 and value * high < 0:
        return "Its spin axis gives a drift of the other sign."
    share = abs(value) / max(-low, high)
    if share < 1e-7:
        return f"A drift of {value:.3g} au/My is far too small. Is it A2, in au/d²?"
    hint = " Is the drift in au/My?" if share > 100 else ""
    return (
        f"Heat can hardly give it a drift of {value:.3g} au/My: such bodies drift by {low:.2g} to "
        f"{high:.2g} au/My.{hint}"
    )
