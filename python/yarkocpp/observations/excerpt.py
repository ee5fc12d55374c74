"""One object's records, taken out of a source that holds many."""

import dataclasses
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:  # an unchanged rerun of a folder needs no NumPy
    import numpy as np

    from .formats.reading import Reading


class Excerpt(NamedTuple):
    """A small file in a format that we read, and where its lines came from."""

    label: str
    """What messages call the source."""
    content: bytes
    lines: "np.ndarray | None" = None
    """For each line of `content`, its line or row in the source; None if it has no such number."""
    simulated: bool = False

    def line_in_source(self, line: int) -> int:
        return line if self.lines is None else int(self.lines[min(line, len(self.lines)) - 1])

    def restore(self, reading: "Reading") -> None:
        """Make what was read from `content` speak of the source."""
        reading.is_excerpt = True
        reading.simulated |= self.simulated
        if self.lines is None:
            return
        original = self.line_in_source
        for part in reading.optical:
            part.rows["line"] = self.lines[part.rows["line"] - 1]
        reading.radar = [(*row[:-1], original(row[-1])) for row in reading.radar]
        reading.names = {names: original(line) for names, line in reading.names.items()}
        reading.left_out = [
            dataclasses.replace(record, line=original(record.line)) for record in reading.left_out
        ]
