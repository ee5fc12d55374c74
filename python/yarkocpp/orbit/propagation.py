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


@dataclass(frozen=True, eq=False)
class Path:
    """The result of `propagate`, one row for each time asked for."""

    states: np.ndarray
    """(n, 6): barycentric ICRF, au and au/d."""
    partials: np.ndarray | None
    """(n, 6, 7): by the initial state, then by A2."""


def propagate(
    state: ArrayLike,
    epoch: float,
    times: ArrayLike,
    a1: float = 0.0,
    a2: float = 0.0,
    a3: float = 0.0,
    partials: bool = False,
    *,
    amr: float = 0.0,
    settings: Settings | None = None,
    **overrides: Any,
) -> Path:
    """Integrate a barycentric ICRF `state` (au, au/d) from `epoch` to each of `times`.

    Times are TDB Julian dates, on either side of the epoch and in any order. `a1`, `a2` and `a3`
    are in au/d² and `amr` in m²/t. `overrides` are fields of Settings, such as `oblateness`.
    Raises FitError, with the body and the date, if the orbit hits something on the way.
    """
    orbit = Orbit(epoch, state, a1, a2, a3, amr)  # type: ignore[arg-type]
    days = _days_from_j2000(times)
    first, last = (days.min(), days.max()) if len(days) else (epoch - J2000_JD,) * 2
    settings = with_overrides(settings, overrides)
    predictor = Predictor(orbit, first, last, ("A2",), settings, partials, only_at=days)
    return Path(predictor.states(days), predictor.partials(days) if partials else None)


def _days_from_j2000(times: ArrayLike) -> np.ndarray:
    try:
        dates = np.atleast_1d(np.asarray(times, dtype=float))
    except (TypeError, ValueError):
        dates = np.array([np.nan])
    if dates.ndim != 1 or not np.isfinite(dates).all():
        raise InputError("times must be a list of finite TDB Julian dates")
    return dates - J2000_JD
