"""Star-catalogue biases, from the table of Eggl et al. (2020, Icarus 339, 113596)."""

import functools

import jpl_debias_2018
import numpy as np

from ..constants import YEAR_DAYS
from .catalogues import bias_blocks
from .mapped_table import MappedTable

_NSIDE = jpl_debias_2018.NSIDE


@functools.cache
def _table() -> MappedTable:
    return MappedTable(jpl_debias_2018.bias_dat, b"!")


@functools.cache
def _block_by_code_point() -> np.ndarray:
    """−1 for a catalogue that is not corrected."""
    blocks = bias_blocks()
    return np.array([blocks.get(chr(point), -1) for point in range(128)])


def _entries(pixel: np.ndarray, block: np.ndarray) -> np.ndarray:
    """(n, 4): the offsets at J2000 (arcsec) and their rates (mas/yr)."""
    table = _table()
    places: dict[tuple[int, int], int] = {}
    keys = zip(pixel.tolist(), (4 * block).tolist(), strict=True)
    place_of_each = [places.setdefault(key, len(places)) for key in keys]
    fields = [table[row].split(None, first + 4)[first : first + 4] for row, first in places]
    return np.array(fields, dtype=float).take(place_of_each, axis=0)


def healpix_pixel(ra: np.ndarray, dec: np.ndarray) -> np.ndarray:
    """The table's pixel, in RING order (Górski et al. 2005), for directions in degrees."""
    n = _NSIDE
    z, u = np.sin(np.radians(dec)), ra / 90 % 4
    rising = np.floor(n * (0.5 + u - 0.75 * z)).astype(int)
    falling = np.floor(n * (0.5 + u + 0.75 * z)).astype(int)
    ring = n + 1 + rising - falling
    along = (rising + falling - n + 2 - ring % 2) // 2 % (4 * n)
    pixel = 2 * n * (n - 1) + 4 * n * (ring - 1) + along
    polar = np.abs(z) > 2 / 3
    if polar.any():
        pixel[polar] = _polar_pixel(z[polar], u[polar])
    return pixel


def _polar_pixel(z: np.ndarray, u: np.ndarray) -> np.ndarray:
    side, fraction = _NSIDE * np.sqrt(3 * (1 - np.abs(z))), u % 1
    ring = (fraction * side).astype(int) + ((1 - fraction) * side).astype(int) + 1
    along = (u * ring).astype(int) % (4 * ring)
    return along + np.where(z > 0, 2 * ring * (ring - 1), 12 * _NSIDE**2 - 2 * ring * (ring + 1))


def catalogue_bias(
    catalogue: np.ndarray, ra: np.ndarray, dec: np.ndarray, days: np.ndarray
) -> np.ndarray:
    """(n, 2) arcsec to subtract from α cos δ and δ, at directions in degrees and days from J2000.

    `catalogue` holds MPC letters. One that is blank, unknown or needs no correction gives zero.
    """
    block = _block_by_code_point().take(catalogue.astype("U1").view(np.uint32), mode="clip")
    rows = np.flatnonzero(block >= 0)
    bias = np.zeros((len(block), 2))
    if len(rows):
        entries = _entries(healpix_pixel(ra[rows], dec[rows]), block[rows])
        at_j2000, mas_per_year = entries[:, :2], entries[:, 2:]
        bias[rows] = at_j2000 + mas_per_year * (days[rows, None] / (1000 * YEAR_DAYS))
    return bias
