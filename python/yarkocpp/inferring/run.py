"""`infer`: a body's density and thermal inertia, from its observations or a published drift."""

import dataclasses
from typing import Any

from ..detection.procedure import detect
from ..detection.record import ACCEPTED, NOT_SIGNIFICANT, UNDETECTABLE
from ..detection.result import Detection
from ..detection.thermal import shape_and_magnitude, thermal_part
from ..errors import FitError, InputError
from ..limits import Limits
from ..observations.table import Observations
from ..orbit.state import Orbit
from ..physical.body import FIELDS, Measurement, Physical, as_physical
from ..physical.expected import Drift
from ..physical.maximum import doubts
from ..physical.posterior import Posterior
from ..physical.prior import INERTIA_EXPONENT, MODEL_ERROR, OrbitShape, prior_of
from ..settings import Settings, with_overrides
from .result import Inference, Subject

_DRIFT = Limits(-1e3, 1e3, "au/My")
_DRIFT_SIGMA = Limits(0, 1e3, "au/My")


def infer(
    observations: Observations | None = None,
    physical: Physical | None = None,
    orbit: Orbit | None = None,
    *,
    dadt: Measurement | None = None,
    dadt_sigma: float | None = None,
    a: float | None = None,
    e: float | None = None,
    i: float | None = None,
    node: float | None = None,
    peri: float | None = None,
    model_error: float = MODEL_ERROR,
    inertia_exponent: float = INERTIA_EXPONENT,
    settings: Settings | None = None,
    **overrides: Any,
) -> Inference:
    """The density and thermal inertia that a drift implies, with the posterior's samples.

    Give `observations`, as to `detect`; or a published `dadt`, as (value, σ) in au/My, with `a`
    (au), `e` and `i` (degrees) or an `orbit`. Only a pole needs `node` and `peri`.
    `overrides` are fields of Physical, such as `diameter=(488, 19)` or `obliquity=177.6`, which
    win over `physical`, and fields of Settings. `model_error` is the σ of the logarithm of the
    modelled drift, and the inertia goes as the distance from the Sun to `-inertia_exponent`.

    A drift that heat cannot give is not weighed: the quantities are then None, and `reason` says
    why. One that is in doubt is weighed, but not `reliable`. Raises FitError if no drift fits.
    """
    given = Physical(**{name: overrides.pop(name) for name in FIELDS if name in overrides})
    body, settings = given.over(as_physical(physical)), with_overrides(settings, overrides)
    model_error = Limits(0.01, 1).checked("the model's error", model_error)
    inertia_exponent = Limits(0, 1.5).checked("the inertia's exponent", inertia_exponent)
    elements = {"a": a, "e": e, "i": i, "node": node, "peri": peri}
    if not isinstance(orbit, Orbit | None):
        raise InputError(f"orbit must be an Orbit, not {type(orbit).__name__}")
    if observations is None:
        drift = _given_drift(dadt, dadt_sigma)
        subject = _published(drift, elements, orbit, body, settings)
    else:
        for name, value in {"dadt": dadt, "dadt_sigma": dadt_sigma, **elements}.items():
            if value is not None:
                raise InputError(f"the observations give {name}: leave out either it or them")
        thorough = dataclasses.replace(settings, all_stages=True, diagnose=True)
        subject = _observed(detect(observations, body, orbit, settings=thorough))
    prior = prior_of(
        subject.orbit,
        subject.H,
        body,
        settings,
        any_inertia=True,
        model_error=model_error,
        inertia_exponent=inertia_exponent,
    )
    return Inference.of(subject, Posterior(prior, subject.drift), settings)


def _given_drift(dadt: Any, sigma: float | None) -> Drift:
    if dadt is None:
        raise InputError("give either observations, or a drift as dadt with its σ")
    if isinstance(dadt, tuple | list) or getattr(dadt, "ndim", None) == 1:
        if len(dadt) != 2 or sigma is not None:
            raise InputError("give the drift as dadt=(value, σ), or as dadt and dadt_sigma")
        dadt, sigma = dadt
    if sigma is None:
        raise InputError(f"the drift needs its σ, as in {dadt},SIGMA")
    drift = _DRIFT.checked("the drift", dadt), _DRIFT_SIGMA.checked("the σ of the drift", sigma)
    if not any(drift):
        raise InputError("a drift of 0 needs a σ above 0")
    return drift


def _published(
    drift: Drift, elements: dict[str, Any], orbit: Orbit | None, body: Physical, settings: Settings
) -> Subject:
    if orbit and any(value is not None for value in elements.values()):
        raise InputError("give either an orbit or its elements, not both")
    if not orbit and (missing := [name for name in "aei" if elements[name] is None]):
        raise InputError(f"a drift needs the orbit's a, e and i; {' and '.join(missing)} not given")
    shape = OrbitShape(*orbit.elements[:5]) if orbit else OrbitShape(**elements)
    H = orbit.H if orbit else None
    return Subject(drift, shape, H, warnings=(*body.notes, *doubts(body, settings, H)))


def _observed(found: Detection) -> Subject:
    record, diagnosis = found.record(), found.diagnosis
    fit, limit = found.fit_7d, found.max_drift
    if not (fit and limit and diagnosis and record["robust"] and record["dadt"] is not None):
        raise FitError(f"{record['name']} has no fitted drift to weigh it by. {record['reason']}")
    part = thermal_part(fit, record["robust"], diagnosis)
    cause, verdict = diagnosis["explanation"], record["verdict"]
    # A drift that is not significant still sets a true limit.
    is_limit = verdict in (NOT_SIGNIFICANT, UNDETECTABLE) and not diagnosis["forces"]
    suspicions = []
    if not (verdict == ACCEPTED or is_limit):
        suspicions.append(f"The verdict is {verdict}. {record['reason']}")
    if not (cause == "yarkovsky" or is_limit):
        suspicions.append(diagnosis["reason"])
    return Subject(
        part.drift,
        *shape_and_magnitude(fit, limit),
        warnings=found.warnings,
        name=record["name"],
        simulated=record["simulated"],
        suspicions=tuple(suspicions),
        refusal=None if part.is_thermal else diagnosis["reason"],
        measurement={
            "verdict": verdict,
            "confidence": record["robust"]["confidence"],
            "explanation": cause,
            "solved": part.solved,
            "provenance": record["provenance"],
        },
    )
