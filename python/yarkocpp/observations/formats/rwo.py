"""The .rwo files of OrbFit, NEODyS and ESA's NEOCC, in both their widths.

Their residuals and "used" flags belong to somebody else's fit, and are not read.
"""

import re

import numpy as np

from ...text.decoding import check_line_lengths
from ...text.names import canonical_name, is_number, is_provisional
from . import moving_observers
from .dates import parse_time
from .echoes import Echo, add_echo
from .grid import CharacterGrid
from .reading import Names, Reading, RecordFaults, new_optical
from .sexagesimal import COARSEST_ROUNDING, Layout, fill_rows

SIMULATED_TITLE = "! Simulated by yarkocpp"
# Columns of the narrow form, whose names end in column 10.
_WIDTH = 183
_WIDEST_NAME = 30
_LAYOUT = Layout(
    (18, 38), (51, 62), (104, 115), (181, 183), technique=14, program=16, catalogue=179, band=162
)
_PRECISIONS = {"time_precision": (40, 49), "ra_precision": (64, 73), "dec_precision": (117, 126)}
_WEIGHTS = {
    "file_sigma_ra": (74, 82),
    "file_sigma_dec": (127, 135),
    "file_bias_ra": (85, 93),
    "file_bias_dec": (138, 146),
}
KIND_AND_DATE = re.compile(r" [OSRV] . . \d{4} \d\d \d\d[. ]")
HEADER = re.compile(r"\s*(!|#|END_OF_HEADER|\w+\s*=)")


def read(reading: Reading, text: str) -> None:
    reading.check_count(text.count("\n"))
    reading.simulated = SIMULATED_TITLE in text[:2000]
    grid, positions = _grid(text, reading.label)
    is_optical = grid.is_in(12, "OS") & ~grid.is_in(1 - grid.offset, "!#")
    is_second = is_optical & grid.is_in(14, "sv")
    is_first = is_optical & ~is_second & (positions[0] == positions[0])
    _read_other_lines(reading, grid, ~is_first & ~is_second)
    first, second = is_first.nonzero()[0], is_second.nonzero()[0]
    optical, rows, faults = grid.rows(first), new_optical(first + 1), RecordFaults(len(first))
    rounding = fill_rows(rows, optical, _LAYOUT, positions.take(first, axis=1), faults)
    _read_stated_values(optical, rows, rounding)
    if len(second) or optical.is_in(14, "SV").any():
        _place_observers(reading, rows, faults, optical, grid.rows(second), second + 1)
    names, name_of_row = optical.distinct_starts(10)
    reading.add_optical(rows, rounding, list(map(_names, names)), name_of_row, faults)


def _grid(text: str, label: str) -> tuple[CharacterGrid, np.ndarray]:
    """The lines and their positions. Where a row's kind stands shows the width of its name."""
    found = KIND_AND_DATE.search(text)
    name_width = found.start() - text.rfind("\n", 0, found.start()) - 1 if found else 10
    grid, lengths = CharacterGrid.of_text(text, _WIDTH, min(max(name_width, 10), _WIDEST_NAME) - 10)
    check_line_lengths(lengths.tolist(), label)
    unaligned = grid.rows((~grid.is_in(12, "OSRV") | ~grid.is_in(22, " ")).nonzero()[0])
    if any(map(KIND_AND_DATE.search, unaligned.text((1, 50)).tolist())):  # widths are mixed
        aligned = "\n".join(map(_with_widest_name, text.split("\n")))
        grid = CharacterGrid.of_text(aligned, _WIDTH, _WIDEST_NAME - 10)[0]
    _move_stations_of_version_1(grid)
    return grid, _LAYOUT.positions(grid)


def _move_stations_of_version_1(grid: CharacterGrid) -> None:
    """Version 1 has no catalogue, so that its station stands four columns further left."""
    is_old = ~grid.is_in(177, " ") & grid.is_in(180, " ") & grid.is_in(12, "OS")
    if is_old.any():
        columns = grid.characters[:, grid.offset + 176 : grid.offset + _WIDTH]
        columns[is_old, 4:] = columns[is_old, :3]
        columns[is_old, :4] = ord(" ")


def _with_widest_name(line: str) -> str:
    found = KIND_AND_DATE.search(line)
    return (
        line[: found.start()].strip().ljust(_WIDEST_NAME) + line[found.start() :] if found else line
    )


