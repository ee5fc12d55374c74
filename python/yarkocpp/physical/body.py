"""What has been measured of a body."""

import numbers
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..errors import InputError
from .taxonomy import complex_of, complexes

Measured = float | tuple[float, float]

FIELDS = ("diameter", "period", "taxonomy", "H")
# Unit, smallest value, largest value and largest σ: beyond these it is a slip, not an asteroid.
_LIMITS = {
    "diameter": ("m", 0.01, 5e6, 5e6),
    "period": ("h", 1e-5, 1e6, 1e6),
    "H": ("mag", -2.0, 40.0, 5.0),
}


@dataclass(frozen=True)
class Physical:
    """What is known of a body. Whatever is None is modelled from the NEA population.

    `diameter` (metres), `period` (hours) and the absolute magnitude `H` are each a number or
    (value, σ). `taxonomy` is a Tholen, Bus, Bus-DeMeo or Mahlke class. An unknown class is an
    error if `source` is "user"; from any other source it is left out, with a note.
    """

    diameter: Measured | None = None
    period: Measured | None = None
    taxonomy: str | None = None
    H: Measured | None = None
    _: KW_ONLY
    source: str = "user"
    """Where the values came from: "user", "table" or "ssodnet"."""
    notes: tuple[str, ...] = ()
    _other_sources: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for name in _LIMITS:
            object.__setattr__(self, name, checked_measurement(name, getattr(self, name)))
        if not isinstance(self.taxonomy, str | None):
            raise InputError(f"taxonomy must be a class such as 'Sq', not {self.taxonomy!r}")
        taxonomy, notes = (self.taxonomy or "").strip() or None, tuple(self.notes)
        if taxonomy and complex_of(taxonomy) is None:
            if self.source_of("taxonomy") == "user":
                raise InputError(
                    f"unknown taxonomic class {taxonomy!r}: give a Tholen, Bus, Bus-DeMeo or "
                    f"Mahlke class, or one of the complexes {', '.join(complexes())}"
                )
            taxonomy, notes = None, (*notes, f"the unknown taxonomic class {taxonomy!r} is ignored")
        object.__setattr__(self, "taxonomy", taxonomy)
        object.__setattr__(self, "notes", notes)

    @property
    def diameter_m(self) -> float | None:
        return value_and_sigma(self.diameter)[0]

    @property
    def period_h(self) -> float | None:
        return value_and_sigma(self.period)[0]

    @property
    def complex(self) -> str | None:
        """The taxonomic complex that holds the class."""
        return complex_of(self.taxonomy) if self.taxonomy else None

    def source_of(self, name: str) -> str | None:
        """Where one field came from; None if it is not known."""
        if getattr(self, name) is None:
            return None
        return dict(self._other_sources).get(name, self.source)

    def over(self, other: "Physical | None") -> "Physical":
        """These values, with the gaps filled from `other`."""
        if other is None:
            return self
        gaps = [name for name in FIELDS if getattr(self, name) is None]
        filled = [(name, source) for name in gaps if (source := other.source_of(name))]
        return Physical(
            **{name: getattr(other if name in gaps else self, name) for name in FIELDS},
            source=self.source,
            notes=tuple(dict.fromkeys(self.notes + other.notes)),
            _other_sources=(*self._other_sources, *filled),
        )

    def to_dict(self) -> dict[str, Any]:
        record: dict[str, Any] = dict.fromkeys(FIELDS)
        for name in FIELDS:
            if source := self.source_of(name):
                value, sigma = value_and_sigma(getattr(self, name))
                record[name] = {"value": value, "sigma": sigma, "source": source}
        return record | {"notes": list(self.notes)}


def as_physical(given: Any) -> Physical:
    """The `physical` argument of a public call; None is a body of which nothing is known."""
    if not isinstance(given, Physical | None):
        raise InputError(f"physical must be a Physical, not {type(given).__name__}")
    return given or Physical()


def value_and_sigma(measured: Any) -> tuple[Any, float | None]:
    return measured if isinstance(measured, tuple) else (measured, None)


def checked_measurement(name: str, given: Any) -> Measured | None:
    """A diameter, period or H as plain floats, or an InputError."""
    if given is None:
        return None
    unit, low, high, largest_sigma = _LIMITS[name]
    is_pair = isinstance(given, tuple | list) or getattr(given, "shape", None) == (2,)
    if is_pair and len(given) != 2:
        raise InputError(f"{name} must be a number or (value, σ), not {given!r}")
    value, sigma = given if is_pair else (given, None)
    value = checked_number(f"{name} ({unit})", value, low, high)
    if sigma is None:
        return value
    return value, checked_number(f"the σ of {name} ({unit})", sigma, 0.0, largest_sigma)


def checked_number(name: str, value: Any, low: float, high: float) -> float:
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise InputError(f"{name} must be a plain number, not {value!r}")
    if not low <= float(value) <= high:
        raise InputError(f"{name} must be from {low:g} to {high:g}, not {value}")
    return float(value)
