"""What a reader gathers from one source: good rows, the names on them, and what was left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

import numpy as np

from ...errors import InputError
from ..rows import FIXED_SITE, OPTICAL, LeftOut, blank_rows
from .dates import FIRST_MJD, LAST_MJD

MAX_RECORDS = 500_000  # the best-observed asteroids have about 20,000
MAX_LEFT_OUT = 10_000
_BLANK_OPTICAL = blank_rows(OPTICAL, 1)
_FARTHEST_OBSERVER_KM = 1e11


class Names(NamedTuple):
    """The canonical names that one record gives its object."""

    official: tuple[str, ...]
    temporary: str = ""
    fragment: str = ""
    """The letters of a comet's fragment, in upper case."""


class OpticalRows(NamedTuple):
    rows: np.ndarray
    rounding: np.ndarray
    """(n, 3): how far the format may have moved time (s), RA and Dec (degrees)."""
    names: np.ndarray
    """Index of each row's entry in `Reading.names`."""


def joined(parts: Sequence[OpticalRows]) -> OpticalRows:
    if not parts:
        return OpticalRows(np.empty(0, OPTICAL), np.empty((0, 3)), np.empty(0, np.intp))
    if len(parts) == 1:
        return parts[0]
    all_rows, rounding, names = zip(*parts, strict=True)
    # Joined as plain bytes, which NumPy copies many times faster than fields.
    rows = np.concatenate([rows.view(np.uint8) for rows in all_rows]).view(OPTICAL)
    return OpticalRows(rows, np.concatenate(rounding), np.concatenate(names))


class RecordFaults:
    """The first thing that is wrong with each of a set of records."""

    def __init__(self, count: int) -> None:
        self.good = np.ones(count, bool)
        self.causes: dict[int, str] = {}

    def require(self, holds: np.ndarray, cause: str | Callable[[int], str]) -> None:
        """Fail the records for which `holds` is false; `cause` may depend on the record's index."""
        if not holds.all():
            for index in np.flatnonzero(self.good & ~holds).tolist():
                self.add(index, cause if isinstance(cause, str) else cause(index))

    def add(self, index: int, cause: str) -> None:
        self.good[index] = False
        self.causes.setdefault(index, cause)


@dataclass(eq=False)
class Reading:
    label: str
    optical: list[OpticalRows] = field(default_factory=list)
    radar: list[tuple] = field(default_factory=list)
    """Rows of `rows.RADAR`."""
    radar_rounding: list[float] = field(default_factory=list)
    """One unit of each radar value's last digit, km or km/day."""
    names: dict[Names, int] = field(default_factory=dict)
    """Each combination of names, with the first line that has it."""
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    may_be_empty: bool = False
    """A service's way to say that there is no radar astrometry."""
    is_excerpt: bool = False
    """Part of a larger source, which is sound even if none of this part is usable."""

    def __len__(self) -> int:
        return sum(len(part.rows) for part in self.optical) + len(self.radar)

    def leave_out(self, line: int, cause: str) -> None:
        self.left_out.append(LeftOut(self.label, int(line), cause))
        if len(self.left_out) > MAX_LEFT_OUT:
            first = self.left_out[0]
            cause = f"{first.cause}, and over {MAX_LEFT_OUT:,} records are unusable"
            raise InputError(cause, self.label, first.line)

    def note(self, text: str) -> None:
        """Something that every result must say of this source, whichever folder it was in."""
        if (note := f"{PurePath(self.label).name}: {text}") not in self.notes:
            self.notes.append(note)

    def check_count(self, count: int) -> None:
        if count > MAX_RECORDS:
            raise InputError(f"has more than the limit of {MAX_RECORDS:,} records", self.label)

    def check_date(self, mjd: int, line: int) -> None:
        if not FIRST_MJD <= mjd <= LAST_MJD:
            year = int(1858.879 + mjd / 365.2425)
            cause = f"the date, about {year}, is outside the ephemeris (1550 to 2650)"
            raise InputError(cause, self.label, int(line))

    def add_optical(
        self,
        rows: np.ndarray,
        rounding: np.ndarray,
        names: Sequence[Names],
        name_of_row: np.ndarray,
        faults: RecordFaults,
    ) -> None:
        """Keep the good rows and report the others. A faulty deleted record is no loss."""
        _check_values(rows, faults)
        for index, cause in faults.causes.items():
            if not rows["deleted"][index]:
                self.leave_out(rows["line"][index], cause)
        if faults.causes:
            good = faults.good
            rows, rounding, name_of_row = rows.compress(good), rounding[good], name_of_row[good]
        if not len(rows):
            return
        mjd = rows["mjd"].copy()
        for extreme in (mjd.argmin(), mjd.argmax()):
            self.check_date(int(mjd[extreme]), rows["line"][extreme])
        changes = (name_of_row[1:] != name_of_row[:-1]).nonzero()[0] + 1
        for row in (0, *changes.tolist()):
            self.names.setdefault(names[name_of_row[row]], int(rows["line"][row]))
        position = {entry: index for index, entry in enumerate(self.names)}
        renumbered = np.array([position.get(entry, 0) for entry in names])
        self.optical.append(OpticalRows(rows, rounding, renumbered[name_of_row]))


def new_optical(lines: np.ndarray) -> np.ndarray:
    """Blank optical rows for records on these lines."""
    rows = _BLANK_OPTICAL.repeat(len(lines))
    rows["line"] = lines
    return rows


def _check_values(rows: np.ndarray, faults: RecordFaults) -> None:
    size = abs(rows["magnitude"])
    if (odd := (size == 0) | (size > 40)).any():
        faults.require(~(size > 100), "the magnitude is not a number, or is impossible")
        rows["magnitude"][odd] = np.nan  # 0 and 99.9 stand for "not measured"
    moving = rows["site_kind"] != FIXED_SITE
    if moving.any():
        placed = (abs(rows["site"]) < _FARTHEST_OBSERVER_KM).all(axis=1)
        faults.require(placed | ~moving, "the observer's position is missing or impossible")
