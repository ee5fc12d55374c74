"""The Minor Planet Center's 80-column format, with its satellite, rover and radar line pairs."""

import re

import numpy as np

from ...text.decoding import check_line_lengths
from ...text.names import canonical_name, is_number, is_provisional, unpack
from . import moving_observers
from .echoes import Echo, add_echo
from .grid import CharacterGrid
from .reading import Names, Reading, RecordFaults, new_optical
from .sexagesimal import Layout, fill_rows

WIDTH = 80
_LAYOUT = Layout(
    (16, 32), (33, 44), (45, 56), (78, 80), technique=15, program=14, catalogue=72, band=71
)
HEADER = re.compile(r"\s*(#|(COD|CON|OBS|MEA|TEL|NET|ACK|AC2|COM|NUM|BND)\b)")
# A fragment's letters end the field, in lower case.
_FRAGMENT = re.compile(
    r"(?P<number>\d{4}[PD]) {5,6}(?P<of_numbered>[a-z]{1,2})"
    r"|[ \d]{4}[CPDX][I-L]\d\d[A-Y]\w\d(?P<letter>[a-z])"
)
_DATE = re.compile(r"\d{4} \d\d \d\d\.")
_PART_OF_RECORD = re.compile(r"\d{4} \d\d \d\d\.|\d\d \d\d \d\d\.\d{1,3} {0,2}[+-]\d\d \d\d")


def read(reading: Reading, text: str) -> None:
    reading.check_count(text.count("\n"))
    grid, lines = _grid(text.rstrip(), reading.label)
    positions = _LAYOUT.positions(grid)
    # A header's keyword ends in column 3, where a packed number goes on.
    is_header = grid.is_in(1, "#") | (grid.is_in(1, "ABCMNOT") & grid.is_in(4, " "))
    is_record = (positions[0] == positions[0]) & ~is_header
    if not is_record.all():
        _sort_out_other_lines(reading, grid, lines, is_record)
    first = (is_record & ~grid.is_in(15, "RrQqstvwO")).nonzero()[0]
    if len(first) == len(grid):
        _read_optical(reading, grid, positions, lines, grid.rows(first[:0]), lines[:0])
        return
    second, radar, offsets = (
        (is_record & grid.is_in(15, n)).nonzero()[0] for n in ("stvw", "RrQq", "O")
    )
    optical = grid.rows(first), positions.take(first, axis=1), lines[first]
    _read_optical(reading, *optical, grid.rows(second), lines[second])
    if len(radar):
        _read_radar(reading, grid.rows(radar), positions[:, radar], lines[radar])
    for line in lines[offsets]:
        reading.leave_out(line, "an offset from a planet is not a position")


def _grid(text: str, label: str) -> tuple[CharacterGrid, np.ndarray]:
    """One row for each record or other line, and its line number."""
    grid, lengths = CharacterGrid.of_text(text, WIDTH)
    numbers = np.arange(1, len(grid) + 1)
    odd = (lengths != WIDTH).nonzero()[0].tolist()
    if not odd:
        return grid, numbers
    check_line_lengths(lengths.tolist(), label)
    lines = text.split("\n", odd[-1] + 1)
    repaired = {
        index: repaired_records(lines[index]) for index in odd if _DATE.search(lines[index])
    }
    if not repaired:
        return grid, numbers
    counts = np.ones(len(grid), np.intp)
    for index, records in repaired.items():
        lines[index], counts[index] = "\n".join(records), len(records)
    return CharacterGrid.of_text("\n".join(lines), WIDTH)[0], numbers.repeat(counts)


def repaired_records(line: str) -> list[str]:
    """Undo tabs, indentation, lost leading blanks, and a lost newline between joined files."""
    line, records = line.expandtabs().rstrip(), []
    while _DATE.match(line, WIDTH + 15):
        records.append(line[:WIDTH])
        line = line[WIDTH:]
    date = _DATE.search(line)
    if date and len(line) - date.start() == WIDTH - 15 and not line[:-WIDTH].strip():
        line = line[-WIDTH:].rjust(WIDTH)
    return [*records, line]


def _sort_out_other_lines(
    reading: Reading, grid: CharacterGrid, lines: np.ndarray, is_record: np.ndarray
) -> None:
    """Pass over headers, and titles above the first record; report any other text."""
    others = (~is_record).nonzero()[0]
    first_record = is_record.argmax()
    for index, line in zip(others, grid.rows(others).text((1, WIDTH)).tolist(), strict=True):
        if HEADER.match(line):
            reading.simulated |= line.lstrip().startswith("COM Simulated")
        elif _PART_OF_RECORD.search(line):
            reading.leave_out(
                lines[index], f"cannot read the date {line[15:32]!r} in columns 16-32"
            )
        elif line.strip() and index > first_record:
            reading.leave_out(lines[index], "not an 80-column record")


