"""An asteroid to simulate, and the drift that it is given."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..orbit.elements import drift_per_a2
from ..orbit.state import Orbit
from ..physical.drift import draw_body

PRESENT_EPOCH = 2_461_000.5  # 21 November 2025: fixed, so that a seed always gives the same files
RADAR_CHANCE = 0.1


@dataclass(frozen=True)
class Target:
    """An asteroid, and how it is to be observed as far as the sky allows.

    `orbit` is taken to be gravity-only from its epoch to the arc; its A1, A2, A3 and area-to-mass
    ratio act from there on. So a catalogue's orbit keeps its real close approaches.
    """

    name: str
    orbit: Orbit
    H: float
    first: float
    """The start of the arc, MJD."""
    last: float
    n_optical: int
    n_apparitions: int
    radar_chance: float = RADAR_CHANCE
    """That an apparition within the reach of radar is observed by it."""

    def with_forces(self, **forces: float) -> "Target":
        """The same with the given `a1`, `a2`, `a3` or `amr`."""
        return dataclasses.replace(self, orbit=dataclasses.replace(self.orbit, **forces))  # type: ignore[arg-type]


def with_thermal_drift(target: Target, rng: np.random.Generator) -> Target:
    """The same with the A2 of a body drawn from the population, its spin axis pointing anywhere."""
    a, e, i = target.orbit.elements[:3]
    body = draw_body(a, e, i, (target.H, 0.0), int(rng.integers(2**63)))
    return target.with_forces(a2=body.dadt / drift_per_a2(a, e))
