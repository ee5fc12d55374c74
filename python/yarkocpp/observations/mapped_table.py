"""Large text tables, of which a run needs only a few lines."""

import mmap
import os

from ..errors import InputError


class MappedTable:
    """The lines after a header of comments and blanks, found by arithmetic rather than by reading.

    The lines must be of one length, give or take a few bytes in the whole file: in JPL's bias
    table a single number overflows its column.
    """

    def __init__(self, path: str | os.PathLike[str], comment: bytes) -> None:
        with open(path, "rb") as file:
            start = 0
            while (line := file.readline()) and (line.startswith(comment) or line.isspace()):
                start += len(line)
            self._width = len(line)
            size = os.fstat(file.fileno()).st_size - start
            self._count, excess = divmod(size, self._width or 1)
            if excess >= self._width // 2:
                raise InputError("is damaged: reinstall the package that holds it", os.fspath(path))
            self._text = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        self._first_middle = start + self._width // 2

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, row: int) -> bytes:
        start = self._text.rfind(b"\n", 0, self._first_middle + row * self._width) + 1
        return self._text[start : self._text.find(b"\n", start)]
