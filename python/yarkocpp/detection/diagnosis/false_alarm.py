"""How often errors alone would give this S/N, on this object's own schedule of observations.

An error is the sum of three independent parts: its own, its night's and its station's. A2 is linear
in them, so a trial is one weighted sum.
"""

import numpy as np

from .linear import LinearFit, sum_by
from .subsets import Split, Subsets

TRIALS = 5_000
TAIL_DOF = 6  # of Student's t: one error in 100 is beyond 3 σ
# The terms that weigh most on A2 are drawn one by one. The many others add up to a Gaussian.
_DRAWN_TERMS = 24
# A station's scatter is drawn toward that of all, as if by this many more residuals.
_PRIOR_RESIDUALS = 20


def false_alarm_probability(linear: LinearFit, subsets: Subsets, seed: int) -> float:
    """At least 1 / (TRIALS + 1): the real data count as one trial."""
    levels = [np.arange(len(linear.residual))]
    levels += [_sharing(linear, split) for split in (subsets.tracklets, subsets.stations)]
    scatter = _scatter(linear, subsets.stations)
    variances = variance_parts(linear.basis, linear.residual / scatter, levels)
    on_a2 = linear.basis[:, -1] * scatter
    weights = np.concatenate(
        [
            part * np.bincount(level, on_a2) ** 2
            for part, level in zip(variances, levels, strict=True)
        ]
    )
    weights = np.sort(weights)[::-1]
    drawn, rest = np.sqrt(weights[:_DRAWN_TERMS]), np.sqrt(weights[_DRAWN_TERMS:].sum())

    rng = np.random.default_rng(seed)
    errors = rng.standard_t(TAIL_DOF, (TRIALS, len(drawn))) * np.sqrt(1 - 2 / TAIL_DOF)
    signals = errors @ drawn + rest * rng.normal(size=TRIALS)
    # The sizes are themselves estimates, from so many degrees of freedom.
    freedom = max(len(linear.residual) - linear.basis.shape[1], 1)
    signals /= np.sqrt(rng.chisquare(freedom, TRIALS) / freedom)
    return (1 + int(np.count_nonzero(np.abs(signals) >= abs(linear.signal)))) / (1 + TRIALS)


def variance_parts(basis: np.ndarray, residual: np.ndarray, levels: list[np.ndarray]) -> np.ndarray:
    """The variance that the rows of a group share, for each of some nested ways to group them.

    By the method of moments (Henderson 1953): at each level, the groups' squared mean residuals are
    set equal to their expectation, which allows for what the fit has absorbed.
    """
    sizes = [np.bincount(level) for level in levels]
    sums = [sum_by(level, basis, len(size)) for level, size in zip(levels, sizes, strict=True)]
    observed = np.array(
        [np.bincount(lv, residual) ** 2 @ (1 / n) for lv, n in zip(levels, sizes, strict=True)]
    )
    expected = np.zeros((len(levels), len(levels)))
    for j, k in np.ndindex(expected.shape):
        # Σ |Z_kᵀ (1 − QQᵀ) z|² / n over the groups z of level j, Z_k being the groups of level k.
        weight, finer = 1 / sizes[j], levels[min(j, k)]
        overlap = weight[levels[j]] @ sizes[min(j, k)][finer]
        cross = weight[levels[j]] @ (sums[j][levels[j]] * sums[k][levels[k]]).sum(axis=1)
        fitted = ((sums[j].T * weight) @ sums[j] * (sums[k].T @ sums[k])).sum()
        expected[j, k] = overlap - 2 * cross + fitted
    return _non_negative_solution(expected, observed)


def _non_negative_solution(matrix: np.ndarray, values: np.ndarray) -> np.ndarray:
    """A part that comes out negative is 0, and the others are found again without it."""
    parts, live = np.zeros(len(values)), np.arange(len(values))
    while len(live):
        solution = np.linalg.lstsq(matrix[np.ix_(live, live)], values[live], rcond=1e-9)[0]
        if solution.min() >= 0:
            parts[live] = solution
            break
        live = np.delete(live, solution.argmin())
    return parts


def _sharing(linear: LinearFit, split: Split) -> np.ndarray:
    """Rows that share an error have one number. Each radar measurement stands alone."""
    group = split.group[linear.observation]
    keys = np.where(group >= 0, 2 * group + linear.axis, -1 - linear.observation)
    return np.unique(keys, return_inverse=True)[1]


def _scatter(linear: LinearFit, stations: Split) -> np.ndarray:
    """For each row, the size of its station's errors in units of σ. Radar is one station."""
    station = stations.group[linear.observation] + 1
    squares = np.bincount(station, linear.residual**2)
    freedom = np.bincount(station, 1 - (linear.basis**2).sum(axis=1))
    overall = squares.sum() / freedom.sum() if freedom.sum() > 0.5 and squares.any() else 1.0
    return np.sqrt((squares + _PRIOR_RESIDUALS * overall) / (freedom + _PRIOR_RESIDUALS))[station]
