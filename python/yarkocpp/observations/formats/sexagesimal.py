"""Time, position and station as the 80-column and .rwo formats both print them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...constants import DAY_S
from .batch import Faults
from .dates import mjd_of_dates
from .grid import Grid, Span

# The usual last digits: 1e-5 d, 0.01 s and 0.1". Records that differ by more are different
# measurements, even where one of them has fewer digits.
_COARSEST_ROUNDING = np.array([0.864, 0.01 / 240, 0.1 / 3600])
_CODE_CHARACTERS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"


class Layout(NamedTuple):
    date: Span  # YYYY MM DD.ddd
    ra: Span  # HH MM SS.sss
    dec: Span  # sDD MM SS.ss
    station: Span


def read_position(grid: Grid, layout: Layout, rows: np.ndarray, faults: Faults) -> None:
    """Fill in time, RA, Dec, their precisions and the station."""

    def complaint(what: str, span: Span) -> Callable[[int], str]:
        return lambda row: (
            f"cannot read the {what} {grid.rows(np.array([row])).text(span).item()!r}"
        )

    mjd, fraction, rows["time_precision"] = read_date(grid, layout.date)
    dated = mjd == mjd
    faults.require(dated, complaint("date", layout.date))
    rows["mjd"], rows["seconds"] = np.where(dated, mjd, 0), (fraction * DAY_S).round(7)

    hours, ra_unit = _read_angle(grid, *layout.ra)
    faults.require(hours <= 24, complaint("right ascension", layout.ra))
    sign = layout.dec[0]
    degrees, dec_unit = _read_angle(grid, sign + 1, layout.dec[1])
    faults.require((degrees <= 90) & grid.is_in(sign, "+- "), complaint("declination", layout.dec))
    rows["ra"] = hours * 15 % 360
    rows["dec"] = np.where(grid.code(sign) == ord("-"), -degrees, degrees)
    rows["ra_precision"] = ra_unit * 15 * np.cos(np.radians(degrees))
    rows["dec_precision"] = dec_unit

    first, last = layout.station
    whole = grid.is_in(first, _CODE_CHARACTERS) & grid.is_in(last, _CODE_CHARACTERS)
    faults.require(whole, f"there is no station code in columns {first}-{last}")
    rows["station"] = grid.text(layout.station)


def read_date(grid: Grid, span: Span) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The MJD (NaN if there is no such date), the fraction of that day, and its last digit."""
    first, last = span
    (year, month, day), units = grid.numbers(
        (first, first + 4), (first + 5, first + 7), (first + 8, last)
    )
    whole_day = np.floor(day)
    mjd = mjd_of_dates(np.where(units[0] * units[1] == 1, year, np.nan), month, whole_day)
    return mjd, day - whole_day, units[2]


def rounding_of(rows: np.ndarray) -> np.ndarray:
    """See `OpticalRows.rounding`."""
    ra_unit = rows["ra_precision"] / np.cos(np.radians(rows["dec"]))
    units = [rows["time_precision"] * DAY_S, ra_unit / 3600, rows["dec_precision"] / 3600]
    return np.fmin(np.array(units).T, _COARSEST_ROUNDING)


def _read_angle(grid: Grid, first: int, last: int) -> tuple[np.ndarray, np.ndarray]:
    """Hours or degrees, NaN if unreadable, and the last digit in seconds.

    Old records stop at minutes, which may have decimals.
    """
    (whole, minutes, seconds, only_minutes), units = grid.numbers(
        (first, first + 2), (first + 3, first + 5), (first + 6, last), (first + 3, last)
    )
    short = np.isfinite(only_minutes)
    in_seconds = np.where(short, only_minutes * 60, minutes * 60 + seconds)
    readable = np.where(
        short, only_minutes >= 0, (seconds >= 0) & (seconds <= 60) & (units[1] == 1)
    )
    readable &= (units[0] == 1) & (whole >= 0) & (in_seconds >= 0) & (in_seconds <= 3600)
    angle = np.where(readable, whole + in_seconds / 3600, np.nan)
    return angle, np.where(short, units[3] * 60, units[2])
