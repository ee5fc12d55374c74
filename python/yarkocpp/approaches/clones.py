"""The orbits that a covariance allows."""

from collections.abc import Sequence

import numpy as np

from ..constants import GM_SUN, J2000_JD
from ..orbit.covariance import square_root
from ..orbit.state import Orbit, core_indices, covariance_of
from ..orbit.swarm import BODIES, Progress, Sweep, sweep
from ..settings import Settings
from ..solar_system import sun_state
from .bplane import Gradients, derivatives, gradients_of

PLANETS = BODIES[BODIES.index("Mercury") : BODIES.index("Pluto")]  # with the Moon
EARTH = BODIES.index("Earth")


class Clones:
    """A clone is named by its offsets from the nominal orbit: independent, and in units of σ."""

    def __init__(self, orbit: Orbit, settings: Settings, progress: Progress | None = None) -> None:
        self.orbit, self.settings, self._progress = orbit, settings, progress
        self.epoch = orbit.epoch - J2000_JD
        self.spread = square_root(covariance_of(orbit))
        self.unknowns = len(self.spread)
        self.nominal = np.zeros((1, self.unknowns))
        self.followed = 0
        self._columns = [*range(6), *(6 + index for index in core_indices(orbit.solved))]
        self._sun = sun_state(orbit.epoch, settings.ephemeris)
        r, v = np.split(orbit.state - self._sun, 2)
        self._inverse_axis = 2 / np.linalg.norm(r) - v @ v / GM_SUN
        by_state = -2 * np.r_[r / np.linalg.norm(r) ** 3, v / GM_SUN]
        self._inverse_axis_gradient = by_state @ self.spread[:6]

    @property
    def relative_axis_sigma(self) -> float:
        """σ_a / a."""
        return float(np.linalg.norm(self._inverse_axis_gradient) / abs(self._inverse_axis))

    def lengthens_orbit(self, offsets: np.ndarray) -> bool:
        return bool(offsets @ self._inverse_axis_gradient < 0)

    def rows(self, offsets: np.ndarray) -> np.ndarray:
        """Each clone's state and parameters.

        A straight step along a curved orbit changes its period in the second order, and in time
        that outweighs the first. So the speed is set to keep 1/a linear, as it is in elements.
        """
        nominal = np.array([*self.orbit.state, *self.orbit.parameters], offsets.dtype)
        rows = np.tile(nominal, (len(offsets), 1))
        rows[:, self._columns] += offsets @ self.spread.T
        r, v = np.split(rows[:, :6] - self._sun, 2, axis=1)
        inverse_axis = self._inverse_axis + offsets @ self._inverse_axis_gradient
        ratio = GM_SUN * (2 / np.sqrt((r * r).sum(axis=1)) - inverse_axis) / (v * v).sum(axis=1)
        is_moved = offsets.any(axis=1) & (ratio.real > 0)
        rows[:, 3:6] += (np.sqrt(np.where(is_moved, ratio, 1)) - 1)[:, None] * v
        return rows

    def follow(
        self,
        offsets: np.ndarray,
        span: tuple[float, float],
        bodies: Sequence[str] = (),
        reach: float = 0.0,
        *,
        times: Sequence[float] | np.ndarray = (),
        partials: bool = False,
    ) -> Sweep:
        before, report = self.followed, self._progress
        self.followed += len(offsets)
        return sweep(
            self.orbit.epoch,
            self.rows(offsets),
            span,
            self.settings,
            times=times,
            solved=self.orbit.solved if partials else None,
            bodies=bodies,
            reach=reach,
            progress=report and (lambda done, total: report(before + done, before + total)),
        )

    def gradients(self, approaches: np.ndarray, offsets: np.ndarray) -> Gradients:
        """By the offsets, of approaches that `follow` found for `offsets` with their partials."""
        spreads = derivatives(self.rows, offsets)[:, self._columns][approaches["orbit"]]
        by_orbit = gradients_of(approaches, self.unknowns)
        return Gradients(*(np.einsum("n...i,nij->n...j", part, spreads) for part in by_orbit))
