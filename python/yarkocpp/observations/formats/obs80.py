"""The Minor Planet Center's 80-column format, with its satellite, rover and radar line pairs."""

import re

import numpy as np

from ...constants import DAY_S
from ...designations import canonical_name, is_number, is_provisional, unpack
from ...textfile import split_lines
from . import sites
from .batch import Batch, Faults, Names, new_optical
from .echoes import Echo, add_echo, decimal
from .grid import Grid, distinct
from .sexagesimal import Layout, read_date, read_position, rounding_of

WIDTH = 80
_LAYOUT = Layout(date=(16, 32), ra=(33, 44), dec=(45, 56), station=(78, 80))
_HEADER = re.compile(r"\s*(#|(COD|CON|OBS|MEA|TEL|NET|ACK|AC2|COM|NUM|BND)\b)")
_DATE = re.compile(r"\d{4} \d\d \d\d\.")
_PART_OF_RECORD = re.compile(r"\d{4} \d\d \d\d\.|\d\d \d\d \d\d\.\d.*[+-]\d\d \d\d")
# Note 2 in records that the MPC converted from XML, and a blank, as the usual letters.
_SYNONYMS = {"": "P", "Z": "P", "D": "C", "W": "V", "x": "X"}


def read(batch: Batch, text: str) -> None:
    lines = _aligned(split_lines(text, batch.label))
    batch.check_count(len(lines))
    numbers = np.arange(1, len(lines) + 1)
    if max(map(len, lines), default=0) > WIDTH:
        lines, numbers = _split_joined(lines)
    grid = Grid.of(lines, WIDTH)
    is_record = grid.is_in(17, "0123456789") & grid.is_in(20, " ") & grid.is_in(23, " ")
    is_record &= grid.is_in(18, "0123456789") & grid.is_in(22, "0123456789")
    if not is_record.all() or "COM " in text:
        _sort_out_other_lines(batch, lines, numbers, is_record)
    is_radar = is_record & grid.is_in(15, "RrQq")
    is_second = is_record & grid.is_in(15, "stvw")
    first, second = np.flatnonzero(is_record & ~is_radar & ~is_second), np.flatnonzero(is_second)
    _read_optical(batch, grid.rows(first), numbers[first], grid.rows(second), numbers[second])
    if is_radar.any():
        _read_radar(batch, grid.rows(np.flatnonzero(is_radar)), numbers[is_radar])


def _aligned(lines: list[str]) -> list[str]:
    """Undo trailing blanks, tabs, indentation, and the loss of a record's leading blanks."""
    for index in [index for index, line in enumerate(lines) if len(line) != WIDTH]:
        line = lines[index].expandtabs().rstrip()
        date = _DATE.search(line)
        if date and len(line) - date.start() == WIDTH - 15 and not line[:-WIDTH].strip():
            line = line[-WIDTH:].rjust(WIDTH)
        lines[index] = line
    return lines


def _split_joined(lines: list[str]) -> tuple[list[str], np.ndarray]:
    """Part the records that share a line, as after joining files with no final newline."""
    records, numbers = [], []
    for number, line in enumerate(lines, 1):
        while _DATE.match(line, WIDTH + 15):
            records.append(line[:WIDTH])
            numbers.append(number)
            line = line[WIDTH:]
        records.append(line)
        numbers.append(number)
    return records, np.array(numbers)


def _sort_out_other_lines(
    batch: Batch, lines: list[str], numbers: np.ndarray, is_record: np.ndarray
) -> None:
    """Pass over headers, and titles above the first record; report any other text."""
    is_record &= [not _HEADER.match(line) for line in lines]
    first_record = is_record.argmax()
    for index in np.flatnonzero(~is_record).tolist():
        line = lines[index]
        if _HEADER.match(line):
            batch.simulated |= line.startswith("COM Simulated")
        elif line.strip() and (index > first_record or _PART_OF_RECORD.search(line)):
            batch.leave_out(numbers[index], "not an 80-column record: no date in columns 16-32")


def _names(columns: str) -> Names:
    """From columns 1-12. A comet's number or designation is kept as it is written."""
    number, other = canonical_name(columns[:5]), unpack(columns[5:12])
    if is_provisional(whole := canonical_name(columns)) or is_number(whole):
        return Names((whole,))
    official = (number,) if len(number) > 1 or is_number(number) else ()
    if is_provisional(other):
        return Names((*official, canonical_name(other)))
    return Names(official, columns[5:12].strip())


