"""Carrying a state to other times."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..constants import J2000_JD
from ..errors import InputError
from ..settings import Settings, with_overrides
from .prediction import Predictor
from .state import Orbit
from .swarm import Progress, sweep


@dataclass(frozen=True, eq=False)
class Path:
    """The result of `propagate`, one row for each time asked for.

    For m orbits, each array has a first axis of length m, and is NaN after an orbit's impact.
    """

    states: np.ndarray
    """(n, 6): barycentric ICRF, au and au/d."""
    partials: np.ndarray | None
    """(n, 6, 7): by the initial state, then by A2."""


def propagate(
    state: ArrayLike,
    epoch: float,
    times: ArrayLike,
    a1: ArrayLike = 0.0,
    a2: ArrayLike = 0.0,
    a3: ArrayLike = 0.0,
    partials: bool = False,
    *,
    amr: ArrayLike = 0.0,
    progress: Progress | None = None,
    settings: Settings | None = None,
    **overrides: Any,
) -> Path:
    """Integrate a barycentric ICRF `state` (au, au/d) from `epoch` to each of `times`.

    Times are TDB Julian dates, on either side of the epoch and in any order. `a1`, `a2` and `a3`
    are in au/d² and `amr` in m²/t. `overrides` are fields of Settings, such as `oblateness`.
    Raises FitError, with the body and the date, if the orbit hits something on the way.

    States of shape (m, 6) are carried together, which is quicker. Each parameter is then one
    number or m of them, `progress(done, m)` is called now and then, and an orbit that hits
    something is NaN from then on.
    """
    if _is_many(state):
        orbits = _rows_of(state, {"a1": a1, "a2": a2, "a3": a3, "amr": amr})
        orbit = Orbit(epoch, np.zeros(6))  # checks the epoch
    else:
        orbits, orbit = None, Orbit(epoch, state, a1, a2, a3, amr)  # type: ignore[arg-type]
    days = _days_from_j2000(times)
    first, last = (days.min(), days.max()) if len(days) else (epoch - J2000_JD,) * 2
    settings = with_overrides(settings, overrides)
    if orbits is None:
        predictor = Predictor(orbit, first, last, ("A2",), settings, partials, only_at=days)
        return Path(predictor.states(days), predictor.partials(days) if partials else None)
    span, solved = (first, last), ("A2",) if partials else None
    swept = sweep(epoch, orbits, span, settings, times=days, solved=solved, progress=progress)
    return Path(swept.states, swept.partials)


def _is_many(state: ArrayLike) -> bool:
    try:
        return np.ndim(state) == 2
    except ValueError:  # rows of unequal length
        return True


def _rows_of(states: ArrayLike, parameters: dict[str, ArrayLike]) -> np.ndarray:
    """Each state followed by its parameters."""
    try:
        columns = [np.asarray(states, dtype=float)]
    except (TypeError, ValueError):
        columns = [np.empty((0, 0))]
    count, width = columns[0].shape
    if width != 6:
        raise InputError("each orbit needs a state of six numbers, in an array of shape (m, 6)")
    for name, values in parameters.items():
        try:
            columns.append(np.broadcast_to(np.asarray(values, dtype=float), count))
        except (TypeError, ValueError):
            raise InputError(f"{name} must be one number, or {count}: one for each state") from None
    rows = np.column_stack(columns)
    if len(unsound := np.flatnonzero(~np.isfinite(rows).all(axis=1))):
        raise InputError(f"orbit {unsound[0]}, counting from 0, has a value that is not finite")
    return rows


def _days_from_j2000(times: ArrayLike) -> np.ndarray:
    try:
        dates = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        dates = np.array([np.nan])
    if dates.ndim != 1 or not np.isfinite(dates).all():
        raise InputError("times must be a list of finite TDB Julian dates")
    return dates - J2000_JD
