"""The rotation from Earth-fixed to ICRF axes, from the IERS tables of astropy-iers-data."""

import functools

import astropy_iers_data
import erfa
import numpy as np

from ..constants import ARCSEC, DAY_S, J2000_JD
from .mapped_table import MappedTable
from .timescales import tt_days, tt_minus_utc

EARTH_SPIN = 2 * np.pi * 1.00273781191135448  # rad/day

# The largest terms of the IAU 2000 nutation: the argument at J2000 (degrees) and its daily rate,
# then the amplitudes in longitude and in obliquity (arcsec).
_NUTATION = np.array(
    [
        (125.0446, -0.05295376, -17.2064, 9.2052),
        (200.9329, 1.97129472, -1.3171, 0.5730),
        (76.6333, 26.35279295, -0.2276, 0.0978),
        (250.0891, -0.10590753, 0.2075, -0.0897),
        (357.5291, 0.98560028, 0.1476, 0.0074),
        (134.9634, 13.06499295, 0.0711, -0.0007),
        (198.4620, 2.95689500, -0.0517, 0.0224),
        (311.5887, 26.40574671, -0.0387, 0.0201),
    ]
).T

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


def is_beyond_tables(mjd: int) -> bool:
    """Whether a day is later than the last prediction."""
    first, lines = _measured()
    days_after = mjd - (first + len(lines) - 1)
    return days_after >= 0 and days_after >= len(_predicted()) - 1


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


def _interpolated(mjd: np.ndarray, seconds: np.ndarray, spacing: int) -> np.ndarray:
    """The columns of `_daily_values` as three rows, linear between every `spacing`-th day."""
    start = mjd - mjd % spacing
    starts = set(start.tolist())
    knots = np.array(sorted(starts | {day + spacing for day in starts}), dtype=int)
    values, row = _daily_values(knots).T, knots.searchsorted(start)
    before, after = values.take(row, axis=1), values.take(row + 1, axis=1)
    return before + (after - before) * ((mjd - start + seconds / DAY_S) / spacing)


def _rough_precession_nutation(tt: np.ndarray) -> np.ndarray:
    """ERFA's celestial-to-intermediate matrix, to 0.07″ and at a tenth of its cost."""
    phase, rate, in_longitude, in_obliquity = _NUTATION
    angle = np.radians(phase + rate * tt[:, None]).astype(np.float32)  # its sine is vectorised
    gamma, phi, psi, epsilon = erfa.ufunc.pfw06(J2000_JD, tt)
    psi += np.sin(angle) @ in_longitude * ARCSEC
    epsilon += np.cos(angle) @ in_obliquity * ARCSEC
    x, y = erfa.ufunc.fw2xy(gamma, phi, psi, epsilon)
    return erfa.ufunc.c2ixys(x, y, -0.5 * x * y)


def terrestrial_axes(mjd: np.ndarray, seconds: np.ndarray, *, precise: bool) -> np.ndarray:
    """(n, 3, 3) matrices whose rows are the Earth-fixed axes in the ICRF, at UTC times.

    A station is right to a few centimetres if `precise`, as radar needs, and otherwise to 3 m.
    """
    x, y, ut1_minus_tt = _interpolated(mjd, seconds, spacing=1 if precise else 8)
    tt = tt_days(mjd, seconds)
    celestial = erfa.ufunc.c2i00b(J2000_JD, tt) if precise else _rough_precession_nutation(tt)
    angle = erfa.ufunc.era00(J2000_JD, tt + ut1_minus_tt / DAY_S)
    return erfa.ufunc.c2tcio(celestial, angle, erfa.ufunc.pom00(x * ARCSEC, y * ARCSEC, 0.0))
