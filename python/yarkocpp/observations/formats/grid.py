"""Lines of text as a matrix of characters, so that a column is read in one call."""

from collections.abc import Sequence

import numpy as np

from ..._core import read_numbers

BLANK = ord(" ")
Span = tuple[int, int]  # first and last column, from 1, as the formats' documents count them


class Grid:
    def __init__(self, characters: np.ndarray) -> None:
        self.characters = characters

    @classmethod
    def of(cls, lines: Sequence[str], width: int) -> "Grid":
        """The lines, cut or padded with blanks to `width`."""
        characters = np.array(lines, f"U{width}").view(np.uint32).reshape(-1, width)
        return cls(np.maximum(characters, BLANK, out=characters))

    def __len__(self) -> int:
        return len(self.characters)

    def rows(self, indices: np.ndarray) -> "Grid":
        return Grid(self.characters.take(indices, axis=0))

    def numbers(self, *spans: Span) -> tuple[np.ndarray, np.ndarray]:
        """For each span, its values and one unit of their last digits.

        A blank is NaN, and what is not a number is infinite.
        """
        return read_numbers(self.characters, np.array(spans, np.int64))

    def code(self, column: int) -> np.ndarray:
        """The code points in one column."""
        return self.characters[:, column - 1]

    def is_in(self, column: int, wanted: str) -> np.ndarray:
        table = np.zeros(128, bool)
        table[list(wanted.encode())] = True
        return table.take(self.code(column), mode="clip")

    def letter(self, column: int) -> np.ndarray:
        """One column as strings, "" for a blank."""
        codes = self.code(column)
        return (codes * (codes != BLANK)).view("U1")

    def text(self, *spans: Span, blank: str = " ") -> np.ndarray:
        """The spans side by side as strings, with `blank` for each blank."""
        codes = np.hstack([self.characters[:, first - 1 : last] for first, last in spans])
        if blank != " ":
            codes[codes == BLANK] = ord(blank)
        return codes.view(f"U{codes.shape[1]}")[:, 0]


def distinct(texts: np.ndarray) -> tuple[list[str], np.ndarray]:
    """The different strings, and which of them each row has. Quick if they come in runs."""
    starts = np.ones(len(texts), bool)
    starts[1:] = texts[1:] != texts[:-1]
    known: dict[str, int] = {}
    of_run = [known.setdefault(text, len(known)) for text in texts[starts].tolist()]
    return list(known), np.array(of_run, np.intp)[starts.cumsum() - 1]
