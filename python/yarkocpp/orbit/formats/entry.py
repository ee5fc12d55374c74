"""An orbit as a file gives it: plain numbers, not yet checked."""

import enum
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...constants import OBLIQUITY
from ...text.tables import Notation
from ..elements import Elements, elements_of, state_from_perihelion, state_of

MJD_ZERO = 2_400_000.5
A2_UNIT = 1e-10  # au/d², in OrbFit's files and the MPC's
_WITH_POINTS = Notation(["0.5"])


class Form(enum.IntEnum):
    """What the six coordinates are. Elements are heliocentric and ecliptic, in au and degrees."""

    KEPLERIAN = 0
    """a, e, i, node, peri and M."""
    COMETARY = 1
    """q, e, i, node, peri and the Julian date of the perihelion."""
    STATE = 2
    """As in `Orbit.state`."""


class WrittenCovariance(NamedTuple):
    """Of six coordinates and then of the `solved` parameters."""

    kind: str
    """One that `coordinates_of` takes, or "" for `Orbit.state`."""
    epoch: float
    coordinates: Sequence[float]
    solved: Sequence[str]
    matrix: np.ndarray
    units: Sequence[float]
    """Of the solved parameters, in ours."""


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
    covariance: WrittenCovariance | str | None = None
    """Or why the file's cannot be used. The orbit is then still good as the start of a fit."""
    simulated: bool = False
    spherical_arc: float = 0.0
    """As in `Orbit`."""


def symmetric(upper: Sequence[float], size: int) -> np.ndarray:
    """The matrix with this upper triangle, by rows."""
    matrix, (rows, columns) = np.empty((size, size)), np.triu_indices(size)
    matrix[rows, columns] = matrix[columns, rows] = upper
    return matrix


def square(rows: Any, size: int) -> np.ndarray:
    """A matrix from JSON; NaN unless it has `size` rows of as many numbers."""
    if isinstance(rows, list) and [isinstance(r, list) and len(r) for r in rows] == [size] * size:
        return np.array([[*map(number, row)] for row in rows])
    return np.full((size, size), math.nan)


def part(record: Any, key: str) -> dict[str, Any]:
    """The JSON object under `key`; empty if there is none."""
    found = record.get(key) if isinstance(record, dict) else None
    return found if isinstance(found, dict) else {}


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


def heliocentric_state(form: Form, six: Sequence[float], epoch: float) -> np.ndarray:
    """ICRF, from Keplerian or cometary elements."""
    if form == Form.COMETARY:
        return state_from_perihelion(six[0], six[1], six[2:5], epoch - six[5])
    return state_of(Elements(*six))


def coordinates_of(kind: str, values: list[float]) -> tuple[Form, list[float]]:
    """From OrbFit's KEP, EQU, CAR or COM elements; NaN if they describe no orbit."""
    if kind == "COM":
        return Form.COMETARY, [*values[:5], values[5] + MJD_ZERO]
    convert = {"EQU": _from_equinoctial, "CAR": _from_cartesian}
    try:
        return Form.KEPLERIAN, values if kind == "KEP" else convert[kind](values)
    except (ArithmeticError, ValueError, KeyError):
        return Form.KEPLERIAN, [math.nan] * 6


def _from_equinoctial(values: list[float]) -> list[float]:
    a, h, k, p, q, mean_longitude = values
    perihelion, node = math.degrees(math.atan2(h, k)), math.degrees(math.atan2(p, q))
    inclination = math.degrees(2 * math.atan(math.hypot(p, q)))
    return [a, math.hypot(h, k), inclination, node, perihelion - node, mean_longitude - perihelion]


def _from_cartesian(values: list[float]) -> list[float]:
    cos, sin = math.cos(OBLIQUITY), math.sin(OBLIQUITY)
    x, y, z, vx, vy, vz = values
    state = [x, cos * y - sin * z, sin * y + cos * z, vx, cos * vy - sin * vz, sin * vy + cos * vz]
    return list(elements_of(np.array(state)))
