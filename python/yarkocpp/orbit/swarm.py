"""Many orbits of one epoch, carried together by the core."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import _core
from ..constants import J2000_JD
from ..settings import Settings
from ..solar_system import solar_system
from .state import PARAMETERS, core_indices

Progress = Callable[[int, int], None]
BODIES = tuple(name.removeprefix("the ") for name in _core.BODY_NAMES)
# Enough to make the ephemeris a small part of the cost, and few enough to stay in the cache.
ORBITS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Sweep:
    states: np.ndarray
    """(orbits, times, 6): NaN after an impact."""
    partials: np.ndarray | None
    """(orbits, times, 6, 6 + solved)."""
    approaches: np.ndarray
    """Rows of Approach (approaches.hpp in the core), by orbit and then by time. They have
    `partials` only if those were asked for."""


def sweep(
    epoch: float,
    orbits: np.ndarray,
    span: tuple[float, float],
    settings: Settings,
    *,
    times: Sequence[float] | np.ndarray = (),
    solved: Sequence[str] | None = None,
    bodies: Sequence[str] = (),
    reach: float = 0.0,
    progress: Progress | None = None,
) -> Sweep:
    """Carry `orbits` from the Julian date `epoch` over `span`, in TDB days from J2000.

    Each row of `orbits` is a state and then all of PARAMETERS. With `solved` there are partials.
    Approaches are those to `bodies` within `reach` au, and every impact.
    """
    rising, places = np.unique(np.asarray(times, dtype=float), return_inverse=True)
    unknowns = 6 + len(solved or ())
    states = np.empty((len(orbits), len(places), 6))
    partials = None if solved is None else np.empty((*states.shape, unknowns))
    approaches = []
    for first in range(0, len(orbits) or 1, ORBITS_AT_ONCE):
        some = slice(first, min(first + ORBITS_AT_ONCE, len(orbits)))
        some_states, some_partials, found = _core.sweep(
            solar_system(settings.ephemeris),
            epoch - J2000_JD,
            orbits[some],
            *span,
            rising,
            None if solved is None else core_indices(solved),
            [BODIES.index(body) for body in bodies],
            reach,
            settings.tolerance,
            settings.oblateness,
        )
        shape = (some.stop - first, len(rising), 6)
        states[some] = some_states.reshape(shape)[:, places]
        if partials is None:
            kept = [(name, found.dtype[name]) for name in found.dtype.fields or ()]
            found = _with_fields(found, [field for field in kept if field[0] != "partials"])
        else:
            whole = some_partials.reshape(*shape, 6 + len(PARAMETERS))
            partials[some] = whole[:, places, :, :unknowns]
        found["orbit"] += first
        approaches.append(found[np.lexsort((found["time"], found["orbit"]))])
        if progress:
            progress(some.stop, len(orbits))
    return Sweep(states, partials, np.concatenate(approaches))


def _with_fields(rows: np.ndarray, fields: list[tuple[str, np.dtype]]) -> np.ndarray:
    return rows[[name for name, _ in fields]].astype(fields)
