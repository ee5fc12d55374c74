"""A file of many objects, from which any object's records can be had."""

import hashlib
import itertools
import logging
import os
from array import array
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field

import numpy as np

from ... import _core
from ...errors import InputError
from ...text.decoding import NotTextError
from ..excerpt import Excerpt
from ..formats.reading import MAX_RECORDS
from ..formats.sniff import PARQUET_MARK, sniff
from ..identities import packed_form
from . import line_formats, other_formats
from .batch import SECOND_LINE, UNDATED, Batch, Frame, NoAsteroid, Splitter
from .gaia_table import GaiaTable
from .spool import Spool
from .stream import blocks, head_of

log = logging.getLogger(__name__)

MAX_LINES = 2**31 - 1  # the MPC's numbered asteroids take a quarter of this
LABELS_REMEMBERED = 1_000_000
DAMAGED_SHOWN = 10
_UNWANTED = min(NoAsteroid) - 1
_SPLITTERS: dict[str, type[Splitter]] = {
    "obs80": line_formats.Obs80,
    "ades_text": line_formats.Delimited,
    "ades_xml": other_formats.Xml,
    "json_replies": other_formats.Json,
    "rwo": other_formats.Rwo,
    "jpl_radar": other_formats.RadarTable,
    "gaia": GaiaTable,
}


def splitter_of(path: str, label: str) -> Splitter | None:
    """None unless `path` is a regular file of observations."""
    if not os.path.isfile(path):
        return None
    try:
        if next(blocks(path, label), b"").startswith(PARQUET_MARK):
            return line_formats.Parquet(path, label)
        found = sniff(head_of(path, label))
    except NotTextError:
        return None
    return _SPLITTERS[found.module](path, label) if found else None


@dataclass
class Tally:
    """What one reading of a file has seen."""

    n_records: int = 0
    n_radar: int = 0
    last_day: int = 0
    passed_over: Counter[int] = field(default_factory=Counter)
    """Records, by `NoAsteroid`."""
    n_damaged: int = 0
    first_damaged: list[int] = field(default_factory=list)

    def add(self, batch: Batch, objects: np.ndarray) -> None:
        counts = batch.days > SECOND_LINE
        self.n_records += int(counts.sum())
        self.n_radar += len(batch.radar)
        self.last_day = max(self.last_day, int(batch.days.max(initial=0)))
        for kind in NoAsteroid:
            self.passed_over[kind] += int((counts & (objects == kind)).sum())
        damaged = batch.lines[batch.days == UNDATED]
        self.n_damaged += len(damaged)
        self.first_damaged += damaged[: DAMAGED_SHOWN - len(self.first_damaged)].tolist()


