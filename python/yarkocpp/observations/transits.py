"""Positions that bring their own covariance, part of which they share: those of a Gaia transit."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from .weights import Errors, group_numbers, pair, weight_rules

_SAME_EXPOSURE_S = 1.0  # Gaia's detectors follow each other at 4.85 s


def in_transit(rows: np.ndarray) -> np.ndarray:
    return ~np.isnan(rows["shared_ra"])


def transit_numbers(rows: np.ndarray) -> np.ndarray:
    """From 0. Times tell them, since a spreadsheet keeps only 15 of an identifier's 18 digits."""
    gap_s = weight_rules()["transit"]["gap_s"] + np.nan_to_num(rows["time_step"]).max(initial=0)
    return group_numbers(rows, gap_s)


def covariances(sigma: np.ndarray, correlation: np.ndarray) -> np.ndarray:
    """(n, 2, 2), from (n, 2) of σ."""
    sigma = sigma.astype(float)
    matrices = sigma[:, :, None] * sigma[:, None, :]
    matrices[:, [0, 1], [1, 0]] *= correlation[:, None]
    return matrices


def sigmas_and_correlations(matrices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    sigma = np.sqrt(matrices[:, [0, 1], [0, 1]])
    return sigma, matrices[:, 0, 1] / sigma.prod(axis=1)


def round_errors(variance: np.ndarray) -> np.ndarray:
    """Covariances that are the same in every direction."""
    return variance[:, None, None] * np.eye(2)


@dataclass(frozen=True, eq=False)
class Transits:
    """One entry for each optical row that is in a transit. Covariances are in arcsec²."""

    at: np.ndarray
    """The index of the row."""
    numbers: np.ndarray
    sizes: np.ndarray
    """How many rows of its transit are not deleted; at least 1."""
    own: np.ndarray
    shared: np.ndarray

    @classmethod
    def of(cls, optical: np.ndarray) -> "Transits | None":
        if not len(at := np.flatnonzero(in_transit(optical))):
            return None
        rows = optical[at]
        numbers = transit_numbers(rows)
        return cls(
            at,
            numbers,
            np.bincount(numbers, ~rows["deleted"])[numbers].clip(1),
            covariances(pair(rows, "rms_{}"), np.nan_to_num(rows["rms_correlation"])),
            covariances(pair(rows, "shared_{}"), rows["shared_correlation"]),
        )

    @property
    def total(self) -> np.ndarray:
        """An error that N positions share weighs on their mean as would √N times that on each."""
        return self.own + self.sizes[:, None, None] * self.shared

    def sharing(self, variance: np.ndarray) -> "Transits":
        """With a further shared error, of this variance in every direction."""
        return dataclasses.replace(self, shared=self.shared + round_errors(variance))

    def over(self, errors: Errors) -> Errors:
        """`errors`, with these rows' own in place of whatever a weight scheme gave them."""
        sigma, factor, count = errors.sigma.copy(), errors.batch_factor.copy(), len(errors.sigma)
        correlation, time_sigma = (np.zeros(count) + each for each in errors[2:])
        sigma[self.at], correlation[self.at] = sigmas_and_correlations(self.total)
        factor[self.at], time_sigma[self.at] = 1.0, 0.0
        return Errors(sigma, factor, correlation, time_sigma)

    def separated(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each row, a change of axes (2, 2), and the own and the shared variances on them.

        A transit's rows have the same axes: those on which neither its shared error nor the mean
        of its own errors is correlated.
        """
        sums = np.zeros((2, self.numbers.max() + 1, 2, 2))
        for total, matrices in zip(sums, (self.own, self.shared), strict=True):
            np.add.at(total, self.numbers, matrices)
        own, shared = sums / np.bincount(self.numbers)[:, None, None]
        whitening = np.linalg.inv(np.linalg.cholesky(own))
        variances, turn = np.linalg.eigh(whitening @ shared @ whitening.swapaxes(1, 2))
        axes = (turn.swapaxes(1, 2) @ whitening)[self.numbers]
        own_variances = ((axes @ self.own) * axes).sum(axis=2)
        return axes, own_variances, variances.clip(0)[self.numbers]


def on_scan_axes(rows: np.ndarray) -> np.ndarray:
    """(n, 2, 2), which turn east and north into along and across the scan; NaN without a scan.

    Across is at a position angle 90° less than the scan's.
    """
    angle = np.radians(rows["scan_angle"].astype(float))
    sin, cos = np.sin(angle), np.cos(angle)
    return np.array([[sin, cos], [-cos, sin]]).transpose(2, 0, 1)


def is_superseded(rows: np.ndarray) -> np.ndarray:
    """Of each transit, the rows of an earlier release, and bare copies such as the MPC's."""
    rank, numbers = in_transit(rows) * (1 + rows["release"].astype(int)), transit_numbers(rows)
    best = np.zeros(len(rows), int)
    np.maximum.at(best, numbers, rank)
    return rank < best[numbers]


def is_second_reduction(rows: np.ndarray) -> np.ndarray:
    """Where releases are not named, two still show by giving different positions for one exposure.

    `rows` are in order of time, and free of copies. Between sources, that with the finer times
    stays, or else the larger one. Within a source, the earlier line stays.
    """
    at, dropped = np.flatnonzero(in_transit(rows)), np.zeros(len(rows), bool)
    rows = rows[at]
    numbers, source, step = transit_numbers(rows), rows["source"], np.nan_to_num(rows["time_step"])
    gap = np.diff(rows["mjd"]) * 86_400.0 + np.diff(rows["seconds"])
    slack, is_one_source = np.maximum(step[1:], step[:-1]), source[1:] == source[:-1]
    is_clash = np.where(is_one_source, gap + slack, gap - slack) < _SAME_EXPOSURE_S
    is_clash &= numbers[1:] == numbers[:-1]
    first = np.flatnonzero(is_clash & is_one_source)
    dropped[at[first + (rows["line"][first + 1] > rows["line"][first])]] = True
    size, tie_break = np.bincount(source), np.bincount(source, rows["ra"])
    order = np.lexsort((tie_break[source], -size[source], step, numbers))
    best = source[order[np.diff(numbers[order], prepend=-1) > 0]]
    is_contested = np.isin(numbers, numbers[1:][is_clash & ~is_one_source])
    dropped[at[is_contested & (source != best[numbers])]] = True
    return dropped
