"""The diameter, period and complex on an SsODNet card, read by `rocks`."""

import logging
import math
import sys
import threading
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from ..physical.body import Physical

log = logging.getLogger(__name__)

_BLOCKS = ("diameter", "spins", "taxonomy")
_importing = threading.Lock()


class Measured(NamedTuple):
    """What is kept of a card or of a row of the bulk table: plain values that JSON can hold."""

    diameter_m: float | None = None
    diameter_sigma_m: float | None = None
    period_h: float | None = None
    period_sigma_h: float | None = None
    complex: str | None = None

    @classmethod
    def of(cls, diameter_km: Sequence[Any], period_h: Sequence[Any], complex: Any) -> "Measured":
        """Each quantity is a value and its error bars, NaN or None where unknown."""
        label = complex.strip() if isinstance(complex, str) else ""
        return cls(*_quantity(diameter_km, 1e3), *_quantity(period_h, 1.0), label or None)

    def physical(self, name: str) -> Physical:
        """An impossible value costs its own field only, and leaves a note."""
        fields: dict[str, Any] = {
            "diameter": (self.diameter_m, self.diameter_sigma_m) if self.diameter_m else None,
            "period": (self.period_h, self.period_sigma_h) if self.period_h else None,
            "taxonomy": self.complex,
        }
        notes = []
        for field in fields:
            try:
                Physical(**{field: fields[field]}, source="ssodnet")
            except InputError as error:
                fields[field] = None
                notes.append(f"SsODNet's {field} of {name} is not used: {error}")
                log.warning("%s", notes[-1])
        return Physical(**fields, source="ssodnet", notes=tuple(notes))


def _quantity(values: Sequence[Any], scale: float) -> tuple[float | None, float | None]:
    """The value, and as σ the mean size of the error bars (Fenucci et al. 2024)."""
    value, *bars = (math.nan if number is None else float(number) * scale for number in values)
    if not 0 < value < math.inf:
        return None, None
    sizes = [abs(bar) for bar in bars if math.isfinite(bar)]
    return value, (sum(sizes) / len(sizes) if any(sizes) else None)


def read_card(card: dict[str, Any]) -> Measured:
    physical = card["parameters"].get("physical") or {}
    blocks = {name: physical[name] for name in _BLOCKS if physical.get(name)}
    if not blocks:
        return Measured()  # the usual case, which need not wait for the import of rocks
    # Only these blocks are passed on, so that a change in any other cannot spoil the card.
    short: dict[str, Any] = {key: card[key] for key in ("id", "name", "ssocard") if key in card}
    short["parameters"] = {"physical": blocks}
    # With the card given and the id unchecked, rocks asks nothing of the network or the disk.
    rock = _rock_class()(card["id"], ssocard=short, skip_id_check=True)
    periods = [_bars(spin.period) for spin in rock.spin]
    period = next((bars for bars in periods if bars[0] is not None and bars[0] > 0), (None,))
    return Measured.of(_bars(rock.diameter), period, rock.taxonomy.complex.value)


def _bars(quantity: Any) -> tuple[Any, Any, Any]:
    return quantity.value, quantity.error.min, quantity.error.max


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
