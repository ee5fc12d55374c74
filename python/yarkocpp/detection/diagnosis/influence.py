"""A2 without each subset of the observations, by downdating the normal equations."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from ..record import InfluenceRecord
from .linear import LinearFit, sum_by
from .subsets import Split

MOST_REPORTED = 25
# Rounding leaves about 1e-15 of the normal matrix where a subset held all the information.
_RIDGE, _LARGEST_VARIANCE = 1e-13, 1e10


@dataclass(frozen=True)
class Influence:
    """The fit without one subset. If the rest give no orbit, A2 is None and the S/N is 0."""

    kind: str
    label: str
    n_observations: int
    a2: float | None
    a2_sigma: float | None
    snr: float

    def to_dict(self) -> InfluenceRecord:
        return cast(InfluenceRecord, dict(vars(self)))


def without_each(linear: LinearFit, split: Split) -> tuple[np.ndarray, np.ndarray]:
    """A2 and its σ (au/d²) without each subset, rejections unchanged; NaN if none is left."""
    basis, residual, count = linear.basis, linear.residual, len(split)
    group, unknowns = split.group[linear.observation], basis.shape[1]
    lost = np.stack([sum_by(group, basis * column[:, None], count) for column in basis.T], axis=1)
    pull = sum_by(group, basis * residual[:, None], count)
    covariance = np.linalg.inv((1 + _RIDGE) * np.eye(unknowns) - lost)
    step = -np.einsum("gij,gj->gi", covariance, pull)

    rows = len(residual) - np.bincount(group + 1, minlength=count + 1)[1:]
    chi2 = residual @ residual - sum_by(group, residual**2, count) + (step * pull).sum(axis=1)
    factor = np.maximum(chi2, rows) / np.maximum(rows - unknowns, 1)  # as in Fit.variance_factor
    solvable = (rows >= unknowns) & (np.abs(covariance).max(axis=(1, 2)) < _LARGEST_VARIANCE)
    unit = np.where(solvable, linear.unit, np.nan)
    sigma = np.sqrt(factor * np.abs(covariance[:, -1, -1]))
    return unit * (linear.signal + step[:, -1]), unit * sigma


def most_influential(linear: LinearFit, splits: tuple[Split, ...]) -> list[Influence]:
    """The subsets that leave the lowest S/N, lowest first."""
    splits = tuple(split for split in splits if len(split))
    a2, sigma = np.concatenate([without_each(linear, split) for split in splits], axis=1)
    snr = np.nan_to_num(np.abs(a2) / sigma)
    subsets = [(split, subset) for split in splits for subset in range(len(split))]
    found: dict[bytes, Influence] = {}
    for index in np.argsort(snr.round(6), kind="stable"):
        split, subset = subsets[index]
        members = split.members(subset)
        value, error = (None if np.isnan(x) else float(x) for x in (a2[index], sigma[index]))
        influence = Influence(
            split.kind, split.label(subset), len(members), value, error, float(snr[index])
        )
        found.setdefault(members.tobytes(), influence)
        if len(found) == MOST_REPORTED:
            break
    return list(found.values())
