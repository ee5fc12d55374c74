"""A list that is kept on disk once it is large, since a catalogue's records take gigabytes."""

import os
import pickle
import tempfile
import weakref
from array import array
from collections.abc import Iterable, Iterator
from typing import Generic, TypeVar

Item = TypeVar("Item")
_BYTES_IN_MEMORY = 8 << 20


class DiskList(Generic[Item]):
    def __init__(self, items: Iterable[Item] = (), folder: os.PathLike[str] | None = None) -> None:
        """Its file has no name. It is in `folder`, or else in that for temporary files."""
        self._file = tempfile.SpooledTemporaryFile(  # noqa: SIM115
            _BYTES_IN_MEMORY, dir=None if folder is None else os.fspath(folder)
        )
        weakref.finalize(self, self._file.close)
        self._starts = array("q", [0])
        for item in items:
            self.append(item)

    def append(self, item: Item) -> None:
        if self._file.tell() != self._starts[-1]:
            self._file.seek(self._starts[-1])
        self._starts.append(self._starts[-1] + self._file.write(pickle.dumps(item)))

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> Item:
        self._file.seek(start := self._starts[index])
        return pickle.loads(self._file.read(self._starts[index + 1] - start))

    def __iter__(self) -> Iterator[Item]:
        return map(self.__getitem__, range(len(self)))
