"""What an SsODNet card says of a body. Its diameter and period are read by `rocks`.

SsODNet's fields change in type between releases. An odd one costs at most its own quantity.
"""

import logging
import math
import sys
import threading
import warnings
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from ..physical.body import Physical
from ..text.names import names_in

log = logging.getLogger(__name__)

_importing = threading.Lock()

# Of a spin axis that has no error bars: that of a typical light-curve inversion.
_USUAL_AXIS_SIGMA_DEG = 10.0
# Solutions on both sides of 90° and further apart than this leave the sense of the spin open.
_WIDEST_OBLIQUITIES_DEG = 30.0

Extras = dict[str, Any]
"""The fields of Physical that Y_M does not use, as lists; "from_drift" names those left out."""


class CardValues(NamedTuple):
    """What is kept of a card or of a row of the bulk table: plain values that JSON can hold.

    A value that is no number stays as text, so that `physical` tells of it each time.
    """

    diameter_m: float | str | None = None
    diameter_sigma_m: float | None = None
    period_h: float | str | None = None
    period_sigma_h: float | None = None
    complex: str | None = None

    @classmethod
    def of(
        cls, diameter_km: Sequence[Any], periods_h: Iterable[Sequence[Any]], complex: Any
    ) -> "CardValues":
        """Each quantity is a value and its error bars. The first usable period counts."""
        known = [it for period in periods_h if (it := _quantity(period, 1.0))[0] is not None]
        period = min(known, key=lambda it: isinstance(it[0], str), default=(None, None))
        label = "" if complex is None or complex != complex else str(complex).strip()[:40]
        return cls(*_quantity(diameter_km, 1e3), *period, label or None)

    def physical(self, name: str, extras: Extras | None = None) -> Physical:
        """An impossible value costs its own field only, and leaves a note."""
        fields: dict[str, Any] = {
            "diameter": (self.diameter_m, self.diameter_sigma_m) if self.diameter_m else None,
            "period": (self.period_h, self.period_sigma_h) if self.period_h else None,
            "taxonomy": self.complex,
            **(extras or {}),
        }
        notes = [
            f"SsODNet's {field.replace('_', ' ')} of {name} is not used: it was derived from the "
            "Yarkovsky drift, and so is no evidence of it"
            for field in fields.pop("from_drift", ())
        ]
        for field in fields:
            try:
                Physical(**{field: fields[field]}, source="ssodnet")
            except InputError as error:
                fields[field] = None
                notes.append(f"SsODNet's {field} of {name} is not used: {error}")
        for note in notes:
            log.warning("%s", note)
        return Physical(**fields, source="ssodnet", notes=tuple(notes))


def as_list(field: Any) -> list[Any]:
    return field if isinstance(field, list) else [] if field in (None, "") else [field]


def label_of(field: Any) -> str:
    """A name or a number, of whatever type, in its canonical spelling; "" if it is none."""
    if isinstance(field, int | float):
        return str(int(field)) if 0 < field < math.inf else ""
    return next(iter(names_in(field)), "") if isinstance(field, str) else ""


def _number(field: Any) -> float | str:
    """NaN if the field is blank, and its text if it is something else than a number."""
    if field in (None, "", [], {}):
        return math.nan
    try:
        return float(str(field))
    except ValueError:
        return str(field)[:40]


def _quantity(fields: Sequence[Any], scale: float) -> tuple[float | str | None, float | None]:
    """The value, and as σ the mean size of the error bars (Fenucci et al. 2024)."""
    value, *bars = map(_number, fields)
    if isinstance(value, str):
        return value, None
    if not 0 < value < math.inf:
        return None, None
    sizes = [abs(bar) * scale for bar in bars if isinstance(bar, float) and math.isfinite(bar)]
    return value * scale, (sum(sizes) / len(sizes) if any(sizes) else None)


def read_card(card: dict[str, Any]) -> CardValues:
    """rocks loses a whole card to one field of another type, so it sees only those that we use."""
    physical = _at(card["parameters"], "physical")
    periods = [_at(spin, "period") for spin in as_list(_at(physical, "spins"))]
    taxonomy = _value(_at(_first(_at(physical, "taxonomy")), "complex"))
    fields = [_fields(quantity) for quantity in (_at(physical, "diameter"), *periods)]
    diameter, *periods = map(_block, fields)
    if diameter or any(periods):  # most cards have neither, and need not wait for the import
        blocks = {"diameter": diameter, "spins": [{"period": period} for period in periods]}
        short = {"id": "card", "name": "card", "parameters": {"physical": blocks}}
        # With the card given and the id unchecked, rocks asks nothing of the network or the disk.
        rock = _rock_class()("card", ssocard=short, skip_id_check=True)
        read = [rock.diameter, *(spin.period for spin in rock.spin)]
        fields = [_bars(it) if _block(raw) else raw for raw, it in zip(fields, read, strict=False)]
    return CardValues.of(fields[0], fields[1:], taxonomy)


