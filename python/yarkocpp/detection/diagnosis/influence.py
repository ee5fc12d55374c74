"""The paper's A2 without each subset of the observations, by downdating its normal equations."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ... import _core
from ...fitting.result import Fit
from ...observations.astrometry import MJD_1950
from ...observations.error_model import apparition_numbers
from ...observations.weights import batch_numbers
from ..record import InfluenceRecord, SubsetKind
from ..second_opinion import dates_of

MOST_REPORTED = 25
# Rounding leaves about 1e-15 of the normal matrix where a subset held all the information.
_RIDGE, _LARGEST_VARIANCE = 1e-13, 1e10


@dataclass(frozen=True, eq=False)
class Split:
    """Subsets of one kind."""

    kind: SubsetKind
    group: np.ndarray
    """Of each observation, optical then radar: its subset counted from 0, or −1 for none."""
    describe: Callable[[np.ndarray], str]
    """From a subset's members."""

    def __len__(self) -> int:
        return int(self.group.max()) + 1


def splits_of(fit: Fit) -> list[Split]:
    """Of two equal subsets, the one in the earlier split gives the name."""
    astrometry = fit.astrometry
    rows, times = astrometry.observations.optical, astrometry.times
    is_optical = np.arange(len(times)) < len(rows)
    optical, radar = np.flatnonzero(fit.used & is_optical), np.flatnonzero(fit.used & ~is_optical)

    def span(members: np.ndarray, length: int = 10) -> str:
        return " to ".join(dict.fromkeys(date[:length] for date in dates_of(astrometry, members)))

    def station(members: np.ndarray) -> str:
        return str(rows["station"][members[0]])

    def night(members: np.ndarray) -> str:
        return f"tracklet of {span(members[:1])} from {station(members)}"

    def split(
        kind: SubsetKind, chosen: np.ndarray, keys: np.ndarray, describe: Callable[..., str]
    ) -> Split:
        group = np.full(len(times), -1)
        group[chosen] = np.unique(keys, return_inverse=True)[1]
        return Split(kind, group, describe)

    old, nights = optical[rows["mjd"][optical] < MJD_1950], batch_numbers(rows)[optical]
    seasons, epochs = apparition_numbers(times[optical]), apparition_numbers(times[radar])
    splits = (
        split("tracklet", optical, nights, night),
        split("radar_epoch", radar, epochs, lambda m: f"radar of {span(m)}"),
        split("before_1950", old, np.zeros(len(old)), lambda _: "data before 1950"),
        split("station", optical, rows["station"][optical], lambda m: f"station {station(m)}"),
        split("apparition", optical, seasons, lambda m: f"apparition of {span(m, 7)}"),
    )
    return [each for each in splits if len(each)]


class LinearFit:
    """The fit of the orbit and A2, in a basis in which its normal matrix is the identity.

    In the orbit's own parameters, that matrix is too ill-conditioned to subtract from.
    """

    def __init__(self, fit: Fit) -> None:
        rows = fit.used[fit.row_owners]
        self._owners, self._a2 = fit.row_owners[rows], fit.value("A2")
        # Six columns of the basis span the state; the last is what only A2 can fit.
        self._basis, triangle = np.linalg.qr(fit.model.design[rows])
        self._basis[:, -1] *= math.copysign(1, triangle[-1, -1])
        self._a2_unit = 1 / abs(float(triangle[-1, -1]))
        whitened = fit.model.whitened[rows]
        self._residual = whitened - self._basis @ (whitened @ self._basis)

    def without_each(self, split: Split) -> tuple[np.ndarray, np.ndarray]:
        """A2 and its σ (au/d²) without each subset, rejections unchanged; NaN if none is left."""
        group, count, n = split.group[self._owners] + 1, len(split), self._basis.shape[1]
        columns = np.vstack([self._basis.T, self._residual, np.ones(len(group))])
        lost = np.empty((count, n + 2, n + 2))  # each subset's sums of their products
        for i, j in zip(*np.triu_indices(n + 2), strict=True):
            sums = np.bincount(group, columns[i] * columns[j], count + 1)
            lost[:, i, j] = lost[:, j, i] = sums[1:]
        covariance = np.linalg.inv((1 + _RIDGE) * np.eye(n) - lost[:, :n, :n])
        pull = lost[:, n, :n]
        step = -np.einsum("gij,gj->gi", covariance, pull)

        rows = len(group) - lost[:, -1, -1].astype(int)
        chi2 = self._residual @ self._residual - lost[:, n, n] + (step * pull).sum(axis=1)
        solvable = (rows >= n) & (np.abs(covariance).max(axis=(1, 2)) < _LARGEST_VARIANCE)
        unit = np.where(solvable, self._a2_unit, np.nan)
        variance = _core.variance_factor(chi2, rows, n) * np.abs(covariance[:, -1, -1])
        return self._a2 + unit * step[:, -1], unit * np.sqrt(variance)


def most_influential(fit: Fit) -> list[InfluenceRecord]:
    """The subsets that leave the lowest S/N, lowest first; 0 if the rest give no orbit."""
    linear, splits = LinearFit(fit), splits_of(fit)
    a2, sigma = np.concatenate([linear.without_each(split) for split in splits], axis=1)
    snr = np.nan_to_num(np.abs(a2) / sigma)
    subsets = [(split, subset) for split in splits for subset in range(len(split))]
    found: dict[bytes, InfluenceRecord] = {}
    for index in np.argsort(snr.round(6), kind="stable"):
        split, subset = subsets[index]
        members = np.flatnonzero(split.group == subset)
        value, error = (None if np.isnan(x) else float(x) for x in (a2[index], sigma[index]))
        record: InfluenceRecord = {
            "kind": split.kind,
            "label": split.describe(members),
            "n_observations": len(members),
            "a2": value,
            "a2_sigma": error,
            "snr": float(snr[index]),
        }
        found.setdefault(members.tobytes(), record)
        if len(found) == MOST_REPORTED:
            break
    return list(found.values())
