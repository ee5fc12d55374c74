"""Integrals of the normal distribution, good far into its tails."""

import math

import numpy as np

_erfc = np.vectorize(math.erfc, otypes=[float])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
WIDEST_SIGMAS = 6  # nothing is integrated beyond


def mass_between(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """Of the standard normal distribution."""
    side = np.where(low + high < 0, -1, 1) / math.sqrt(2)
    return np.asarray(np.abs(_erfc(side * low) - _erfc(side * high)) / 2)


def chords(across: np.ndarray, sigma: float) -> tuple[np.ndarray, np.ndarray]:
    """Half lengths of parallel chords of the unit disc, and the probability that each stands for,
    if their distance from the centre is normal about `across`. Each has one more axis than that."""
    sigma = max(sigma, 1e-7)
    low, high = (np.arcsin((across + k * WIDEST_SIGMAS * sigma).clip(-1, 1)) for k in (-1, 1))
    half_range = (high - low)[..., None] / 2
    angle = (low + high)[..., None] / 2 + half_range * _NODES
    density = np.exp(-(((np.sin(angle) - across[..., None]) / sigma) ** 2) / 2)
    weights = half_range * _WEIGHTS * np.cos(angle) * density / (sigma * math.sqrt(2 * math.pi))
    return np.cos(angle), weights


def mass_in_disc(x: float, y: float, sigma_x: float, sigma_y: float) -> float:
    """Of a Gaussian about (x, y), inside the unit disc. Its longer axis lies along x."""
    half, weights = chords(np.array(y), sigma_y)
    length = max(sigma_x, 1e-12)
    return min(float(mass_between((-half - x) / length, (half - x) / length) @ weights), 1.0)
