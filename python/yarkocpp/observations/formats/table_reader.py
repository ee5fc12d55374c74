"""An astropy Table, a data frame or a structured array with the columns of ADES or of Gaia."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...errors import InputError
from . import ades, gaia
from .reading import Reading


def read(reading: Reading, table: Any) -> tuple[str, str]:
    """Gives the format, and a SHA-256 digest of the cells, which stands in for that of a file."""
    columns = columns_of(reading, table)
    counts = {len(cells) for cells in columns.values()}
    if len(counts) != 1:
        raise InputError("has no columns, or columns of different lengths", reading.label)
    meta = getattr(table, "meta", None)
    reading.simulated = isinstance(meta, Mapping) and meta.get("simulated") is True
    reading.may_be_empty = is_gaia = _is_gaia(list(columns))
    (gaia if is_gaia else ades).read_fields(reading, columns, range(1, counts.pop() + 1))
    digest = hashlib.sha256(repr(sorted(columns.items())).encode()).hexdigest()
    return "Gaia table" if is_gaia else "ADES table", digest


def columns_of(reading: Reading, table: Any) -> dict[str, list[str]]:
    """By their titles in lower case, as the text that a file would hold, in the format's units."""
    titles = {str(title).strip().lower(): title for title in _titles(table)}
    units = gaia.UNITS if _is_gaia(list(titles)) else ades.UNITS
    return {
        name: _cells(reading, str(title).strip(), table[title], units.get(name))
        for name, title in titles.items()
        if units is ades.UNITS or name in gaia.FIELDS_READ
    }


def _is_gaia(names: list[str]) -> bool:
    return "obstime" not in names and gaia.is_header(names)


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


def converted(reading: Reading, title: str, values: np.ndarray, unit: Any, wanted: str) -> np.ndarray:
    from astropy.units import Unit

    try:
        return Unit(unit).to(wanted, values.astype(float))
    except (ValueError, TypeError) as error:
        cause = f"the column {title} is in {unit}, which cannot be turned into {wanted}"
        raise InputError(cause, reading.label) from error
