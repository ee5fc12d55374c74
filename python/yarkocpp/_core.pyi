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