class Archive:
    """Each record is filed under its number, or else under its designation."""

    def __init__(self, splitter: Splitter, label: str, scratch: str | None = None) -> None:
        """Results call the file `label`. The picked records are kept in the folder `scratch`."""
        self.label, self.tally = label, Tally()
        self._splitter, self._spool = splitter, Spool(scratch)
        self._objects: dict[str, int] = {}
        self._n_dated = np.zeros(0, np.int64)
        self._with_radar: set[int] = set()
        self._frames: dict[Frame, int] = {}
        self._taken: set[bytes | None] = set()
        self._passed: np.ndarray | None = None  # hashes of the packed names not taken

    @property
    def simulated(self) -> bool:
        return self._splitter.simulated

    def scan(self, wanted: Set[str] | None) -> Iterator[tuple[str, ...]]:
        """Take in the records that bear a `wanted` name, or else all, and give their names.

        The file is read again only if it has records under a name that was not wanted before.
        """
        packed = None if wanted is None else {packed_form(name).encode() for name in wanted}
        if (
            self._passed is None
            or packed is None
            or np.isin(list(map(hash, packed)), self._passed).any()
        ):
            yield from self._read(packed)
        self._taken.update(packed or ())

    def summary(self, names: Sequence[str]) -> tuple[int, str, bytes] | None:
        """The count, the last day and a digest of an object's records, if it has any."""
        if not (objects := self._indices(names)):
            return None
        entries, text = self._spool.records(objects)
        digest = hashlib.sha256(b"simulated" * self.simulated)
        for frame, own, body in sorted(self._by_frame(entries, text), key=lambda part: part[0]):
            digest.update(frame.head + b"\n".join(sorted(_texts_of(own, body))))
        days = entries["day"]
        return int((days > SECOND_LINE).sum()), iso_day(int(days.max())), digest.digest()

    def has_radar(self, names: Sequence[str]) -> bool:
        return not self._with_radar.isdisjoint(self._indices(names))

    def excerpts(self, names: Sequence[str]) -> list[Excerpt]:
        if not (objects := self._indices(names)):
            return []
        content, lines, tail = [], [], b""
        for frame, entries, body in self._by_frame(*self._spool.records(objects)):
            content += [frame.head, body]
            lines += [entries["line"][:1]] * frame.head.count(b"\n") + [_lines_of(entries, body)]
            tail = frame.tail
        text = b"".join(content).removesuffix(b",\n") + tail if tail else b"".join(content)
        return [Excerpt(self.label, text, np.concatenate(lines), self.simulated)]

    def close(self) -> None:
        self._spool.close()

    def _indices(self, names: Sequence[str]) -> list[int]:
        """None for an object that has only damaged lines: they may be anyone's."""
        objects = [self._objects[name] for name in names if name in self._objects]
        return objects if any(self._n_dated[index] for index in objects) else []

    def _by_frame(
        self, entries: np.ndarray, text: bytes
    ) -> Iterator[tuple[Frame, np.ndarray, bytes]]:
        if len(self._frames) == 1:
            yield next(iter(self._frames)), entries, text
            return
        frames, ends = list(self._frames), entries["size"].cumsum(dtype=np.int64)
        for index in dict.fromkeys(entries["frame"].tolist()):
            chosen = entries["frame"] == index
            body = _core.gather_spans(text, (ends - entries["size"])[chosen], ends[chosen])
            yield frames[index], entries[chosen], body

    def _read(self, wanted: Set[bytes] | None) -> Iterator[tuple[str, ...]]:
        self.tally, passed = Tally(), array("q")
        known: dict[bytes, int] = {}
        unannounced: dict[bytes, tuple[str, ...]] = {}
        for batch in self._splitter.batches():
            if batch.lines.max(initial=0) > MAX_LINES:
                raise InputError(f"has more than the limit of {MAX_LINES:,} lines", self.label)
            if len(known) > LABELS_REMEMBERED:
                known, passed = {}, array("q", np.unique(passed).tobytes())
            for label in itertools.filterfalse(known.__contains__, batch.labels):
                names = self._names_if_wanted(label, wanted, passed)
                if isinstance(names, tuple):
                    known[label] = self._objects.setdefault(names[0], len(self._objects))
                    unannounced[label] = names
                else:
                    known[label] = names
            objects = np.fromiter(map(known.__getitem__, batch.labels), np.int32)[batch.label_of]
            self.tally.add(batch, objects)
            self._with_radar.update(known[batch.labels[index]] for index in batch.radar)
            if (is_taken := objects >= 0).any():
                batch, objects = batch.where(is_taken), objects[is_taken]
                self._keep(batch, objects)
                # A line without a date may be any text, so it neither makes nor joins an object.
                for index in np.unique(batch.label_of[batch.days != UNDATED]).tolist():
                    if announced := unannounced.pop(batch.labels[index], None):
                        yield announced
        if self._passed is None and (count := self.tally.passed_over[NoAsteroid.ISOLATED]):
            cause = "rows of asteroids that are left out, as their status is I"
            log.warning("%s: %s: %s", self.label, cause, f"{count:,}")
        self._passed = np.unique(passed)
        self._spool.finish(len(self._objects))

    def _names_if_wanted(
        self, label: bytes, wanted: Set[bytes] | None, passed: "array[int]"
    ) -> tuple[str, ...] | int:
        if wanted is None:
            return self._splitter.names(label)
        if (packed := self._splitter.packed_names(label)) is None:
            if isinstance(names := self._splitter.names(label), NoAsteroid):
                return names
            packed = tuple(packed_form(name).encode() for name in names)
        if not self._taken.isdisjoint(packed):
            return _UNWANTED
        if wanted.isdisjoint(packed):
            passed.extend(map(hash, filter(None, packed)))
            return _UNWANTED
        return self._splitter.names(label)

    def _keep(self, batch: Batch, objects: np.ndarray) -> None:
        if len(self._objects) > len(self._n_dated):
            self._n_dated = np.append(self._n_dated, np.zeros(len(self._objects), np.int64))
        # One record too many fails the object, so the rest need not fill the memory.
        has_room = self._n_dated[objects] <= MAX_RECORDS
        np.add.at(self._n_dated, objects[batch.days != UNDATED], 1)
        frame = self._frames.setdefault(batch.frame, len(self._frames))
        self._spool.add(batch.where(has_room), objects[has_room], frame)


def _texts_of(entries: np.ndarray, text: bytes) -> list[bytes]:
    """Each record's, whole: its lines mean something else in another record."""
    if len(lines := text.split(b"\n")[:-1]) == len(entries):
        return lines
    bounds = itertools.accumulate(entries["size"].tolist(), initial=0)
    return [text[start : end - 1] for start, end in itertools.pairwise(bounds)]


def _lines_of(entries: np.ndarray, text: bytes) -> np.ndarray:
    """The line in the file of each line of `text`, where a record may take several."""
    if text.count(b"\n") == len(entries):
        return entries["line"]
    newlines = np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n"))
    record = entries["size"].cumsum().searchsorted(newlines, "right")
    return entries["line"][record] + np.arange(len(record)) - record.searchsorted(record)


def iso_day(day: int) -> str:
    return f"{day // 10_000:04d}-{day // 100 % 100:02d}-{day % 100:02d}"
