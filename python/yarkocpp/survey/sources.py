"""Where a survey's objects come from: a folder's files, a list's names, or a source of many."""

import bisect
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence, Set
from pathlib import Path
from typing import Annotated, Protocol, TypedDict, runtime_checkable

from ..declarations import About
from ..errors import InputError
from ..observations.excerpt import Excerpt
from ..observations.identities import is_made_up
from ..text.database_url import may_hold_password
from ..text.decoding import read_text, split_lines
from ..text.names import asteroid_name, canonical_name, hint, is_proper, names_in
from ..text.tables import DELIMITERS, Row, Table, find_table, only_counts, records_of, value_of
from .schema import LOCK_NAME, STORE_NAME
from .task import Contents, Holding, Task

LARGEST_FILE = 200 * 2**20  # bytes; all of Eros's astrometry, as XML, is a twentieth of this
_LONGEST_NAME = 80
# A row goes by the first of these that names it.
_NAME_COLUMNS = ["name", "names", "pdes", "designation", "principal_desig", "full_name", "object"]
_NAME_COLUMNS += ["asteroid", "target", "permid", "provid", "des", "number"]


class SourceRecord(TypedDict):
    """What was seen in a source of many objects, picked or not."""

    name: str
    n_records: Annotated[int, About("Observations, of whatever object")]
    n_radar_records: int
    last_observation: Annotated[str | None, About("The UTC date of the latest")]
    n_comet_records: Annotated[int, About("Passed over, with those of natural satellites")]
    n_temporary_records: Annotated[int, About("Passed over: they bear no official designation")]
    n_damaged_lines: Annotated[int, About("Lines or rows with no readable date")]
    first_damaged_lines: list[int]


class Source(Protocol):
    """Observations of many objects. Names are canonical numbers and provisional designations.

    Only the survey's own thread calls it. Workers get `Excerpt`s, never the source itself.
    """

    label: str
    """What messages and the store call it; it must hold no secret."""

    def scan(self, wanted: Set[str] | None) -> Iterable[tuple[str, ...]]:
        """The names under which it has records: those with a `wanted` name, or else all.

        The names of one tuple are one object's, the principal first. Tuples may overlap or repeat.
        The call is repeated with the names that have since been linked to the wanted ones.
        """

    def holding(self, names: Sequence[str]) -> Holding | None:
        """What it has of the object with these names, if anything. It is asked in every run."""

    def excerpts(self, names: Sequence[str]) -> Sequence[Excerpt]:
        """The records themselves. An InputError fails the object; a ServiceError stops the run."""

    def record(self) -> SourceRecord: ...

    def close(self) -> None: ...


@runtime_checkable
class RemoteSource(Source, Protocol):
    """Its records cost a query, and have no lines for a result to cite."""

    def expect(self, names: Sequence[str]) -> None:
        """Says that `excerpts` will be asked for this object, so that one query may serve many."""


class Folder:
    """Files whose names agree up to the first dot, as canonical names, are one object."""

    def __init__(self, path: str | os.PathLike[str], out: Path) -> None:
        self.path = os.path.abspath(path)
        self.skipped: list[str] = []
        self._files: list[str] = []  # "key\0file name": half the memory of pairs
        try:
            with os.scandir(path) as entries:
                for entry in entries:
                    self._add(entry, out)
        except OSError as error:
            raise InputError(error.strerror or "cannot be listed", os.fspath(path)) from error
        self._files.sort()
        if not self._files:
            raise self.holds_nothing()

    def holds_nothing(self) -> InputError:
        hint = "; did you mean its folder observations/?" if "observations/" in self.skipped else ""
        return InputError(f"holds no file of observations{hint}", self.path)

    def names(self) -> Iterator[str]:
        """For each file, the name of its object."""
        return (file.partition("\0")[0] for file in self._files)

    def paths(self, key: str) -> list[str]:
        first, end = (bisect.bisect_left(self._files, key + mark) for mark in "\0\1")
        return [os.path.join(self.path, file[len(key) + 1 :]) for file in self._files[first:end]]

    def _add(self, entry: os.DirEntry[str], out: Path) -> None:
        name = printable(entry.name)
        key = canonical_name(name.partition(".")[0])
        if name.startswith((STORE_NAME, LOCK_NAME)):
            return
        if entry.is_dir():
            if Path(entry.path).resolve() != out.resolve():
                self.skipped.append(f"{name}/")
        elif key and (entry.is_file() or not os.path.exists(entry)):  # a broken link is a failure
            self._files.append(f"{key}\0{entry.name}")
        else:
            self.skipped.append(name)


