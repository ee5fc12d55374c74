"""What an orbit predicts for observations, with the partials that a fit would use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .. import _core
from ..settings import DEFAULTS, Settings
from ..solar_system import solar_system
from .state import Orbit, core_indices, to_core


@dataclass(frozen=True, eq=False)
class Model:
    """Predictions in radians, au and days, or km and km/day; NaN where the orbit does not reach.

    `optical` and `radar` have the fields of the predictions in the core's observations.hpp.
    `design` and `whitened` are the partials of the computed values and the residuals, whitened by
    each observation's covariance. Optical observation i has rows 2i and 2i + 1; radar rows follow.
    """

    optical: np.ndarray
    radar: np.ndarray
    design: np.ndarray
    whitened: np.ndarray

    @classmethod
    def from_core(cls, tables: Sequence[np.ndarray], unknowns: int) -> "Model":
        optical, radar, design, whitened = tables
        return cls(optical, radar, design[:, :unknowns], whitened)


class Predictor:
    """An orbit integrated once from `first` to `last`, in TDB days from J2000, or to an impact."""

    def __init__(
        self,
        orbit: Orbit,
        first: float,
        last: float,
        solved: Sequence[str] = (),
        settings: Settings = DEFAULTS,
        partials: bool = True,
        only_at: np.ndarray | None = None,
    ) -> None:
        """Naming in `only_at` all the times that will be asked for saves memory."""
        self._unknowns = 6 + len(solved)
        self._ephemeris = solar_system(settings.ephemeris)
        self._trajectory = _core.Trajectory(
            self._ephemeris,
            to_core(orbit),
            first,
            last,
            core_indices(solved) if partials else None,
            np.empty(0) if only_at is None else np.sort(only_at),
            settings.tolerance,
            settings.oblateness,
        )
        self.span = self._trajectory.span

    def states(self, times: np.ndarray) -> np.ndarray:
        return self._trajectory.states(times)

    def partials(self, times: np.ndarray) -> np.ndarray:
        """(n, 6, 6 + solved): of the states, by the initial state and the solved parameters."""
        rows = self._trajectory.partials(times)
        return rows.reshape(len(rows), 6, rows.shape[1] // 6)[:, :, : self._unknowns].copy()

    def observe(self, optical: np.ndarray, radar: np.ndarray) -> Model:
        """For rows of CORE_OPTICAL and CORE_RADAR."""
        rows = np.ascontiguousarray(optical), np.ascontiguousarray(radar)
        tables = _core.observe(self._ephemeris, self._trajectory, *rows)
        return Model.from_core(tables, self._unknowns)
