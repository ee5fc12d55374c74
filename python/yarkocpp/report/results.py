"""What a report is made from: a survey's folder, an exported table, or the paper's table."""

import contextlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..detection.record import Record, completed
from ..errors import InputError
from ..survey.changes import ChangesRecord, name_order
from ..survey.disk_list import DiskList
from ..survey.exported_tables import NotAnExportError, exported_records
from ..survey.store import Store
from .paper_table import read_paper_table


@dataclass(frozen=True)
class Results:
    kind: Literal["survey", "export", "paper"]
    name: str
    records: Iterable[Record]
    """In name order. They can be iterated only once: they are read as they come."""
    evidence: Callable[[str], dict[str, Any] | None] = lambda name: None
    run: dict[str, Any] | None = None
    changes: ChangesRecord | None = None
    n_short_arcs: int = 0


@contextlib.contextmanager
def open_results(source: str | os.PathLike[str], scratch: Path | None = None) -> Iterator[Results]:
    """The records of a large table wait in the folder `scratch`."""
    path = Path(source)
    if not path.is_dir() and path.suffix != ".sqlite":
        yield _table(path, scratch)
        return
    with Store.open(path) as store:
        name, records = path.resolve().name, map(completed, store.records())
        yield Results(
            "survey",
            name,
            records,
            store.evidence,
            store.run,
            store.changes(),
            store.n_short_arcs(),
        )


def read_results(source: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """The records of a survey's folder, of an exported table, or of the paper's table B.1."""
    with open_results(source) as opened:
        return [dict(record) for record in opened.records]


def _table(path: Path, scratch: Path | None) -> Results:
    kind: Literal["export", "paper"]
    try:
        kind, records = "export", DiskList(exported_records(path), scratch)
    except NotAnExportError:
        try:
            kind, records = "paper", DiskList(read_paper_table(path))
        except InputError as error:
            if error.line:  # it has the paper's header, and the fault is in a row
                raise
            raise InputError(
                f"is neither a table from `yarkocpp export` nor the paper's table ({error.cause})",
                str(path),
            ) from error
    names = [record["name"] for record in records]
    for name, times in Counter(names).most_common(1):
        if times > 1:
            raise InputError(f"lists {name!r} {times} times", str(path))
    order = sorted(range(len(names)), key=lambda index: name_order(names[index]))
    return Results(kind, path.name, (completed(records[index]) for index in order))
