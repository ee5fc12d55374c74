"""The columns of a table in memory, as the text that a file would hold."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from .reading import Reading


def columns_of(
    reading: Reading, table: Any, units: Mapping[str, str], only: Collection[str] | None = None
) -> dict[str, list[str]]:
    """By their titles in lower case, and in the `units` that a format sets for those."""
    return {
        name: _cells(reading, str(title).strip(), table[title], units.get(name))
        for name, title in titles_of(table).items()
        if only is None or name in only
    }


def titles_of(table: Any) -> dict[str, Any]:
    return {str(title).strip().lower(): title for title in _titles(table)}


def _titles(table: Any) -> list[Any]:
    if isinstance(table, Mapping):
        return list(table)
    if isinstance(table, np.ndarray) and table.dtype.names:
        return list(table.dtype.names)
    if hasattr(table, "columns"):
        return list(table.columns)
    kind = type(table).__name__
    raise InputError(f"observations come from a path, a Table or a data frame, not from {kind}")


def _cells(reading: Reading, title: str, column: Any, unit: str | None) -> list[str]:
    if hasattr(column, "isot"):  # an astropy Time
        column = column.utc.copy()
        column.precision = 6
        column = column.isot
    mask = getattr(column, "mask", False)  # in pandas, that is a method
    values = np.asarray(column)
    if values.ndim != 1:
        raise InputError(f"the column {title} is not one value to a row", reading.label)
    if getattr(column, "unit", None) and unit:
        values = converted(reading, title, values, column.unit, unit)
    if values.dtype.kind == "M":
        values = np.datetime_as_string(values, "us")
    if values.dtype.kind == "S":
        values = np.strings.decode(values, "utf-8", "replace")
    masked = np.broadcast_to(False if callable(mask) else mask, values.shape)
    return [
        "" if hidden else str(cell) for cell, hidden in zip(values.tolist(), masked, strict=True)
    ]


def converted(
    reading: Reading, title: str, values: np.ndarray, unit: Any, wanted: str
) -> np.ndarray:
    from astropy.units import Unit

    try:
        return Unit(unit).to(wanted, values.astype(float))
    except (ValueError, TypeError) as error:
        cause = f"the column {title} is in {unit}, which cannot be turned into {wanted}"
        raise InputError(cause, reading.label) from error
