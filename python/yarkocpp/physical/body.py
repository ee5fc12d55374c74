"""What has been measured of a body."""

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from ..errors import InputError
from ..limits import Limits
from .taxonomy import complex_of, complexes

Measurement = float | tuple[float, float | None]
"""A value, or a value and its σ."""
Pole = tuple[float, float] | tuple[float, float, float]
"""Ecliptic longitude and latitude, and perhaps their σ, in degrees."""

_OF_Y_MAX = ("diameter", "period", "taxonomy", "H")
_AXIS = ("obliquity", "pole")
FIELDS = (*_OF_Y_MAX, *_AXIS, "density", "thermal_inertia")
_ORIGINS = {"user": "given", "table": "physical table", "ssodnet": "SsODNet"}
# No asteroid is known to be smaller than a metre, to turn in under 2 s, or in over 2,000 h.
_LIMITS = {
    "diameter": Limits(0.01, 5e6, "m", usual=(0.5, 5e6)),
    "period": Limits(1e-5, 1e6, "h", usual=(5e-4, 2000)),
    "H": Limits(-2, 40, "mag", usual=(-2, 35)),
    "obliquity": Limits(0, 180, "degrees"),
    "density": Limits(50, 25_000, "kg/m³", usual=(400, 8000)),
    "thermal_inertia": Limits(0.1, 50_000, "J m⁻² K⁻¹ s^-½", usual=(2, 5000)),
}
_LARGEST_SIGMA = {"H": 5.0, "obliquity": 90.0}
# A σ above this share of its value may be the decimals after a comma.
_DOUBTFUL_SIGMA = {"diameter": 0.6, "period": 0.25, "thermal_inertia": 2.0}
# Real albedos run from 0.02 to 0.6; these allow for an H that is a magnitude off.
_POSSIBLE_ALBEDOS = 0.008, 1.5
_LARGEST_H_GAP = 2.0  # mag, between a given H and the observations' own
# Rubble flies apart below 2.2 h, and almost all large asteroids are rubble.
_RUBBLE_DIAMETER_M, _RUBBLE_PERIOD_H = 300.0, 1.0
_DIAMETER_AT_H_0 = 1_329_000.0  # m, at albedo 1
_TYPICAL_ALBEDO = 0.15


@dataclass(frozen=True)
class Physical:
    """What is known of a body. Whatever is None is modelled from the NEA population.

    `diameter` (metres), `period` (hours) and the absolute magnitude `H` are each a number or
    (value, σ). `taxonomy` is a Tholen, Bus, Bus-DeMeo or Mahlke class. An unknown class is an
    error if `source` is "user"; from any other source it is left out, with a note.

    The rest serve `infer` and the expected drift, and never change Y_M. `obliquity` (degrees),
    `density` (kg/m³) and `thermal_inertia` (SI, at 1 au) are each a number or (value, σ). `pole`
    is the spin axis's ecliptic (longitude, latitude) or (longitude, latitude, σ), in degrees.
    """

    diameter: Measurement | None = None
    period: Measurement | None = None
    taxonomy: str | None = None
    H: Measurement | None = None
    _: KW_ONLY
    obliquity: Measurement | None = None
    pole: Pole | None = None
    density: Measurement | None = None
    thermal_inertia: Measurement | None = None
    source: str = "user"
    """Where the values came from: "user", "table" or "ssodnet"."""
    notes: tuple[str, ...] = ()
    _other_sources: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        for name in _LIMITS:
            object.__setattr__(self, name, checked_measurement(name, getattr(self, name)))
        object.__setattr__(self, "pole", _checked_pole(self.pole))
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

    @property
    def has_axis(self) -> bool:
        return self.obliquity is not None or self.pole is not None

    def source_of(self, name: str) -> str | None:
        """Where one field came from; None if it is not known."""
        if getattr(self, name) is None:
            return None
        return dict(self._other_sources).get(name, self.source)

    def doubts(self, observed_H: float | None = None) -> tuple[str, ...]:
        """A warning for each value that is likely to be a slip, alone or beside the others.

        `observed_H` is what the photometry or a catalogue gives.
        """
        given_H = value_and_sigma(self.H)[0]
        H = observed_H if given_H is None else given_H
        doubts = [self._doubt_alone(name) for name in _LIMITS]
        if H is not None and self.diameter_m:
            albedo = (diameter_of(H, albedo=1) / self.diameter_m) ** 2
            if not _POSSIBLE_ALBEDOS[0] <= albedo <= _POSSIBLE_ALBEDOS[1]:
                doubts[0] = (
                    f"{self._understood('diameter')}, which at H {H:.1f} means an impossible "
                    f"albedo of {albedo:.2g}; such a body is about {diameter_of(H):,.0f} m across"
                )
        size = self.diameter_m or (0 if H is None else diameter_of(H))
        if size > _RUBBLE_DIAMETER_M and (self.period_h or math.inf) < _RUBBLE_PERIOD_H:
            doubts[1] = f"{self._understood('period')}, which is very fast for {size:,.0f} m"
        if None not in (given_H, observed_H) and abs(given_H - observed_H) > _LARGEST_H_GAP:
            doubts[2] = f"{self._understood('H')}, but the observations give {observed_H:.1f}"
        return tuple(filter(None, doubts))

    def _doubt_alone(self, name: str) -> str | None:
        value, sigma = value_and_sigma(getattr(self, name))
        if value is None or self.source_of(name) == "ssodnet":
            return None
        if sigma and sigma >= (1 if name == "H" else value * _DOUBTFUL_SIGMA.get(name, math.inf)):
            comma = "; a comma sets off the σ, and is no decimal or thousands mark"
            was_typed = self.source_of(name) == "user"
            return f"{self._understood(name)}, a very large σ{comma if was_typed else ''}"
        return _LIMITS[name].doubt(name, value)

    def _understood(self, name: str) -> str:
        amount = with_sigma(*value_and_sigma(getattr(self, name)), _LIMITS[name].unit)
        origin = "" if self.source_of(name) == "user" else f" ({self.origin_of(name)})"
        return f"{name} was understood as {amount}{origin}"

    def origin_of(self, name: str) -> str:
        """`source_of` in words; empty if the field is not known."""
        source = self.source_of(name) or ""
        return _ORIGINS.get(source, source)

    def over(self, other: "Physical | None") -> "Physical":
        """These values, with the gaps filled from `other`. The spin axis comes from one of them."""
        if other is None:
            return self
        gaps = [name for name in FIELDS if getattr(self, name) is None]
        gaps = [name for name in gaps if not (name in _AXIS and self.has_axis)]
        filled = [(name, source) for name in gaps if (source := other.source_of(name))]
        return Physical(
            **{name: getattr(other if name in gaps else self, name) for name in FIELDS},
            source=self.source,
            notes=tuple(dict.fromkeys(self.notes + other.notes)),
            _other_sources=(*self._other_sources, *filled),
        )

    def to_dict(self) -> dict[str, Any]:
        """A survey's store knows a body by this, so the fields beyond Y_M's show only if known."""
        record: dict[str, Any] = dict.fromkeys(_OF_Y_MAX)
        for name in FIELDS:
            if source := self.source_of(name):
                given = getattr(self, name)
                if name == "pole":
                    given = list(given[:2]), next(iter(given[2:]), None)
                value, sigma = value_and_sigma(given)
                record[name] = {"value": value, "sigma": sigma, "source": source}
        return record | {"notes": list(self.notes)}


