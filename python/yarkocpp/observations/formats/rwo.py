"""The .rwo files of OrbFit, NEODyS and ESA's NEOCC, in both their widths.

Their residuals and "used" flags belong to somebody else's fit, and are not read.
"""

import re

import numpy as np

from ...designations import canonical_name, is_number, is_provisional
from ...textfile import split_lines
from . import sites
from .batch import Batch, Faults, Names, new_optical
from .dates import parse_time
from .echoes import Echo, add_echo
from .grid import Grid, distinct
from .sexagesimal import Layout, read_position, rounding_of

# Columns of the narrow form, whose names end in column 10.
_WIDTH = 183
_LAYOUT = Layout(date=(18, 38), ra=(51, 62), dec=(104, 115), station=(181, 183))
_PRECISIONS = {"time_precision": (40, 49), "ra_precision": (64, 73), "dec_precision": (117, 126)}
_WEIGHTS = {
    "file_sigma_ra": (74, 82),
    "file_sigma_dec": (127, 135),
    "file_bias_ra": (85, 93),
    "file_bias_dec": (138, 146),
}
_KIND_AND_DATE = re.compile(r" [OSRV] . . \d{4} \d\d \d\d[. ]")
_HEADER = re.compile(r"\s*(!|#|END_OF_HEADER|\w+\s*=)")


def read(batch: Batch, text: str) -> None:
    lines = split_lines(text, batch.label)
    batch.check_count(len(lines))
    batch.simulated = "! Simulated by yarkocpp" in text[:2000]
    # Where each row's kind stands tells its width, so that files of both can be joined.
    starts = [match.start() if (match := _KIND_AND_DATE.search(row, 1, 50)) else 0 for row in lines]
    _report_other_lines(batch, lines, starts)
    numbers = np.flatnonzero(starts) + 1
    found = [(line, start) for line, start in zip(lines, starts, strict=True) if start]
    names = np.array([line[:start] for line, start in found], str)
    grid = Grid.of(
        [line if start == 10 else " " * 10 + line[start:] for line, start in found], _WIDTH
    )
    is_radar = grid.is_in(12, "RV")
    is_second = grid.is_in(14, "sv") & ~is_radar
    first, second = np.flatnonzero(~is_radar & ~is_second), np.flatnonzero(is_second)
    optical, rows, faults = grid.rows(first), new_optical(numbers[first]), Faults(len(first))
    _read_optical(optical, rows, faults)
    if len(second) or optical.is_in(14, "SV").any():
        _place_observers(batch, rows, faults, optical, grid.rows(second), numbers[second])
    written, name_of_row = distinct(names[first])
    batch.add_optical(rows, rounding_of(rows), list(map(_names, written)), name_of_row, faults)
    for index in np.flatnonzero(is_radar).tolist():
        line, start = found[index]
        try:
            _read_radar(batch, int(numbers[index]), _names(line[:start]), line[start + 1 :])
        except ValueError as error:
            batch.leave_out(numbers[index], str(error))


def _report_other_lines(batch: Batch, lines: list[str], starts: list[int]) -> None:
    in_body = False
    for number, (line, start) in enumerate(zip(lines, starts, strict=True), 1):
        if start and line[0] not in "!#":
            in_body = True
        elif _HEADER.match(line):
            starts[number - 1] = 0
            in_body |= "END_OF_HEADER" in line
        elif in_body and line.strip():
            batch.leave_out(number, "not a .rwo row: no kind and date after the name")


def _names(text: str) -> Names:
    name = canonical_name(text)
    return Names((name,)) if is_number(name) or is_provisional(name) else Names((), name)


def _read_optical(grid: Grid, rows: np.ndarray, faults: Faults) -> None:
    technique = grid.letter(14)
    technique[technique == ""] = "P"
    technique[technique == "x"] = "X"
    rows["technique"], rows["deleted"] = technique, technique == "X"
    read_position(grid, _LAYOUT, rows, faults)
    rows["program"], rows["catalogue"] = grid.letter(16), grid.letter(179)
    rows["band"] = grid.letter(162)
    values, _ = grid.numbers((157, 161), *_PRECISIONS.values(), *_WEIGHTS.values())
    rows["magnitude"] = values[0]
    for name, stated in zip(_PRECISIONS, values[1:4], strict=True):
        rows[name] = np.where((stated >= 0) & (stated < 1e4), stated, rows[name])
    # Fortran prints asterisks for a number that overflows its field.
    weights = np.where(np.isfinite(values[4:]), values[4:], np.nan)
    weights[:2][weights[:2] <= 0] = np.nan
    for name, column in zip(_WEIGHTS, weights, strict=True):
        rows[name] = column


def _place_observers(
    batch: Batch, rows: np.ndarray, faults: Faults, grid: Grid, seconds: Grid, lines: np.ndarray
) -> None:
    """A second line has the date cut at column 33, then numbers and the station at will."""
    fields = [text.split() for text in seconds.text((34, 130)).tolist()]
    stations = np.array([words[-1] if words else "" for words in fields], "U3")
    keys = np.strings.add(grid.text((18, 33), blank="0"), rows["station"])
    second_keys = np.strings.add(seconds.text((18, 33), blank="0"), stations)
    wanted = grid.is_in(14, "SV")
    at, partner = sites.pair_observers(batch, rows, faults, wanted, keys, second_keys, lines)
    roving = seconds.is_in(14, "v")[partner]
    values = _numbers([fields[index] for index in partner[~roving].tolist()], 4)
    sites.place_in_space(rows, at[~roving], values[0], values[1:])
    if roving.any():
        values = _numbers([fields[index] for index in partner[roving].tolist()], 3)
        sites.place_on_earth(rows, at[roving], sites.geodetic_vector(*values))


def _numbers(lines: list[list[str]], count: int) -> np.ndarray:
    """(count, lines): the words before the station, or NaN if there are not that many."""
    blank = [""] * count
    words = [word for line in lines for word in (line[:-1] if len(line) == count + 1 else blank)]
    return Grid.of(words, 32).numbers((1, 32))[0].reshape(-1, count).T


def _read_radar(batch: Batch, line: int, names: Names, row: str) -> None:
    """`row` starts at its kind. Before a fit the residual, chi and "used" may be blank."""
    words = row[25:].split()
    after_flag = [word for word in words[4:] if "." not in word and "*" not in word]
    if len(words) < 6 or len(after_flag) < 2 or row[2] not in "cs":
        raise ValueError("the radar row is incomplete")
    echo = Echo(*parse_time(row[6:25]), after_flag[0], after_flag[1], row[2] == "s")
    add_echo(batch, line, names, echo, row[0] == "V", words[0], words[1], (1.0, 1.0))
