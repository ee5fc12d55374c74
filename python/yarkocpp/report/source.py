"""What a report is made from: a survey's folder, an exported table, or the paper's table."""

import contextlib
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from ..errors import InputError
from ..survey.changes import name_order
from ..survey.store import Store
from ..survey.tables import NotAnExportError, read_exported
from .paper_table import read_paper_table


@dataclass(frozen=True)
class Source:
    kind: Literal["survey", "export", "paper"]
    name: str
    records: Iterable[dict[str, Any]]
    """In name order. A survey's are read as they are iterated, and only once."""
    evidence: Callable[[str], dict[str, Any] | None] = lambda name: None
    run: dict[str, Any] | None = None
    changes: dict[str, Any] | None = None


@contextlib.contextmanager
def open_source(source: str | os.PathLike[str]) -> Iterator[Source]:
    path = Path(source)
    if not path.is_dir() and path.suffix != ".sqlite":
        yield _table(path)
        return
    with Store.open(path) as store:
        name = path.resolve().name
        yield Source("survey", name, store.records(), store.evidence, store.run, store.changes())


def read_results(source: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """The records of a survey's folder, of an exported table, or of the paper's table B.1."""
    with open_source(source) as opened:
        return list(opened.records)


def _table(path: Path) -> Source:
    kind: Literal["export", "paper"]
    try:
        kind, records = "export", read_exported(path)
    except NotAnExportError:
        try:
            kind, records = "paper", read_paper_table(path)
        except InputError as error:
            if error.line:  # it has the paper's header, and the fault is in a row
                raise
            raise InputError(
                f"is neither a table from `yarkocpp export` nor the paper's table ({error.cause})",
                str(path),
            ) from error
    for name, times in Counter(record["name"] for record in records).most_common(1):
        if times > 1:
            raise InputError(f"lists {name!r} {times} times", str(path))
    return Source(kind, path.name, sorted(records, key=lambda record: name_order(record["name"])))
