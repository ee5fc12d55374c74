"""Filling a new store with all that is sound in a damaged one."""

import contextlib
import logging
import shutil
import sqlite3
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from ..settings import DEFAULTS
from .integrity import DAMAGE, check_context, check_result, check_run, is_passing
from .schema import PAGE_BYTES, create_tables, figures_of, unpack
from .task import Task, passing_failure

logger = logging.getLogger(__name__)

LOST = "its result was lost when the store was damaged"
_PAGE_COUNT = slice(28, 32)  # in the header of an SQLite file
_TABLE_LEAF = 0x0D  # the first byte of a page that holds rows

Row = dict[str, Any]


def salvage(damaged: Path, new: sqlite3.Connection) -> None:
    """A lost result stays in its runs as a failure, so that none looks complete without it. A run
    whose own row or list of objects is lost is dropped, but its results can still be reused."""
    with _patched_copy(damaged) as (old, copy), new:
        contexts = _contexts(old)
        new.executemany("INSERT INTO contexts VALUES (?, ?)", contexts.items())
        members = _members(old)
        runs = [run for run in _runs(old) if run["context"] in contexts and run["id"] in members]
        kept: dict[int, tuple[Any, ...]] = {}
        for result in _results(old, copy):
            if result["context"] in contexts and result["id"] not in kept:
                with _skipping_damage():
                    _insert(new, "results", result := _mended(result))
                    kept[result["id"]] = result["context"], result["name"], result["key"]
        n_lost = 0
        for number, run in enumerate(runs, 1):
            _insert(new, "runs", run | {"id": number})
            for result_id, name in members[run["id"]].items():
                context, *names = kept.get(result_id, (None,))
                if context != run["context"] or name not in names:
                    if name is None:
                        continue
                    result_id, n_lost = _insert_lost(new, run["context"], name), n_lost + 1
                _insert(new, "members", {"run": number, "result": result_id, "name": name})
    report = [f"{len(kept):,} result(s) and {len(runs)} run(s) are recovered from {damaged}"]
    if n_lost:
        report.append(f"{n_lost:,} lost result(s) stand in those runs as failures")
    report += [f"run {run['id']} is now run {n}" for n, run in enumerate(runs, 1) if run["id"] != n]
    logger.warning("%s", "; ".join(report))


@contextlib.contextmanager
def _skipping_damage() -> Iterator[None]:
    try:
        yield
    except DAMAGE as error:
        if is_passing(error):
            raise


