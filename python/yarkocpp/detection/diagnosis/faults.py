"""Faults of the astrometry that could fake the drift, and the odds that each is really there.

A fault is a pattern of errors in one subset, with amplitudes that are Gaussian a priori. The
problem is linear, so the likelihood integrated over those amplitudes and over A2 has a closed form.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...constants import DAY_S
from ...fitting.result import Fit
from ...physical.maximum import MaxDrift
from .linear import LinearFit, sum_by
from .subsets import Split, Subsets

# How common each fault is taken to be, and its equally likely sizes.
OFFSET_CHANCE, LONE_OFFSET_CHANCE, RADAR_CHANCE, CLOCK_CHANCE = 0.002, 0.05, 0.002, 0.01
OFFSET_SIGMAS = (2.0, 5.0, 15.0)
CLOCK_SECONDS = (2.0, 10.0, 50.0)
# The share of bodies that something else drives harder than heat can, and by how many times Y_M.
ACTIVE_SHARE, ACTIVE_FACTORS = 0.003, (3.0, 10.0, 30.0, 100.0, 1000.0)
LEAST_ODDS = 0.1  # a fault that is less likely is not worth a mention
_RMS_COS_OBLIQUITY = 0.7  # between spins in any direction (0.58) and spins upright (1)


@dataclass(frozen=True)
class Fault:
    description: str
    log_odds: float
    """Natural logarithm, in favour of its being there, whatever the body's true drift."""
    a2: float
    a2_sigma: float
    """With the fault fitted too, au/d²."""
    is_old: bool
    """Whether all of its observations are from before 1950."""

    @property
    def snr(self) -> float:
        return abs(self.a2) / self.a2_sigma


@dataclass(frozen=True, eq=False)
class _Family:
    """The same fault in each subset of a split."""

    wording: str
    split: Split
    pattern: np.ndarray
    """(m, k): what a unit of each amplitude adds to each row of its subset."""
    sizes: tuple[float, ...]
    chance: np.ndarray | float


def likely_faults(fit: Fit, linear: LinearFit, subsets: Subsets, limit: MaxDrift) -> list[Fault]:
    """The faults that have at least LEAST_ODDS, the likeliest first."""
    noise = math.sqrt(linear.variance_factor)
    unit = linear.unit * noise
    prior = _drift_prior(limit, fit.drift()["dadt_sigma"])
    without_fault = _log_evidence(np.array(linear.signal / noise), np.array(1.0), prior)
    faults = []
    for family in _families(fit, linear, subsets):
        if not len(family.split):
            continue
        gain, signal, information = _fitted(linear, family)
        log_odds = gain + _log_evidence(signal, information, prior) - without_fault
        best = log_odds.argmax(axis=0)
        total = np.logaddexp.reduce(log_odds) + np.log(family.chance / len(family.sizes))
        for subset in np.flatnonzero(total > math.log(LEAST_ODDS)).tolist():
            at = best[subset], subset
            words = f"{family.wording} ({family.split.label(subset)})"
            sigma = unit / math.sqrt(information[at])
            is_old = bool(subsets.is_old[family.split.members(subset)].all())
            a2 = unit * float(signal[at])
            faults.append(Fault(words, float(total[subset]), a2, sigma, is_old))
    return sorted(faults, key=lambda fault: -fault.log_odds)


def _families(fit: Fit, linear: LinearFit, subsets: Subsets) -> Iterator[_Family]:
    offset, clock = np.eye(2)[linear.axis], _clock_pattern(fit, linear)
    for split in (subsets.tracklets, subsets.visits):
        # No other observer's data vouch for a subset that is a whole apparition.
        apparition = np.zeros(len(split) + 1, int)
        apparition[split.group] = subsets.apparitions.group
        lone = subsets.apparitions.sizes[apparition[:-1]] == split.sizes
        chance = np.where(lone, LONE_OFFSET_CHANCE, OFFSET_CHANCE)
        yield _Family("a bias", split, offset, OFFSET_SIGMAS, chance)
    yield _Family("a bias", subsets.stations, offset, OFFSET_SIGMAS, OFFSET_CHANCE)
    yield _Family("a bias", subsets.radar_epochs, offset, OFFSET_SIGMAS, RADAR_CHANCE)
    for split in (subsets.stations, subsets.visits):
        yield _Family("a clock error", split, clock, CLOCK_SECONDS, CLOCK_CHANCE)


