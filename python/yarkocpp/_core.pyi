from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
def draw_body(population: Population, seed: int, /) -> dict[str, float]: ...
def modelled_period(diameter: float, /) -> float: ...

class Prior:
    def __init__(
        self,
        population: Population,
        density: _Pair | None,
        thermal_inertia: _Pair | None,
        any_conductivity: bool,
        obliquity: _Pair | None,
        pole: tuple[float, float, float] | None,
        orbit: tuple[float, float | None, float | None],
        inertia_exponent: float,
        model_error: float,
    ) -> None: ...

def draw_prior(a: float, e: float, prior: Prior, count: int, seed: int, /) -> np.ndarray: ...
def share_below(drifts: np.ndarray, measured: _Pair, /) -> float: ...
def draw_posterior(
    a: float, e: float, drift: _Pair, prior: Prior, count: int, most: int, seed: int, /
) -> tuple[np.ndarray, float]: ...

# cpp/bindings/columns.cpp

_Span = tuple[int, int]

def character_grid(text: bytes, width: int, /) -> tuple[np.ndarray, np.ndarray]: ...
def scan_records(
    text: bytes,
    start: int,
    is_last: bool,
    delimiter: bytes,
    quoted: bool,
    name_cells: list[int],
    time_cell: int,
    /,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, list[bytes]]: ...
def gather_spans(text: bytes, starts: np.ndarray, ends: np.ndarray, /) -> bytes: ...
def read_numbers(grid: np.ndarray, spans: list[_Span], /) -> np.ndarray: ...
def read_iso_times(grid: np.ndarray, /) -> np.ndarray: ...
def read_positions(grid: np.ndarray, date: _Span, ra: _Span, dec: _Span, /) -> np.ndarray: ...

# cpp/bindings/orbits.cpp. Times are TDB days from J2000.

_Orbit = tuple[float, list[float], list[float]]  # epoch, state, (A1, A2, A3, AMR)
_FirstOrbit = tuple[_Orbit, float, list[int]]  # with the share linked, and the unlinked
_Model = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]

OPTICAL_OBSERVATION: np.dtype
RADAR_OBSERVATION: np.dtype
OPTICAL_PREDICTION: np.dtype
RADAR_PREDICTION: np.dtype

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
    def span(self) -> _Pair: ...

class FitOptions:
    def __init__(
        self, solve: list[int], chi2_limits: _Pair | None, tolerance: float, oblateness: bool, /
    ) -> None: ...

def observe(
    ephemeris: Ephemeris, trajectory: Trajectory, optical: np.ndarray, radar: np.ndarray, /
) -> _Model: ...
def whiten(optical: np.ndarray, predictions: np.ndarray, offsets: np.ndarray, /) -> np.ndarray: ...
def determine_orbit(
    ephemeris: Ephemeris,
    optical: np.ndarray,
    radar: np.ndarray,
    options: FitOptions,
    guess: _Orbit | None,
    held: list[float],
    /,
) -> dict[str, Any] | None: ...  # None if the arc is too short
def refit_orbit(
    ephemeris: Ephemeris,
    optical: np.ndarray,
    radar: np.ndarray,
    options: FitOptions,
    fitted: _Orbit,
    first: _FirstOrbit | None,
    /,
) -> dict[str, Any]: ...
def variance_factor(chi2: ArrayLike, residuals: ArrayLike, unknowns: int, /) -> Any: ...
def semi_major_axis(
    ephemeris: Ephemeris, orbit: _Orbit, covariance: np.ndarray, solved: list[int], /
) -> tuple[float, float, float]: ...  # σ(a), da/dt and its σ
def drift_per_a2(a: float, e: float, /) -> float: ...

# cpp/bindings/correlated.cpp

def solve_correlated(
    optical: np.ndarray,
    predictions: np.ndarray,
    echoes: np.ndarray,
    design: np.ndarray,
    whitened: np.ndarray,
    dof: float,
    own_scale: np.ndarray,
    levels: list[tuple[np.ndarray, np.ndarray]],
    claim: tuple[int, float] | None,
    /,
) -> dict[str, Any]: ...

# cpp/bindings/swarm.cpp

BODY_NAMES: tuple[str, ...]

def sweep(
    ephemeris: Ephemeris,
    epoch: float,
    orbits: np.ndarray,
    first: float,
    last: float,
    times: np.ndarray,
    parameters: list[int] | None,
    bodies: list[int],
    reach: float,
    tolerance: float,
    oblateness: bool,
    /,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]: ...
