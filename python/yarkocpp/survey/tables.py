"""Reading back a table that `export` wrote."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..textfile import read_text
from . import cds
from .columns import COLUMNS, DIAGNOSIS_COLUMNS, Column, record_from, unguarded
from .funnel import VERDICTS

Rows = Iterator[tuple[int, Mapping[str, Any]]]

_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
_MISSING = ("", "nan", "--")
_CDS_FIELD = re.compile(r"(?m)^ *(\d+)- *(\d+) \S+ +\S+ +(\w+)")


class NotAnExportError(InputError):
    """The file is some other kind of table."""


def read_exported(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """The records of a CSV, ECSV, JSON or CDS export, whose format is told from its content.

    JSON gives whole records. The others give the scalars and the summary of a diagnosis.
    """
    source, text = os.fspath(path), read_text(path)
    if text.lstrip().startswith("["):
        return _json_records(text, source)
    rows = _cds_rows(text, Path(path)) or _delimited_rows(text, source)
    return [record_from(_checked(cells, source, line)) for line, cells in rows]


def _json_records(text: str, source: str) -> list[dict[str, Any]]:
    try:
        rows = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is not valid JSON: {error.msg}", source, error.lineno) from error
    if not all(isinstance(row, dict) and "verdict" in row for row in rows):
        raise NotAnExportError("is not a list of yarkocpp results", source)
    records = []
    for line, row in enumerate(rows, 2):
        values = _checked(row, source, line, COLUMNS, guarded=False)
        record = {**record_from(values), **row, **values}
        record.pop("accepted", None)
        records.append(record)
    return records


def _delimited_rows(text: str, source: str) -> Rows:
    """The rows under the header, of CSV or ECSV; a spreadsheet may have saved it again."""
    stream = io.StringIO(text)
    for header_line, line in enumerate(stream, 1):  # noqa: B007
        names = [name.strip(' "\n') for name in re.split("[,;\t]", line)]
        if {"name", "verdict", "a2"} <= set(names):
            break
    else:
        raise NotAnExportError("has no header with the columns name, verdict and a2", source)
    reader = csv.reader(stream, delimiter=max(",;\t", key=line.count), skipinitialspace=True)
    try:
        for cells in reader:
            if not any(cell.strip() for cell in cells):
                continue
            if len(cells) != len(names):
                raise csv.Error(f"has {len(cells)} cells, where the header has {len(names)}")
            yield header_line + reader.line_num, dict(zip(names, cells, strict=True))
    except csv.Error as error:
        raise InputError(str(error), source, header_line + reader.line_num) from error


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
        (number, {name: line[place] for name, place in fields.items()})
        for number, line in enumerate(text.split("\n")[start:], start + 1)
        if line.strip()
    )


def _checked(
    cells: Mapping[str, Any],
    source: str,
    line: int,
    columns: Iterable[Column] = COLUMNS + DIAGNOSIS_COLUMNS,
    guarded: bool = True,
) -> dict[str, Any]:
    values = {}
    for column in (column for column in columns if column.name in cells):
        cell = cells[column.name]
        try:
            value = None if cell is None else _value(str(cell).strip(), column.kind)
        except (ValueError, KeyError) as error:
            raise InputError(f"{column.name} cannot be {cell!r}", source, line) from error
        values[column.name] = unguarded(value) if guarded and isinstance(value, str) else value
    if not values.get("name"):
        raise InputError("the name is missing", source, line)
    if values.get("verdict") not in VERDICTS:
        raise InputError(f"{values.get('verdict')!r} is not a verdict", source, line)
    return values


def _value(text: str, kind: type) -> Any:
    if kind is str:
        return text or None
    if text.lower() in _MISSING:
        return None
    if kind is bool:
        return _BOOLEANS[text.lower()]
    number = float(text)
    if not math.isfinite(number) or (kind is int and not number.is_integer()):
        raise ValueError(text)
    return kind(number)
