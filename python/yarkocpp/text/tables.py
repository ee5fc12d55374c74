"""Small tables that people keep in spreadsheets, however they were saved."""

import contextlib
import csv
import functools
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..errors import InputError

_DELIMITERS = ",;\t|"
_HEADER_WITHIN = 50  # lines of titles and comments
_MISSING = {"", "-", "--", "–", "—", "/", "?", "na", "n/a", "#n/a", "nan", "null", "none", "\\n"}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_WRAPPED = re.compile(r"""="(.*)"|"(.*)"|'(.*?)'?""")  # ways to make a spreadsheet keep text
# For each decimal mark, a number with or without marks between its thousands.
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+)"
        rf"([{mark}]\d*)?(e[+-]?\d+)?",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class _Sheet:
    source: str
    delimiter: str
    records: list[tuple[int, list[str]]]

    @functools.cached_property
    def decimal_mark(self) -> str | None:
        """What the file's other numbers say of one such as 1,351; None if they do not settle it."""
        readings = (_readings(cell) for _, cells in self.records for cell in cells)
        marks = {mark for reading in readings if len(reading) == 1 for mark in reading}
        return marks.pop() if len(marks) == 1 else None


@dataclass(frozen=True)
class Row:
    """One record. Column names are in lower case, with _ for blanks and punctuation."""

    cells: dict[str, str]
    line: int
    _sheet: _Sheet

    def text(self, column: str) -> str:
        """The cell; empty if it is absent or says "no value"."""
        cell = self.cells.get(column, "")
        return "" if cell.lower() in _MISSING else cell

    def number(self, column: str) -> float | None:
        if not (cell := self.text(column)):
            return None
        readings = _readings(cell)
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if not readings:
            raise self.error(f"{column} is {cell!r}, which is not a number")
        if mark := self._sheet.decimal_mark:
            return readings[mark]
        if "." in cell and self._sheet.delimiter != ";":
            return readings["."]
        low, high = sorted(readings.values())
        raise self.error(
            f"{column} is {cell!r}, which may be {low:g} or {high:g}: write {high:g} or {cell}0"
        )

    def error(self, cause: str) -> InputError:
        return InputError(cause, self._sheet.source, self.line)

    @contextlib.contextmanager
    def blamed(self) -> Iterator[None]:
        """Gives any InputError raised inside this row's file and line."""
        try:
            yield
        except InputError as error:
            raise self.error(error.cause) from None


def parse_csv(
    text: str, source: str, required: Sequence[str], optional: Sequence[str] = ()
) -> list[Row]:
    """The rows below the first line that names every `required` column.

    Titles above that header, comments, empty rows and repeats of the header are skipped. It is an
    error for a `required` or `optional` column to come twice, or for a row to overflow the header.
    """
    lines = io.StringIO(text.translate(_INVISIBLE), newline=None).readlines()
    start, delimiter, header = _find_header(lines, source, required)
    for column in (*required, *optional):
        if header.count(column) > 1:
            raise InputError(f"the column {column} comes twice", source, start + 1)
    sheet = _Sheet(source, delimiter, list(_records(lines, start + 1, delimiter, source)))
    rows = []
    for line, cells in sheet.records:
        if any(cells[len(header) :]):
            cause = f"{len(cells)} cells under {len(header)} headings: a stray {delimiter!r}?"
            raise InputError(cause, source, line)
        row = Row(dict(zip(header, cells + [""] * len(header), strict=False)), line, sheet)
        if any(_column_name(row.cells[column]) != column for column in required):
            rows.append(row)
    return rows


def _find_header(
    lines: list[str], source: str, required: Sequence[str]
) -> tuple[int, str, list[str]]:
    alone = None  # with one required column, a title could pass for the header
    for index, line in enumerate(lines[:_HEADER_WITHIN]):
        for delimiter in _DELIMITERS:
            with contextlib.suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                header = [_column_name(cell) for cell in cells]
                if set(required) <= set(header):
                    if sum(map(bool, header)) > 1:
                        return index, delimiter, header
                    alone = alone or (index, delimiter, header)
    if alone is None:
        raise InputError(f"expected a CSV table whose header has {', '.join(required)}", source)
    return alone


def _records(
    lines: list[str], start: int, delimiter: str, source: str
) -> Iterator[tuple[int, list[str]]]:
    # A comment may hold a lone quotation mark, so it is blanked before it is parsed.
    body = ("\n" if re.match(r"\s*#(?!N/A)", line) else line for line in lines[start:])
    reader = csv.reader([*body, "\0"], delimiter=delimiter, skipinitialspace=True)
    line = start + 1
    try:
        for record in reader:
            if record == ["\0"]:
                return
            if record and record[-1].endswith("\0"):
                raise InputError("a quotation mark is never closed", source, line)
            if any(cells := [_tidy(cell) for cell in record]):
                yield line, cells
            line = start + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"not CSV: {error}", source, line) from None


def _tidy(cell: str) -> str:
    cell = " ".join(cell.translate(_FULL_WIDTH).split())
    wrapped = _WRAPPED.fullmatch(cell)
    return wrapped[wrapped.lastindex or 0].strip() if wrapped else cell


def _column_name(cell: str) -> str:
    return re.sub(r"[\W_]+", "_", cell.lower()).strip("_")


def _readings(cell: str) -> dict[str, float]:
    """The value of a cell under each decimal mark with which it is a number."""
    cell = cell.replace("−", "-")
    return {
        mark: float(re.sub(rf"[^\deE+{mark}-]", "", cell).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(cell)
    }
