"""Writing a survey's results as CSV, ECSV, JSON or a CDS table."""

import contextlib
import csv
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TextIO

from ..errors import InputError
from . import cds
from .columns import tabulate, with_flag
from .schema import STORE_NAME
from .store import Store

Records = Iterable[Mapping[str, Any]]
FilePath = str | os.PathLike[str]

FORMATS = ("csv", "ecsv", "json", "cds")
CDS_TABLE_NAME = "table.dat"


def export_survey(
    folder: FilePath, format: str = "csv", out: FilePath | None = None, *, run: int | None = None
) -> str | None:
    """Write a survey's last run (or `run`) to the file `out`, or else return it as text.

    `format` is csv, ecsv, json or cds. A CDS table gets its ReadMe beside it; as text, the
    ReadMe comes first and the table follows.
    """
    with Store.open(folder, run) as store:
        if out is not None:
            write_table(store.records(), format, out)
            return None
        text = io.StringIO()
        write_stream(store.records(), format, text)
        return text.getvalue()


def write_table(records: Records, format: str, path: FilePath) -> None:
    """Write records to a file, which is replaced whole or not at all."""
    path = Path(path)
    if path.resolve().name == STORE_NAME:
        raise InputError("is the name of a survey's store; choose another", str(path))
    if format == "cds":
        _write_cds_files(records, path / CDS_TABLE_NAME if path.is_dir() else path)
        return
    with _replacing(path) as stream:
        write_stream(records, format, stream)


def write_stream(records: Records, format: str, stream: TextIO) -> None:
    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    writers = {"csv": _write_csv, "ecsv": _write_ecsv, "json": _write_json, "cds": _write_cds}
    writers[format](records, stream)


def _write_csv(records: Records, stream: TextIO) -> None:
    columns, rows = tabulate(records)
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(column.name for column in columns)
    writer.writerows(rows)


def _write_ecsv(records: Records, stream: TextIO) -> None:
    from astropy.table import MaskedColumn, Table

    columns, rows = tabulate(records)
    table = Table(meta={"title": cds.TITLE})
    for index, column in enumerate(columns):
        table[column.name] = MaskedColumn(
            [column.kind() if row[index] is None else row[index] for row in rows],
            mask=[row[index] is None for row in rows],
            dtype=column.kind,
            unit=column.unit,
            description=column.description,
        )
    table.write(stream, format="ascii.ecsv", delimiter=",")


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
    with _replacing(readme) as notes, _replacing(path) as table:
        notes.write(cds.format_readme(tables, simulated) + cds.readme_end())
        notes.flush()  # a full disk must stop both files
        table.writelines(f"{line}\n" for line in lines)


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[TextIO]:
    """A stream whose content becomes the file at `path` once it is complete."""
    in_place = path.exists() and not path.is_file()  # a pipe or a device
    target = path if in_place else path.resolve()
    draft = target if in_place else target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8", errors="replace", newline="") as stream:
            yield stream
        if not in_place:
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", str(path)) from error
    finally:
        if not in_place:
            with contextlib.suppress(OSError):
                draft.unlink()
