"""What observations tell of the state and A2, and what more of them would tell.

It is kept as the triangular square root of the normal matrix (Bierman 1977), which holds its digits
where the covariance of a short arc would lose them all. With A2 last, σ(A2) is 1 / the last entry.
"""

import math
from dataclasses import dataclass

import numpy as np

from .. import _core
from ..fitting.result import Fit
from ..orbit.prediction import Predictor

UNKNOWNS = 7
# σ of an orbit of which nothing is known (au, au/d, au/d²). It keeps three positions solvable.
_IGNORANCE = np.repeat([100.0, 1.0, 1e-3], [3, 3, 1])


@dataclass(frozen=True, eq=False)
class Information:
    root: np.ndarray
    measurements: int
    chi2: float

    @classmethod
    def of(cls, fit: Fit, predictor: Predictor) -> "Information":
        """Of the observations that `fit` used. `predictor` is its orbit, with partials by A2."""
        optical, radar = fit.astrometry.optical, fit.astrometry.radar
        used = np.concatenate([np.repeat(fit.used[: len(optical)], 2), fit.used[len(optical) :]])
        design = predictor.observe(optical, radar).design[used]
        return cls(_triangle(np.vstack([np.diag(1 / _IGNORANCE), design])), len(design), fit.chi2)

    def plus(self, design: np.ndarray) -> "Information":
        """With more whitened rows, whose errors are as large as their weights say."""
        root = _triangle(np.vstack([self.root, design]))
        return Information(root, self.measurements + len(design), self.chi2 + len(design))

    def most_telling(self, candidates: np.ndarray) -> int:
        """Which of (n, rows, 7) blocks of whitened rows would shrink σ(A2) the most."""
        roots = np.broadcast_to(self.root, (len(candidates), UNKNOWNS, UNKNOWNS))
        updated = _triangle(np.concatenate([roots, candidates], axis=1))
        return int(np.abs(updated[:, -1, -1]).argmax())

    @property
    def a2_sigma(self) -> float:
        return self._scale / abs(float(self.root[-1, -1]))

    def spread(self, a2_bound: float | None) -> np.ndarray:
        """S such that S Sᵀ is the covariance, given that A2 is 0 ± `a2_bound` if there is one."""
        root = self.root / self._scale
        if a2_bound is not None:
            root[-1, -1] = np.hypot(root[-1, -1], 1 / a2_bound)
        return np.linalg.inv(root)

    @property
    def _scale(self) -> float:
        return math.sqrt(_core.variance_factor(self.chi2, self.measurements, UNKNOWNS))


def _triangle(rows: np.ndarray) -> np.ndarray:
    return np.asarray(np.linalg.qr(rows, mode="r"))
