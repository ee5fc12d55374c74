"""Noticing a damaged store before anything is taken from it.

A full check unpacks every record, which would slow an unchanged rerun. So a survey leaves the
file's checksum beside it, and the full check is made only of a store that does not match one.
"""

import contextlib
import json
import re
import sqlite3
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files import write_atomically
from .schema import DAMAGED_NAME, FIGURES, STORE_NAME, unpack

DAMAGE = (sqlite3.DatabaseError, zlib.error, ValueError, LookupError, TypeError)
"""What the reading of damaged bytes may raise."""

_ROWS_AT_ONCE = 500  # between two such queries a running survey can commit
_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ")
_STRAY_MEMBER = """
SELECT run FROM members
LEFT JOIN results ON results.id = result LEFT JOIN runs ON runs.id = run
WHERE results.context IS NOT runs.context OR runs.id IS NULL
    OR (members.name IS NOT results.name AND members.name IS NOT key)
"""


@contextlib.contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ones that name the file and say what to do."""
    try:
        yield
    except (sqlite3.DatabaseError, zlib.error) as error:
        if is_passing(error):
            raise OSError(
                f"{path}: {error}. What was stored is safe: free some space or mend the cause, "
                "then run the same command again"
            ) from error
        cause = ascii(str(error).partition("\n")[0][:80])[1:-1]
        raise InputError(
            f"is damaged, or not the store of a yarkocpp survey ({cause}). To recover, put back a "
            f"copy, or rename it {DAMAGED_NAME} and run the survey again: that keeps what is "
            "sound and refits the rest",
            str(path),
        ) from error


def is_passing(error: Exception) -> bool:
    """Whether the cause lies outside the file, as with a full disk or a lock."""
    code = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR)
    return isinstance(error, sqlite3.OperationalError) and code != sqlite3.SQLITE_ERROR


def seal(path: Path) -> None:
    """Vouch for a closed store."""
    with contextlib.suppress(OSError):
        write_atomically(_seal_of(path), _checksum(path))


def unseal(path: Path) -> None:
    """To be called before writing. No reader then opens the bare file, which in the writer's
    process would release SQLite's locks on it."""
    _seal_of(path).unlink(missing_ok=True)


def check(database: sqlite3.Connection, path: Path) -> None:
    """Raise sqlite3.DatabaseError if any part of the store is damaged."""
    with contextlib.suppress(OSError):
        if _seal_of(path).read_bytes() == _checksum(path):
            return
    try:
        _check_pages(database, path)
        _check_rows(database)
    except sqlite3.DatabaseError:
        raise
    except DAMAGE as error:
        raise sqlite3.DatabaseError("a stored record cannot be read") from error


def _seal_of(path: Path) -> Path:
    return path.with_name(f"{STORE_NAME}.crc32")


def _checksum(path: Path) -> bytes:
    crc = 0
    with path.open("rb", buffering=0) as file:
        while block := file.read(2**18):
            crc = zlib.crc32(block, crc)
        return f"{crc:08x} {file.tell()}\n".encode()


def _check_pages(database: sqlite3.Connection, path: Path) -> None:
    # SQLite reads the missing end of the last page as zeros, without a word.
    with database:
        database.execute("BEGIN")  # no writer changes the size meanwhile
        (n_pages,) = database.execute("PRAGMA page_count").fetchone()
        (page_size,) = database.execute("PRAGMA page_size").fetchone()
        _require(path.stat().st_size >= n_pages * page_size, "its end is missing")
    sound = database.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
    _require(sound, "a page is overwritten")


def _check_rows(database: sqlite3.Connection) -> None:
    for (text,) in database.execute("SELECT json FROM contexts").fetchall():
        check_context(text)
    for number, run in enumerate(_rows(database, "SELECT * FROM runs ORDER BY id"), 1):
        _require(run["id"] == number, f"run {number} is missing")
        check_run(run)
    linked = not database.execute("PRAGMA foreign_key_check").fetchall()
    _require(linked and not database.execute(_STRAY_MEMBER).fetchall(), "a result is missing")
    last, query = 0, f"SELECT * FROM results WHERE id > ? ORDER BY id LIMIT {_ROWS_AT_ONCE}"
    while results := _rows(database, query, last):
        for result in results:
            check_result(result)
        last = results[-1]["id"]


def _rows(database: sqlite3.Connection, query: str, *values: Any) -> list[dict[str, Any]]:
    cursor = database.execute(query, values)
    columns = [column[0] for column in cursor.description]
    return [dict(zip(columns, row, strict=True)) for row in cursor]


def check_context(text: str) -> None:
    _require({"settings", "version", "data"} <= set(json.loads(text)), "a run has no settings")


def check_run(run: dict[str, Any]) -> None:
    times = run["started"], run["finished"] or run["started"]
    sound = isinstance(json.loads(run["tables"]), dict) and all(map(_TIME.fullmatch, times))
    _require(sound and isinstance(run["source"], str), f"run {run['id']} is overwritten")


def check_result(result: dict[str, Any]) -> None:
    """zlib's checksum guards the record, and the record its copies in the columns. Damage to the
    columns that describe the inputs can only cause a refit."""
    record = dict.fromkeys(FIGURES) if result["record"] is None else unpack(result["record"])
    if result["evidence"] is not None:
        zlib.decompress(result["evidence"])
    lists = all(isinstance(json.loads(result[key]), list) for key in ("aliases", "skipped"))
    agree = all(result[key] == record[key] for key in FIGURES)
    _require(lists and agree, f"the result of {result['key']} is overwritten")


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise sqlite3.DatabaseError(fault)
