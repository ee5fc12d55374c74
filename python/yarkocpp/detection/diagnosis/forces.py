"""Which forces the data need under correlated errors, and what could exert them on this body."""

import contextlib
import itertools
import math
from dataclasses import dataclass
from typing import cast

import numpy as np

from ...constants import AU_KM, DAY_S, LIGHT_KM_S
from ...errors import FitError
from ...fitting.correlated import Correction, correction_of
from ...fitting.fitter import Fitter
from ...fitting.result import Fit
from ...physical.expected import ExpectedDrift
from ...physical.maximum import MaxDrift
from ...records import Parameter
from ..record import OtherForcesRecord, PressureRecord

Forces = tuple[Parameter, ...]

WITH_PRESSURE: Forces = ("A2", "AMR")
FORCE_SETS: tuple[Forces, ...] = (WITH_PRESSURE, ("A1", "A2"), ("A2", "A3"), ("A1", "A2", "A3"))
# A survey tries three forces on some 2,500 candidates. Gaussian errors would reach 4.5 σ in one
# survey of twenty, and real ones have longer tails. A force whose size is expected of the body is
# no such search, and needs only the paper's threshold.
UNEXPECTED_SNR = 5.0
# Y_M is a percentile of a simple model, and real drifts exceed it: Phaethon's by 2.6 times.
MOST_THERMAL = 3.0
# From the most porous small asteroids measured to solid iron, kg/m³.
ROCK_DENSITIES = (300.0, 8000.0)
_SPHERE = 1500.0  # A/m = 3 / (2 ρ D), in m²/t
_METRES_PER_S2 = AU_KM * 1e3 / DAY_S**2  # in 1 au/d²
A1_PER_AMR = 1361e-3 / (LIGHT_KM_S * 1e3) / _METRES_PER_S2  # sunlight at 1 au on 1 m²/t
# Gas that leaves in one direction at this speed (m/s), from a body of this density (kg/m³).
_GAS_SPEED, _COMET_DENSITY = 500.0, 1000.0


@dataclass(frozen=True)
class Expectation:
    """What sunlight, and what gas, could do to one body."""

    limit: MaxDrift
    dadt_per_a2: float
    signed: ExpectedDrift | None = None
    """If the spin axis is known."""

    def in_y_max(self, a2: float) -> float:
        """The size of the drift that this A2 gives, in units of Y_M."""
        return abs(a2) * self.dadt_per_a2 / self.limit.y_max

    def excess(self, a2: float, sigma: float) -> float:
        """(|da/dt| − k σ) / Y_M. The paper's test finds a drift too large from 1 up."""
        return self.in_y_max(a2) - self.limit.settings.drift_sigmas * self.in_y_max(sigma)

    def pressure(self, amr: float, sigma: float, slack_sigmas: float = 2.0) -> PressureRecord:
        """Whether a rock of this size can have an area-to-mass ratio (m²/t), and its density."""
        least = _SPHERE / (ROCK_DENSITIES[1] * self.limit.diameter_p85)
        most = _SPHERE / (ROCK_DENSITIES[0] * self.limit.diameter_p15)
        return {
            "amr": amr,
            "amr_sigma": sigma,
            "implied_density": _SPHERE / (amr * self.limit.diameter_p50) if amr > 0 else None,
            "plausible": least - slack_sigmas * sigma <= amr <= most + slack_sigmas * sigma,
        }

    def suits(self, name: Parameter, value: float, sigma: float) -> bool:
        """Whether sunlight could give this A1, A2 or A3."""
        if name == "A1":
            return (
                value > 0 and self.pressure(value / A1_PER_AMR, sigma / A1_PER_AMR, 1)["plausible"]
            )
        reach = self.signed.reach(value) / self.limit.y_max if self.signed else 0.0
        return name == "A2" and self.excess(value, sigma) < max(MOST_THERMAL, reach)

    def objection(self, a2: float, sigma: float) -> str | None:
        """What the spin axis has against this A2, with the allowance that Y_M is given."""
        signed = self.signed
        if not signed or self.excess(a2, sigma) * self.limit.y_max <= MOST_THERMAL * signed.reach(
            a2
        ):
            return None
        fault = "is far too large" if signed.reach(a2) else "has the wrong sign"
        return f"{fault} for the spin axis"

    def gas_loss(self, acceleration: float) -> float:
        """The least that gives this acceleration at 1 au (au/d²): its mean over the orbit, kg/s."""
        mass = _COMET_DENSITY * math.pi / 6 * self.limit.diameter_p50**3
        mean = acceleration / (self.limit.a**2 * math.sqrt(1 - self.limit.e**2))
        return mass * mean * _METRES_PER_S2 / _GAS_SPEED


