"""The one check of the numbers that users give: refuse the impossible, question the unlikely."""

import math
import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

from .errors import InputError


class Limits(NamedTuple):
    """Inclusive. Outside `usual`, a value is likelier a slip of unit or of comma than a choice."""

    low: float
    high: float
    unit: str = ""
    usual: tuple[float, float] = (-math.inf, math.inf)
    whole: bool = False

    def checked(self, name: str, value: Any) -> Any:
        """`value` as a float, or an int if it must be whole; else an InputError."""
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not (is_number and self.low <= value <= self.high):
            span = f"{self.low:g} to {self._amount(self.high)}"
            shown = value if is_number else repr(value)
            raise InputError(f"{name} must be a number from {span}, not {shown}")
        if self.whole and value != int(value):
            raise InputError(f"{name} must be a whole number, not {value}")
        return int(value) if self.whole else float(value)

    def doubt(self, name: str, value: float) -> str | None:
        """A warning, if the value is unusual."""
        low, high = self.usual
        if low <= value <= high:
            return None
        bound = f"at least {low:g}" if value < low else f"at most {high:g}"
        return f"{name} was understood as {self._amount(value)}, but is usually {bound}"

    def _amount(self, value: float) -> str:
        return f"{value:g} {self.unit}".strip()


def check_fields(frozen: Any, limits: Mapping[str, Limits]) -> None:
    """Hold a frozen dataclass's fields to their limits, and make each a float or an int."""
    for name, limit in limits.items():
        object.__setattr__(frozen, name, limit.checked(name, getattr(frozen, name)))


def doubt_fields(checked: Any, limits: Mapping[str, Limits]) -> tuple[str, ...]:
    """A warning for each field whose value is unusual."""
    doubts = (limit.doubt(name, getattr(checked, name)) for name, limit in limits.items())
    return tuple(filter(None, doubts))
