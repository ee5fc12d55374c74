"""The diagnosis of a detection, as JSON. It never changes the verdict."""

from typing import cast

import numpy as np

from ...declarations import fill_in
from ...fitting.fitter import Fitter
from ...fitting.result import Fit
from ...physical.inference import DriftInference, infer_from_drift
from ...physical.maximum import MaxDrift
from ..record import DiagnosisRecord, PercentilesRecord, Spin
from ..result import Stages
from .clues import Clues
from .rule import UNEXPLAINED, Explanation, explain


def diagnose(fitter: Fitter, found: Stages, accepted: bool) -> DiagnosisRecord:
    """Every key is there; those that could not be found are None or empty."""
    fit, limit = found.fit_7d, found.max_drift
    if fit is None or limit is None:
        return _record(
            Explanation(UNEXPLAINED, "There is no signal to explain: A2 was not fitted.")
        )
    if not _is_sound(fit):
        return _record(Explanation(UNEXPLAINED, "The fit with A2 is too poor to diagnose."))
    clues = Clues.gather(fitter, fit, limit)
    failed: set[str] = {gate.name for gate in found.gates if not gate.passed}
    body = _body(fit, limit, found) if accepted else DriftInference()
    influence = [subset.to_dict() for subset in clues.influence]
    return {
        **_record(explain(clues, failed)),
        "most_influential": influence[0].copy(),
        "false_alarm_probability": clues.false_alarm_probability,
        "influence": influence,
        "other_forces": [forces.to_dict() for forces in clues.forces.values()],
        "radiation_pressure": clues.pressure.to_dict() if clues.pressure else None,
        "spin": cast(Spin | None, body.spin),
        "density": cast(PercentilesRecord | None, body.density),
        "thermal_inertia": cast(PercentilesRecord | None, body.thermal_inertia),
    }


def _record(explanation: Explanation) -> DiagnosisRecord:
    return fill_in(
        {"explanation": explanation.cause, "reason": explanation.reason}, DiagnosisRecord
    )


def _is_sound(fit: Fit) -> bool:
    """Only a run through all stages, on an arc of days, gets this far without being so."""
    rows = fit.used.sum() + fit.used[: len(fit.model.optical)].sum()
    is_bound = fit.orbit.elements.e < 1
    return bool(rows > len(fit.covariance) and 0 < fit.covariance[6, 6] < np.inf and is_bound)


def _body(fit: Fit, limit: MaxDrift, found: Stages) -> DriftInference:
    drift, H = fit.drift(), limit.inputs["H"]
    return infer_from_drift(
        drift["dadt"],
        drift["dadt_sigma"],
        limit.a,
        limit.e,
        limit.i,
        None if H["value"] is None else (H["value"], H["sigma"]),
        found.physical,
        found.settings,
    )
