"""The diagnosis of a detection. It never changes the verdict."""

import numpy as np

from ...declarations import fill_in
from ...fitting.correlated import correction_of
from ...fitting.result import Fit
from ...physical.posterior import Posterior
from ...physical.prior import prior_of
from ...records import Parameter
from ..record import LEAST_FALSE_ALARM, DiagnosisRecord
from ..result import Stages
from ..second_opinion import SecondOpinion, Support, second_opinion
from ..thermal import shape_and_magnitude, thermal_part
from .forces import WITH_PRESSURE, Expectation, ForceFit, Forces, fit_other_forces, needed_forces
from .influence import most_influential
from .rule import UNEXPLAINED, Evidence, Explanation, explain


def diagnose(found: Stages, accepted: bool) -> DiagnosisRecord:
    """Every key is there; those that could not be found are None or empty."""
    fit, limit = found.fit_7d or found.poor_fit, found.max_drift
    if fit is None or limit is None:
        return _unexplained("There is no signal to explain: A2 was not fitted.")
    others = fit_other_forces(fit) if _is_determined(fit) else None
    if others is None or (fit.poor and not others):
        return _unexplained("The fit with A2 is too poor to diagnose.")
    opinion = found.opinion or second_opinion(fit)
    expected = Expectation(limit, fit.drift()["dadt_sigma"] / fit.sigma("A2"), found.expected)
    evidence = _evidence(fit, opinion, others, expected)
    explanation, forces = explain(evidence), evidence.forces
    if not found.gates[0].passed:  # only all_stages went on
        why = "The orbit is too uncertain to tell what causes the signal."
        explanation, forces = Explanation(UNEXPLAINED, why), []

    influence, pressure = most_influential(fit), None
    if both := others.get(WITH_PRESSURE):
        pressure = expected.pressure(both.robust.fit.value("AMR"), both.robust.fit.sigma("AMR"))
    record: DiagnosisRecord = {
        "explanation": explanation.cause,
        "reason": explanation.reason,
        "most_influential": influence[0].copy(),
        "false_alarm_probability": max(opinion.a2.false_alarm, LEAST_FALSE_ALARM),
        "influence": influence,
        "other_forces": [each.record() for each in others.values()],
        "radiation_pressure": pressure,
        "spin": None,
        "density": None,
        "thermal_inertia": None,
        "forces": forces,
    }
    part = thermal_part(fit, opinion.record(), record)
    if accepted and explanation.cause != "astrometry" and part.is_thermal:
        orbit, H = shape_and_magnitude(fit, limit)
        body = Posterior(
            prior_of(orbit, H, found.physical, found.settings, any_inertia=True), part.drift
        )
        if body.exists:
            record["spin"] = body.spin
            record["density"] = body.percentiles("density")
            record["thermal_inertia"] = body.percentiles("thermal_inertia")
    return record


def _unexplained(reason: str) -> DiagnosisRecord:
    return fill_in({"explanation": UNEXPLAINED, "reason": reason}, DiagnosisRecord)


def _is_determined(fit: Fit) -> bool:
    """Only a run through all stages, on an arc of days, gets this far without being so."""
    rows, is_bound = fit.used[fit.row_owners].sum(), fit.orbit.elements.e < 1
    return bool(rows > len(fit.covariance) and 0 < fit.covariance[6, 6] < np.inf and is_bound)


def _evidence(
    fit: Fit, opinion: SecondOpinion, others: dict[Forces, ForceFit], expected: Expectation
) -> Evidence:
    # In sunlight AMR is A1, so the sets without it hold every force.
    fits = [each.robust for solved, each in others.items() if solved != WITH_PRESSURE]
    widest = max(fits, key=lambda each: len(each.step)) if fits else correction_of(fit)
    needed = needed_forces(widest, expected)
    beside = [name for name in needed if name != "A2"]
    narrowest = min(
        (each for each in fits if set(beside) <= set(each.fit.solved)),
        key=lambda each: len(each.step),
        default=widest,
    )

    def support(name: Parameter) -> Support:
        return Support.of(correction_of(narrowest.fit, name, narrowest.groups), name)

    other = max(map(support, beside), key=lambda each: each.snr_left, default=None)
    plain = fit.value("A2"), fit.sigma("A2")
    return Evidence(plain, fit.settings.min_snr, opinion, needed, other, expected)
