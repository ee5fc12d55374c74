"""Magnitudes in the H, G system (Bowell et al. 1989), with G = 0.15."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from ..datafiles import built_in_table

_SLOPE = 0.15
_BLUNDER_MAG = 4.0  # from the median: a placeholder such as 99.9, or a phase beyond the law
_MANY_UNKNOWN = 0.1  # bands differ by a magnitude or so, and H is good to a tenth at best
_FAINTEST = 1e-30  # the phase function underflows with the Sun right behind the asteroid


@functools.cache
def _band_offsets() -> dict[str, float]:
    table = built_in_table("bands")
    return table["to_v"] | {name: table["to_v"][band] for name, band in table["same_band"].items()}


def to_v(bands: np.ndarray) -> np.ndarray:
    """What to add to magnitudes in these bands to get V."""
    offsets = _band_offsets()
    return np.array([offsets.get(band, 0.0) for band in bands.tolist()])


def unknown_band_notes(optical: np.ndarray) -> list[str]:
    """A note if enough magnitudes to move H are in bands that cannot be converted."""
    bands = optical["band"][np.isfinite(optical["magnitude"])].tolist()
    unknown = set(bands).difference(_band_offsets())
    count = sum(band in unknown for band in bands) if unknown else 0
    if count <= _MANY_UNKNOWN * len(bands):
        return []
    return [
        f"{count} of {len(bands)} magnitudes are in the unknown bands {sorted(unknown)[:5]} and "
        "are taken for V, so H may be wrong"
    ]


def apparent_magnitude(
    H: ArrayLike, sun_distance: ArrayLike, distance: ArrayLike, phase: ArrayLike
) -> np.ndarray:
    """V at these distances (au) and phase angles (radians)."""
    tangent = np.abs(np.tan(np.divide(phase, 2)))
    lit = (1 - _SLOPE) * np.exp(-3.33 * tangent**0.63) + _SLOPE * np.exp(-1.87 * tangent**1.22)
    dimming = 5 * np.log10(np.multiply(sun_distance, distance))
    return H + dimming - 2.5 * np.log10(np.maximum(lit, _FAINTEST))


def absolute_magnitude(
    optical: np.ndarray,
    used: np.ndarray,
    sun_distance: np.ndarray,
    distance: np.ndarray,
    phase: np.ndarray,
) -> tuple[float, float] | None:
    """The plain mean of H over the `used` rows, and its RMS scatter; None without magnitudes."""
    rows = np.flatnonzero(used[: len(optical)] & np.isfinite(optical["magnitude"] + distance))
    if not len(rows):
        return None
    v = optical["magnitude"][rows] + to_v(optical["band"][rows])
    each = v - apparent_magnitude(0.0, sun_distance[rows], distance[rows], phase[rows])
    each = each[np.abs(each - np.sort(each)[len(each) // 2]) < _BLUNDER_MAG]
    return float(each.mean()), float(each.std())
