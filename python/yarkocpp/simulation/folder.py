"""The files of a simulated catalogue."""

import contextlib
import csv
import gzip
import io
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..files import replacing, write_atomically
from ..observations.formats.obs80_writer import format_obs80
from ..observations.table import Observations
from ..orbit.elements import Elements, drift_per_a2
from .campaign import Campaign

_OBSERVATIONS, _ORBITS, _TRUTH = "observations", "orbits.csv", "truth.csv"
ARCHIVE = "observations.obs.gz"
_ORBIT_COLUMNS = "designation H epoch_jd_tt a_au e i_deg node_deg peri_deg M_deg"
_TRUTH_COLUMNS = "name a2 dadt H n_optical n_radar n_apparitions"
_LABEL = "simulated"  # the last column of both tables
_FIRST_WORDS = b"COM Simulated"  # of every observation file


@dataclass(frozen=True, slots=True)
class Entry:
    """What the two tables say of one object."""

    name: str
    a2: float
    dadt: float
    H: float
    n_optical: int
    n_radar: int
    n_apparitions: int
    epoch: float
    elements: Elements


def entry_of(campaign: Campaign, epoch: float, elements: Elements) -> Entry:
    target, a2 = campaign.target, campaign.truth.a2
    dadt = a2 * drift_per_a2(*target.orbit.elements[:2])
    counts = len(campaign.optical), len(campaign.radar), len(set(campaign.apparition.tolist()))
    return Entry(target.name, a2, dadt, target.H, *counts, epoch, elements)


def make_room(folder: Path, keep: str | os.PathLike[str] | None, archive: bool) -> None:
    """Remove an earlier simulation, but refuse to touch any other file, or the input `keep`."""
    observations = folder / _OBSERVATIONS
    files = [
        folder / _ORBITS,
        folder / _TRUTH,
        folder / ARCHIVE,
        *sorted(observations.glob("[!.]*")),
    ]
    files = [path for path in files if path.exists()]
    for path in files:
        if not _is_simulated(path) or (keep and os.path.exists(keep) and path.samefile(keep)):
            cause = "is in the way, and is not ours to replace: choose another folder"
            raise InputError(cause, os.fspath(path))
    try:
        (folder if archive else observations).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be a folder ({error.strerror})", os.fspath(folder)) from error
    for path in files:
        path.unlink()
    if archive:
        with contextlib.suppress(OSError):
            observations.rmdir()


def _is_simulated(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with gzip.open(path) if path.name == ARCHIVE else path.open("rb") as file:
            first_line = file.readline(200).rstrip()
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return False
    if path.suffix == ".csv":
        return first_line.decode("latin-1") in map(_header, (_ORBIT_COLUMNS, _TRUTH_COLUMNS))
    return first_line.startswith(_FIRST_WORDS)


def _header(columns: str) -> str:
    return ",".join([*columns.split(), _LABEL])


def write_observations(folder: Path, observations: Observations) -> None:
    path = folder / _OBSERVATIONS / f"{observations.name.replace(' ', '')}.obs"
    write_atomically(path, format_obs80(observations).encode())


@contextlib.contextmanager
def archive_writer(folder: Path) -> Iterator[Callable[[bytes], object]]:
    """The archive appears whole, and with no time in its header, so that it is reproducible."""
    with (
        replacing(folder / ARCHIVE) as partial,
        partial.open("wb") as file,
        gzip.GzipFile("", "wb", 4, file, mtime=0) as archive,
    ):
        yield archive.write


def write_tables(folder: Path, entries: Sequence[Entry]) -> None:
    """The truth comes last, so a folder that has it is complete."""
    orbits = ([entry.name, entry.H, entry.epoch, *entry.elements] for entry in entries)
    _write_table(folder / _ORBITS, _ORBIT_COLUMNS, orbits)
    truth = ([getattr(entry, column) for column in _TRUTH_COLUMNS.split()] for entry in entries)
    _write_table(folder / _TRUTH, _TRUTH_COLUMNS, truth)


def _write_table(path: Path, columns: str, rows: Iterable[list[object]]) -> None:
    text = io.StringIO()
    text.write(_header(columns) + "\n")
    csv.writer(text, lineterminator="\n").writerows([*row, "true"] for row in rows)
    write_atomically(path, text.getvalue().encode())
