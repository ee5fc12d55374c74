"""From what the user gives a survey to its `Objects`."""

import contextlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import InputError
from ..files import folder_near
from ..observations.identities import IdentificationFile, is_made_up, is_official, listed_names
from ..text.database_url import is_url
from ..text.decoding import json_start, label_of, read_text
from ..text.names import asteroid_name
from .lookups import FilePath
from .objects import Objects
from .sources import Folder, Source, named_tasks, printable, read_list
from .task import Task

Sources = FilePath | Iterable[FilePath | int]
"""One source, several, or asteroids' names."""


class Paths(tuple[str, ...]):
    """Sources, even if they look like names."""


@contextlib.contextmanager
def open_objects(
    given: Sources | None,
    only: Sources | None,
    identifications: FilePath | Iterable[FilePath],
    out: Path,
    neas: Iterable[Task] | None,
    all_neas: bool,
) -> Iterator[tuple[Objects, str]]:
    """The objects, not gathered yet, and what to call them in the store.

    The MPC's list `neas`, if given, picks in place of `only`; with `all_neas` it is downloaded too.
    """
    paths, named = _paths_or_names(given)
    labels = ["a list of names"] * bool(named)
    folders: list[Folder] = []
    sources: list[Source] = []
    with contextlib.ExitStack() as stack:
        for url in dict.fromkeys(filter(is_url, paths)):
            sources.append(stack.enter_context(_database(url)))
            labels.append(sources[-1].label)
        for path, label in _labelled([path for path in paths if not is_url(path)]):
            labels.append(label)
            if os.path.isdir(path):
                folders.append(Folder(path, out))
            elif source := _source(path, label, out):
                sources.append(stack.enter_context(contextlib.closing(source)))
            else:
                named += read_list(path)
        if all_neas and named:
            raise InputError("give a list of names or ask for all NEAs, but not both")
        if isinstance(identifications, str | os.PathLike):
            identifications = [identifications]
        files = list(map(IdentificationFile, identifications))
        picked = _picked(only) if neas is None else list(neas)
        if all_neas:
            labels.insert(0, "the MPC's list of NEAs")
        objects = Objects(folders, sources, (picked or ()) if all_neas else named, picked, files)
        yield objects, ", ".join(labels)


def _paths_or_names(given: Sources | None) -> tuple[list[str], list[Task]]:
    """Several texts are names, unless one of them can only be a path."""
    if given is None:
        return [], []
    if isinstance(given, str | os.PathLike):
        return [os.fspath(given)], []
    if isinstance(given, Paths):
        return list(given), []
    items = list(given)
    texts = [os.fspath(it) if isinstance(it, os.PathLike) else str(it) for it in items]
    if any(isinstance(it, os.PathLike) for it in items) or any(
        is_url(text) or (asteroid_name(text) is None and os.path.exists(text)) for text in texts
    ):
        return texts, []
    return [], named_tasks(enumerate(texts, 1), "the list of names")


def _labelled(paths: Sequence[str]) -> list[tuple[str, str]]:
    """Each file once, under its base name unless two share that."""
    distinct = list({os.path.realpath(path): path for path in paths}.values())
    names = [os.path.basename(os.path.abspath(path)) for path in distinct]
    uses = Counter(names)
    return [
        (path, printable(name if uses[name] == 1 else path))
        for path, name in zip(distinct, names, strict=True)
    ]


def _source(path: str, label: str, out: Path) -> Source | None:
    """None for what may be a list of names."""
    from ..observations.archive.archive import splitter_of
    from .archive_source import ArchiveSource

    if (splitter := splitter_of(path, printable(path))) is None:
        return None
    return ArchiveSource(splitter, label, os.fspath(folder_near(out)))


@contextlib.contextmanager
def _database(url: str) -> Iterator[Source]:
    from .database import Database
    from .database_source import DatabaseSource

    with contextlib.closing(Database(url)) as database:
        yield DatabaseSource(database)


def _picked(only: Sources | None) -> list[Task] | None:
    if only is None:
        return None
    if isinstance(only, int) or (isinstance(only, str) and _is_one_name(only)):
        only = [only]
    if not isinstance(only, str | os.PathLike):
        return named_tasks(enumerate(map(str, only), 1), "the names to pick")
    if only != "-" and not os.path.exists(only):
        cause = "no such file; to pick one asteroid, give its number or designation"
        raise InputError(cause, os.fspath(only))
    if os.path.isfile(only) and json_start(text := read_text(only)) is not None:
        return [Task(names[0], aliases=names[1:]) for names in listed_names(text, label_of(only))]
    return read_list(only)


def _is_one_name(text: str) -> bool:
    return (is_official(asteroid_name(text) or "") or is_made_up(text)) and not os.path.exists(text)
