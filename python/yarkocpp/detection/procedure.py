"""The automated detection of Fenucci et al. (2024), section 2.4."""

import functools
import logging
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..errors import FitError, InputError
from ..fitting.fitter import ArcTooShortError, Fitter, require_sound
from ..fitting.result import Fit
from ..observations.error_model import apparition_numbers
from ..observations.prepare import prepare
from ..observations.read import as_observations
from ..observations.table import Observations
from ..orbit.state import Orbit
from ..physical.body import Physical, as_physical
from ..physical.maximum import MaxDrift, max_drift
from ..settings import Settings, with_overrides
from . import gates
from .diagnosis.procedure import diagnose
from .record import ACCEPTED, FAILED, TOO_UNCERTAIN, UNDETECTABLE, Verdict
from .result import Detection, Stages
from .second_opinion import second_opinion
from .thermal import expected_drift
from .tracklets import Tracklet, isolated_tracklets, mask_of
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
    fitter = Fitter(prepare(as_observations(observations), settings), settings, physical)
    found = Stages(fitter.astrometry, physical, settings)
    try:
        verdict, reason = _verdict(fitter.start(orbit), orbit, found)
    except FitError as error:
        verdict, reason = _verdict_without_fit(error, found)

    last_fit = found.fit_7d or found.fit_6d
    found.warnings += last_fit.caveats() if last_fit else []
    if physical.has_axis and last_fit and found.max_drift:
        expected = expected_drift(last_fit, found.max_drift, physical)
        found.expected = expected if expected.prior.has_axis else None
        found.warnings += expected.prior.warnings
    for warning in found.warnings:
        log.info("%s: %s", fitter.astrometry.observations.name, warning)
    if found.fit_7d:
        found.opinion = second_opinion(found.fit_7d)
    if settings.diagnose:
        found.diagnosis = diagnose(found, accepted=verdict == ACCEPTED)
    return Detection.of(verdict, reason, found)


def _verdict(six: Fit, start: Orbit | None, found: Stages) -> tuple[Verdict, str]:
    """No drift is accepted on observations that rejection merely spared: the tests run again."""
    barred = np.zeros(len(six.used), bool)
    while True:
        verdict, reason = _run_tests(six, barred, start, found)
        seven = found.fit_7d
        if verdict != ACCEPTED or seven is None or not _is_steered(seven, barred):
            return verdict, reason
        found.warnings += [
            f"{seven.astrometry.label_of(index)} is not used, although it is the last within 180 "
            f"days: it is {math.sqrt(seven.chi2_each[index]):.3g} σ from the orbit that the others "
            f"give, and steered A2 to {seven.value('A2'):.2e} au/d²"
            for index in np.flatnonzero(seven.spared).tolist()
        ]
        barred = barred | _with_strays(seven, seven.spared)
        found.restart()
        six = Fitter.refit(six, [], without=barred)


