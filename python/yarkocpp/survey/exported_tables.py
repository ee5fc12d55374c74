"""Reading back a table that `export` wrote."""

import codecs
import json
import math
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..declarations import Column
from ..errors import InputError
from ..text.decoding import compression_of, decode, read_text
from ..text.names import is_number
from ..text.tables import Row, parse_csv
from . import cds
from .columns import ALL_COLUMNS, COLUMNS, record_from, unguarded

Rows = Iterator[tuple[int, Mapping[str, Any]]]

PIECE_BYTES = 2 << 20
_HEAD_LINES = 400  # more than the header of an ECSV or a CDS table has
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_CDS_FIELD = re.compile(r"(?m)^ *(\d+)- *(\d+) \S+ +\S+ +(\w+)")


class NotAnExportError(InputError):
    """The file is some other kind of table."""


def read_exported(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """The records of a CSV, ECSV, JSON or CDS export, whose format is told from its content.

    JSON gives whole records. The others give the scalars, the warnings, the second opinion and the
    summary of a diagnosis.
    """
    return list(exported_records(Path(path)))


def exported_records(path: Path) -> Iterator[dict[str, Any]]:
    """`read_exported`, one by one. A large file is read in pieces, and has no limit of size."""
    source = os.fspath(path)
    for text, n_repeated, n_omitted in _pieces(path):
        try:
            if text.lstrip().startswith("["):
                yield from _json_records(text, source)
                continue
            for line, cells in _cds_rows(text, path) or _delimited_rows(text, source):
                if line > n_repeated:
                    yield record_from(_checked(cells, source, line))
        except InputError as error:
            if not (n_omitted and error.line):
                raise
            raise InputError(error.cause, error.source, error.line + n_omitted) from error


def _pieces(path: Path) -> Iterator[tuple[str, int, int]]:
    """Texts that are each an export, with the numbers of the file's first lines that they repeat
    for the sake of the header, and of those that they omit after these."""
    if not _is_large_and_plain(path):
        yield read_text(path), 0, 0
        return
    with path.open("rb") as file:
        is_json = file.peek(1).startswith(b"[")
        head, n_omitted = file.readline() if is_json else b"", 0
        while lines := file.readlines(PIECE_BYTES):
            body = b"".join(lines)
            if is_json:
                while (rest := file.peek(1)) and not rest.startswith(b"{"):
                    body += file.readline()  # such as the closing bracket
                body = body.rstrip().removesuffix(b",") + b"]" if rest else body
            text = decode(head + body, os.fspath(path), has_names=True)
            yield text, head.count(b"\n"), n_omitted
            head, repeated = (head, 0) if head else (b"".join(lines[:_HEAD_LINES]), _HEAD_LINES)
            n_omitted += len(lines[repeated:])


def _is_large_and_plain(path: Path) -> bool:
    """Whether it has a record to a line, and is neither compressed nor in UTF-16."""
    if not (path.is_file() and os.access(path, os.R_OK) and path.stat().st_size > 4 * PIECE_BYTES):
        return False
    with path.open("rb") as file:
        start = file.read(1 << 16)
    if start.lstrip(codecs.BOM_UTF8).lstrip().startswith(b"["):
        return bool(re.match(rb"\[\r?\n\{.*\},\r?\n\{", start))
    return b"\n" in start and b"\0" not in start and not compression_of(start)


def _json_records(text: str, source: str) -> list[dict[str, Any]]:
    try:
        rows = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", source, error.lineno) from error
    if not all(isinstance(row, dict) and "verdict" in row for row in rows):
        raise NotAnExportError("is not a list of yarkocpp results", source)
    records = []
    for line, row in enumerate(rows, 2):
        values = _checked(row, source, line, COLUMNS)
        record = {**record_from(values), **row, **values}
        record.pop("accepted", None)
        records.append(record)
    return records


def _delimited_rows(text: str, source: str) -> Rows:
    """The rows of CSV or ECSV, which a spreadsheet may have saved again."""
    if not re.search(r"(?im)^(?!#).*\bverdict\b", text):
        raise NotAnExportError("has no column verdict, so it is not an export of ours", source)
    rows = parse_csv(text, source, ("name", "verdict"), [c.name.lower() for c in ALL_COLUMNS])
    columns = [c for c in ALL_COLUMNS if rows and c.name.lower() in rows[0].cells]
    for row in rows:
        yield row.line, {column.name: _cell(row, column) for column in columns}


def _cell(row: Row, column: Column) -> Any:
    key = column.name.lower()
    if column.kind in (int, float):
        return row.number(key)
    return _name(row) if key == "name" else row.text(key)


def _name(row: Row) -> str:
    """As written, since a survey may list an object under its file's name, such as 00433. But a
    number that a spreadsheet has formatted, as 101,955 or 433.0, is that number."""
    cell, labels = row.cells["name"], row.names("name")
    is_formatted = len(labels) == 1 and is_number(labels[0]) and not set(cell).isdisjoint(".,'’ ")
    return labels[0] if is_formatted else unicodedata.normalize("NFC", cell)


def _cds_rows(text: str, path: Path) -> Rows | None:
    """The rows of a table that follows its ReadMe, or that the ReadMe beside it describes."""
    readme, start = path.with_name("ReadMe"), 0
    if text.startswith(cds.TITLE):
        tables = cds.described_tables(text)
        if text.endswith(cds.readme_end()) or len(tables) != 1:
            raise InputError(f"only describes {', '.join(tables)}; give that file", str(path))
        ((description, _),) = tables.values()
        start = text[: text.index(description) + len(description)].count("\n") + 1
    elif readme.is_file() and path.name in (tables := cds.described_tables(read_text(readme))):
        description, _ = tables[path.name]
    else:
        return None
    fields = {name: slice(int(a) - 1, int(b)) for a, b, name in _CDS_FIELD.findall(description)}
    return (
        (number, {name: unguarded(line[place]) for name, place in fields.items()})
        for number, line in enumerate(text.split("\n")[start:], start + 1)
        if line.strip()
    )


def _checked(
    cells: Mapping[str, Any],
    source: str,
    line: int,
    columns: Iterable[Column] = ALL_COLUMNS,
) -> dict[str, Any]:
    values = {}
    for column in (column for column in columns if column.name in cells):
        cell = cells[column.name]
        try:
            values[column.name] = None if cell is None else _value(str(cell).strip(), column)
        except (ValueError, KeyError) as error:
            choices = ", ".join(map(str, column.choices))
            cause = f"{column.name} cannot be {cell!r}" + (choices and f": it is one of {choices}")
            raise InputError(cause, source, line) from error
    if not values.get("name"):
        raise InputError("the name is missing", source, line)
    if not values.get("verdict"):
        raise InputError("the verdict is missing", source, line)
    return values


def _value(text: str, column: Column) -> Any:
    kind = column.kind
    if text and kind is str and column.choices:  # a spreadsheet may capitalise a word
        choices = {choice.lower(): choice for choice in column.choices}
        if column.is_list:
            return [choices[word] for word in text.lower().replace(",", " ").split()]
        return choices[text.lower()]
    if kind is str or not text:
        return text or None
    if kind is bool:
        return _BOOLEANS[text.lower()]
    number = float(text)
    if not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise ValueError(text)
    return kind(number)