def as_physical(given: Any) -> Physical:
    """The `physical` argument of a public call; None is a body of which nothing is known."""
    if not isinstance(given, Physical | None):
        raise InputError(f"physical must be a Physical, not {type(given).__name__}")
    return given or Physical()


def value_and_sigma(measured: Any) -> tuple[Any, float | None]:
    return measured if isinstance(measured, tuple) else (measured, None)


def checked_measurement(name: str, given: Any) -> Measurement | None:
    """A value, or a value and its σ, as plain floats, or an InputError."""
    if given is None:
        return None
    is_pair = isinstance(given, tuple | list) or getattr(given, "shape", None) == (2,)
    if is_pair and len(given) != 2:
        raise InputError(f"{name} must be a number or (value, σ), not {given!r}")
    value, sigma = given if is_pair else (given, None)
    if name == "density" and isinstance(value, float | int) and 0 < value < _LIMITS[name].low:
        raise InputError(
            f"density must be in kg/m³, not {value:g}; {value:g} g/cm³ is {value * 1000:g} kg/m³"
        )
    value = _LIMITS[name].checked(name, value)
    if sigma is None:
        return value
    limits = Limits(0, _LARGEST_SIGMA.get(name, _LIMITS[name].high), _LIMITS[name].unit)
    return value, limits.checked(f"the σ of {name} {value:g}", sigma)


def _checked_pole(given: Any) -> Pole | None:
    if given is None:
        return None
    is_sequence = isinstance(given, tuple | list) or getattr(given, "ndim", None) == 1
    if not (is_sequence and len(given) in (2, 3)):
        raise InputError(f"pole must be (longitude, latitude), with or without a σ, not {given!r}")
    longitude = Limits(-360, 360, "degrees").checked("the pole's longitude", given[0])
    latitude = Limits(-90, 90, "degrees").checked("the pole's latitude", given[1])
    if len(given) == 2 or given[2] is None:
        return longitude, latitude
    return longitude, latitude, Limits(0, 90, "degrees").checked("the pole's σ", given[2])


def with_sigma(value: float, sigma: float | None, unit: str) -> str:
    return f"{value:g} ± {sigma:g} {unit}" if sigma else f"{value:g} {unit}"


def diameter_of(H: float, albedo: float = _TYPICAL_ALBEDO) -> float:
    """In metres."""
    return _DIAMETER_AT_H_0 * 10 ** (-H / 5) / math.sqrt(albedo)


def typical_magnitude(diameter_m: float) -> float:
    """The H of a body of this size and a typical albedo."""
    return 5 * math.log10(diameter_of(0) / diameter_m)
