"""Look-ups in gmb_model.dat, the NEA population grid of Granvik et al. (2018).

The file is 160 MB of text in which each (a, e, i) cell is a run of lines of rising H. Opening it
parses only the first line of each cell, and a look-up parses one cell.
"""

import functools
import logging
import os
import stat
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

log = logging.getLogger(__name__)

PUBLISHED_CELLS = 18_264
_COLUMNS = 13  # a, e, i, H, a count and its error, then the seven source regions
_EXPECTED = "the Granvik grid (gmb_model.dat, as plain uncompressed text)"
_BLOCK = 1 << 20
_LONGEST_LINE = 4096


def open_grid(path: str) -> "Grid":
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"is not a file; expected {_EXPECTED}", path)
        return _indexed(path, status.st_mtime_ns, status.st_size)
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", path) from error


@functools.lru_cache(maxsize=2)
def _indexed(path: str, modified: int, size: int) -> "Grid":
    return Grid(path)


class Grid:
    def __init__(self, path: str) -> None:
        self.path = path
        with open(path, "rb") as file:
            self._starts = _line_starts(file)
            self._cells = self._split_into_cells(file)
            heads = np.array([self._row(file, line)[:4] for line in self._cells[:, 0]])
        if (shifted := np.flatnonzero(heads[:, 3] != heads[0, 3])).size:
            raise self._uneven(self._cells[shifted[0], 0])
        self._centres = np.ascontiguousarray(heads[:, :3].T)
        if len(heads) < PUBLISHED_CELLS:
            log.warning(
                "%s has only %d of the Granvik grid's %d cells", path, len(heads), PUBLISHED_CELLS
            )

    def source_regions(self, a: float, e: float, i: float, H: float) -> NDArray[np.float64]:
        """The probabilities of the seven source regions at the nearest cell centre."""
        centre_a, centre_e, centre_i = self._centres
        lines = self._cells[
            np.argmin((centre_a - a) ** 2 + (centre_e - e) ** 2 + (centre_i - i) ** 2)
        ]
        with open(self.path, "rb") as file:
            rows = np.array([self._row(file, line) for line in lines])
        if (rows[:, :3] != rows[0, :3]).any():
            raise self._uneven(lines[0])
        nearest = np.argmin(np.abs(rows[:, 3] - H))
        shares = rows[nearest, 6:]
        if shares.min() < 0 or abs(shares.sum() - 1) > 0.01:
            cause = "columns 7 to 13 are not probabilities that add up to 1"
            raise InputError(cause, self.path, int(lines[nearest]) + 1)
        return shares / shares.sum()

    def _split_into_cells(self, file: BinaryIO) -> NDArray[np.intp]:
        """The indices of the lines of data, a row for each cell."""
        lines = np.flatnonzero(np.diff(self._starts) > len(b"\r\n"))
        header = next(
            (k for k, line in enumerate(lines) if b"!" not in self._text(file, line)), None
        )
        if header is None:
            raise InputError(f"holds no rows of {_EXPECTED}", self.path)
        lines = lines[header:]
        first = self._row(file, lines[0])[:3]
        others = (k for k, line in enumerate(lines) if self._row(file, line)[:3] != first)
        per_cell = next(others, len(lines))
        if len(lines) % per_cell:
            cause = f"{len(lines)} rows do not make whole cells of {per_cell}: is it cut short?"
            raise InputError(cause, self.path)
        return lines.reshape(-1, per_cell)

    def _text(self, file: BinaryIO, line: int | np.intp) -> bytes:
        start, end = self._starts[line : line + 2].tolist()
        text = os.pread(file.fileno(), min(end - start, _LONGEST_LINE), start)
        return text.removeprefix(b"\xef\xbb\xbf")

    def _row(self, file: BinaryIO, line: int | np.intp) -> list[float]:
        try:
            row = list(map(float, self._text(file, line).split(None, _COLUMNS)[:_COLUMNS]))
        except ValueError:
            row = []
        if len(row) < _COLUMNS or not abs(sum(row)) < np.inf:
            cause = f"expected a row of {_EXPECTED}: {_COLUMNS} or more numbers between blanks"
            raise InputError(cause, self.path, int(line) + 1)
        return row

    def _uneven(self, line: int) -> InputError:
        cause = "every (a, e, i) cell must list the same values of H on consecutive lines"
        return InputError(cause, self.path, int(line) + 1)


def _line_starts(file: BinaryIO) -> NDArray[np.intp]:
    """The offset of every line, and last the size of the file."""
    starts, offset, size = [np.zeros(1, np.intp)], 0, os.fstat(file.fileno()).st_size
    while offset < size and (block := file.read(_BLOCK)):
        starts.append(np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n")) + offset + 1)
        offset += len(block)
    return np.concatenate([*starts, [offset]])
