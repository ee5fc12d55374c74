"""Everything that the rule weighs, gathered from a 7-parameter fit."""

from dataclasses import dataclass

import numpy as np

from ...fitting.fitter import Fitter
from ...fitting.result import Fit
from ...physical.maximum import MaxDrift
from .false_alarm import false_alarm_probability
from .faults import Fault, likely_faults
from .forces import WITH_PRESSURE, OtherForces, Pressure, fit_other_forces
from .influence import Influence, most_influential, without_each
from .linear import LinearFit
from .subsets import Subsets


@dataclass(frozen=True, eq=False)
class Clues:
    fit: Fit
    limit: MaxDrift
    influence: list[Influence]
    snr_without_old: float | None
    """None if there are no data before 1950."""
    faults: list[Fault]
    forces: dict[tuple[str, ...], OtherForces]
    false_alarm_probability: float

    @classmethod
    def gather(cls, fitter: Fitter, fit: Fit, limit: MaxDrift) -> "Clues":
        linear, subsets = LinearFit.of(fit), Subsets(fit)
        a2, sigma = without_each(linear, subsets.old)
        return cls(
            fit,
            limit,
            most_influential(linear, subsets.removable()),
            float(np.nan_to_num(abs(a2[0]) / sigma[0])) if len(a2) else None,
            likely_faults(fit, linear, subsets, limit),
            fit_other_forces(fitter, fit),
            false_alarm_probability(linear, subsets, fit.settings.seed),
        )

    @property
    def snr(self) -> float:
        return abs(self.fit.value("A2")) / self.fit.sigma("A2")

    @property
    def pressure(self) -> Pressure | None:
        """From the fit of A2 and the area-to-mass ratio together."""
        if both := self.forces.get(WITH_PRESSURE):
            return Pressure.of(both.fit.value("AMR"), both.fit.sigma("AMR"), self.limit)
        return None

    def in_y_max(self, a2: float) -> float:
        """The size of the drift that this A2 gives, in units of Y_M."""
        return abs(a2) * self.fit.drift()["dadt_sigma"] / self.fit.sigma("A2") / self.limit.y_max

    def excess(self, fitted: Fit | Fault) -> float:
        """(|da/dt| − k σ) / Y_M. The paper's test finds a drift too large from 1 up."""
        a2, sigma = (
            (fitted.a2, fitted.a2_sigma)
            if isinstance(fitted, Fault)
            else (fitted.value("A2"), fitted.sigma("A2"))
        )
        return self.in_y_max(a2) - self.fit.settings.drift_sigmas * self.in_y_max(sigma)
