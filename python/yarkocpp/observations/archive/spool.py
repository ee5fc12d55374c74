"""Records sorted by object in files that have no name, so that no kill can leave one behind.

Memory holds one bucket at a time: records are dealt into buckets by their object's index as they
come, and each bucket is sorted at the end.
"""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from typing import IO

import numpy as np

from ... import _core
from ...errors import InputError
from .batch import UNDATED, Batch

BUCKETS = 256
PENDING_BYTES = 16 << 20
ENTRY = np.dtype([(name, "i4") for name in ("object", "frame", "line", "day", "size")])
"""One record, but for its text."""


class Spool:
    def __init__(self, folder: str | None) -> None:
        self._folder = folder or tempfile.gettempdir()
        self._pending: list[tuple[np.ndarray, bytes]] = []
        self._pending_bytes = 0
        self._deals: list[np.ndarray] = []  # where each bucket's entries, and texts, start
        self._places: list[np.ndarray] = []  # by object: where its entries and text start and end
        with self._disk():
            self._dealt, self._sorted = self._new_file(), self._new_file()

    def add(self, batch: Batch, objects: np.ndarray, frame: int) -> None:
        entries = np.empty(len(objects), ENTRY)
        entries["object"], entries["frame"], entries["line"] = objects, frame, batch.lines
        entries["day"], entries["size"] = batch.days, batch.ends - batch.starts
        text = _core.gather_spans(batch.text, batch.starts, batch.ends)
        self._pending.append((entries, text))
        self._pending_bytes += len(text)
        if self._pending_bytes > PENDING_BYTES:
            self._deal()

    def finish(self, n_objects: int) -> None:
        """Sort what has been added since the last call."""
        self._deal()
        if not self._deals:
            return
        places = np.zeros((n_objects, 4), np.int64)
        for bucket in range(BUCKETS):
            parts = [
                self._read(self._dealt, deal[bucket : bucket + 2].T.ravel()) for deal in self._deals
            ]
            entries, text = _joined(parts)
            del parts
            # Damaged lines come last, where no reader takes them for a title.
            order = np.lexsort((entries["line"], entries["day"] == UNDATED, entries["object"]))
            objects, first = np.unique(entries["object"][order], return_index=True)
            bounds = self._write(self._sorted, entries, text, order)[np.append(first, len(order))]
            places[objects] = np.stack([bounds[:-1], bounds[1:]], axis=2).reshape(-1, 4)
        self._places.append(places)
        self._deals.clear()
        self._dealt.seek(0)
        self._dealt.truncate()

    def records(self, objects: list[int]) -> tuple[np.ndarray, bytes]:
        """Entries and text."""
        places = (it[index] for it in self._places for index in objects if index < len(it))
        return _joined([self._read(self._sorted, place) for place in places])

    def close(self) -> None:
        for file in (self._dealt, self._sorted):
            with contextlib.suppress(OSError):  # a full disk has been reported
                file.close()

    def _deal(self) -> None:
        if self._pending:
            entries, text = _joined(self._pending)
            self._pending, self._pending_bytes = [], 0
            buckets = (entries["object"] % BUCKETS).astype(np.uint16)
            order = buckets.argsort(kind="stable")
            first = buckets[order].searchsorted(np.arange(BUCKETS + 1))
            self._deals.append(self._write(self._dealt, entries, text, order)[first])

    def _write(
        self, file: IO[bytes], entries: np.ndarray, text: bytes, order: np.ndarray
    ) -> np.ndarray:
        """Append the records in `order`. Gives the bounds of each entry and each text."""
        ends, sizes = entries["size"].cumsum(dtype=np.int64)[order], entries["size"][order]
        entry_at = file.tell() + ENTRY.itemsize * np.arange(len(order) + 1)
        with self._disk():
            file.write(entries.take(order).tobytes())
            file.write(_core.gather_spans(text, ends - sizes, ends))
            file.flush()
        text_at = entry_at[-1] + np.append(0, sizes.cumsum(dtype=np.int64))
        return np.stack([entry_at, text_at], axis=1)

    def _read(self, file: IO[bytes], place: np.ndarray) -> tuple[np.ndarray, bytes]:
        start, end, text_start, text_end = place.tolist()
        entries = np.frombuffer(os.pread(file.fileno(), end - start, start), ENTRY)
        return entries, os.pread(file.fileno(), text_end - text_start, text_start)

    def _new_file(self) -> IO[bytes]:
        return tempfile.TemporaryFile(dir=self._folder)

    @contextlib.contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = f"cannot hold the picked records while they are sorted: {error.strerror}"
            raise InputError(cause, self._folder) from error


def _joined(parts: list[tuple[np.ndarray, bytes]]) -> tuple[np.ndarray, bytes]:
    if len(parts) == 1:
        return parts[0]
    entries = np.frombuffer(b"".join(entries.data for entries, _ in parts), ENTRY)
    return entries, b"".join(text for _, text in parts)
