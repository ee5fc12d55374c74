"""UTC calendar dates, to and from modified Julian days."""

import contextlib
import datetime
import re

import numpy as np

from ...constants import DAY_S

FIRST_MJD, LAST_MJD = -112_815, 288_975  # 1550-01-01 and 2650-01-24, within DE440
_MJD_OF_1970 = 40_587
_ORDINAL_OF_MJD_0 = datetime.date(1858, 11, 17).toordinal()
_TIME = re.compile(
    r"(\d{4})[-/. ](\d\d?)[-/. ](\d\d?)(?:T| +)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d*)?))?"
    r" ?(?:Z|UTC?|([+-])(\d\d):?(\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_DATE_ALONE = re.compile(r"\d{4}[-/. ]\d\d?[-/. ]\d\d?Z?")


def mjd_of(date: datetime.date) -> int:
    return date.toordinal() - _ORDINAL_OF_MJD_0


def dates_of(mjd: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Year, month and day of whole MJDs."""
    days = (mjd.astype(np.int64) - _MJD_OF_1970).view("M8[D]")
    months = days.astype("M8[M]")
    year, month = np.divmod(months.view(np.int64), 12)
    return year + 1970, month + 1, (days - months).view(np.int64) + 1


def parse_time(text: str) -> tuple[int, float]:
    """The MJD and the seconds into it of a year-first date and time; ValueError if it is none."""
    if len(text) == 19 and text[13] == text[16] == ":":  # as radar times are; this is quicker
        with contextlib.suppress(ValueError):
            moment = datetime.datetime.fromisoformat(text)
            return mjd_of(moment), moment.hour * 3600.0 + moment.minute * 60 + moment.second
    match = _TIME.fullmatch(text.strip())
    if not match and _DATE_ALONE.fullmatch(text.strip()):
        raise ValueError(f"the time {text.strip()!r} is a date alone: its time of day was lost")
    if not match:
        raise ValueError(f"the time {text[:40]!r} is not of the form 2024-01-31T23:59:59.9Z")
    year, month, day, hour, minute = map(int, match.groups()[:5])
    second = float((match[6] or "0").replace(",", "."))
    try:
        moment = datetime.datetime(year, month, day, hour, minute)
        if match[7]:
            zone = int(match[8]) * 60 + int(match[9] or 0)
            moment -= datetime.timedelta(minutes=zone if match[7] == "+" else -zone)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"there is no such time as {text!r}") from error
    may_leap = second < 61 and moment.timetuple()[1:5] in ((6, 30, 23, 59), (12, 31, 23, 59))
    if second > 60 and not may_leap:  # writers round 59.9996 up to 60.000
        raise ValueError(f"there is no such time as {text!r}")
    seconds = round(moment.hour * 3600 + moment.minute * 60 + second, 7)
    if seconds == DAY_S and not may_leap:
        return mjd_of(moment) + 1, 0.0
    return mjd_of(moment), seconds


def time_unit(text: str) -> float:
    """One unit of the last digit of a time that `parse_time` reads, in seconds."""
    match = _TIME.fullmatch(text.strip())
    return 10.0 ** -len(match[6][3:]) if match and match[6] else 60.0


def ticks_of(rows: np.ndarray, per_day: int) -> tuple[np.ndarray, np.ndarray]:
    """The MJD and the whole number of ticks into it, for formats that print fractions of a day."""
    carry, ticks = np.divmod(np.rint(rows["seconds"] * (per_day / DAY_S)).astype(np.int64), per_day)
    return rows["mjd"] + carry, ticks


def iso_times(rows: np.ndarray) -> list[str]:
    """The times of rows of either table, to the microsecond."""
    microseconds = np.rint(rows["seconds"] * 1e6).astype(np.int64)
    minutes = np.minimum(microseconds // 60_000_000, 1439)  # the last one holds any leap second
    seconds = (microseconds - minutes * 60_000_000) / 1e6
    starts = ((rows["mjd"].astype(np.int64) - _MJD_OF_1970) * 1440 + minutes).view("M8[m]")
    parts = zip(np.datetime_as_string(starts).tolist(), seconds.tolist(), strict=True)
    return [f"{start}:{second:09.6f}Z" for start, second in parts]
