"""An orbit as a file gives it: plain numbers, not yet checked."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from ...text.decoding import plain_number

MJD_ZERO = 2_400_000.5


class Entry(NamedTuple):
    """A number that is unreadable is NaN, so that one bad row does not spoil a catalogue."""

    names: Iterable[str]
    """As written, the principal one first."""
    line: int
    epoch: float
    """Julian date. TT is taken for TDB, from which it differs by under 2 ms."""
    coordinates: Iterable[float]
    """Heliocentric ecliptic a, e, i, node, peri and M, or if `is_state` as in `Orbit.state`."""
    H: float = math.nan
    parameters: Iterable[float] = (0.0, 0.0, 0.0, 0.0)
    """As in `Orbit.parameters`."""
    is_state: bool = False


def number(cell: object) -> float:
    """Also as a spreadsheet shows it, or with a Fortran exponent."""
    try:
        return float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        pass
    text = str(cell).replace("D", "E")
    try:
        return float(plain_number(text, text.rfind(",") > text.rfind("."))) if cell else math.nan
    except ValueError:
        return math.nan
