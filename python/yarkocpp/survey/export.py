"""Writing a survey's results as CSV, ECSV, JSON or a CDS table."""

import csv
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from ..detection.record import completed
from ..errors import InputError
from ..files import write_atomically
from . import FORMATS, cds
from .columns import Tabulated, with_flag
from .schema import STORE_NAME
from .store import Store

Records = Iterable[Mapping[str, Any]]
FilePath = str | os.PathLike[str]

_ENDINGS = {".csv": "csv", ".ecsv": "ecsv", ".json": "json", ".cds": "cds", ".dat": "cds"}
CDS_TABLE_NAME = "table.dat"


def export_survey(
    folder: FilePath,
    format: str | None = None,
    out: FilePath | None = None,
    *,
    run: int | None = None,
) -> str | None:
    """Write a survey's last run (or `run`) to the file `out`, or else return it as text.

    `format` is csv, ecsv, json or cds; by default it follows the ending of `out`, or is csv if
    there is no ending. A CDS table gets its ReadMe beside it; as text, the ReadMe comes first and
    the table follows.
    """
    format = format or _format_of(Path(out or ""))
    with Store.open(folder, run) as store:
        records = map(completed, store.records())
        if out is None:
            return format_table(records, format)
        write_table(records, format, out)
        return None


def _format_of(path: Path) -> str:
    if path.suffix and path.suffix.lower() not in _ENDINGS:
        raise InputError(
            f"yarkocpp does not write {path.suffix} files: end the name in one of "
            f"{', '.join(_ENDINGS)} (spreadsheets open .csv), or give the format",
            str(path),
        )
    return _ENDINGS.get(path.suffix.lower(), "csv")


def write_table(records: Records, format: str, path: FilePath) -> None:
    """Write records to a file, which is replaced whole or not at all."""
    path = Path(path)
    if path.resolve().name == STORE_NAME:
        raise InputError("is the name of a survey's store; choose another", str(path))
    if _checked(format) == "json":
        _save(path, _json_lines(records))
    else:
        write_rows(Tabulated(records), format, path)


def write_rows(rows: Tabulated, format: str, path: Path) -> None:
    """`write_table` for the formats that have columns."""
    if format == "cds":
        _write_cds_files(rows, path / CDS_TABLE_NAME if path.is_dir() else path)
    else:
        _save(path, _LINES[format](rows))


def format_table(records: Records, format: str) -> str:
    is_json = _checked(format) == "json"
    return "".join(_json_lines(records) if is_json else _LINES[format](Tabulated(records)))


def _checked(format: str) -> str:
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    return format


def _comma_separated(rows: Iterable[Iterable[Any]]) -> Iterator[str]:
    """A writer's `writerow` returns what its file's `write` does."""
    return map(csv.writer(SimpleNamespace(write=str), lineterminator="\n").writerow, rows)


def _csv_lines(rows: Tabulated) -> Iterator[str]:
    return _comma_separated(chain([[column.name for column in rows.columns]], rows))


def _ecsv_lines(rows: Tabulated) -> Iterator[str]:
    """astropy writes the header alone: its rows take twenty times as long as those of `csv`."""
    from astropy.table import Column, Table

    empty = [
        Column([], column.name, column.kind, unit=column.unit, description=column.description)
        for column in rows.columns
    ]
    header = io.StringIO()
    Table(empty, meta={"title": cds.TITLE}).write(header, format="ascii.ecsv", delimiter=",")
    return chain([header.getvalue()], _comma_separated(rows))


def _cds_lines(rows: Tabulated) -> Iterator[str]:
    description, lines = cds.format_cds(rows, CDS_TABLE_NAME)
    readme = cds.format_readme({CDS_TABLE_NAME: (description, len(rows))}, rows.simulated)
    return chain([readme], lines)


_LINES = {"csv": _csv_lines, "ecsv": _ecsv_lines, "cds": _cds_lines}


def _json_lines(records: Records) -> Iterator[str]:
    """An array of whole records, one to a line."""
    yield "["
    for index, record in enumerate(records):
        yield ("," if index else "") + "\n" + json.dumps(with_flag(record), allow_nan=False)
    yield "\n]\n"


def _write_cds_files(rows: Tabulated, path: Path) -> None:
    """Write a table, and a ReadMe that goes on describing our other tables in that folder."""
    readme = path.with_name("ReadMe")
    if path.name.lower() == "readme" or any(c.isspace() or c == "," for c in path.name):
        raise InputError("a CDS table needs a name such as table.dat, without blanks", str(path))
    earlier = readme.read_text("utf-8", "replace") if readme.exists() else cds.TITLE
    if not earlier.startswith(cds.TITLE):
        raise InputError("is not ours to replace; export to another folder", str(readme))
    tables = {
        name: table
        for name, table in cds.described_tables(earlier).items()
        if (path.parent / name).exists()
    }
    description, lines = cds.format_cds(rows, path.name)
    tables[path.name] = description, len(rows)
    simulated = rows.simulated or (len(tables) > 1 and "SIMULATED" in earlier)
    _save(path, lines)
    _save(readme, [cds.format_readme(tables, simulated), cds.readme_end()])


def _save(path: Path, lines: Iterable[str]) -> None:
    content = (line.encode(errors="replace") for line in lines)
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            with path.open("wb") as file:
                file.writelines(content)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path.resolve(), content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from error