def _read_other_lines(reading: Reading, grid: CharacterGrid, is_other: np.ndarray) -> None:
    """Read the radar rows, pass over the header and titles, and report any other text."""
    others = is_other.nonzero()[0]
    lines = grid.rows(others).text((1 - grid.offset, _WIDTH)).tolist()
    body = len(grid) if is_other.all() else int(is_other.argmin())
    for index, line in zip(others.tolist(), lines, strict=True):
        name, row = line[: grid.offset + 10], line[grid.offset + 11 :]
        try:
            if HEADER.match(line):
                body = min(body, index) if "END_OF_HEADER" in line else body
            elif row[:2] in ("R ", "V "):
                _read_radar(reading, index + 1, _names(name), row)
            elif row[:2] in ("O ", "S "):
                raise ValueError(f"cannot read the date {row[6:27].strip()!r}")
            elif index > body and line.strip():
                raise ValueError("not a .rwo row")
        except ValueError as error:
            reading.leave_out(index + 1, str(error))


def _names(text: str) -> Names:
    name = canonical_name(text)
    return Names((name,)) if is_number(name) or is_provisional(name) else Names((), name)


def _read_stated_values(grid: CharacterGrid, rows: np.ndarray, rounding: np.ndarray) -> None:
    values, _ = grid.numbers((157, 161), *_PRECISIONS.values(), *_WEIGHTS.values())
    rows["magnitude"] = values[0]
    for name, stated in zip(_PRECISIONS, values[1:4], strict=True):
        rows[name] = np.where((stated >= 0) & (stated < 1e4), stated, rows[name])
    # Angles are always printed in full, and only their stated precision shows the reported digits.
    stated_units = np.array([values[2] / np.cos(np.radians(rows["dec"])), values[3]]).T / 3600
    rounding[:, 1:] = np.fmin(np.fmax(stated_units, rounding[:, 1:]), COARSEST_ROUNDING[1:])
    # Fortran prints asterisks for a number that overflows its field.
    weights = np.where(np.isfinite(values[4:]), values[4:], np.nan)
    weights[:2][weights[:2] <= 0] = np.nan
    for name, column in zip(_WEIGHTS, weights, strict=True):
        rows[name] = column


def _place_observers(
    reading: Reading,
    rows: np.ndarray,
    faults: RecordFaults,
    grid: CharacterGrid,
    seconds: CharacterGrid,
    lines: np.ndarray,
) -> None:
    """A second line has the date cut at column 33, then numbers and the station at will."""
    fields = [text.split() for text in seconds.text((34, 130)).tolist()]
    stations = np.array([words[-1] if words else "" for words in fields], "U3")

    def keys_of(at: np.ndarray) -> np.ndarray:
        return grid.rows(at).text((18, 33), _LAYOUT.station, blank="0")

    second_keys = np.strings.add(seconds.text((18, 33), blank="0"), stations)
    wanted = grid.is_in(14, "SV") | (grid.is_in(12, "S") & ~rows["deleted"])
    at, partner = moving_observers.pair_observers(
        reading, rows, faults, wanted, keys_of, second_keys, lines
    )
    roving = seconds.is_in(14, "v")[partner]
    vectors = _numbers([fields[index] for index in partner[~roving].tolist()], 4)
    places = _numbers([fields[index] for index in partner[roving].tolist()], 3)
    moving_observers.place_by_second_lines(rows, at, roving, vectors, places)


def _numbers(lines: list[list[str]], count: int) -> list[np.ndarray]:
    """The `count` words before the station, or NaN, as `CharacterGrid.numbers` gives them."""
    blank = [""] * count
    words = [word for line in lines for word in (line[:-1] if len(line) == count + 1 else blank)]
    return [each.reshape(-1, count).T for each in CharacterGrid.of(words, 32).numbers((1, 32))]


def _read_radar(reading: Reading, line: int, names: Names, row: str) -> None:
    """`row` starts at its kind. Before a fit the residual, chi and "used" may be blank."""
    words = row[25:].split()
    after_flag = [word for word in words[4:] if "." not in word and "*" not in word]
    if len(words) < 6 or len(after_flag) < 2 or row[2] not in "cs":
        raise ValueError("the radar row is incomplete")
    echo = Echo(*parse_time(row[6:25]), after_flag[0], after_flag[1], row[2] == "s")
    add_echo(reading, line, names, echo, row[0] == "V", words[0], words[1], (1.0, 1.0))
