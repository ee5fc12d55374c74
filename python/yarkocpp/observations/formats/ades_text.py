"""ADES as pipe-separated values, and as the CSV that users save from tables of it.

Gaia's tables are cut into columns in the same way.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError
from ...text.decoding import split_lines
from ...text.tables import Record, Table, column_name, find_table
from .ades import FIELDS_READ, SIMULATED, read_fields
from .reading import Reading


class Layout(NamedTuple):
    title: str
    key: str
    """A column by which a later header is known."""
    find_header: Callable[[Sequence[str], str], Table | None]
    fields: frozenset[str]
    needed_whole: frozenset[str]
    read_fields: Callable[[Reading, Mapping[str, Sequence[str]], Sequence[int]], None]


_ADES = Layout(
    "ADES field names with obsTime",
    "obstime",
    lambda lines, label: find_table(lines, label, lambda names: "obstime" in names),
    FIELDS_READ,
    FIELDS_READ - {"mag", "band", "notes"},
    read_fields,
)


def read(reading: Reading, text: str) -> None:
    read_table(reading, text, _ADES)


def read_table(reading: Reading, text: str, layout: Layout) -> None:
    lines = split_lines(text, reading.label)
    reading.check_count(len(lines))
    reading.simulated = SIMULATED in text
    table = layout.find_header(lines, reading.label)
    if table is None:
        raise InputError(f"there is no line of {layout.title}", reading.label)
    names, names_line = table.columns, table.header_line
    rows: Iterable[Record] = table.records()
    if table.delimiter == "|" and '"' not in lines[names_line - 1]:  # PSV has no quoting
        numbered = enumerate(lines[names_line:], names_line + 1)
        rows = [(n, line.split("|")) for n, line in numbered if line.strip("| \t")[:1] not in "#!"]
    section: list[Record] = []
    for number, cells in rows:
        if layout.key in lines[number - 1].lower() and layout.key in (new := _names(cells)):
            _read_section(reading, layout, names, names_line, section)
            names, names_line, section = new, number, []
        elif number == names_line + 1 and not any(map(str.isdigit, "".join(cells))):
            continue  # units or a rule, under the names
        elif len(cells) == len(names) or _fit_to(cells, names, layout.needed_whole):
            section.append((number, cells))
        elif not cells[0].startswith("!"):
            reading.leave_out(number, f"has {len(cells)} fields, but {len(names)} are named")
    _read_section(reading, layout, names, names_line, section)


def _names(cells: list[str]) -> list[str]:
    return list(map(column_name, cells))


def _fit_to(cells: list[str], names: list[str], needed_whole: frozenset[str]) -> bool:
    """Drop blank cells beyond the last name, or add those that a row leaves off its end.

    A row that stops in or before a field that bears on the fit may have been cut short.
    """
    if len(cells) > len(names) and any(map(str.strip, cells[len(names) :])):
        return False
    if len(cells) < len(names) and needed_whole.intersection(names[len(cells) - 1 :]):
        return False
    cells[:] = (cells + [""] * len(names))[: len(names)]
    return True


def _read_section(
    reading: Reading, layout: Layout, names: list[str], names_line: int, rows: list[Record]
) -> None:
    if not rows:
        return
    columns: dict[str, tuple[str, ...]] = {}
    for name, cells in zip(names, zip(*(cells for _, cells in rows), strict=True), strict=True):
        if columns.setdefault(name, cells) != cells and name in layout.fields:
            raise InputError(f"two different columns are named {name!r}", reading.label, names_line)
    layout.read_fields(reading, columns, [number for number, _ in rows])
