"""Plain-text pieces that the accounts share."""

import math
from collections.abc import Iterable, Sequence

from ..detection.record import Quantities, Record
from ..records import FitRecord


def measured(value: float, sigma: float, unit: str = "") -> str:
    """A value and its σ, to three digits of the σ, under one power of ten if they need it."""
    power = math.floor(math.log10(max(abs(value), sigma) or 1))
    power = 0 if -3 < power < 5 else power
    value, sigma = value / 10.0**power, sigma / 10.0**power
    digits = min(max(2 - math.floor(math.log10(sigma or 1)), 0), 14)
    pair = f"{value:.{digits}f} ± {sigma:.{digits}f}"
    return f"{f'({pair})e{power}' if power else pair} {unit}".rstrip()


def angle(arcsec: float) -> str:
    value, unit = (arcsec, "″") if arcsec < 3600 else (arcsec / 3600, "°")
    return (f"{value:.2g}" if value < 10 else f"{value:.0f}") + unit


def printable(text: str) -> str:
    """A user's text, without what would steer a terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def columns(rows: Iterable[Sequence[str]], indent: str = "  ") -> list[str]:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def title(record: Quantities | FitRecord) -> str:
    return printable(record["name"]) + " (simulated)" * record["simulated"]


def photocentre_rows(record: Record | FitRecord) -> list[tuple[str, str]]:
    used = record.get("photocentre")
    if not used or used["source"] == "none":
        return []
    source = "H" if used["source"] == "H" else "the diameter"
    return [("photocentre", f"corrected for a radius of {used['radius_km']:.3g} km, from {source}")]


def observations_line(record: Quantities | FitRecord) -> str:
    parts = [
        f"{count} {kind}" + ("" if rejected is None else f" ({rejected} rejected)")
        for kind, count, rejected in (
            ("optical", record["n_optical"], record["n_optical_rejected"]),
            ("radar", record["n_radar"], record["n_radar_rejected"]),
        )
        if count
    ]
    years = record["arc_years"] or 0.0
    span = f"{years:.1f} years" if years >= 1 else f"{years * 365.25:.3g} days"
    others = {
        "left out": record["n_left_out"],
        "duplicate": record["n_duplicates"],
        "deleted": record["n_deleted"],
    }
    notes = "".join(f"; {count} {label}" for label, count in others.items() if count)
    return f"{' and '.join(parts) or 'none'} over {span}{notes}"