@dataclass(frozen=True, eq=False)
class ForceFit:
    """A refit with more forces than A2, outliers reconsidered."""

    robust: Correction
    delta_chi2: float
    """The fall from the fit with A2 alone, under independent errors."""

    def record(self) -> OtherForcesRecord:
        fit = self.robust.fit
        solved = cast(list[Parameter], list(fit.solved))
        return {
            "solved": solved,
            "values": {name: fit.value(name) for name in solved},
            "sigmas": {name: fit.sigma(name) for name in solved},
            "rms": fit.rms,
            "delta_chi2": self.delta_chi2,
            "robust_values": {name: self.robust.estimate(name)[0] for name in solved},
            "robust_sigmas": {name: self.robust.estimate(name)[1] for name in solved},
        }


def fit_other_forces(seven: Fit) -> dict[Forces, ForceFit]:
    """A set that the observations cannot fix, or that does not explain them, is left out."""
    found: dict[Forces, ForceFit] = {}
    for solved in FORCE_SETS:
        with contextlib.suppress(FitError):
            fit = Fitter.refit(seven, solved)
            variances = np.diag(fit.covariance)
            is_sound = fit.converged and not fit.poor
            if is_sound and np.isfinite(variances).all() and variances.min() > 0:
                found[solved] = ForceFit(correction_of(fit), _fall_in_chi2(seven, fit))
    return found


def _fall_in_chi2(before: Fit, after: Fit) -> float:
    """Over the observations that either uses. Rejecting one costs as much as the threshold."""
    either, price = before.used | after.used, before.settings.reject_chi2
    old, new = (fit.chi2 + price * np.count_nonzero(either & ~fit.used) for fit in (before, after))
    return float(old - new)


def needed_forces(
    widest: Correction, expected: Expectation
) -> dict[Parameter, tuple[float, float]]:
    """The value and σ of each force in the set that explains most for its price.

    The others are held at 0. Each force must lower χ² by the square of its threshold.
    """
    names = cast(Forces, widest.fit.solved)
    sigmas = np.sqrt(np.diag(widest.covariance)[6:])
    normal = np.linalg.pinv(widest.covariance[6:, 6:] / np.outer(sigmas, sigmas), rtol=1e-14)
    pull, least = normal @ (widest.values / sigmas), widest.fit.settings.min_snr
    best: dict[Parameter, tuple[float, float]] = {}
    most = 0.0
    for size in range(1, len(names) + 1):
        for chosen in map(list, itertools.combinations(range(len(names)), size)):
            covariance = np.linalg.pinv(normal[np.ix_(chosen, chosen)], rtol=1e-14)
            scores = covariance @ pull[chosen]
            found = {
                names[k]: (float(sigmas[k] * score), float(sigmas[k] * np.sqrt(variance)))
                for k, score, variance in zip(chosen, scores, np.diag(covariance), strict=True)
            }
            gain = scores @ pull[chosen] - sum(
                (least if expected.suits(name, *found[name]) else max(least, UNEXPECTED_SNR)) ** 2
                for name in found
            )
            if gain > most:
                best, most = found, gain
    return best
