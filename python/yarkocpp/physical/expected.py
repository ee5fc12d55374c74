"""The signed drift that a known spin axis gives, as a test of the measured one."""

import numpy as np

from .. import _core
from .prior import Prior
from .record import ExpectedDriftRecord

LEAST_PROBABILITY = 0.01
"""A measurement agrees unless one as far out has a smaller chance than this."""

Drift = tuple[float, float]
"""A value and its σ, in au/My."""


class ExpectedDrift:
    def __init__(self, prior: Prior) -> None:
        self.prior, self.draws = prior, prior.draws()
        self.p05, self.p50, self.p95 = np.percentile(self.draws["dadt"], [5, 50, 95]).tolist()

    def probability(self, drift: Drift) -> float:
        """The chance of measuring, with this σ, a drift as far out on either side."""
        below = _core.share_below(self.draws["dadt"], drift)
        return 2 * max(min(below, 1 - below), 0.0)

    def agrees(self, drift: Drift) -> bool:
        return self.probability(drift) >= LEAST_PROBABILITY

    def reach(self, direction: float) -> float:
        """The size of the largest likely drift that has the sign of `direction`; it may be 0."""
        return max(self.p95 if direction > 0 else -self.p05, 0.0)

    def record(self, drift: Drift | None, robust: Drift | None) -> ExpectedDriftRecord:
        return {
            "p05": self.p05,
            "p50": self.p50,
            "p95": self.p95,
            "agrees": self.agrees(drift) if drift else None,
            "probability": self.probability(drift) if drift else None,
            "robust_agrees": self.agrees(robust) if robust else None,
            "physical": self.prior.body,
        }
