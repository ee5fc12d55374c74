"""Fits with other forces beside A2, and whether sunlight on a rock could be the radial one."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ...errors import FitError
from ...fitting.fitter import Fitter
from ...fitting.result import Fit
from ...physical.maximum import MaxDrift
from ...records import Parameter
from ..record import OtherForcesRecord, PressureRecord

WITH_PRESSURE = ("A2", "AMR")
FORCE_SETS = (WITH_PRESSURE, ("A1", "A2"), ("A2", "A3"), ("A1", "A2", "A3"))
# From the most porous small asteroids measured to solid iron, kg/m³.
ROCK_DENSITIES = (300.0, 8000.0)
_SPHERE = 1500.0  # A/m = 3 / (2 ρ D), in m²/t


@dataclass(frozen=True, eq=False)
class OtherForces:
    fit: Fit
    delta_chi2: float
    """The fall from the fit with A2 alone."""

    def snr(self, name: str) -> float:
        return abs(self.fit.value(name)) / self.fit.sigma(name)

    def alone(self, name: str) -> tuple[float, float]:
        """The value and σ that a parameter would have if the other forces were held at 0."""
        fit = self.fit
        sigmas = np.array([fit.sigma(each) for each in fit.solved])
        scores = np.array([fit.value(each) for each in fit.solved]) / sigmas
        normal = np.linalg.pinv(fit.covariance[6:, 6:] / np.outer(sigmas, sigmas), rtol=1e-14)
        at = fit.solved.index(name)
        value = normal[at] @ scores / normal[at, at]
        return float(sigmas[at] * value), float(sigmas[at] / np.sqrt(normal[at, at]))

    def to_dict(self) -> OtherForcesRecord:
        fit, solved = self.fit, cast(list[Parameter], list(self.fit.solved))
        return {
            "solved": solved,
            "values": {name: fit.value(name) for name in solved},
            "sigmas": {name: fit.sigma(name) for name in solved},
            "rms": fit.rms,
            "delta_chi2": self.delta_chi2,
        }


@dataclass(frozen=True)
class Pressure:
    """An area-to-mass ratio in m²/t, and the density in kg/m³ of a sphere that has it."""

    amr: float
    amr_sigma: float
    implied_density: float | None
    """At the median diameter; None unless the ratio is positive."""
    plausible: bool
    """Whether a rock of this size can have the ratio, within its uncertainty."""

    @classmethod
    def of(cls, amr: float, sigma: float, size: MaxDrift, slack_sigmas: float = 2.0) -> "Pressure":
        least = _SPHERE / (ROCK_DENSITIES[1] * size.diameter_p85)
        most = _SPHERE / (ROCK_DENSITIES[0] * size.diameter_p15)
        plausible = least - slack_sigmas * sigma <= amr <= most + slack_sigmas * sigma
        density = _SPHERE / (amr * size.diameter_p50) if amr > 0 else None
        return cls(amr, sigma, density, plausible)

    def to_dict(self) -> PressureRecord:
        return cast(PressureRecord, dict(vars(self)))


def fit_other_forces(fitter: Fitter, seven: Fit) -> dict[tuple[str, ...], OtherForces]:
    """Full refits, outliers reconsidered. A set that the observations cannot fix is left out."""
    found: dict[tuple[str, ...], OtherForces] = {}
    for solved in FORCE_SETS:
        try:
            fit = fitter.refit(seven, solved)
        except FitError:
            continue
        variances = np.diag(fit.covariance)
        if fit.converged and np.isfinite(variances).all() and variances.min() > 0:
            found[solved] = OtherForces(fit, _fall_in_chi2(seven, fit))
    return found


def _fall_in_chi2(before: Fit, after: Fit) -> float:
    """Over the observations that either uses. Rejecting one costs as much as the threshold."""
    either, price = before.used | after.used, before.settings.reject_chi2
    old, new = (fit.chi2 + price * np.count_nonzero(either & ~fit.used) for fit in (before, after))
    return float(old - new)
