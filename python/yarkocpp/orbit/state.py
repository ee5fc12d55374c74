"""An orbit: a state at an epoch, and the forces that act on it besides gravity."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..constants import J2000_JD
from ..errors import InputError
from ..solar_system import sun_state
from .elements import Elements, elements_of, state_of

PARAMETERS = ("A1", "A2", "A3", "AMR")  # in the core's order; Orbit has each in lower case
STATE_LABELS = ("x", "y", "z", "vx", "vy", "vz")
_ROUNDING = 1e-5  # how far printed digits may take correlations from symmetric and positive


@dataclass(frozen=True, eq=False)
class Orbit:
    """A barycentric ICRF `state` (au, au/d) at `epoch` (TDB Julian date).

    `a1`, `a2` and `a3` are the radial, transverse and normal accelerations at 1 au in au/d², and
    `amr` is the area-to-mass ratio in m²/t.

    `covariance`, if known, is that of the state and then of the parameters named in `solved`; a
    seventh row that is not named is A2's. A copy by `dataclasses.replace` with another epoch, state
    or force has none, unless it is given a new one.
    """

    epoch: float
    state: np.ndarray
    a1: float = 0.0
    a2: float = 0.0
    a3: float = 0.0
    amr: float = 0.0
    name: str = ""
    H: float | None = None
    covariance: np.ndarray | None = field(default=None, repr=False, kw_only=True)
    solved: tuple[str, ...] = field(default=(), kw_only=True)
    _simulated: bool = field(default=False, repr=False, kw_only=True)
    # The length in days of the arc, if we fitted it without oblateness; otherwise 0.
    _spherical_arc: float = field(default=0.0, repr=False, kw_only=True)
    _why_no_covariance: str = field(default="", repr=False, kw_only=True)
    # The covariance with the numbers that it describes, so that a copy can tell if they changed.
    _described: tuple[np.ndarray, list[float]] | None = field(
        default=None, repr=False, kw_only=True
    )

    def __post_init__(self) -> None:
        try:
            state = np.array(self.state, dtype=float)
            values = [*state.tolist(), self.epoch, *self.parameters]
            sound = state.shape == (6,) and all(map(math.isfinite, values))
        except (TypeError, ValueError):
            sound = False
        if not sound:
            raise InputError("an orbit needs a state of six numbers, and all its values finite")
        state.flags.writeable = False
        vars(self).update(state=state)
        covariance, described = self.covariance, self._described
        if described and covariance is described[0] and values != described[1]:
            covariance = None
            vars(self).update(_why_no_covariance="the orbit was changed, and so lost its own")
        if covariance is None:
            vars(self).update(covariance=None, solved=(), _described=None)
        else:
            covariance, solved = _checked(covariance, self.solved)
            vars(self).update(covariance=covariance, solved=solved, _described=(covariance, values))

    @classmethod
    def from_elements(cls, epoch: float, elements: tuple[float, ...], **fields: Any) -> "Orbit":
        """From heliocentric ecliptic J2000 (a, e, i, node, peri, M), in au and degrees."""
        return cls(epoch, state_of(Elements(*elements)) + sun_state(epoch), **fields)

    @property
    def parameters(self) -> tuple[float, ...]:
        return tuple(getattr(self, name.lower()) for name in PARAMETERS)

    @cached_property
    def heliocentric_state(self) -> np.ndarray:
        return self.state - sun_state(self.epoch)

    @cached_property
    def elements(self) -> Elements:
        """Heliocentric ecliptic J2000 a, e, i, node, peri and M, in au and degrees."""
        return elements_of(self.heliocentric_state)

    def to_dict(self) -> dict[str, Any]:
        record = {
            "epoch": self.epoch,
            "state": self.state.tolist(),
            "elements": self.elements._asdict(),
            **{name.lower(): getattr(self, name.lower()) for name in PARAMETERS},
        }
        if self.covariance is not None:
            record["covariance"] = self.covariance.tolist()
            record["covariance_labels"] = [*STATE_LABELS, *self.solved]
        return record


def _checked(matrix: Any, names: str | Iterable[str]) -> tuple[np.ndarray, tuple[str, ...]]:
    """A read-only copy of a covariance, and its parameters, both in the core's order."""
    try:
        covariance = np.array(matrix, dtype=float)
        words = names.split(",") if isinstance(names, str) else names
        given = [str(word).strip().upper() for word in words]
    except (TypeError, ValueError):
        raise InputError("a covariance must be a square matrix of numbers") from None
    given = given or ["A2"] * (covariance.shape == (7, 7))
    solved = parameter_names(given)
    if covariance.shape != (6 + len(solved),) * 2:
        rows = ", ".join([*STATE_LABELS, *solved])
        raise InputError(f"the covariance must have one row and one column for each of {rows}")
    if not np.isfinite(covariance).all():
        raise InputError("a number of the covariance is missing or unreadable")
    sigmas = np.sqrt(np.abs(covariance.diagonal()))
    correlations = covariance / np.maximum(np.outer(sigmas, sigmas), 1e-200)
    if np.abs(correlations - correlations.T).max() > _ROUNDING:
        raise InputError("the covariance is not symmetric")
    if not sigmas.any() or np.linalg.eigvalsh(correlations)[0] < -_ROUNDING:
        raise InputError("the covariance is not positive definite")
    order = [*range(6), *(6 + given.index(name) for name in solved)]
    covariance = covariance[np.ix_(order, order)]
    covariance.flags.writeable = False
    return covariance, solved


