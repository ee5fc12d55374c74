"""An orbit: a state at an epoch, and the forces that act on it besides gravity."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..constants import J2000_JD
from ..errors import InputError
from ..solar_system import sun_state
from .elements import Elements, elements_of, state_of

PARAMETERS = ("A1", "A2", "A3", "AMR")  # in the core's order; Orbit has each in lower case


@dataclass(frozen=True, eq=False)
class Orbit:
    """A barycentric ICRF `state` (au, au/d) at `epoch` (TDB Julian date).

    `a1`, `a2` and `a3` are the radial, transverse and normal accelerations at 1 au in au/d², and
    `amr` is the area-to-mass ratio in m²/t.
    """

    epoch: float
    state: np.ndarray
    a1: float = 0.0
    a2: float = 0.0
    a3: float = 0.0
    amr: float = 0.0
    name: str = ""
    H: float | None = None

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
        object.__setattr__(self, "state", state)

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
        return {
            "epoch": self.epoch,
            "state": self.state.tolist(),
            "elements": self.elements._asdict(),
            **{name.lower(): getattr(self, name.lower()) for name in PARAMETERS},
        }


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
