"""Writing a run to the store, and finding the earlier results that it can reuse."""

import contextlib
import json
import logging
import sqlite3
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import InputError
from .integrity import check, explained, seal, unseal
from .schema import DAMAGED_NAME, LOCK_NAME, STORE_NAME, connect, create_tables
from .task import Outcome, Task

logger = logging.getLogger(__name__)

COMMIT_SECONDS = 1.0  # the most work that a kill or a power cut can undo

_COLUMNS = ("context", "key", "physical", "start", "stamp", *Outcome._fields)
_INSERT = f"INSERT INTO results ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})"
_EARLIER = """
SELECT id, name, inputs, physical, stamp, aliases FROM results
WHERE key = ? AND context = ? AND inputs IS NOT NULL AND (start = ? OR NOT start_matters)
ORDER BY id DESC
"""
_NAME_CLASHES = """
SELECT result, key, members.name FROM members JOIN results ON results.id = result
WHERE run = :run AND members.name != key AND members.name IN (
    SELECT name FROM members WHERE run = :run GROUP BY name HAVING count(*) > 1)
"""


class Earlier(NamedTuple):
    """A stored result for the same key, settings and versions."""

    id: int
    name: str | None
    inputs: bytes
    physical: str
    stamp: str | None
    aliases: str


class Recorder:
    """The one writer of a run folder.

    Resuming needs no state of its own: an unfinished run is begun again, and finds its results
    as it would find those of last month.
    """

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._committed = time.monotonic()
        self.run = self._context = 0
        self._start = b""

    @classmethod
    @contextlib.contextmanager
    def open(cls, folder: Path) -> Iterator["Recorder"]:
        path = folder / STORE_NAME
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot be made a folder: {error.strerror}", str(folder)) from error
        with explained(path), _locked(folder):
            if not path.exists():
                _create(path)
            with contextlib.closing(connect(path)) as database:
                check(database, path)
                unseal(path)
                try:
                    yield cls(database)
                finally:
                    with contextlib.suppress(sqlite3.Error):  # keep what a stopped run has fitted
                        database.commit()
            seal(path)

    def is_empty(self) -> bool:
        return self._one("SELECT id FROM results LIMIT 1") is None

    def has_used(self, tables: dict[str, Any]) -> bool:
        """Whether a run has already read these very tables."""
        return self._one("SELECT id FROM runs WHERE tables = ?", json.dumps(tables)) is not None

    def last_context(self) -> dict[str, Any] | None:
        """The settings and installation of the latest run."""
        query = "SELECT json FROM runs JOIN contexts ON contexts.id = context ORDER BY runs.id DESC"
        return json.loads(self._one(query) or "null")

    def begin(self, source: str, context: dict[str, Any], tables: dict[str, Any]) -> None:
        execute, text = self._database.execute, json.dumps(context)
        execute("INSERT OR IGNORE INTO contexts (json) VALUES (?)", (text,))
        self._context = self._one("SELECT id FROM contexts WHERE json = ?", text)
        self._start = bytes.fromhex(tables["orbits"]["sha256"]) if tables.get("orbits") else b""
        self.run = self._one("SELECT count(finished) + 1 FROM runs")
        execute("DELETE FROM members WHERE run = ?", (self.run,))
        execute(
            "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, NULL)",
            (self.run, self._context, source, json.dumps(tables), _now()),
        )

    def earlier(self, key: str) -> list[Earlier]:
        """The results for `key` that hold if their inputs are unchanged, newest first."""
        rows = self._database.execute(_EARLIER, (key, self._context, self._start))
        return [Earlier(*row) for row in rows]

    def stamps(self, key: str) -> list[str]:
        return [earlier.stamp for earlier in self.earlier(key) if earlier.stamp]

    def reuse(self, task: Task, earlier: Earlier) -> None:
        if task.stamp != earlier.stamp:
            query = "UPDATE results SET stamp = ? WHERE id = ?"
            self._database.execute(query, (task.stamp, earlier.id))
        self._include(earlier.id, earlier.name)

    def add(self, task: Task, outcome: Outcome) -> None:
        row = (self._context, task.key, physical_text(task.physical), self._start, task.stamp)
        self._include(self._database.execute(_INSERT, row + outcome).lastrowid, outcome.name)

    def commit_if_due(self) -> None:
        if time.monotonic() > self._committed + COMMIT_SECONDS:
            self._database.commit()
            self._committed = time.monotonic()

    def n_objects(self) -> int:
        return self._one("SELECT count(name) FROM members WHERE run = ?", self.run)

    def finish(self) -> None:
        self._make_names_unique()
        self._database.execute("UPDATE runs SET finished = ? WHERE id = ?", (_now(), self.run))
        self._database.commit()

    def _make_names_unique(self) -> None:
        """Objects whose observations bear the same name go by their names in the folder."""
        while clashes := self._database.execute(_NAME_CLASHES, {"run": self.run}).fetchall():
            self._database.executemany(
                "UPDATE members SET name = ? WHERE run = ? AND result = ?",
                [(key, self.run, result) for result, key, _ in clashes],
            )
            _, key, name = min(clashes, key=lambda clash: clash[1])
            more = f" (and likewise {len(clashes) - 1} more)" if len(clashes) > 1 else ""
            logger.warning("%s is there more than once; one is listed as %s%s", name, key, more)

    def _include(self, result: int | None, name: str | None) -> None:
        self._database.execute("INSERT INTO members VALUES (?, ?, ?)", (self.run, result, name))

    def _one(self, query: str, *values: Any) -> Any:
        with contextlib.closing(self._database.execute(query, values)) as cursor:
            return (cursor.fetchone() or [None])[0]


def _create(path: Path) -> None:
    """A store appears whole, so that an empty file is always a damaged one. It starts with what is
    sound in a damaged store that was put aside for the purpose."""
    partial, damaged = path.with_name(f"{STORE_NAME}.new"), path.with_name(DAMAGED_NAME)
    for left_over in (partial, Path(f"{partial}-journal"), Path(f"{path}-journal")):
        left_over.unlink(missing_ok=True)
    with contextlib.closing(sqlite3.connect(partial)) as database:
        create_tables(database)
        if damaged.is_file():
            from .salvage import salvage

            salvage(damaged, database)
    partial.replace(path)
    if damaged.is_file():  # or a store that is deleted on purpose would come back
        damaged.rename(f"{damaged}-{_now().replace(':', '')}")


def physical_text(physical: Any) -> str:
    return "" if physical is None else json.dumps(physical.to_dict(), separators=(",", ":"))


def _now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """SQLite's lock on an empty database. It dies with its process, is not passed on to forked
    workers as flock's is, and unlike a bare fcntl lock it also holds against other threads."""
    with contextlib.closing(sqlite3.connect(folder / LOCK_NAME, timeout=0)) as lock:
        try:
            lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.DatabaseError as error:
            if not isinstance(error, sqlite3.OperationalError):
                raise InputError("is damaged: delete it", str(folder / LOCK_NAME)) from error
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
            cause = "another survey is already running in this folder; wait for it, or stop it"
            raise InputError(cause, str(folder)) from error
        yield
