"""UTC to TDB and back.

A UTC time is a whole MJD and the seconds into that day, which reach 86,400 in a leap second.
Before 1960 there was no UTC and times are read as UT1. After the last known leap second, none is
assumed.
"""

import datetime
import functools
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np
from numpy.typing import ArrayLike

from ..constants import DAY_S, J2000_MJD, YEAR_DAYS
from .formats.dates import mjd_of

_TT_MINUS_TAI = 32.184
_MJD_ZERO = datetime.date(1858, 11, 17)
_CENTURY_DAYS = 100 * YEAR_DAYS

# TT − UT1 on 1 January, s (The Astronomical Almanac).
_DELTA_T = {
    1800: 13.7, 1820: 12.0, 1830: 7.5, 1840: 5.7, 1850: 7.1, 1860: 7.9, 1870: 1.6, 1880: -5.4,
    1890: -5.9, 1895: -6.5, 1900: -2.7, 1905: 3.9, 1910: 10.5, 1915: 17.2, 1920: 21.2, 1925: 23.6,
    1930: 24.0, 1935: 23.9, 1940: 24.3, 1945: 26.8, 1950: 29.2, 1955: 31.1, 1960: 33.2,
}  # fmt: skip

# TDB − TT = Σ amplitude sin(frequency T + phase), in s with T in centuries, good to 10 µs (Kaplan
# 2005, USNO Circular 179, eq. 2.6). The last amplitude is per century. ERFA's 787 terms would cost
# more than the whole fit.
_AMPLITUDE = np.array([1657e-6, 22e-6, 14e-6, 5e-6, 5e-6, 2e-6, 10e-6])
_FREQUENCY = np.array([628.3076, 575.3385, 1256.6152, 606.9777, 52.9691, 21.3299, 628.3076])
_PHASE = np.array([6.2401, 4.2970, 6.1969, 4.0212, 0.4444, 5.5431, 4.2490])


class _Pieces(NamedTuple):
    """TT − UTC as linear pieces: `offset` s on the MJD `start`, and `rate` s more each day."""

    start: np.ndarray
    offset: np.ndarray
    rate: np.ndarray

    def holding(self, mjd: ArrayLike) -> np.ndarray:
        return self.start[1:].searchsorted(mjd, "right")


@functools.cache
def _pieces() -> _Pieces:
    knots = [mjd_of(datetime.date(year, 1, 1)) for year in _DELTA_T]
    delta_t = list(_DELTA_T.values())
    rows = [(knots[0] - 1, delta_t[0], 0.0)]
    rows += zip(knots, delta_t, np.diff(delta_t) / np.diff(knots), strict=False)
    for year, month, _ in erfa.leap_seconds.get().tolist():
        if year < 1972:  # UTC ran at offset rates, with small steps
            first, second = erfa.dat(year, month, [1, 2], 0.0) + _TT_MINUS_TAI
            rows.append((mjd_of(datetime.date(year, month, 1)), first, second - first))
    for line in Path(astropy_iers_data.IERS_LEAP_SECOND_FILE).read_text().splitlines():
        if (fields := line.split()) and not line.startswith("#"):
            rows.append((round(float(fields[0])), float(fields[4]) + _TT_MINUS_TAI, 0.0))
    return _Pieces(*map(np.array, zip(*rows, strict=True)))


def tt_minus_utc(mjd: ArrayLike, seconds: ArrayLike = 0.0) -> np.ndarray:
    """In seconds."""
    pieces = _pieces()
    k = pieces.holding(mjd)
    return pieces.offset[k] + pieces.rate[k] * (mjd - pieces.start[k] + np.divide(seconds, DAY_S))


def _series(wave: np.ufunc, amplitude: np.ndarray, days: ArrayLike) -> np.ndarray:
    centuries = np.divide(days, _CENTURY_DAYS)
    terms = wave(centuries[..., None] * _FREQUENCY + _PHASE) * amplitude
    terms[..., -1] *= centuries
    return terms.sum(axis=-1)


def tdb_minus_tt(days: ArrayLike) -> np.ndarray:
    """In seconds, at the geocentre, for TT or TDB days from J2000."""
    return _series(np.sin, _AMPLITUDE, days)


def tt_days(mjd: ArrayLike, seconds: ArrayLike) -> np.ndarray:
    """TT days from J2000 of UTC times."""
    return np.subtract(mjd, J2000_MJD) + (seconds + tt_minus_utc(mjd, seconds)) / DAY_S


def tdb_days(mjd: ArrayLike, seconds: ArrayLike) -> np.ndarray:
    """TDB days from J2000 of UTC times."""
    tt = tt_days(mjd, seconds)
    return tt + tdb_minus_tt(tt) / DAY_S


def utc_of(days: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """The UTC (mjd, seconds) of TDB days from J2000: the inverse of `tdb_days`."""
    tt = days - tdb_minus_tt(days) / DAY_S
    mjd = np.floor(tt + J2000_MJD).astype(np.int32) + 1
    for _ in range(2):  # TT − UTC has had either sign, so the day is one of three
        mjd = mjd - (tt < tt_days(mjd, 0.0))
    elapsed = (tt - tt_days(mjd, 0.0)) * DAY_S
    return mjd, elapsed / (1 + _utc_rate(mjd))


def _utc_rate(mjd: ArrayLike) -> np.ndarray:
    pieces = _pieces()
    return pieces.rate[pieces.holding(mjd)] / DAY_S


def clock_rate(mjd: np.ndarray) -> np.ndarray:
    """d(TDB − UTC)/dt at a fractional MJD, leap seconds aside."""
    periodic = _series(np.cos, _AMPLITUDE * _FREQUENCY, mjd - J2000_MJD)
    return _utc_rate(mjd) + periodic / (_CENTURY_DAYS * DAY_S)


def iso_utc(mjd: int, seconds: float) -> str:
    """One UTC time as "2016-12-31T23:59:60Z", cut to the second."""
    whole = int(seconds + 5e-4)  # 11:59:59.9999999 is a rounding error of noon
    if whole >= DAY_S > seconds:
        mjd, whole = mjd + 1, 0
    minutes = min(whole // 60, 24 * 60 - 1)
    date = _MJD_ZERO + datetime.timedelta(days=int(mjd))
    return f"{date}T{minutes // 60:02d}:{minutes % 60:02d}:{whole - 60 * minutes:02d}Z"
