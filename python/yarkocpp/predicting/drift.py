"""A2 in a prediction: the thermal model's prior (Spoto et al. 2014), weighed against the data.

The orbit is linear in A2 over the range of the prior. So the distribution of A2 is found first, and
the orbit and its covariance then follow from its mean and variance.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple

import numpy as np

from ..declarations import About
from ..errors import FitError
from ..fitting.correlated import correction_of, with_correlated_errors
from ..fitting.fitter import Fitter
from ..fitting.result import Fit
from ..orbit.covariance import square_root, stepped
from ..orbit.elements import drift_per_a2
from ..orbit.prediction import Predictor
from ..orbit.state import Orbit, covariance_of, parameter_names, with_covariance
from ..physical.body import Physical
from ..physical.prior import drift_draws
from ..records import A2, A2Sigma, ErrorModel

Basis = Literal["prior", "data_and_prior", "data_over_prior", "data", "orbit", "none"]

_SIGNIFICANT = 3.0  # σ
_CONTRADICTION = math.erfc(_SIGNIFICANT / math.sqrt(2))
# Data whose σ(A2) is this many times the prior's RMS would narrow the prior by under 1%.
_BLIND = 10.0
_PARABOLIC = 0.9999  # eccentricity
_REASONS: dict[Basis, str] = {
    "prior": "The observations cannot measure the drift, so A2 is the thermal model's.",
    "data_and_prior": "A2 is from the observations, with the thermal model as its prior.",
    "data_over_prior": "The observations contradict the thermal model, so A2 is from them alone.",
    "data": "A2 is from the observations alone.",
    "orbit": "A2 is that of the given orbit.",
    "none": "A2 was not solved for, so the uncertainties leave out the drift.",
}


@dataclass(frozen=True)
class DriftModel:
    """The A2 of the orbit that was used, and where it came from."""

    basis: Basis
    a2: A2
    a2_sigma: A2Sigma | None
    reason: Annotated[str, About("The basis in a sentence")]

    @classmethod
    def of(cls, orbit: Orbit, basis: Basis) -> "DriftModel":
        if "A2" not in orbit.solved:
            return cls("none", orbit.a2, None, _REASONS["none"])
        at = 6 + orbit.solved.index("A2")
        return cls(basis, orbit.a2, math.sqrt(covariance_of(orbit)[at, at]), _REASONS[basis])


class Solution(NamedTuple):
    orbit: Orbit
    basis: Basis
    fit: Fit
    """The fit from which the orbit is a linear step."""
    notes: tuple[str, ...] = ()


class _Sensitivity(NamedTuple):
    """What A2 would do to a fit that held it at 0."""

    solved: tuple[str, ...]
    """With A2."""
    gain: np.ndarray
    """The change of the best state and of `solved`, for a unit of A2."""
    a2: float
    sigma: float


def under_errors(fit: Fit, errors: ErrorModel) -> Fit:
    return with_correlated_errors(fit) if errors == "correlated" else fit


def with_drift(held: Fit, physical: Physical, H: float | None, errors: ErrorModel) -> Solution:
    """Add A2, under its prior, to a fit with independent errors that `held` it at 0."""
    linear, elements = _sensitivity(held), held.orbit.elements
    lacking = "its size is unknown (give H or a diameter)" * (H is None and not physical.diameter)
    lacking = "the orbit is no ellipse" if elements.e > _PARABOLIC else lacking
    notes = (f"the thermal model gives no prior for A2, as {lacking}",)
    prior = None
    if not lacking:
        prior = drift_draws(elements, H, physical, held.settings) / drift_per_a2(*elements[:2])
    is_blind = prior is None or linear.sigma > _BLIND * math.sqrt(np.square(prior).mean())
    free = _surprising_fit(held, linear) if is_blind else Fitter.refit(held, linear.solved)
    if free is None:
        held = under_errors(held, errors)
        if prior is None:
            return Solution(held.orbit, "none", held, notes)
        return Solution(_widened(held, linear, prior.mean(), prior.std()), "prior", held)
    free = under_errors(free, errors)
    if prior is None:
        return Solution(free.orbit, "data", free, notes)
    if (posterior := posterior_of(prior, free.value("A2"), free.sigma("A2"))) is None:
        return Solution(free.orbit, "data_over_prior", free)
    return Solution(_narrowed(free, *posterior), "data_and_prior", free)


def posterior_of(draws: np.ndarray, a2: float, sigma: float) -> tuple[float, float] | None:
    """The mean and σ of A2, given a measurement; None if that contradicts the prior's `draws`.

    Each draw stands for a narrow Gaussian (Silverman 1986, eq. 3.28), so that a measurement finer
    than their spacing is not drawn to the nearest.
    """
    width = 1.06 * float(draws.std()) * len(draws) ** -0.2
    both = math.hypot(sigma, width)
    misses = (a2 - draws) / both
    above = sum(map(math.erfc, (misses / math.sqrt(2)).tolist())) / (2 * len(draws))
    if 2 * min(above, 1 - above) < _CONTRADICTION:
        return None
    weights = np.exp((np.square(misses).min() - np.square(misses)) / 2)
    centres = a2 - misses * sigma**2 / both
    mean = float(np.average(centres, weights=weights))
    scatter = math.sqrt(np.average(np.square(centres - mean), weights=weights))
    return mean, math.hypot(scatter, sigma * width / both)


def _sensitivity(held: Fit) -> _Sensitivity:
    """With no fit of A2, which a short arc would send anywhere."""
    solved, astrometry = parameter_names([*held.solved, "A2"]), held.astrometry
    times, at = astrometry.times[held.used], 6 + solved.index("A2")
    predictor = Predictor(held.orbit, times.min(), times.max(), solved, held.settings)
    model = predictor.observe(astrometry.optical, astrometry.radar)
    rows = held.used[held.row_owners]
    others, column = np.delete(model.design[rows], at, axis=1), model.design[rows, at]
    lengths = np.linalg.norm(others, axis=0)
    absorbed = np.linalg.lstsq(others / lengths, column, rcond=None)[0] / lengths
    left = column - others @ absorbed
    information = max(float(left @ left), 1e-200)
    a2 = float(left @ model.whitened[rows]) / information
    sigma = math.sqrt(held.variance_factor / information)
    return _Sensitivity(solved, np.insert(-absorbed, at, 1.0), a2, sigma)


def _surprising_fit(held: Fit, linear: _Sensitivity) -> Fit | None:
    """The fit with A2, if data too weak for any thermal drift still need one.

    On a short arc, one station's bias or clock is a likelier cause than so great a force. So it
    must be significant under correlated errors too.
    """
    if abs(linear.a2) < _SIGNIFICANT * linear.sigma and not held.poor:
        return None
    try:
        free = Fitter.refit(held, linear.solved)
        a2, sigma = correction_of(free).estimate("A2")
    except FitError:
        return None
    is_needed = free.converged and abs(a2) >= _SIGNIFICANT * sigma
    return free if is_needed or held.poor else None


def _widened(held: Fit, linear: _Sensitivity, mean: float, sigma: float) -> Orbit:
    at = 6 + linear.solved.index("A2")
    spread = np.insert(square_root(covariance_of(held.orbit)), at, 0.0, axis=0)
    covariance = spread @ spread.T + np.outer(linear.gain, linear.gain) * sigma**2
    orbit = stepped(held.orbit, linear.gain * mean, linear.solved, held.settings.ephemeris)
    return with_covariance(orbit, covariance, linear.solved)


def _narrowed(free: Fit, mean: float, sigma: float) -> Orbit:
    covariance, at = covariance_of(free.orbit), 6 + free.solved.index("A2")
    gain = covariance[at] / covariance[at, at]
    covariance = covariance + np.outer(gain, gain) * (sigma**2 - covariance[at, at])
    step = gain * (mean - free.value("A2"))
    orbit = stepped(free.orbit, step, free.solved, free.settings.ephemeris)
    return with_covariance(orbit, covariance, free.solved)
