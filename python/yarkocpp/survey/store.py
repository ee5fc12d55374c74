"""Reading the store of a survey."""

import contextlib
import json
import logging
import os
import sqlite3
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from ..detection.record import FAILED
from ..errors import InputError
from .changes import ChangesRecord, compare_runs, name_order, no_changes
from .funnel import StageRecord, funnel
from .integrity import check, explained
from .schema import STORE_NAME, connect, may_have_warnings, unpack, unpack_record
from .task import SHORT_ARC

logger = logging.getLogger(__name__)

_RUNS = """
SELECT runs.id, source, tables, started, finished, json,
    (SELECT count(name) FROM members WHERE run = runs.id)
FROM runs JOIN contexts ON contexts.id = context ORDER BY runs.id
"""
_OF_RUN = "FROM members JOIN results ON results.id = result WHERE run = ?"


class Store:
    """One run of a survey. No query stays open between calls, so a reader never holds up a
    survey that is writing to the same folder."""

    def __init__(self, database: sqlite3.Connection, path: Path, run: int | None = None) -> None:
        self._database, self.path = database, path
        self._runs = [
            {"run": number, "source": source, "started": started, "finished": finished}
            | {"n_objects": count, **json.loads(tables), **json.loads(context)}
            for number, source, tables, started, finished, context, count in self._query(_RUNS)
        ]
        self.run = self._latest() if run is None else self._numbered(run)

    @classmethod
    @contextlib.contextmanager
    def open(cls, folder: str | os.PathLike[str], run: int | None = None) -> Iterator["Store"]:
        """The run numbered `run` in a survey's folder; by default, the last that finished."""
        path = Path(folder) if Path(folder).is_file() else Path(folder, STORE_NAME)
        if not path.is_file():
            cause = f"holds no survey ({STORE_NAME})" if path.parent.is_dir() else "no such folder"
            raise InputError(cause, os.fspath(folder))
        with explained(path), contextlib.closing(connect(path)) as database:
            database.execute("PRAGMA query_only = ON")
            check(database, path)
            yield cls(database, path, run)

    def runs(self) -> list[dict[str, Any]]:
        """Every run, oldest first, with its times, size, settings and versions."""
        return list(self._runs)

    def records(self, verdict: str | None = None) -> Iterator[dict[str, Any]]:
        """`Detection.to_dict()` of each object, or of those with one verdict, in name order."""
        return self._records("verdict = coalesce(?, verdict)", verdict)

    def examined(self) -> Iterator[dict[str, Any]]:
        """Those of `records` in which a force may have been fitted: a small part of a catalogue.
        An object fails if A2 alone fits it poorly, and other forces may yet explain it."""
        return self._records("(a2 IS NOT NULL OR verdict = ?)", FAILED)

    def warned(self) -> Iterator[dict[str, Any]]:
        """Those of `records` that have warnings."""
        self._database.create_function("may_have_warnings", 1, may_have_warnings)
        return (it for it in self._records("may_have_warnings(record)") if it["warnings"])

    def _records(self, condition: str, *values: str | None) -> Iterator[dict[str, Any]]:
        query = f"SELECT members.name, result {_OF_RUN} AND {condition}"
        rows = self._query(query, self._id, *values)
        for name, result in sorted(rows, key=lambda row: name_order(row[0])):
            yield unpack_record(self._blob("record", result), self.run) | {"name": name}

    def evidence(self, name: str) -> dict[str, Any] | None:
        """`Detection.evidence()`, which is kept for significant objects."""
        result = self._result_ids.get(name)
        blob = self._blob("evidence", result) if result else None
        return unpack(blob) if blob else None

    def verdicts(self) -> Counter[str]:
        query = f"SELECT verdict, count(*) {_OF_RUN} AND verdict IS NOT NULL GROUP BY verdict"
        return Counter(dict(self._query(query, self._id)))

    def funnel(self) -> list[StageRecord]:
        return funnel(self.verdicts().elements(), self.n_short_arcs())

    def n_short_arcs(self) -> int:
        """The objects that were left out as such."""
        query = f"SELECT count(*) {_OF_RUN} AND inputs = ?"
        return self._query(query, self._id, SHORT_ARC.inputs)[0][0]

    def n_simulated(self) -> int:
        return self._query(f"SELECT count(*) {_OF_RUN} AND simulated", self._id)[0][0]

    def n_left_out(self) -> int:
        return int(self._query(f"SELECT total(n_left_out) {_OF_RUN}", self._id)[0][0])

    def skipped(self) -> list[str]:
        """The files that were read and held no observations."""
        rows = self._query(f"SELECT skipped {_OF_RUN} AND skipped != '[]'", self._id)
        return sorted(name for (names,) in rows for name in json.loads(names))

    def changes(self, since: int | None = None) -> ChangesRecord | None:
        """What differs from run `since`, by default the one before; None if there is none."""
        if since is None and self._id == 1:
            return None
        before = self._numbered(self._id - 1 if since is None else since)
        return compare_runs(self._database, before["run"], self._id)

    @property
    def _id(self) -> int:
        return self.run["run"]

    @cached_property
    def _result_ids(self) -> dict[str, int]:
        query = "SELECT name, result FROM members WHERE run = ? AND name IS NOT NULL"
        return dict(self._query(query, self._id))

    def _blob(self, column: str, result: int) -> bytes:
        rows = self._query(f"SELECT {column} FROM results WHERE id = ?", result)
        if not rows:
            raise InputError("the unfinished run changed while it was read", str(self.path))
        return rows[0][0]

    def _query(self, query: str, *values: Any) -> list[Any]:
        return self._database.execute(query, values).fetchall()

    def _numbered(self, number: int) -> dict[str, Any]:
        if not 1 <= number <= len(self._runs):
            raise InputError(f"has runs 1 to {len(self._runs)}, not {number}", str(self.path))
        return self._runs[number - 1]

    def _latest(self) -> dict[str, Any]:
        if not self._runs:
            raise InputError("holds no run yet", str(self.path))
        last = self._runs[-1]
        if last["finished"]:
            return last
        if len(self._runs) == 1:
            logger.warning(
                "the survey is unfinished: only %d objects are stored so far", last["n_objects"]
            )
            return last
        logger.warning("run %d is unfinished; showing run %d", last["run"], last["run"] - 1)
        return self._runs[-2]


def diff_survey(
    folder: str | os.PathLike[str], *, run: int | None = None, since: int | None = None
) -> dict[str, Any]:
    """What changed in a survey's last run (or `run`) since the one before (or `since`).

    The lists `new`, `lost`, `changed` (in verdict), `moved` (A2 by more than its earlier σ) and
    `confidence_changed` hold one dict for each object. For a first run they are empty, and `before`
    is None.
    """
    with Store.open(folder, run) as store:
        return dict(store.changes(since) or no_changes())
