"""The one reader of delimited tables, however a spreadsheet saved them.

A large table is streamed from `Table.records`; a small one is a list of `Row`s from `parse_csv`.
Both read their numbers through a `Notation`.
"""

import contextlib
import csv
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from ..errors import InputError
from .names import names_in

DELIMITERS = ",;\t|"
_HEADER_WITHIN = 1000  # lines of titles and comments
_TELLING_CELLS = 200  # of a large table, enough to show its decimal mark
_MISSING = {"", "-", "--", "–", "—", "/", "?", "na", "n/a", "#n/a", "<na>", "nan", "null", "none"}
_MISSING |= {"\\n"}
_PLAIN_CHARACTERS = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)}  # from full width
_PLAIN_CHARACTERS |= dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"), "")
_WRAPPED = re.compile(r"""="(.*)"|"(.*)"|'(.*?)'?""")  # ways to make a spreadsheet keep text
_COMMENT = re.compile(r'\s*"?#(?!N/A|[A-Z/0]+[!?])')  # but for a spreadsheet's errors, as #VALUE!
_END = "\0"
# For each decimal mark, a number with an exponent, or marks between its thousands, or neither.
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*([{mark}]\d*)?(e[+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}([{other} '’]\d{{3}})+([{mark}]\d*)?)",
        re.IGNORECASE,
    )
    for mark, other in (".,", ",.")
}

Record = tuple[int, list[str]]
"""The line on which a row starts, and its cells as written."""


class Notation:
    """How one file writes its numbers, as its `cells` show; they are read only when needed.

    A cell that can be read in one way alone is read so. One such as 1,351 takes the decimal mark of
    the other numbers. If they do not settle it, a point is a decimal point unless the delimiter is
    a semicolon, and anything else is an error.
    """

    def __init__(self, cells: Iterable[str], delimiter: str = ",") -> None:
        self._cells, self._delimiter = cells, delimiter

    @functools.cached_property
    def mark(self) -> str | None:
        """The decimal mark; None if the numbers show none, or both."""
        readings = (_readings(tidy(cell)) for cell in self._cells if "." in cell or "," in cell)
        shown = (mark for reading in readings if len(reading) == 1 for mark in reading)
        marks = set(itertools.islice(shown, _TELLING_CELLS))
        return marks.pop() if len(marks) == 1 else None

    @functools.cached_property
    def has_decimal_points(self) -> bool:
        """Whether 1.351 is what `float` takes it for."""
        return self.mark == "." or (self.mark is None and self._delimiter != ";")

    def plain(self, cell: str) -> str:
        """A number as Python writes it, with its digits kept; any other cell comes back tidied.

        Raises InputError, which is a ValueError, if it may be either of two numbers.
        """
        readings = _readings(cell := tidy(cell))
        if len(set(readings.values())) < 2:
            return next(iter(readings.values()), cell)
        if mark := self.mark or ("." in cell and self.has_decimal_points and "."):
            return readings[mark]
        low, high = sorted(readings.values(), key=len, reverse=True)
        raise InputError(f"{cell!r} may be {low} or {high}: write {high} or {cell}0")

    def names(self, cell: str) -> tuple[str, ...]:
        """`names_in` a cell. Only the file's decimal mark can tell what 433,000 is."""
        labels = names_in(value_of(cell))
        if labels and labels[0][-4:] in (",000", ".000") and self.mark:
            return names_in(self.plain(cell).partition(".")[0])
        return labels


@dataclass(frozen=True)
class Table:
    """A header and the lines below it."""

    source: str
    lines: Sequence[str]
    header_line: int
    delimiter: str
    columns: list[str]
    """As `column_name` spells them."""

    def records(self) -> Iterator[Record]:
        return records_of(
            self.lines[self.header_line :], self.delimiter, self.source, self.header_line + 1
        )

    @functools.cached_property
    def notation(self) -> Notation:
        return Notation((cell for _, cells in self.records() for cell in cells), self.delimiter)

    @property
    def is_commented_title(self) -> bool:
        """Whether the header is a comment that the first row does not bear out."""
        if not _COMMENT.match(self.lines[self.header_line - 1]):
            return False
        _, cells = next(self.records(), (0, []))
        return len(self.columns) < 2 or len(cells) != len(self.columns)

    def overflow(self, cells: list[str]) -> str | None:
        """What is wrong with a record that has more cells than the header."""
        if len(cells) > len(self.columns) and any(map(tidy, cells[len(self.columns) :])):
            counts = f"{len(cells)} cells under {len(self.columns)} headings"
            return f"{counts}: a stray {self.delimiter!r}?"
        return None

    def refuse_repeats(self, read: Iterable[str]) -> None:
        """It is an error for a column that is `read` to come twice."""
        for column in read:
            if self.columns.count(column) > 1:
                raise InputError(f"the column {column} comes twice", self.source, self.header_line)

    def rows(self, read: Sequence[str]) -> list["Row"]:
        """The records but for repeats of the header. `read` are the columns that will be used."""
        self.refuse_repeats(read)
        rows, present = [], [column for column in read if column in self.columns]
        for line, cells in self.records():
            if cause := self.overflow(cells):
                raise InputError(cause, self.source, line)
            padded = itertools.chain(map(tidy, cells), itertools.repeat(""))
            named = dict(zip(self.columns, padded, strict=False))
            if any(named.values()) and any(column_name(named[key]) != key for key in present):
                rows.append(Row(named, line, self))
        return rows


@dataclass(frozen=True)
class Row:
    """One record of a small table, by column."""

    cells: dict[str, str]
    line: int
    _table: Table

    @property
    def notation(self) -> Notation:
        return self._table.notation

    def text(self, column: str) -> str:
        """The cell; empty if it is absent or says "no value"."""
        cell = self.cells.get(column, "")
        return "" if cell.lower() in _MISSING else cell

    def number(self, column: str) -> float | None:
        if not (cell := self.text(column)):
            return None
        if not _readings(cell):
            raise self.error(f"{column} is {cell!r}, which is not a number")
        try:
            return float(self.notation.plain(cell))
        except InputError as error:
            raise self.error(f"{column} {error.cause}") from None

    def names(self, *columns: str) -> tuple[str, ...]:
        """The labels of the asteroid that these columns name, column by column."""
        cells = filter(None, map(self.text, columns))
        return tuple(dict.fromkeys(n for cell in cells for n in self.notation.names(cell)))

    def error(self, cause: str) -> InputError:
        return InputError(cause, self._table.source, self.line)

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
    """The rows below the first line that names every `required` column."""
    table = find_table(re.split("\r\n?|\n", text), source, set(required).issubset)
    if table is None:
        raise InputError(f"expected a CSV table whose header has {', '.join(required)}", source)
    return table.rows((*required, *optional))


def only_counts(rows: Sequence[Row], column: str) -> bool:
    """Whether a column runs 0, 1, 2 or 1, 2, 3, and so numbers the rows and not their asteroids."""
    cells = [row.text(column) for row in rows]
    return any(cells == [str(n + start) for n in range(len(rows))] for start in (0, 1))


def find_table(
    lines: Sequence[str], source: str, is_header: Callable[[list[str]], bool]
) -> Table | None:
    """The table below the first line whose column names `is_header` accepts.

    A comment or a single word could be a title, so it is the header only if no other line is.
    """
    doubtful = None
    for number, line in enumerate(lines[:_HEADER_WITHIN], 1):
        for delimiter in [each for each in DELIMITERS if each in line] or ",":
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            except csv.Error:
                continue
            if is_header(columns := list(map(column_name, cells))):
                table = Table(source, lines, number, delimiter, columns)
                if sum(map(bool, columns)) > 1 and not _COMMENT.match(line):
                    return table
                if doubtful is None or doubtful.is_commented_title:
                    doubtful = table
    return doubtful


def records_of(
    lines: Sequence[str], delimiter: str, source: str, first_line: int = 1
) -> Iterator[Record]:
    """The rows in `lines`, which are numbered from `first_line`, but for comments and blanks."""
    # A comment may hold a lone quotation mark, so it is blanked before it is parsed.
    body = ("\n" if "#" in text and _COMMENT.match(text) else text + "\n" for text in lines)
    reader = csv.reader(itertools.chain(body, _END), delimiter=delimiter, skipinitialspace=True)
    line = first_line
    try:
        for cells in reader:
            if reader.line_num > len(lines):
                if cells == [_END]:
                    return
                raise InputError("a quotation mark is not closed", source, line)
            if any(map(str.strip, cells)):
                yield line, cells
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(f"this is not valid CSV: {error}", source, line) from None


def column_name(cell: str) -> str:
    """A heading in lower case, with _ for blanks and punctuation: "Period (h)" is period_h."""
    return re.sub(r"[\W_]+", "_", cell.translate(_PLAIN_CHARACTERS).lower()).strip("_")


def tidy(cell: str) -> str:
    """A cell without its padding, or what a spreadsheet wrapped it in."""
    if not (cell.isascii() and cell.isprintable()):
        cell = cell.translate(_PLAIN_CHARACTERS)
    cell = " ".join(cell.split())
    wrapped = _WRAPPED.fullmatch(cell)
    return wrapped[wrapped.lastindex or 0].strip() if wrapped else cell


def value_of(cell: str) -> str:
    """A cell, tidied; empty if it says "no value"."""
    cell = tidy(cell)
    return "" if cell.lower() in _MISSING else cell


def _readings(cell: str) -> dict[str, str]:
    """The plain form of a cell under each decimal mark with which it is a number."""
    cell = cell.replace("−", "-")
    return {
        mark: re.sub(rf"[^\deE+{mark}-]", "", cell).replace(",", ".")
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(cell)
    }
