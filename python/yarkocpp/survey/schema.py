"""The format of a survey's store. Any change to it needs a new FORMAT_VERSION."""

import contextlib
import json
import sqlite3
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError

STORE_NAME = "survey.sqlite"
LOCK_NAME = "survey.lock"
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"YARK")
BUSY_SECONDS = 60

# A result is written once, and belongs to every run in which its object was unchanged.
SCHEMA = """
CREATE TABLE contexts (
    id INTEGER PRIMARY KEY,
    json TEXT NOT NULL UNIQUE  -- settings, versions and reading options
);
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    context INTEGER NOT NULL REFERENCES contexts,
    source TEXT NOT NULL,
    tables TEXT NOT NULL,  -- JSON: name and SHA-256 of the physical table and the orbit catalogue
    started TEXT NOT NULL,
    finished TEXT
);
CREATE TABLE results (
    id INTEGER PRIMARY KEY,
    context INTEGER NOT NULL REFERENCES contexts,
    key TEXT NOT NULL,  -- the name in the folder or list
    inputs BLOB,  -- digest of the files or replies; NULL if the result must not be reused
    physical TEXT NOT NULL,  -- the row of the physical table
    start BLOB NOT NULL,  -- SHA-256 of the orbit catalogue
    start_matters INTEGER NOT NULL,  -- the observations alone gave no orbit, or no H
    stamp TEXT,  -- what the MPC's list said of the observations
    aliases TEXT NOT NULL,  -- JSON: the designations in the observations
    skipped TEXT NOT NULL,  -- JSON: the files that hold no observations
    name TEXT,  -- NULL, like the rest, if no file holds any
    verdict TEXT,
    a2 REAL,
    a2_sigma REAL,
    simulated INTEGER,
    n_left_out INTEGER,
    record BLOB,  -- zlib of JSON, less what the context holds
    evidence BLOB  -- zlib of JSON
);
CREATE INDEX results_by_key ON results (key, context);
CREATE TABLE members (
    run INTEGER NOT NULL REFERENCES runs,
    result INTEGER NOT NULL REFERENCES results,
    name TEXT,  -- unique within a finished run
    PRIMARY KEY (run, result)
) WITHOUT ROWID;
"""


def connect(path: Path, create: bool = False) -> sqlite3.Connection:
    """Open a store of our format. Readers too open it for writing where they may, because the
    first to come after a killed survey has to roll its journal back."""
    address = f"{path.resolve().as_uri()}?mode={'rwc' if create else 'rw'}"
    database = sqlite3.connect(address, uri=True, timeout=BUSY_SECONDS)
    try:
        if create and not database.execute("PRAGMA page_count").fetchone()[0]:
            database.executescript(
                f"PRAGMA page_size = 16384; BEGIN; PRAGMA application_id = {APPLICATION_ID};"
                f"PRAGMA user_version = {FORMAT_VERSION}; {SCHEMA} COMMIT;"
            )
        _check_format(database, path)
    except BaseException:
        database.close()
        raise
    return database


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    if not database.execute("PRAGMA page_count").fetchone()[0]:
        raise InputError("holds no run yet", str(path))
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError("is not the store of a yarkocpp survey", str(path))
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version != FORMAT_VERSION:
        raise InputError(
            f"the store has format {version}, and this yarkocpp reads format {FORMAT_VERSION}; "
            "upgrade yarkocpp",
            str(path),
        )


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ones that name the file and say what to do."""
    try:
        yield
    except sqlite3.OperationalError as error:
        raise OSError(
            f"{path}: {error}. What was stored is safe: free some space or mend the cause, "
            "then run the same command again"
        ) from error
    except (sqlite3.DatabaseError, zlib.error) as error:
        raise InputError(
            f"is damaged, or not the store of a yarkocpp survey ({error})", str(path)
        ) from error


def pack(value: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())


def unpack(blob: bytes) -> dict[str, Any]:
    return json.loads(zlib.decompress(blob))


def pack_record(record: dict[str, Any]) -> bytes:
    """A record without the settings and versions, which are the same throughout a run."""
    provenance = {**record["provenance"], "version": None, "data": None}
    return pack({**record, "settings": None, "provenance": provenance})


def unpack_record(blob: bytes, context: dict[str, Any]) -> dict[str, Any]:
    record = unpack(blob)
    record["settings"] = dict(context["settings"])
    record["provenance"].update(version=context["version"], data=dict(context["data"]))
    return record