@contextlib.contextmanager
def _patched_copy(damaged: Path) -> Iterator[tuple[sqlite3.Connection, Path]]:
    """SQLite opens no file with a bad first page or too few pages. That page holds only the header
    and the definitions of the tables, which are the same in every store, so it is replaced."""
    with tempfile.TemporaryDirectory(prefix=damaged.name, dir=damaged.parent) as folder:
        copy, blank = Path(shutil.copyfile(damaged, Path(folder, "copy"))), Path(folder, "blank")
        with contextlib.closing(sqlite3.connect(blank)) as database:
            create_tables(database)
        first_page = bytearray(blank.read_bytes()[:PAGE_BYTES])
        n_pages = -(-max(copy.stat().st_size, blank.stat().st_size) // PAGE_BYTES)
        first_page[_PAGE_COUNT] = n_pages.to_bytes(4)
        with copy.open("r+b") as file:
            if _has_our_layout(damaged):
                file.write(first_page)
            file.truncate(n_pages * PAGE_BYTES)
        with contextlib.closing(sqlite3.connect(copy)) as database:
            yield database, copy


def _has_our_layout(damaged: Path) -> bool:
    """False for a store that was vacuumed or restored from a dump, which moves its tables."""
    query = "SELECT name, rootpage, (SELECT * FROM pragma_page_size) FROM sqlite_master"
    address = f"{damaged.resolve().as_uri()}?immutable=1"
    with (
        contextlib.closing(sqlite3.connect(address, uri=True)) as old,
        contextlib.closing(sqlite3.connect(":memory:")) as blank,
        _skipping_damage(),
    ):
        create_tables(blank)
        old.execute("PRAGMA writable_schema = ON")  # lets a short file be read
        theirs, ours = (set(database.execute(query)) for database in (old, blank))
        return theirs == ours or {row[0] for row in theirs} != {row[0] for row in ours}
    return True


def _scan(old: sqlite3.Connection, query: str) -> Iterator[tuple[Any, ...]]:
    """The rows up to the first that cannot be read."""
    with _skipping_damage():
        yield from old.execute(query)


def _contexts(old: sqlite3.Connection) -> dict[int, str]:
    """Each is in the table and in its index. If both can be read, they must agree."""
    copies = defaultdict(set)
    for source in ("NOT INDEXED", "ORDER BY json"):
        for number, text in _scan(old, f"SELECT id, json FROM contexts {source}"):
            with _skipping_damage():
                check_context(text)
                copies[number].add(text)
    numbers = {texts.pop(): number for number, texts in copies.items() if len(texts) == 1}
    return {number: text for text, number in numbers.items() if isinstance(number, int)}


def _runs(old: sqlite3.Connection) -> list[Row]:
    columns = ("id", "context", "source", "tables", "started", "finished")
    runs = {}
    for order in ("ASC", "DESC"):
        for row in _scan(old, f"SELECT {', '.join(columns)} FROM runs ORDER BY id {order}"):
            with _skipping_damage():
                check_run(run := dict(zip(columns, row, strict=True)))
                runs[run["id"]] = run
    return [run for number, run in sorted(runs.items()) if run["finished"] or number == max(runs)]


def _members(old: sqlite3.Connection) -> dict[int, dict[int, str | None]]:
    """For each run whose list is surely whole, the name of each result. The lists lie in order of
    run, so one is whole if a scan from either end passes into the next before it meets damage."""
    whole: dict[int, dict[int, str | None]] = {}
    undamaged = list(_scan(old, "PRAGMA integrity_check(members)")) == [("ok",)]
    for order in ("ASC", "DESC"):
        current = None
        names: dict[int, str | None] = {}
        query = f"SELECT run, result, name FROM members ORDER BY run {order}, result {order}"
        for run, result, name in _scan(old, query):
            if not (type(run) is type(result) is int and isinstance(name, str | None)):
                break
            if current is not None and run != current:
                whole[current], names = names, {}
            current, names[result] = run, name
        else:
            if undamaged and current is not None:
                whole[current] = names
    return whole


def _results(old: sqlite3.Connection, copy: Path) -> Iterator[Row]:
    """Each leaf page in turn is made the whole table, since a scan would end at the first bad page,
    and one bad inner page would hide all the leaves below it."""
    columns = [column[1] for column in _scan(old, "PRAGMA table_info(results)")]
    for (size,) in list(_scan(old, "PRAGMA page_size")):
        with copy.open("rb") as file:
            kinds = [page[0] for page in iter(partial(file.read, size), b"")]
        old.execute("PRAGMA synchronous = OFF")
        for number in (number for number, kind in enumerate(kinds, 1) if kind == _TABLE_LEAF):
            with _skipping_damage():
                old.executescript(
                    "PRAGMA writable_schema = ON;"
                    f"UPDATE sqlite_master SET rootpage = {number} WHERE name = 'results';"
                    "PRAGMA writable_schema = RESET"
                )
            for order in ("ASC", "DESC"):
                for row in _scan(old, f"SELECT * FROM results ORDER BY id {order}"):
                    yield dict(zip(columns, row, strict=True))


def _mended(result: Row) -> Row:
    """If only the record is sound, it stays in its runs, but its object is fitted again."""
    with _skipping_damage():
        check_result(result)
        return result
    record = unpack(result["record"])
    try:
        zlib.decompress(result["evidence"])
    except DAMAGE:
        result = result | {"evidence": None}
    return result | figures_of(record) | {"inputs": None, "aliases": "[]", "skipped": "[]"}


def _insert_lost(new: sqlite3.Connection, context: int, name: str) -> int:
    outcome = passing_failure(Task(name), LOST, DEFAULTS)._asdict()
    row = {"context": context, "key": name, "physical": "", "start": b""}
    return _insert(new, "results", row | outcome)


def _insert(new: sqlite3.Connection, table: str, row: Row) -> int:
    query = f"INSERT INTO {table} ({', '.join(row)}) VALUES ({', '.join('?' * len(row))})"
    return new.execute(query, tuple(row.values())).lastrowid or 0
