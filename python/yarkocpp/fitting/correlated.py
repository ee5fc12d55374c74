"""A fit made again under correlated, heavy-tailed errors: see docs/second-opinion.md.

It starts from the fit with independent errors, and keeps that fit's rejections.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np

from .. import _core
from ..constants import ARCSEC
from ..errors import FitError
from ..observations.error_model import LEVELS, NIGHT, ErrorGroups, ErrorScales
from ..observations.transits import Transits, covariances
from ..observations.weights import pair
from ..orbit.covariance import stepped
from ..orbit.prediction import Predictor
from .result import Fit

_MOST_STEPS, _SETTLED_SIGMAS = 12, 0.05


@dataclass(frozen=True, eq=False)
class Correction:
    """The linear step from a fit's orbit to the best one under correlated errors."""

    fit: Fit
    groups: ErrorGroups
    step: np.ndarray
    """Of the state, then the solved parameters."""
    covariance: np.ndarray
    sigmas: float
    """The length of the step, in units of its uncertainty."""
    terms: list[np.ndarray]
    """As `CorrelatedSolution::terms` in the core."""
    false_alarm: float
    without_visit: np.ndarray
    """(visits, 2): a value and its σ. These two are of the parameter scrutinised, if any."""

    @property
    def values(self) -> np.ndarray:
        """Of the solved parameters, after the step."""
        return np.array([self.fit.value(name) for name in self.fit.solved]) + self.step[6:]

    def estimate(self, name: str) -> tuple[float, float]:
        """A solved parameter's value and σ."""
        at = self.fit.solved.index(name)
        return float(self.values[at]), float(np.sqrt(self.covariance[6 + at, 6 + at]))


def error_groups(fit: Fit) -> ErrorGroups:
    return ErrorGroups.of(fit.astrometry, fit.model.optical, fit.used, fit.settings.weights)


def correction_of(
    fit: Fit,
    scrutinised: str | None = None,
    groups: ErrorGroups | None = None,
    scales: ErrorScales | None = None,
) -> Correction:
    """It needs no propagation. Raises FitError if the observations do not fix every parameter."""
    groups, scales, model = groups or error_groups(fit), scales or ErrorScales.built_in(), fit.model
    optical, design, whitened = fit.astrometry.optical, model.design, model.whitened
    own = scales.to_t_scale * groups.own_deviations(scales)
    shared = [scales.to_t_scale * groups.deviations(level, scales) for level in LEVELS]
    if transits := fit.astrometry.transits:
        # As with radar, the stated σ are the scales, and the heavy tails only add to them.
        optical, design, whitened, offsets = _on_transit_axes(fit, transits)
        nights = groups.members[NIGHT, transits.at]
        own[transits.at], shared[NIGHT][nights[nights >= 0]] = 1.0, offsets[nights >= 0]
    found = _core.solve_correlated(
        optical,
        model.optical,
        model.radar,
        design,
        whitened,
        scales.dof,
        own,
        [(groups.parents(level), shared[level]) for level in LEVELS],
        (6 + fit.solved.index(scrutinised), fit.value(scrutinised)) if scrutinised else None,
    )
    unknowns = len(fit.covariance)
    return Correction(
        fit,
        groups,
        found["correction"],
        found["covariance"][:unknowns, :unknowns],
        found["correction_in_sigmas"],
        found["terms"],
        found.get("false_alarm", 1.0),
        found.get("without_visit", np.empty((0, 2))),
    )


def _on_transit_axes(fit: Fit, transits: Transits) -> tuple[np.ndarray, ...]:
    """The observations, design and residuals with the transits' own errors alone, and the σ shared.

    The core gives a group one offset on each axis, so a transit is put on axes where that is true.
    """
    axes, own, shared = transits.separated()
    optical, at, sigma = fit.astrometry.optical.copy(), transits.at, np.sqrt(own)
    given = covariances(pair(optical[at], "sigma_{}") / ARCSEC, optical["correlation"][at])
    change = axes @ np.linalg.cholesky(given) / sigma[:, :, None]
    optical["sigma_ra"][at], optical["sigma_dec"][at] = sigma.T
    optical["correlation"][at] = 0.0
    design, whitened = fit.model.design.copy(), fit.model.whitened.copy()
    rows = 2 * at[:, None] + np.arange(2)
    design[rows] = change @ design[rows]
    whitened[rows] = (change * whitened[rows][:, None]).sum(axis=2)
    return optical, design, whitened, np.sqrt(shared)


def with_correlated_errors(fit: Fit) -> Fit:
    """The whole orbit, its covariance and its residuals.

    One step is enough for all but an arc of days. If the steps do not settle there, the result is
    the orbit that had the least left to correct.
    """
    best = last = correction_of(fit)
    for _ in range(_MOST_STEPS):
        try:
            last = correction_of(_stepped(last), groups=last.groups)
        except FitError:
            break
        best = min(last, best, key=lambda correction: correction.sigmas)
        if last.sigmas < _SETTLED_SIGMAS:
            break
    rows = fit.used[fit.row_owners]
    chi2 = float(np.square(best.fit.model.whitened[rows]).sum())
    return dataclasses.replace(
        best.fit,
        errors="correlated",
        covariance=best.covariance,
        chi2=chi2,
        rms=float(np.sqrt(chi2 / rows.sum())),
        stop_reason="converged" if best.sigmas < _SETTLED_SIGMAS else "iteration_limit",
    )


def _stepped(correction: Correction) -> Fit:
    fit = correction.fit
    astrometry = fit.astrometry
    orbit = stepped(fit.orbit, correction.step, fit.solved, fit.settings.ephemeris)
    times = astrometry.times[np.isfinite(fit.chi2_each)]  # not out to a mistyped year
    predictor = Predictor(orbit, times.min(), times.max(), fit.solved, fit.settings, only_at=times)
    first, last = predictor.span
    if first > astrometry.times[fit.used].min() or last < astrometry.times[fit.used].max():
        raise FitError("the orbit does not reach the observations")
    model = predictor.observe(astrometry.optical, astrometry.radar)
    return dataclasses.replace(fit, orbit=orbit, model=model)
