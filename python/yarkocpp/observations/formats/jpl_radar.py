"""JPL's radar astrometry: as JSON, as a delimited table, and in the older fixed-width form."""

import re
from collections.abc import Sequence
from typing import Any

from ...errors import InputError
from ...text.decoding import split_lines
from ...text.names import is_number, is_provisional, names_in
from ...text.tables import Notation, column_name, records_of, tidy
from .echoes import Echo, add_echo, echo_time
from .reading import Names, Reading

FIELDS = ("des", "epoch", "value", "sigma", "units", "freq", "rcvr", "xmit", "bp")
_IS_DOPPLER = {"hz": True, "us": False, "µs": False, "μs": False}
_IS_SURFACE = {"C": False, "COM": False, "P": True, "PP": True, "S": True}
TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d")
_SPREADSHEET = re.compile(r"""[,'"]|\d \d{3}\b""")
UNIT = re.compile(r"([\t,;|])[ \"]*(?:us|Hz)[ \"]*\1", re.IGNORECASE)


def read_table(reading: Reading, text: str) -> None:
    """Nine columns in the JSON's order, unless a line names them in another."""
    lines = split_lines(text, reading.label)
    unit = UNIT.search(text)
    delimiter = unit[1] if unit else "\t"
    order = list(range(len(FIELDS)))
    records: list[tuple[int, list[str]]] = []
    for number, cells in records_of(lines, delimiter, reading.label):
        is_titles = "epoch" in lines[number - 1].lower()
        if is_titles and set(FIELDS) <= set(titles := list(map(column_name, cells))):
            order = [titles.index(name) for name in FIELDS]
        elif len(cells) > max(order) and (records or any(map(str.isdigit, cells[order[2]]))):
            records.append((number, [cells[index] for index in order]))
        elif records or TIME.search(" ".join(cells[1:])):
            reading.leave_out(number, f"a radar row has {len(FIELDS)} fields, not {len(cells)}")
    if delimiter == "\t" and text.isascii() and not _SPREADSHEET.search(text):
        _add_records(reading, records)  # as JPL wrote it
        return
    records = [(number, list(map(tidy, cells))) for number, cells in records]
    # The uncertainties tell best: JPL ends whole delays with a point, which a spreadsheet keeps.
    notation = Notation((cells[3] for _, cells in records), delimiter)
    if not notation.mark:
        numbers = (cells[at].rstrip(".") for _, cells in records for at in (2, 3, 5))
        notation = Notation(numbers, delimiter)
    _add_records(reading, records, notation)


def read_fixed_width(reading: Reading, text: str) -> None:
    """Columns count from the time, which starts in column 25. The transmitter comes first."""
    records = []
    for number, line in enumerate(split_lines(text, reading.label), 1):
        if (time := TIME.search(line)) and len(line) > time.end() + 20:
            row = " " * 24 + line[time.start() :]
            numbers = [row[43:57], row[57:65], row[66:68], row[72:78]]
            stations = [row[89:], row[79:89]]
            records.append(
                (number, [line[: time.start()], time[0], *numbers, *stations, row[69:72]])
            )
        elif line.strip() and not line.startswith("#") and (records or time):
            reading.leave_out(number, "not a complete row of JPL's fixed-width radar format")
    _add_records(reading, records)


def read_json(reading: Reading, reply: dict[str, Any]) -> None:
    """A reply of the radar API, or of the small-body database with its `radar_obs`."""
    reading.may_be_empty = True
    _add_records(reading, json_records(reply, reading.label))


def json_records(reply: dict[str, Any], label: str) -> list[tuple[int, list[str]]]:
    """Each row's number, and its cells in the order of FIELDS."""
    rows, body = reply.get("radar_obs", reply.get("data")) or [], reply.get("object")
    fields = reply.get("fields", FIELDS)
    if not isinstance(rows, list) or not isinstance(fields, list | tuple):
        raise InputError("the radar data are not a list of rows", label)
    if str(reply.get("count", len(rows))) != str(len(rows)):
        cause = f"the reply is cut short: it has {len(rows)} of {reply['count']} rows"
        raise InputError(cause, label)
    name = body.get("fullname", "") if isinstance(body, dict) else ""
    records = []
    for number, row in enumerate(rows, 1):
        named = dict(zip(map(str, fields), row, strict=False)) if isinstance(row, list) else row
        named = {"des": name, **named} if isinstance(named, dict) else {}
        records.append((number, [str(named.get(field) or "") for field in FIELDS]))
    return records


def _add_records(
    reading: Reading, records: Sequence[tuple[int, list[str]]], notation: Notation | None = None
) -> None:
    reading.check_count(len(records))
    names = {text: _names(text) for text in {cells[0] for _, cells in records}}
    for line, (name, time, value, sigma, unit, megahertz, receiver, transmitter, point) in records:
        is_doppler = _IS_DOPPLER.get(unit.strip().lower())
        surface = _IS_SURFACE.get(point.strip().upper())
        try:
            when = echo_time(reading, time)
            if notation:
                value, sigma, megahertz = map(notation.plain, (value, sigma, megahertz))
            if is_doppler is None:
                raise ValueError(f"the unit {unit[:20]!r} is neither us nor Hz")
            if surface is None:
                raise ValueError(f"the bounce point {point[:20]!r} is neither C nor P")
            echo = Echo(*when, transmitter, receiver, surface, megahertz)
            add_echo(reading, line, names[name], echo, is_doppler, value, sigma)
        except ValueError as error:
            reading.leave_out(line, str(error))


def _names(full_name: str) -> Names:
    return Names(tuple(n for n in names_in(full_name) if is_number(n) or is_provisional(n)))
