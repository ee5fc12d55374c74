"""The 7-parameter fit as a linear problem, in a basis in which its normal matrix is the identity.

The normal matrix in the orbit's own parameters is too ill-conditioned to subtract from.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...fitting.result import Fit


@dataclass(frozen=True, eq=False)
class LinearFit:
    """One row for each scalar measurement that the fit used, in units of its σ."""

    basis: np.ndarray
    """(m, 7), orthonormal. Six columns span the state; the last is what only A2 can fit."""
    residual: np.ndarray
    """Orthogonal to `basis`."""
    signal: float
    """A2 in units of `unit`."""
    unit: float
    """The σ of A2 that the weights alone give, au/d²."""
    variance_factor: float
    observation: np.ndarray
    """Of each row, counted as in `Fit.used`."""
    axis: np.ndarray
    """Of each row: 0 for right ascension or delay, 1 for declination or Doppler."""

    @classmethod
    def of(cls, fit: Fit) -> "LinearFit":
        n_optical, radar = len(fit.astrometry.optical), fit.astrometry.radar
        observation = np.r_[np.arange(n_optical).repeat(2), n_optical + np.arange(len(radar))]
        axis = np.r_[np.tile([0, 1], n_optical), radar["is_doppler"]]
        rows = fit.used[observation]
        basis, triangle = np.linalg.qr(fit.model.design[rows])
        basis[:, -1] *= math.copysign(1, triangle[-1, -1])
        unit = 1 / abs(float(triangle[-1, -1]))
        residual = fit.model.whitened[rows]
        residual = residual - basis @ (residual @ basis)
        signal = fit.value("A2") / unit
        return cls(
            basis, residual, signal, unit, fit.variance_factor, observation[rows], axis[rows]
        )


def sum_by(group: np.ndarray, values: np.ndarray, count: int) -> np.ndarray:
    """The sums of the rows of `values` in each of `count` groups. Group −1 is left out."""
    columns = values.reshape(len(values), -1).T
    sums = [np.bincount(group + 1, column, count + 1)[1:] for column in columns]
    return np.stack(sums, axis=1).reshape(count, *values.shape[1:])