def printable(name: str) -> str:
    """A file name, with escapes for the bytes that are not UTF-8."""
    return os.fsencode(name).decode(errors="backslashreplace")


def contents_of(task: Task) -> Contents:
    """An object's replies and files. Labels are base names, so that a folder may be moved."""
    files = tuple((printable(os.path.basename(path)), _read(path)) for path in task.paths)
    return (*(task.contents or ()), *files)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.readall() if os.fstat(file.fileno()).st_size <= LARGEST_FILE else b""
    except OSError as error:
        label = printable(os.path.basename(path))
        raise InputError(error.strerror or "cannot be read", label) from error


def read_list(path: str | os.PathLike[str]) -> list[Task]:
    """One name to a line, or a CSV table with columns of names; # starts a comment."""
    source = os.fspath(path)
    lines = split_lines(read_text(path), source)
    for number, line in enumerate(lines, 1):
        if may_hold_password(line.partition("#")[0]):  # as a bad name it would be stored
            raise InputError("a database's URL is a SOURCE, and not a name", source, number)
    table = find_table(lines, source, lambda columns: not set(_NAME_COLUMNS).isdisjoint(columns))
    if table is None or table.is_commented_title:
        return named_tasks(_lone_names(lines, source), source)
    return named_tasks(_tabled_names(table), source)


def _tabled_names(table: Table) -> Iterator[tuple[int, str]]:
    """Each row's first sound name. One that different asteroids share, as "unnamed", is none."""
    rows = table.rows(_NAME_COLUMNS)
    is_count = len(table.columns) > 1 and only_counts(rows, "number")
    columns = [name for name in _NAME_COLUMNS if not (is_count and name == "number")]
    labels = [_labels_of(row, columns) for row in rows]
    bearers = Counter(first for first, *others in set(labels) if others)
    for row, (first, *others) in zip(rows, labels, strict=True):
        yield row.line, others[0] if others and bearers[first] > 1 and is_proper(first) else first


def _labels_of(row: Row, columns: list[str]) -> tuple[str, ...]:
    """The sound names of a row, or else its first malformed one."""
    cells = [row.text(column).partition("#")[0] for column in columns]
    written = [label for cell in cells for label in row.notation.names(cell)[:1]]
    if not written:
        why = "; its number only counts the rows" if row.text("number") else ""
        raise row.error(f"this row names no asteroid under a heading such as name or pdes{why}")
    return tuple(filter(asteroid_name, written)) or (written[0],)


def _lone_names(lines: list[str], source: str) -> Iterator[tuple[int, str]]:
    """The first cell of each line. With no header to say what they are, no other may be a name."""
    for number, line in enumerate(lines, 1):
        text = line.partition("#")[0].strip()
        unquoted = re.sub('"[^"]*"', "", text)
        delimiter = next((each for each in reversed(DELIMITERS) if each in unquoted), ",")
        for _, cells in records_of([text], delimiter, source, number):
            first, *others = [*filter(None, map(value_of, cells)), ""]
            if another := next(filter(asteroid_name, others), None):
                raise InputError(
                    f"{first[:40]!r} and {another[:40]!r} may be two asteroids: give one to a "
                    "line, with no commas in a number, or add a header with the column name",
                    source,
                    number,
                )
            is_two_numbers = first.replace(" ", "").isdigit()  # or one: 433 719
            yield number, first if is_two_numbers or not first else names_in(first)[0]


def named_tasks(numbered_names: Iterable[tuple[int, str]], source: str) -> list[Task]:
    """What cannot be a name fails alone, like an unknown name, unless most are so."""
    keys, bad = set(), {}
    for line, text in numbered_names:
        if not text.strip():
            continue
        if (key := text if is_made_up(text) else asteroid_name(text)) is None:
            bad[line] = text.strip()[:_LONGEST_NAME]
        else:
            keys.add(key)
    if len(bad) > len(keys):
        first = bad[min(bad)][:40]
        advice = hint(first) or (
            "; a survey takes a list of names or a folder, or observations in a file but not a pipe"
        )
        cause = f"{first!r} is not an asteroid's name, number or designation{advice}"
        raise InputError(cause, source, min(bad))
    if not keys:
        raise InputError("holds no names", source)
    return [Task(key, wants_download=True) for key in sorted({*keys, *bad.values()})]
