"""Writing a survey's results as CSV, ECSV, JSON or a CDS table."""

import csv
import io
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TextIO

from ..detection.record import completed
from ..errors import InputError
from ..files import write_atomically
from . import FORMATS, cds
from .columns import tabulate, with_flag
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
    if format == "cds":
        _write_cds_files(records, path / CDS_TABLE_NAME if path.is_dir() else path)
    else:
        _save(path, format_table(records, format))


def format_table(records: Records, format: str) -> str:
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    writers = {"csv": _write_csv, "ecsv": _write_ecsv, "json": _write_json, "cds": _write_cds}
    stream = io.StringIO()
    writers[format](records, stream)
    return stream.getvalue()


def _write_csv(records: Records, stream: TextIO) -> None:
    columns, rows = tabulate(records)
    csv.writer(stream, lineterminator="\n").writerows([[column.name for column in columns], *rows])


def _write_ecsv(records: Records, stream: TextIO) -> None:
    """astropy writes the header alone: its rows take twenty times as long as those of `csv`."""
    from astropy.table import Column, Table

    columns, rows = tabulate(records)
    empty = [
        Column([], column.name, column.kind, unit=column.unit, description=column.description)
        for column in columns
    ]
    Table(empty, meta={"title": cds.TITLE}).write(stream, format="ascii.ecsv", delimiter=",")
    csv.writer(stream, lineterminator="\n").writerows(rows)


def _write_json(records: Records, stream: TextIO) -> None:
    """An array of whole records, one to a line."""
    stream.write("[")
    for index, record in enumerate(records):
        stream.write(("," if index else "") + "\n" + json.dumps(with_flag(record), allow_nan=False))
    stream.write("\n]\n")


def _cds_parts(records: Records, file_name: str) -> tuple[str, list[str], bool]:
    columns, rows = tabulate(records)
    flag = [column.name for column in columns].index("simulated")
    return *cds.format_cds(columns, rows, file_name), any(row[flag] for row in rows)


def _write_cds(records: Records, stream: TextIO) -> None:
    description, lines, simulated = _cds_parts(records, CDS_TABLE_NAME)
    stream.write(cds.format_readme({CDS_TABLE_NAME: (description, len(lines))}, simulated))
    stream.writelines(f"{line}\n" for line in lines)


def _write_cds_files(records: Records, path: Path) -> None:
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
    description, lines, simulated = _cds_parts(records, path.name)
    tables[path.name] = description, len(lines)
    simulated |= len(tables) > 1 and "SIMULATED" in earlier
    _save(path, "".join(f"{line}\n" for line in lines))
    _save(readme, cds.format_readme(tables, simulated) + cds.readme_end())


def _save(path: Path, text: str) -> None:
    content = text.encode(errors="replace")
    try:
        if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
            path.write_bytes(content)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path.resolve(), content)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from error