def with_covariance(orbit: Orbit, covariance: np.ndarray, solved: Iterable[str]) -> Orbit:
    """If the matrix is no covariance, the orbit has none, and `covariance_of` says why."""
    try:
        result = replace(orbit, covariance=covariance, solved=tuple(solved), _described=None)
    except InputError as error:
        result = without_covariance(orbit, error.cause)
    if "heliocentric_state" in vars(orbit):  # it may be from another ephemeris
        vars(result)["heliocentric_state"] = orbit.heliocentric_state
    return result


def without_covariance(orbit: Orbit, why: str) -> Orbit:
    return replace(orbit, covariance=None, _why_no_covariance=why)


def covariance_of(orbit: Orbit) -> np.ndarray:
    """Raises InputError, with the cause, if the orbit has none."""
    if orbit.covariance is None:
        whose = f"the orbit of {orbit.name}" if orbit.name else "the orbit"
        why = f" that can be used: {orbit._why_no_covariance}" * bool(orbit._why_no_covariance)
        advice = "Give its observations, or an orbit that has one, such as that of `fit --json`"
        raise InputError(f"{whose} has no covariance{why}. {advice}")
    return orbit.covariance


def parameter_names(names: str | Iterable[str]) -> tuple[str, ...]:
    """The parameters named by "a2,amr" or ["A2", "AMR"], once each and in the core's order."""
    words = names.split(",") if isinstance(names, str) else names
    chosen = {str(word).strip().upper() for word in words} - {""}
    if unknown := sorted(chosen - set(PARAMETERS)):
        raise InputError(f"{unknown[0]!r} is no parameter: choose from {', '.join(PARAMETERS)}")
    return tuple(name for name in PARAMETERS if name in chosen)


def core_indices(names: Iterable[str]) -> list[int]:
    return [PARAMETERS.index(name) for name in names]


def to_core(orbit: Orbit) -> tuple[float, list[float], list[float]]:
    return orbit.epoch - J2000_JD, orbit.state.tolist(), list(orbit.parameters)


def from_core(
    values: tuple[float, list[float], list[float]], planets: str | None = None, **fields: Any
) -> Orbit:
    epoch, state, parameters = values
    fields |= zip(map(str.lower, PARAMETERS), parameters, strict=True)
    orbit = Orbit(epoch + J2000_JD, np.array(state), **fields)
    if planets is not None:  # each ephemeris has its own barycentre, some 100 km from the others'
        vars(orbit)["heliocentric_state"] = orbit.state - sun_state(orbit.epoch, planets)
    return orbit