def _read_optical(
    batch: Batch, grid: Grid, lines: np.ndarray, seconds: Grid, second_lines: np.ndarray
) -> None:
    rows, faults = new_optical(lines), Faults(len(lines))
    technique = grid.letter(15)
    if grid.is_in(15, " ZDWx").any():
        for written, usual in _SYNONYMS.items():
            technique[technique == written] = usual
    rows["technique"], rows["deleted"] = technique, technique == "X"
    faults.require(technique != "O", "an offset from a planet is not a position")
    read_position(grid, _LAYOUT, rows, faults)
    rows["program"], rows["catalogue"] = grid.letter(14), grid.letter(72)
    rows["magnitude"], rows["band"] = grid.numbers((66, 70))[0][0], grid.letter(71)
    if len(seconds) or grid.is_in(15, "SVW").any():
        _place_observers(batch, rows, faults, grid, seconds, second_lines)
    names, name_of_row = distinct(grid.text((1, 12)))
    batch.add_optical(rows, rounding_of(rows), list(map(_names, names)), name_of_row, faults)


def _keys(grid: Grid) -> np.ndarray:
    """What a second line repeats of its first."""
    return grid.text(_LAYOUT.date, _LAYOUT.station, blank="0")


def _place_observers(
    batch: Batch, rows: np.ndarray, faults: Faults, grid: Grid, seconds: Grid, lines: np.ndarray
) -> None:
    keys, second_keys = _keys(grid), _keys(seconds)
    wanted = grid.is_in(15, "SVW")
    if (after_t := seconds.is_in(15, "t")).any():  # else T is a transit circle
        wanted |= grid.is_in(15, "T") & np.isin(keys, second_keys[after_t])
    at, partner = sites.pair_observers(batch, rows, faults, wanted, keys, second_keys, lines)
    roving = seconds.is_in(15, "vw")[partner]
    values, _ = seconds.rows(partner[~roving]).numbers((33, 33), (35, 46), (47, 58), (59, 70))
    sites.place_in_space(rows, at[~roving], values[0], values[1:])
    if roving.any():
        values, _ = seconds.rows(partner[roving]).numbers((35, 44), (46, 55), (57, 61))
        sites.place_on_earth(rows, at[roving], sites.geodetic_vector(*values))


def _read_radar(batch: Batch, grid: Grid, lines: np.ndarray) -> None:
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
    partners = sites.match_lines(keys[first], lines[first], keys[second], lines[second])
    days, fractions, _ = read_date(grid, _LAYOUT.date)
    for index, partner in zip(first.tolist(), partners.tolist(), strict=True):
        try:
            if partner < 0:
                raise ValueError("the second line, with the radar uncertainties, is missing")
            if np.isnan(days[index]):
                raise ValueError(f"cannot read the date {records[index][15:32]!r}")
            # Echoes are timed to the whole second, which six decimals of a day only approach.
            when = int(days[index]), float(round(fractions[index] * DAY_S))
            _add_radar_pair(
                batch, int(lines[index]), when, records[index], records[second[partner]]
            )
        except ValueError as error:
            batch.leave_out(lines[index], str(error))
    reported = {record.line + 1 for record in batch.left_out}
    for line in set(lines[second[~np.isin(keys[second], keys[first])]].tolist()) - reported:
        batch.leave_out(line, "a second line without its radar measurement")


def _add_radar_pair(
    batch: Batch, line: int, when: tuple[int, float], first: str, second: str
) -> None:
    if second[32] not in "SC":
        raise ValueError("column 33 of the second line is neither S (surface) nor C (centre)")
    frequency = _with_point(first[62:68] + second[62:68], 5)
    megahertz = decimal(frequency, "radar frequency")[0] if frequency else np.nan
    echo = Echo(*when, first[68:71], first[77:80], second[32] == "S", megahertz)
    delay, doppler = _with_point(first[32:47], 11), _with_point(first[47:62], 11)
    if not delay and not doppler:
        raise ValueError("a radar record with neither delay nor Doppler shift")
    names = _names(first[:12])
    if delay:
        add_echo(batch, line, names, echo, False, delay, _with_point(second[33:47], 10))
    if doppler:
        add_echo(batch, line, names, echo, True, doppler, _with_point(second[47:62], 11))


def _with_point(digits: str, whole: int) -> str:
    """A radar field with its unwritten decimal point after `whole` columns; "" if it is blank."""
    if digits.isspace():
        return ""
    sign = digits[0] if digits[0] in "+-" else ""
    number = f"{digits[len(sign) : whole].lstrip()}.{digits[whole:].rstrip()}"
    return sign + number.replace(" ", "0")
