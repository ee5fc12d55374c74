"""An orbit as a file gives it: plain numbers, not yet checked."""

import enum
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ...text.tables import Notation

MJD_ZERO = 2_400_000.5
_WITH_POINTS = Notation(["0.5"])


class Form(enum.IntEnum):
    """What the six coordinates are. Elements are heliocentric and ecliptic, in au and degrees."""

    KEPLERIAN = 0
    """a, e, i, node, peri and M."""
    COMETARY = 1
    """q, e, i, node, peri and the Julian date of the perihelion."""
    STATE = 2
    """As in `Orbit.state`."""


class WrittenOrbit(NamedTuple):
    """A number that is unreadable is NaN, so that one bad row does not spoil a catalogue."""

    labels: Sequence[str]
    """The principal one first."""
    line: int
    epoch: float
    """Julian date. TT is taken for TDB, from which it differs by under 2 ms."""
    coordinates: Iterable[float]
    H: float = math.nan
    parameters: Iterable[float] = (0.0, 0.0, 0.0, 0.0)
    """As in `Orbit.parameters`."""
    form: Form = Form.KEPLERIAN
    fault: str | None = None
    """Why the row is unusable, if the reader knows."""


def number(cell: Any, notation: Notation = _WITH_POINTS) -> float:
    """Also with a Fortran exponent; NaN if it is no number. Raises as `Notation.plain` does."""
    if notation.has_decimal_points:
        try:
            return float(cell)
        except (TypeError, ValueError, OverflowError):
            pass
    plain = notation.plain(cell.replace("D", "E")) if cell and isinstance(cell, str) else ""
    try:
        return float(plain)
    except ValueError:
        return math.nan
