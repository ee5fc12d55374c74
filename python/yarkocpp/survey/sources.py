"""The objects of a survey: the files of a folder, or the names of a list."""

import itertools
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..errors import InputError
from ..text.decoding import read_text
from ..text.names import canonical_name
from ..text.tables import parse_csv
from .schema import LOCK_NAME, STORE_NAME
from .task import Contents, Task

LARGEST_FILE = 200 * 2**20  # bytes; all of Eros's astrometry, as XML, is a twentieth of this
_LONGEST_NAME = 80
_LIST_HEADER = re.compile(
    r'^(?!#)(?:.*?[,;\t|])??[ "]*(names?|designation|object|asteroid)[ "]*(?:[,;\t|]|$)',
    re.IGNORECASE | re.MULTILINE,
)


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
        self._count = sum(1 for _ in self._groups())
        if not self._count:
            raise self.holds_nothing()

    def holds_nothing(self) -> InputError:
        hint = "; did you mean its folder observations/?" if "observations/" in self.skipped else ""
        return InputError(f"holds no file of observations{hint}", self.path)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Task]:
        for key, files in self._groups():
            yield Task(key, tuple(os.path.join(self.path, file[len(key) + 1 :]) for file in files))

    def _groups(self) -> Iterator[tuple[str, Iterator[str]]]:
        return itertools.groupby(self._files, lambda file: file.partition("\0")[0])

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
    """The bytes of an object. Labels are base names, so that a folder may be moved."""
    if task.contents is not None:
        return task.contents
    return tuple((printable(os.path.basename(path)), _read(path)) for path in task.paths)


def _read(path: str) -> bytes:
    try:
        with open(path, "rb", buffering=0) as file:
            return file.readall() if os.fstat(file.fileno()).st_size <= LARGEST_FILE else b""
    except OSError as error:
        label = printable(os.path.basename(path))
        raise InputError(error.strerror or "cannot be read", label) from error


def read_list(path: str | os.PathLike[str]) -> list[Task]:
    """One name to a line, or a CSV table with a column of names; # starts a comment."""
    source, text = os.fspath(path), read_text(path)
    if header := _LIST_HEADER.search(text):
        column = header[1].lower()
        cells = [(row.line, row.text(column)) for row in parse_csv(text, source, [column])]
    else:
        lines = enumerate(text.split("\n"), 1)
        cells = [(number, re.split("[,;\t]", line.strip())[0]) for number, line in lines]
    return named_tasks(((line, cell.partition("#")[0].strip(' "')) for line, cell in cells), source)


def named_tasks(numbered_names: Iterable[tuple[int, str]], source: str) -> list[Task]:
    """What cannot be a name fails alone, like an unknown name, unless most are so."""
    from ..services.names import asteroid_name

    keys, bad = set(), {}
    for line, text in numbered_names:
        if not text.strip():
            continue
        if (key := asteroid_name(unicodedata.normalize("NFC", text))) is None:
            bad[line] = text.strip()[:_LONGEST_NAME]
        else:
            keys.add(key)
    if len(bad) > len(keys):
        cause = f"{bad[min(bad)][:40]!r} is not an asteroid's name, number or designation"
        raise InputError(f"{cause}; a survey takes a list of names or a folder", source, min(bad))
    if not keys:
        raise InputError("holds no names", source)
    return [Task(key) for key in sorted({*keys, *bad.values()})]