def read_extras(card: dict[str, Any]) -> Extras:
    """The spin axis, density and thermal inertia (at 1 au) of a card."""
    physical = _at(card["parameters"], "physical")
    spins = [spin for spin in as_list(_at(physical, "spins")) if not _is_from_drift(spin)]
    extras = axis_of(
        [_fields(_at(spin, angle)) for angle in ("obliquity", "long", "lat")] for spin in spins
    )
    # A card's density is its mass over its volume, so the method may stand with either.
    for field, *bases in (("density", "mass"), ("thermal_inertia",)):
        value, sigma = _quantity(_fields(_at(physical, field)), 1.0)
        if value is None:
            continue
        if any(_is_from_drift(_at(physical, key)) for key in (field, *bases)):
            extras.setdefault("from_drift", []).append(field)
        else:
            extras[field] = [value, sigma]
    return extras


def _is_from_drift(quantity: Any) -> bool:
    ways = [_at(_first(quantity), key) for key in ("method", "technique")]
    return "yark" in str(ways).lower()


def axis_of(solutions: Iterable[Sequence[Sequence[Any]]]) -> Extras:
    """Each solution is an obliquity, a longitude and a latitude, each with its error bars.

    Light curves often leave two mirrored poles with much the same obliquity, and the drift depends
    on little else. So several solutions give one obliquity that spans them, and no pole.
    """
    obliquities, poles = [], []
    for solution in solutions:
        obliquity, longitude, latitude = map(_angle, solution)
        if longitude and latitude and (longitude[0] or latitude[0]):  # zeros stand for blanks
            across = longitude[1] * math.cos(math.radians(latitude[0]))
            poles.append([longitude[0], latitude[0], max(across, latitude[1])])
        if obliquity and obliquity[0]:
            obliquities.append(obliquity)
    extras: Extras = {"pole": poles[0]} if len(poles) == 1 and len(obliquities) < 2 else {}
    if obliquities:
        values, sigmas = zip(*obliquities, strict=True)
        low, high = min(values), max(values)
        if not (low < 90 < high and high - low > _WIDEST_OBLIQUITIES_DEG):
            spread = math.hypot((high - low) / 2, sum(sigmas) / len(sigmas))
            extras["obliquity"] = [(low + high) / 2, spread]
    return extras


def _angle(fields: Sequence[Any]) -> tuple[float, float] | None:
    value = _number(fields[0])
    if isinstance(value, str) or not math.isfinite(value):
        return None
    return value, _quantity([1, *fields[1:]], 1.0)[1] or _USUAL_AXIS_SIGMA_DEG


def _block(fields: list[Any]) -> dict[str, Any]:
    """A quantity in the card's usual form; empty if its value is no number."""
    value, sigma = _quantity(fields, 1.0)
    if not isinstance(value, float):
        return {}
    return {"value": value} | ({"error": {"min": -sigma, "max": sigma}} if sigma else {})


def _at(block: Any, key: str) -> Any:
    return block.get(key) if isinstance(block, dict) else None


def _first(field: Any) -> Any:
    return next(iter(as_list(field)), None)


def _value(field: Any) -> Any:
    return field.get("value") if isinstance(field, dict) else field


def _fields(quantity: Any) -> list[Any]:
    """The value and the error bars of a quantity, which may also be bare or have only one bar."""
    error = _at(quantity := _first(quantity), "error")
    bars = [error.get("min"), error.get("max")] if isinstance(error, dict) else as_list(error)
    return [_value(quantity), *bars]


def _bars(quantity: Any) -> list[Any]:
    return [quantity.value, quantity.error.min, quantity.error.max]


def _rock_class() -> Any:
    with _importing:
        if "rocks" not in sys.modules:
            _import_rocks_cleanly()
        from rocks.core import Rock
    return Rock


def _import_rocks_cleanly() -> None:
    """On import, rocks adds a log handler that writes to standard output, and patches asyncio.

    It needs the patch only inside a running event loop, such as a notebook's.
    """
    import asyncio

    import nest_asyncio

    logger = logging.getLogger("rocks")
    handlers, level, patch = list(logger.handlers), logger.level, nest_asyncio.apply
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        nest_asyncio.apply = lambda loop=None: None
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
            import rocks  # noqa: F401
    finally:
        nest_asyncio.apply = patch
        logger.handlers[:] = handlers
        logger.setLevel(level)
