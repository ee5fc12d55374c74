"""The UTC times that a user asks for."""

import contextlib
import datetime
import math
import numbers
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..constants import DAY_S, J2000_MJD
from ..errors import InputError
from ..limits import Limits
from ..observations.formats.dates import mjd_of, parse_time
from ..observations.timescales import iso_utc, tdb_days, utc_of
from ..orbit.formats.entry import MJD_ZERO
from ..settings import Settings
from ..solar_system import solar_system

UTC = np.dtype([("mjd", np.int64), ("seconds", float)])
MOST_TIMES = 100_000
_STEP = Limits(1e-6, 1e5, "days")
_DAY = re.compile(r"(\d{4})[-/ ](\d\d?)[-/ ](\d\d?)(\.\d+)?", re.ASCII)
_JULIAN = re.compile(r"(?:JD *)?(\d{7}(?:\.\d*)?)|MJD *(-?\d{1,6}(?:\.\d*)?)", re.I | re.ASCII)
LIGHT_TIME_DAYS = 1.0  # the light left the asteroid earlier, and that must be in the ephemeris too


def tdb_of(name: str, value: Any, settings: Settings) -> float:
    """TDB days from J2000 of the UTC time that is the argument `name`."""
    return float(tdb_days(*_utc(name, value, settings)))


def iso_of(time: float) -> str:
    """The UTC of a TDB day from J2000, in ISO 8601."""
    mjd, seconds = utc_of(np.array([time]))
    return iso_utc(int(mjd[0]), float(seconds[0]))


def times_asked(at: Any, start: Any, stop: Any, step: Any, settings: Settings) -> np.ndarray:
    """Rows of UTC: those of `at` in their order, or from `start` to `stop` inclusive."""
    if at is not None:
        if not (start is None and stop is None and step is None):
            raise InputError("give either at, or start and stop with their step, but not both")
        is_one = isinstance(at, str) or not isinstance(at, Iterable) or getattr(at, "ndim", 1) == 0
        times = [_utc("at", each, settings) for each in ([at] if is_one else at)]
        if not 0 < len(times) <= MOST_TIMES:
            raise InputError(f"at must hold from 1 to {MOST_TIMES:,} times, not {len(times):,}")
        return np.array(times, UTC)
    if start is None or stop is None:
        raise InputError("say when: give at, or both start and stop")
    first, last = _utc("start", start, settings), _utc("stop", stop, settings)
    if last < first:
        raise InputError(f"stop, {iso_utc(*last)}, is before start, {iso_utc(*first)}")
    stride = DAY_S * (1.0 if step is None else _STEP.checked("step", step))
    span = (last[0] - first[0]) * DAY_S + last[1] - first[1]
    # A step such as 0.041667 for an hour should still reach the stop.
    if (count := math.floor((span + min(1.0, stride / 1000)) / stride) + 1) > MOST_TIMES:
        raise InputError(f"that is {count:,} times, and the most is {MOST_TIMES:,}: lengthen step")
    days, seconds = np.divmod(np.round(first[1] + stride * np.arange(count), 6), DAY_S)
    rows = np.empty(count, UTC)
    rows["mjd"], rows["seconds"] = first[0] + days, seconds
    return rows


def _utc(name: str, value: Any, settings: Settings) -> tuple[int, float]:
    try:
        mjd, seconds = _parsed(_as_text(value))
    except (ValueError, OverflowError):
        forms = "a UTC time such as 2029-04-13 or 2029-04-13T21:46:00, or a Julian date"
        raise InputError(f"{name} must be {forms}, not {str(value)[:40]!r}") from None
    first, last = solar_system(settings.ephemeris).span
    if not first + LIGHT_TIME_DAYS <= tdb_days(mjd, seconds) <= last:
        covered = " to ".join(_date(day) for day in (first + LIGHT_TIME_DAYS, last))
        raise InputError(f"{name}, {value}, is outside the ephemeris, which covers {covered}")
    return mjd, seconds


def _date(day: float) -> str:
    return str(np.datetime64("1858-11-17") + np.timedelta64(math.floor(day + J2000_MJD), "D"))


def _as_text(value: Any) -> str:
    if hasattr(value, "jd1"):  # astropy's Time, in any scale
        return str(type(value)(value.utc, precision=6).isot)
    if isinstance(value, numbers.Real):
        return repr(float(value))
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()


def _parsed(text: str) -> tuple[int, float]:
    if julian := _JULIAN.fullmatch(text):
        day, fraction = divmod(float(julian[1]) - MJD_ZERO if julian[1] else float(julian[2]), 1)
        return int(day), round(fraction * DAY_S, 4)  # a Julian date holds no more digits
    if date := _DAY.fullmatch(text):
        year, month, day = map(int, date.groups()[:3])
        return mjd_of(datetime.date(year, month, day)), round(float(date[4] or 0) * DAY_S, 6)
    with contextlib.suppress(ValueError):
        return mjd_of(datetime.date.fromisoformat(text)), 0.0
    return parse_time(text)
