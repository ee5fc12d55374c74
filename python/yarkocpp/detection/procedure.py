"""The automated detection of Fenucci et al. (2024), section 2.4."""

import logging
from typing import Any

from ..errors import FitError, InputError
from ..fitting.fitter import POOR_RMS, ArcTooShortError, Fitter
from ..fitting.result import Fit
from ..observations.prepare import prepare
from ..observations.read import as_observations
from ..observations.table import Observations
from ..orbit.state import Orbit
from ..physical.body import Physical, as_physical
from ..physical.maximum import MaxDrift, max_drift
from ..settings import Settings, with_overrides
from . import gates
from .diagnosis.procedure import diagnose
from .record import ACCEPTED, FAILED, TOO_UNCERTAIN, Verdict
from .result import Detection, Stages
from .tracklets import isolated_tracklets, mask_of
from .trusted import trust_rules

log = logging.getLogger(__name__)

_LEAST_H_SCATTER = 0.05  # a smaller scatter comes from too few magnitudes to trust


def detect(
    observations: Observations,
    physical: Physical | None = None,
    orbit: Orbit | None = None,
    *,
    settings: Settings | None = None,
    **overrides: Any,
) -> Detection:
    """Decide whether the observations show the Yarkovsky effect.

    `physical` is what is known of the body; the rest comes from a population model. `orbit` is a
    start; without one, it is found from the observations. `overrides` are fields of Settings.
    When no orbit fits, the verdict is "failed": that raises nothing.
    """
    settings = with_overrides(settings, overrides)
    trust_rules(settings.rule_file("trusted_tracklets"))  # a bad table fails before any work
    physical = as_physical(physical)
    fitter = Fitter(prepare(as_observations(observations), settings), settings, physical.diameter_m)
    found = Stages(fitter.astrometry, physical, settings)
    try:
        _run_tests(fitter, orbit, found)
        verdict, reason = gates.judge(found.gates)
    except FitError as error:
        verdict, reason = _verdict_without_fit(error, found)

    last_fit = found.fit_7d or found.fit_6d
    found.warnings = [*fitter.warnings, *(last_fit.caveats() if last_fit else ())]
    for warning in found.warnings:
        log.info("%s: %s", fitter.astrometry.observations.name, warning)
    if settings.diagnose:
        found.diagnosis = diagnose(fitter, found, accepted=verdict == ACCEPTED)
    return Detection.of(verdict, reason, found)


def _run_tests(fitter: Fitter, orbit: Orbit | None, found: Stages) -> None:
    settings = found.settings

    def stops(gate: gates.Gate) -> bool:
        found.gates.append(gate)
        return not (gate.passed or settings.all_stages)

    six = found.fit_6d = fitter.start(orbit)
    if stops(gates.orbit_is_precise(six.sigma_a, settings)):
        return

    found.max_drift = _expected_drift(six, found.physical, orbit, settings)
    y_max, arc_years = found.max_drift.y_max, fitter.astrometry.figures()["arc_years"]
    if stops(gates.drift_is_detectable(six.sigma_a, arc_years, y_max)):
        return

    seven = found.fit_7d = fitter.refit(six, ["A2"])
    _require_bound(seven)
    if not seven.converged and seven.rms > POOR_RMS:
        raise FitError(f"no orbit fits: with A2, the residuals stay at {seven.rms:.3g} σ")
    drift = seven.drift()
    found.tracklets = isolated_tracklets(fitter.astrometry, settings)
    if stops(gates.is_significant(drift["snr"], settings)):
        return
    if stops(gates.is_plausible(drift["dadt"], drift["dadt_sigma"], y_max, settings)):
        return

    if doubtful := [tracklet for tracklet in found.tracklets if not tracklet.trusted]:
        try:
            found.fit_without = fitter.refit(
                seven, ["A2"], without=mask_of(doubtful, len(seven.used))
            )
            found.snr_without = found.fit_without.drift()["snr"]
        except FitError:
            found.snr_without = 0.0  # what is left does not even give an orbit
        stops(gates.survives_without_tracklets(found.snr_without, settings))


def _expected_drift(
    fit: Fit, physical: Physical, start: Orbit | None, settings: Settings
) -> MaxDrift:
    _require_bound(fit)
    H: float | tuple[float, float] | None = start.H if start and fit.H is None else fit.H
    if fit.H is not None and (fit.H_scatter or 0) >= _LEAST_H_SCATTER:
        H = fit.H, fit.H_scatter or 0
    if H is None and physical.H is None and physical.diameter is None:
        raise InputError(
            f"{fit.name} has no magnitudes, so its size is unknown: give its H or its diameter"
        )
    a, e, i, *_ = fit.orbit.elements
    return max_drift(a, e, i, H, physical, settings=settings)


def _require_bound(fit: Fit) -> None:
    a, e, *_ = fit.orbit.elements
    if not (0 < a < 1e4 and e < 0.9999):
        raise FitError(f"no bound orbit fits: the eccentricity is {e:.4f}")


def _verdict_without_fit(error: FitError, found: Stages) -> tuple[Verdict, str]:
    if not all(gate.passed for gate in found.gates):
        return gates.judge(found.gates)  # only all_stages went on
    verdict = TOO_UNCERTAIN if isinstance(error, ArcTooShortError) else FAILED
    text = str(error)
    return verdict, text[0].upper() + text[1:] + "."
