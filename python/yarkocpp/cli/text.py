"""Plain-text pieces that the accounts share."""

import math
from collections.abc import Iterable, Sequence
from typing import Any


def measured(value: float, sigma: float, unit: str = "") -> str:
    """A value and its σ, to three digits of the σ, under one power of ten if they need it."""
    power = math.floor(math.log10(max(abs(value), sigma) or 1))
    power = 0 if -3 < power < 5 else power
    value, sigma = value / 10.0**power, sigma / 10.0**power
    digits = min(max(2 - math.floor(math.log10(sigma or 1)), 0), 14)
    pair = f"{value:.{digits}f} ± {sigma:.{digits}f}"
    return f"{f'({pair})e{power}' if power else pair} {unit}".rstrip()


def columns(rows: Iterable[Sequence[str]], indent: str = "  ") -> list[str]:
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [(indent + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]


def title(record: dict[str, Any]) -> str:
    name = "".join(c if c.isprintable() else "?" for c in record["name"])
    return name + " (simulated)" * record["simulated"]


def observations_line(record: dict[str, Any]) -> str:
    parts = []
    for kind in ("optical", "radar"):
        if count := record[f"n_{kind}"]:
            rejected = record[f"n_{kind}_rejected"]
            parts.append(
                f"{count} {kind}" + ("" if rejected is None else f" ({rejected} rejected)")
            )
    years = record["arc_years"]
    span = f"{years:.1f} years" if years >= 1 else f"{years * 365.25:.3g} days"
    others = (("n_left_out", "left out"), ("n_duplicates", "duplicate"), ("n_deleted", "deleted"))
    notes = "".join(f"; {record[key]} {label}" for key, label in others if record[key])
    return f"{' and '.join(parts) or 'none'} over {span}{notes}"
