"""The rotation from Earth-fixed to ICRF axes, from the IERS tables of astropy-iers-data."""

import functools

import astropy_iers_data
import erfa
import numpy as np

from ..constants import ARCSEC, DAY_S, J2000_JD, J2000_MJD
from .mapped_table import MappedTable
from .timescales import tt_days, tt_minus_utc

EARTH_SPIN = 2 * np.pi * 1.00273781191135448  # rad/day

_PREDICTED_MJD = slice(7, 15)  # columns of finals2000A
_PREDICTED_VALUES = (slice(18, 27), slice(37, 46), slice(58, 68))


@functools.cache
def _measured() -> tuple[int, MappedTable]:
    """The first MJD of the C04 series, and its daily lines."""
    lines = MappedTable(astropy_iers_data.IERS_B_FILE, b"#")
    return round(float(lines[0].split()[4])), lines


def _measured_values(rows: list[int]) -> np.ndarray:
    _, lines = _measured()
    fields = b"".join([lines[row][26:62] for row in rows]).split()
    return np.array(fields, dtype=float).reshape(-1, 3)


@functools.cache
def _predicted() -> np.ndarray:
    """Daily values from the last day of the C04 series to the end of the predictions."""
    first, measured = _measured()
    lines = MappedTable(astropy_iers_data.IERS_A_FILE, b"#")
    values = _measured_values([len(measured) - 1]).tolist()
    for row in range(first + len(measured) - round(float(lines[0][_PREDICTED_MJD])), len(lines)):
        fields = [lines[row][columns] for columns in _PREDICTED_VALUES]
        if fields[-1].isspace():
            break
        values.append([float(field) for field in fields])
    return np.array(values)


def _daily_values(mjd: np.ndarray) -> np.ndarray:
    """The pole's x and y (arcsec) and UT1 − TT (s) at 0 h UTC of days in ascending order.

    Before 1962 the pole is at the origin and UT1 is the clock time. After the predictions end,
    their last values hold.
    """
    first, lines = _measured()
    row = mjd - first
    start, stop = row.searchsorted((0, len(lines)))
    values = np.zeros((len(mjd), 3))
    values[start:stop] = _measured_values(row[start:stop].tolist())
    if stop < len(mjd):
        values[stop:] = _predicted().take(row[stop:] - len(lines) + 1, axis=0, mode="clip")
    values[:, 2] -= tt_minus_utc(mjd)  # UT1 − UTC jumps at a leap second; this does not
    return values


def terrestrial_axes(mjd: np.ndarray, seconds: np.ndarray, *, precise: bool) -> np.ndarray:
    """(n, 3, 3) matrices whose rows are the Earth-fixed axes in the ICRF, at UTC times.

    If `precise`, a station is right to a few centimetres. Otherwise precession and nutation are
    taken once a day, at noon, which is much quicker and right to 2 m.
    """
    knots = np.union1d(mjd, mjd + 1)
    today = knots.searchsorted(mjd)
    values = _daily_values(knots)
    before = values[today]
    x, y, ut1_minus_tt = (before + (values[today + 1] - before) * (seconds / DAY_S)[:, None]).T
    tt = tt_days(mjd, seconds)
    if precise:
        celestial = erfa.ufunc.c2i00b(J2000_JD, tt)
    else:
        needed = np.zeros(len(knots), bool)
        needed[today] = True
        daily = np.empty((len(knots), 3, 3))
        daily[needed] = erfa.ufunc.c2i00b(J2000_JD, knots[needed] + (0.5 - J2000_MJD))
        celestial = daily[today]
    angle = erfa.ufunc.era00(J2000_JD, tt + ut1_minus_tt / DAY_S)
    return erfa.ufunc.c2tcio(celestial, angle, erfa.ufunc.pom00(x * ARCSEC, y * ARCSEC, 0.0))
