"""Lines of text as a matrix of characters, so that a column is read in one call."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from ... import _core

Span = tuple[int, int]  # first and last column, from 1, as the formats' documents count them


class CharacterGrid:
    """Column 1 is the one that follows the first `offset`."""

    def __init__(self, characters: np.ndarray, offset: int = 0) -> None:
        self.characters, self.offset = characters, offset

    @classmethod
    def of_text(cls, text: str, width: int, offset: int = 0) -> tuple["CharacterGrid", np.ndarray]:
        """The lines, cut or padded with blanks to `width`, and the lengths that they had."""
        characters, lengths = _core.character_grid(text.encode("ascii", "replace"), offset + width)
        return cls(characters, offset), lengths

    @classmethod
    def of(cls, cells: Sequence[str], width: int) -> "CharacterGrid":
        text = "\n".join(cells)
        if text.count("\n") >= len(cells):
            text = "\n".join(cell.replace("\n", " ") for cell in cells)
        return cls(cls.of_text(text, width)[0].characters[: len(cells)])

    def __len__(self) -> int:
        return len(self.characters)

    def rows(self, indices: np.ndarray) -> "CharacterGrid":
        return CharacterGrid(self.characters.take(indices, axis=0), self.offset)

    def numbers(self, *spans: Span) -> tuple[np.ndarray, np.ndarray]:
        """For each span, its values and one unit of their last digits.

        A blank is NaN, and what is not a number is infinite.
        """
        both = _core.read_numbers(self.characters, self._shifted(spans))
        return both[: len(spans)], both[len(spans) :]

    def iso_times(self) -> np.ndarray:
        """MJD, seconds and their last digit's unit; the MJD is NaN for all but the usual form."""
        return _core.read_iso_times(self.characters)

    def positions(self, date: Span, ra: Span, dec: Span) -> np.ndarray:
        """MJD, seconds, RA and Dec (degrees), then the last three's last digits (s, arcsec).

        What cannot be read is NaN.
        """
        return _core.read_positions(self.characters, *self._shifted((date, ra, dec)))

    def is_in(self, column: int, wanted: str) -> np.ndarray:
        return _membership(wanted).take(self.characters[:, self.offset + column - 1])

    def letter(self, column: int, synonyms: tuple[tuple[str, str], ...] = ()) -> np.ndarray:
        """One column as strings, with each of `synonyms` replaced. A blank is otherwise ""."""
        return _letters(synonyms).take(self.characters[:, self.offset + column - 1])

    def text(self, *spans: Span, blank: str = " ") -> np.ndarray:
        """The spans side by side as strings, with `blank` for each blank."""
        parts = [self.characters[:, first - 1 : last] for first, last in self._shifted(spans)]
        codes = np.concatenate(parts, axis=1, dtype=np.uint32)
        if blank != " ":
            codes[codes == ord(" ")] = ord(blank)
        return codes.view(f"U{codes.shape[1]}")[:, 0]

    def distinct_starts(self, last: int) -> tuple[list[str], np.ndarray]:
        """The different texts up to column `last`, and which each row has. They come in runs."""
        width = self.offset + last
        texts = self.characters[:, :width].view(f"S{width}")[:, 0]
        starts = np.ones(len(texts), bool)
        starts[1:] = texts[1:] != texts[:-1]
        known: dict[bytes, int] = {}
        of_run = [known.setdefault(text, len(known)) for text in texts[starts].tolist()]
        return [text.decode() for text in known], np.array([0, *of_run])[starts.cumsum()]

    def _shifted(self, spans: Sequence[Span]) -> list[Span]:
        return [(first + self.offset, last + self.offset) for first, last in spans]


@cache
def _membership(wanted: str) -> np.ndarray:
    return np.array([chr(code) in wanted for code in range(128)])


@cache
def _letters(synonyms: tuple[tuple[str, str], ...]) -> np.ndarray:
    replaced = {" ": "", **dict(synonyms)}
    return np.array([replaced.get(chr(code), chr(code)) for code in range(128)], "U1")
