"""The format of a survey's store. Any change to it needs a new FORMAT_VERSION."""

import json
import sqlite3
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..detection.record import Record
from ..errors import InputError

STORE_NAME = "survey.sqlite"
DAMAGED_NAME = f"{STORE_NAME}.damaged"
LOCK_NAME = "survey.lock"
FORMAT_VERSION = 1
APPLICATION_ID = int.from_bytes(b"YARK")
PAGE_BYTES = 16384
BUSY_SECONDS = 60
FIGURES = ("name", "verdict", "a2", "a2_sigma", "simulated", "n_left_out")
"""The keys of a record that are columns of `results` too."""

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


def create_tables(database: sqlite3.Connection) -> None:
    database.executescript(
        f"PRAGMA page_size = {PAGE_BYTES}; BEGIN; PRAGMA application_id = {APPLICATION_ID};"
        f"PRAGMA user_version = {FORMAT_VERSION}; {SCHEMA} COMMIT;"
    )


def connect(path: Path) -> sqlite3.Connection:
    """Open a store of our format. Readers too open it for writing where they may, because the
    first to come after a killed survey has to roll its journal back."""
    address = f"{path.resolve().as_uri()}?mode=rw"
    database = sqlite3.connect(address, uri=True, timeout=BUSY_SECONDS)
    try:
        _check_format(database, path)
    except UnicodeDecodeError as error:  # SQLite's message quotes the damaged bytes
        database.close()
        raise sqlite3.DatabaseError("its first page is overwritten") from error
    except BaseException:
        database.close()
        raise
    return database


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    if not database.execute("PRAGMA page_count").fetchone()[0]:
        raise sqlite3.DatabaseError("it is empty")
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise sqlite3.DatabaseError("its header is not ours")
    version = database.execute("PRAGMA user_version").fetchone()[0]
    if version != FORMAT_VERSION:
        raise InputError(
            f"the store has format {version}, and this yarkocpp reads format {FORMAT_VERSION}; "
            "upgrade yarkocpp",
            str(path),
        )


def pack(value: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())


def unpack(blob: bytes) -> dict[str, Any]:
    return json.loads(zlib.decompress(blob))


def may_have_warnings(blob: bytes | None) -> bool:
    """Of a packed record, in a fraction of the time that `unpack` takes."""
    return blob is not None and b'"warnings":["' in zlib.decompress(blob)


def figures_of(record: Mapping[str, Any]) -> dict[str, Any]:
    return {key: record[key] for key in FIGURES}


def pack_record(record: Record) -> bytes:
    """A record without the settings and versions, which are the same throughout a run."""
    provenance = {**record["provenance"], "version": None, "data": None}
    return pack({**record, "settings": None, "provenance": provenance})


def unpack_record(blob: bytes, context: dict[str, Any]) -> dict[str, Any]:
    record = unpack(blob)
    record["settings"] = dict(context["settings"])
    record["provenance"].update(version=context["version"], data=dict(context["data"]))
    return record
