from typing import Any

import numpy as np

def instruction_set() -> str: ...

# cpp/bindings/thermal.cpp

_Pair = tuple[float, float]
_Percentiles = tuple[float, float, float]

class Population:
    def __init__(
        self,
        diameter: _Pair | None,
        magnitude: _Pair | None,
        period: _Pair | None,
        density: _Pair | None,
        fractions: _Pair,
        thermal_inertia: _Pair | None = None,
    ) -> None: ...

def thermal_drift(
    a: float,
    e: float,
    diameter: float,
    density: float,
    period: float,
    thermal_inertia: float,
    obliquity: float,
    spin_longitude: float,
    heat_capacity: float,
    emissivity: float,
    absorptivity: float,
    finite_size: bool,
) -> _Pair: ...
def max_drift(
    a: float,
    e: float,
    population: Population,
    finite_size: bool,
    draws: int,
    seed: int,
    percentile: float,
    /,
) -> tuple[float, _Percentiles, list[float], list[float]]: ...
def infer_from_drift(
    a: float,
    e: float,
    drift: float,
    sigma: float,
    population: Population,
    finite_size: bool,
    draws: int,
    seed: int,
    /,
) -> tuple[float, float, _Percentiles, _Percentiles]: ...
def draw_body(population: Population, seed: int, /) -> dict[str, float]: ...
def modelled_period(diameter: float, /) -> float: ...

# cpp/bindings/columns.cpp

_Span = tuple[int, int]

def character_grid(text: bytes, width: int, /) -> tuple[np.ndarray, np.ndarray]: ...
def read_numbers(grid: np.ndarray, spans: list[_Span], /) -> np.ndarray: ...
def read_iso_times(grid: np.ndarray, /) -> np.ndarray: ...
def read_positions(grid: np.ndarray, date: _Span, ra: _Span, dec: _Span, /) -> np.ndarray: ...

# cpp/bindings/orbits.cpp. Times are TDB days from J2000.

_Orbit = tuple[float, list[float], list[float]]  # epoch, state, (A1, A2, A3, AMR)
_Model = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

class Ephemeris:
    def __init__(self, planets: bytes, asteroids: bytes, /) -> None: ...
    def states(self, naif_code: int, times: np.ndarray, /) -> np.ndarray: ...
    @property
    def span(self) -> _Pair: ...

class Trajectory:
    def __init__(
        self,
        ephemeris: Ephemeris,
        orbit: _Orbit,
        first: float,
        last: float,
        parameters: list[int] | None,
        only_at: np.ndarray,
        tolerance: float,
        oblateness: bool,
        /,
    ) -> None: ...
    def states(self, times: np.ndarray, /) -> np.ndarray: ...
    def partials(self, times: np.ndarray, /) -> np.ndarray: ...
    @property
    def step_count(self) -> int: ...
    @property
    def span(self) -> _Pair: ...

def observe(
    ephemeris: Ephemeris, trajectory: Trajectory, optical: np.ndarray, radar: np.ndarray, /
) -> _Model: ...
def first_orbit(
    ephemeris: Ephemeris,
    optical: np.ndarray,
    hint: _Orbit | None,
    tolerance: float,
    oblateness: bool,
    /,
) -> tuple[_Orbit, float, list[int]] | None: ...
def fit(
    ephemeris: Ephemeris,
    optical: np.ndarray,
    radar: np.ndarray,
    start: _Orbit,
    solve: list[int],
    epoch: float | None,
    chi2_limits: _Pair | None,
    doubted: list[int],
    max_iterations: int,
    tolerance: float,
    oblateness: bool,
    /,
) -> dict[str, Any]: ...