def _clock_pattern(fit: Fit, linear: LinearFit) -> np.ndarray:
    """One second of motion, whitened as in the core: by the Cholesky factor of C + σ_t² vvᵀ."""
    rows, model = fit.astrometry.optical, fit.model.optical
    ra, dec = model["rate_ra"] / DAY_S, model["rate_dec"] / DAY_S
    time_variance = rows["time_sigma"] ** 2
    first = np.sqrt(rows["sigma_ra"] ** 2 + time_variance * ra**2)
    shared = rows["correlation"] * rows["sigma_ra"] * rows["sigma_dec"] + time_variance * ra * dec
    mixed = shared / first
    second = np.sqrt(rows["sigma_dec"] ** 2 + time_variance * dec**2 - mixed**2)
    pattern = np.zeros((len(fit.used), 2))
    pattern[: len(rows)] = np.stack([ra / first, (dec - mixed * ra / first) / second], axis=1)
    return pattern[linear.observation, linear.axis, None]


def _fitted(linear: LinearFit, family: _Family) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """By size and subset: the log of the fault's Bayes factor at A2 = 0; A2 with it; and 1/σ².

    A2 is in units of the σ that it has with no fault.
    """
    group, count = family.split.group[linear.observation], len(family.split)
    noise = math.sqrt(linear.variance_factor)
    pattern, signal = family.pattern / noise, linear.signal / noise
    on_basis = sum_by(group, pattern[:, :, None] * linear.basis[:, None, :], count)
    on_state, on_a2 = on_basis[:, :, :-1], on_basis[:, :, -1]
    pull = sum_by(group, pattern * linear.residual[:, None] / noise, count) + signal * on_a2
    normal = sum_by(group, pattern[:, :, None] * pattern[:, None, :], count)
    strength, axes = np.linalg.eigh(normal - on_state @ on_state.transpose(0, 2, 1))
    pull, on_a2 = (np.einsum("gij,gi->gj", axes, vector) for vector in (pull, on_a2))

    prior_variance = np.square(family.sizes)[:, None, None]
    shrinkage = 1 + prior_variance * strength.clip(0)
    variance = prior_variance / shrinkage
    gain = (variance * pull**2 - np.log(shrinkage)).sum(axis=2) / 2
    information = (1 - (variance * on_a2**2).sum(axis=2)).clip(1e-12)
    return gain, (signal - (variance * on_a2 * pull).sum(axis=2)) / information, information


def _drift_prior(limit: MaxDrift, dadt_sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """The drift as a mixture of Gaussians about 0: their variances in σ², and their weights."""
    histogram = limit.histogram()
    edges, thermal = np.array(histogram["edges"]), np.array(histogram["probability"])
    widths = np.r_[_RMS_COS_OBLIQUITY * edges[1:], limit.y_max * np.array(ACTIVE_FACTORS)]
    active = np.full(len(ACTIVE_FACTORS), ACTIVE_SHARE / len(ACTIVE_FACTORS))
    weights = np.r_[(1 - ACTIVE_SHARE) * thermal, active]
    return (widths[weights > 0] / dadt_sigma) ** 2, weights[weights > 0]


def _log_evidence(
    signal: np.ndarray, information: np.ndarray, prior: tuple[np.ndarray, np.ndarray]
) -> np.ndarray:
    """The log of the Bayes factor of a drift from `prior`, against none."""
    variances, weights = prior
    ratio = information[..., None] * variances
    exponent = (signal**2 * information)[..., None] / 2 * ratio / (1 + ratio)
    top = exponent.max(axis=-1)
    return top + np.log((np.exp(exponent - top[..., None]) / np.sqrt(1 + ratio)) @ weights)
