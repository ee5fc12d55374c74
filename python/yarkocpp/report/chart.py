"""A chart as plain data, which `svg` draws for pages and `figures` for print."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .numbers import fixed, power_of_ten

_MOST_TICKS = 7


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False
    categories: tuple[str, ...] = ()
    """Names of the positions 0, 1, 2..., in place of numbers."""

    def clipped(self, values: np.ndarray | float) -> np.ndarray:
        return np.asarray(values).clip(min(self.low, self.high), max(self.low, self.high))

    def fraction(self, values: np.ndarray | float) -> np.ndarray:
        """Where values lie along the axis: 0 at its start, 1 at its end, and never beyond."""
        scale = np.log if self.log else np.asarray
        return (scale(self.clipped(values)) - scale(self.low)) / (
            scale(self.high) - scale(self.low)
        )

    def ticks(self) -> list[tuple[float, str]]:
        """A few round values and their labels."""
        if self.categories:
            return list(enumerate(self.categories))
        return self._log_ticks() if self.log else self._linear_ticks()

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


Layer = Points | Histogram | Rule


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
