"""A chart as plain data, which `svg` draws for pages and `evidence_figure` for print."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .numbers import fixed, power_of_ten

KNEE_WIDTH = 1 / 3  # of asinh, in knees: it sets 0 and the knee about a decade apart
_MOST_TICKS = 7


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False
    knee: float | None = None
    """If set, a power of ten: the axis is linear within ± this, and logarithmic beyond."""
    categories: tuple[str, ...] = ()
    """Names of the positions 0, 1, 2..., in place of numbers."""

    def clipped(self, values: np.ndarray | float) -> np.ndarray:
        return np.asarray(values).clip(min(self.low, self.high), max(self.low, self.high))

    def fraction(self, values: np.ndarray | float) -> np.ndarray:
        """Where values lie along the axis: 0 at its start, 1 at its end, and never beyond."""
        start, end = self._stretched(self.low), self._stretched(self.high)
        return (self._stretched(self.clipped(values)) - start) / (end - start)

    def ticks(self) -> list[tuple[float, str]]:
        """A few round values and their labels."""
        if self.categories:
            return list(enumerate(self.categories))
        if self.knee:
            return self._signed_decades(round(math.log10(self.knee)))
        return self._log_ticks() if self.log else self._linear_ticks()

    def _stretched(self, values: np.ndarray | float) -> np.ndarray:
        if self.knee:
            return np.arcsinh(np.asarray(values) / (KNEE_WIDTH * self.knee))
        return np.log(np.asarray(values)) if self.log else np.asarray(values)

    def _signed_decades(self, first: int) -> list[tuple[float, str]]:
        powers = range(first, math.floor(math.log10(self.high)) + 1)
        values = sorted([0, *(sign * 10.0**power for sign in (-1, 1) for power in powers)])
        return [(value, f"{value:g}".replace("-", "−")) for value in values]

    def _log_ticks(self) -> list[tuple[float, str]]:
        first, last = math.ceil(math.log10(self.low)), math.floor(math.log10(self.high))
        stride = 1 + (last - first) // _MOST_TICKS
        ticks = [(10.0**power, power_of_ten(power)) for power in range(first, last + 1, stride)]
        if self.high < 300 * self.low:
            ticks += [(3 * 10.0**n, f"3×{power_of_ten(n)}") for n in range(first - 1, last + 1)]
        return sorted(tick for tick in ticks if self.low <= tick[0] <= self.high)

    def _linear_ticks(self) -> list[tuple[float, str]]:
        least = (self.high - self.low) / _MOST_TICKS
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
        decimals = -math.floor(math.log10(step) + 1e-9)
        multiples = range(math.ceil(self.low / step), math.floor(self.high / step) + 1)
        return [(n * step, fixed(n * step, decimals).replace(",", "")) for n in multiples]


@dataclass(frozen=True)
class Points:
    """Markers. One beyond the end of an axis is drawn at that end."""

    label: str
    colour: str
    x: np.ndarray
    y: np.ndarray
    shape: Literal["dot", "ring", "square"] = "dot"
    size: float = 5.0
    """Diameter in CSS pixels."""
    x_error: np.ndarray | None = None


@dataclass(frozen=True)
class Histogram:
    label: str
    colour: str
    edges: np.ndarray
    heights: np.ndarray


@dataclass(frozen=True)
class Rule:
    """A vertical line, with a band of ± `error` about it."""

    label: str
    colour: str
    x: float
    error: float = 0.0
    dashed: bool = False


@dataclass(frozen=True)
class Curve:
    """A closed outline, which must lie within the axes."""

    label: str
    colour: str
    x: np.ndarray
    y: np.ndarray
    filled: bool = False


Layer = Points | Histogram | Rule | Curve


@dataclass(frozen=True)
class Chart:
    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    note: str = ""


def padded_axis(label: str, values: np.ndarray, least_margin: float) -> Axis:
    """An axis that holds all the values with a little room at both ends."""
    low, high = float(np.min(values)), float(np.max(values))
    margin = max(0.04 * (high - low), least_margin)
    return Axis(label, low - margin, high + margin)