def names_of(columns: str) -> Names:
    """From columns 1-12. A comet's number or designation is kept as it is written."""
    if comet := _FRAGMENT.fullmatch(columns):
        whole_comet = comet["number"] or columns[4:11] + "0"
        return Names((whole_comet,), fragment=(comet["of_numbered"] or comet["letter"]).upper())
    whole = canonical_name(columns)  # people also type a name unpacked, across both fields
    if is_provisional(whole) or (is_number(whole) and columns[0] not in " 0"):
        return Names((whole,))
    number, other = canonical_name(columns[:5]), unpack(columns[5:12])
    official = (number,) if len(number) > 1 or is_number(number) else ()
    if is_provisional(other):
        return Names((*official, canonical_name(other)))
    return Names(official, "" if official else columns[5:12].strip())


def _read_optical(
    reading: Reading,
    grid: CharacterGrid,
    positions: np.ndarray,
    lines: np.ndarray,
    seconds: CharacterGrid,
    second_lines: np.ndarray,
) -> None:
    rows, faults = new_optical(lines), RecordFaults(len(lines))
    rounding = fill_rows(rows, grid, _LAYOUT, positions, faults)
    rows["magnitude"] = grid.numbers((66, 70))[0][0]
    if len(seconds) or grid.is_in(15, "SVW").any():
        _place_observers(reading, rows, faults, grid, seconds, second_lines)
    names, name_of_row = grid.distinct_starts(12)
    reading.add_optical(rows, rounding, list(map(names_of, names)), name_of_row, faults)


def _keys(grid: CharacterGrid) -> np.ndarray:
    """What a second line repeats of its first."""
    return grid.text(_LAYOUT.date, _LAYOUT.station, blank="0")


def _place_observers(
    reading: Reading,
    rows: np.ndarray,
    faults: RecordFaults,
    grid: CharacterGrid,
    seconds: CharacterGrid,
    lines: np.ndarray,
) -> None:
    wanted = grid.is_in(15, "SVW")
    # Without a second line, T is a transit circle and E an occultation reduced to the geocentre.
    optional = grid.is_in(15, "TE").nonzero()[0]
    if len(optional):
        wanted[optional] = np.isin(_keys(grid.rows(optional)), _keys(seconds))
    at, partner = moving_observers.pair_observers(
        reading, rows, faults, wanted, lambda at: _keys(grid.rows(at)), _keys(seconds), lines
    )
    roving = seconds.is_in(15, "vw")[partner]
    vectors = seconds.rows(partner[~roving]).numbers((33, 33), (35, 46), (47, 58), (59, 70))
    places = seconds.rows(partner[roving]).numbers((35, 44), (46, 55), (57, 61))
    moving_observers.place_by_second_lines(rows, at, roving, vectors, places)


def _read_radar(
    reading: Reading, grid: CharacterGrid, positions: np.ndarray, lines: np.ndarray
) -> None:
    records = grid.text((1, WIDTH)).tolist()
    # Delay and Doppler of one echo may be separate pairs, so the key says which a line holds.
    keys = np.array(
        [
            f"{key}{record[33:47].isspace()}{record[47:62].isspace()}"
            for key, record in zip(_keys(grid).tolist(), records, strict=True)
        ]
    )
    is_first = grid.is_in(15, "RQ")
    first, second = np.flatnonzero(is_first), np.flatnonzero(~is_first)
    partners = moving_observers.match_lines(keys[first], lines[first], keys[second], lines[second])
    for index, partner in zip(first.tolist(), partners.tolist(), strict=True):
        try:
            if partner < 0:
                raise ValueError("the second line, with the radar uncertainties, is missing")
            mjd, seconds, unit = positions[[0, 1, 4], index].tolist()
            if unit > 1:
                raise ValueError("the radar time has lost digits: it needs six decimals of a day")
            # Echoes are timed to the whole second, which six decimals of a day only approach.
            when = int(mjd), float(round(seconds)) if unit < 0.1 else seconds
            _add_radar_pair(
                reading, int(lines[index]), when, records[index], records[second[partner]]
            )
        except ValueError as error:
            reading.leave_out(lines[index], str(error))
    reported = {record.line + 1 for record in reading.left_out}
    for line in set(lines[second[~np.isin(keys[second], keys[first])]].tolist()) - reported:
        reading.leave_out(line, "a second line without its radar measurement")


def _add_radar_pair(
    reading: Reading, line: int, when: tuple[int, float], first: str, second: str
) -> None:
    if second[32] not in "SC":
        raise ValueError("column 33 of the second line is neither S (surface) nor C (centre)")
    frequency = _with_point(first[62:68] + second[62:68], 5)
    echo = Echo(*when, first[68:71], first[77:80], second[32] == "S", frequency)
    delay, doppler = _with_point(first[32:47], 11), _with_point(first[47:62], 11)
    if not delay and not doppler:
        raise ValueError("a radar record with neither delay nor Doppler shift")
    names = names_of(first[:12])
    if delay:
        add_echo(reading, line, names, echo, False, delay, _with_point(second[33:47], 10))
    if doppler:
        add_echo(reading, line, names, echo, True, doppler, _with_point(second[47:62], 11))


def _with_point(digits: str, whole: int) -> str:
    """A radar field with its unwritten decimal point after `whole` columns; "" if it is blank."""
    if digits.isspace():
        return ""
    sign = digits[0] if digits[0] in "+-" else ""
    number = f"{digits[len(sign) : whole].lstrip()}.{digits[whole:].rstrip()}"
    return sign + number.replace(" ", "0")
