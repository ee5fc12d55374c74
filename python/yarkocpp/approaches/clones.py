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
        self._rate = np.r_[v, -GM_SUN * r / np.linalg.norm(r) ** 3]
        self._timing_gradient = v @ self.spread[:3] / (v @ v) * (self._inverse_axis > 0)
        # True only at the epoch of one short arc, before the period's error has moved the orbit.
        place_sigma = np.linalg.norm(self.spread[:3]) / np.linalg.norm(r)
        self._is_fresh = place_sigma < self.relative_axis_sigma

    @property
    def relative_axis_sigma(self) -> float:
        """σ_a / a."""
        return float(np.linalg.norm(self._inverse_axis_gradient) / abs(self._inverse_axis))

    def lengthens_orbit(self, offsets: np.ndarray) -> bool:
        return bool(offsets @ self._inverse_axis_gradient < 0)

    def rows(self, offsets: np.ndarray) -> np.ndarray:
        """Each clone's state and parameters.

        A straight step along a curved orbit leaves it, and changes its period, in the second order.
        In time that outweighs the first. So the part of the step that is a change of timing
        follows the ellipse, and the speed is set to keep 1/a linear, as it is in elements.
        A short arc is the exception. It leaves the range and its rate unknown, and the state is
        linear in those: there only straight steps still fit the observations.
        """
        nominal = np.array([*self.orbit.state, *self.orbit.parameters], offsets.dtype)
        rows = np.tile(nominal, (len(offsets), 1))
        rows[:, self._columns] += offsets @ self.spread.T
        if self._is_fresh:
            return rows
        inverse_axis = self._inverse_axis + offsets @ self._inverse_axis_gradient
        days = np.where(inverse_axis.real > 0, offsets @ self._timing_gradient, 0)
        rows[:, :6] -= days[:, None] * self._rate
        r, v = np.split(rows[:, :6] - self._sun, 2, axis=1)
        ratio = GM_SUN * (2 / np.sqrt((r * r).sum(axis=1)) - inverse_axis) / (v * v).sum(axis=1)
        is_moved = offsets.any(axis=1) & (ratio.real > 0)
        rows[:, 3:6] += (np.sqrt(np.where(is_moved, ratio, 1)) - 1)[:, None] * v
        rows[:, :6] += _along_ellipse(rows[:, :6] - self._sun, days)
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


def _along_ellipse(states: np.ndarray, days: np.ndarray) -> np.ndarray:
    """The change of heliocentric states in `days`, by Gauss's f and g. Analytic in both."""
    r, v = np.split(states, 2, axis=1)
    distance = np.sqrt((r * r).sum(axis=1))
    inverse_axis = 2 / distance - (v * v).sum(axis=1) / GM_SUN
    axis = 1 / np.where(inverse_axis.real > 0, inverse_axis, 1)
    motion = np.sqrt(GM_SUN / axis**3)
    mean = np.where(inverse_axis.real > 0, motion * days, 0)
    e_cos, e_sin = 1 - distance / axis, (r * v).sum(axis=1) / np.sqrt(GM_SUN * axis)

    def excess(x: np.ndarray) -> np.ndarray:  # Kepler's equation, for a change x of the anomaly
        return np.asarray(x - e_cos * np.sin(x) + 2 * e_sin * np.sin(x / 2) ** 2 - mean)

    def radius(x: np.ndarray) -> np.ndarray:  # in units of a; also the slope of `excess`
        return np.asarray(1 - e_cos * np.cos(x) + e_sin * np.sin(x))

    x = mean.real
    for halving in range(16):  # the root is within 2 of the mean anomaly's change
        x = x - np.sign(excess(x).real) * (mean.real != 0) / 2**halving
    for _ in range(4):
        x = x - excess(x) / radius(x)
    versine, sine, after = 2 * np.sin(x / 2) ** 2, np.sin(x), radius(x)
    f_less_1, g = -axis / distance * versine, (mean - x + sine) / motion
    f_rate, g_rate_less_1 = -motion * axis * sine / (distance * after), -versine / after
    return np.hstack(
        [f_less_1[:, None] * r + g[:, None] * v, f_rate[:, None] * r + g_rate_less_1[:, None] * v]
    )