def _run_tests(
    six: Fit, barred: np.ndarray, start: Orbit | None, found: Stages
) -> tuple[Verdict, str]:
    """`six` is the fit of gravity alone, and no fit may use the `barred` observations."""
    settings = found.settings

    def stops(gate: gates.Gate) -> bool:
        found.gates.append(gate)
        return not (gate.passed or settings.all_stages)

    @functools.cache
    def with_a2() -> Fit:
        fit = Fitter.refit(six, ["A2"], without=barred)
        found.poor_fit = fit if fit.poor else None
        require_sound(fit)
        return fit

    def on_sound_fit(test: Callable[[Fit], gates.Gate]) -> gates.Gate:
        """A strong drift can spoil the fit of gravity alone, and must not hide behind that."""
        gate = test(six)
        return gate if gate.passed or not six.poor else test(with_a2())

    def detectable(y_max: float) -> gates.Gate:
        return on_sound_fit(lambda fit: gates.drift_is_detectable(fit.sigma_a, _arc(fit), y_max))

    found.fit_6d = six
    if stops(on_sound_fit(lambda fit: gates.orbit_is_precise(fit.sigma_a, settings))):
        return gates.judge(found.gates)
    if not _is_bound(six):  # it passes the Sun once, and so has no mean drift
        found.gates.append(detectable(0.0))
        if not found.gates[0].passed:
            return gates.judge(found.gates)
        e = six.orbit.elements.e
        return UNDETECTABLE, f"The orbit is not bound (e is {e:.4f}), so it has no drift to detect."
    found.max_drift = _largest_drift(six, found.physical, start, settings)
    y_max = found.max_drift.y_max
    if stops(detectable(y_max)):
        return gates.judge(found.gates)

    seven = found.fit_7d = with_a2()
    if not _is_bound(seven):
        raise FitError(f"no bound orbit fits: the eccentricity is {seven.orbit.elements.e:.4f}")
    drift = seven.drift()
    found.tracklets = isolated_tracklets(seven.astrometry, seven.used, settings)
    if stops(gates.is_significant(drift["snr"], settings)) or stops(
        gates.is_plausible(drift["dadt"], drift["dadt_sigma"], y_max, settings)
    ):
        return gates.judge(found.gates)

    if doubtful := [tracklet for tracklet in found.tracklets if not tracklet.trusted]:
        found.fit_without = _refit_without(seven, mask_of(doubtful, len(barred)), barred)
        found.snr_without = _snr(found.fit_without)
        stops(gates.survives_without_tracklets(found.snr_without, settings))
    verdict, reason = gates.judge(found.gates)
    if verdict == ACCEPTED and len(doubtful) < len(found.tracklets):
        snr = _snr(_refit_without(seven, mask_of(found.tracklets, len(barred)), barred))
        if not gates.is_significant(snr, settings).passed:
            reason = _reason_on_trust(found.tracklets, snr)
    return verdict, reason


def _with_strays(fit: Fit, removed: np.ndarray) -> np.ndarray:
    """`removed`, and the rejected observations of each apparition that it leaves empty.

    A refit would take the last of those back, whatever its χ².
    """
    apparition = apparition_numbers(fit.astrometry.times)
    return removed | ~np.isin(apparition, apparition[fit.used & ~removed])


def _refit_without(seven: Fit, removed: np.ndarray, barred: np.ndarray) -> Fit | None:
    """None if what is left does not even give an orbit."""
    try:
        return Fitter.refit(seven, ["A2"], without=barred | _with_strays(seven, removed))
    except FitError:
        return None


def _snr(fit: Fit | None) -> float:
    return (fit and fit.snr) or 0.0


def _is_steered(seven: Fit, barred: np.ndarray) -> bool:
    """Whether the spared observations move A2 by more than the σ that it has without them."""
    rest = _refit_without(seven, seven.spared, barred) if seven.spared.any() else None
    return rest is not None and abs(rest.value("A2") - seven.value("A2")) > rest.sigma("A2")


def _reason_on_trust(tracklets: tuple[Tracklet, ...], snr: float) -> str:
    names = [f"of {each.first[:10]} from {each.station}" for each in tracklets if each.trusted]
    return (
        "The drift is significant and plausible for this body. It rests on the trusted tracklet "
        f"{' and that '.join(names)}: with no isolated tracklet, the S/N is {snr:.1f}."
    )


def _largest_drift(
    fit: Fit, physical: Physical, start: Orbit | None, settings: Settings
) -> MaxDrift:
    H: float | tuple[float, float] | None = start.H if start and fit.H is None else fit.H
    if fit.H is not None and (fit.H_scatter or 0) >= _LEAST_H_SCATTER:
        H = fit.H, fit.H_scatter or 0
    if H is None and physical.H is None and physical.diameter is None:
        raise InputError(
            f"{fit.name} has no magnitudes, so its size is unknown: give its H or its diameter"
        )
    a, e, i, *_ = fit.orbit.elements
    return max_drift(a, e, i, H, physical, settings=settings)


def _is_bound(fit: Fit) -> bool:
    a, e, *_ = fit.orbit.elements
    return 0 < a < 1e4 and e < 0.9999


def _arc(fit: Fit) -> float:
    """In years, of the observations that the fit used."""
    return fit.astrometry.figures(fit.used)["arc_years"]


def _verdict_without_fit(error: FitError, found: Stages) -> tuple[Verdict, str]:
    if not all(gate.passed for gate in found.gates):
        return gates.judge(found.gates)  # only all_stages went on
    verdict = TOO_UNCERTAIN if isinstance(error, ArcTooShortError) else FAILED
    text = str(error)
    return verdict, text[0].upper() + text[1:] + "."
