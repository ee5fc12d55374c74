"""An astropy Table, a data frame or a structured array with the columns of ADES or of Gaia."""

import hashlib
from collections.abc import Mapping
from typing import Any

from ...errors import InputError
from . import ades, gaia
from .reading import Reading
from .table_cells import columns_of, titles_of


def read(reading: Reading, table: Any) -> tuple[str, str]:
    """Gives the format, and a SHA-256 digest of the cells, which stands in for that of a file."""
    names = list(titles_of(table))
    if is_gaia := "obstime" not in names and gaia.is_header(names):
        columns = columns_of(reading, table, gaia.UNITS, gaia.FIELDS_READ)
    else:
        columns = columns_of(reading, table, ades.UNITS)
    counts = {len(cells) for cells in columns.values()}
    if len(counts) != 1:
        raise InputError("has no columns, or columns of different lengths", reading.label)
    meta = getattr(table, "meta", None)
    reading.simulated = isinstance(meta, Mapping) and meta.get("simulated") is True
    reading.may_be_empty = is_gaia
    (gaia if is_gaia else ades).read_fields(reading, columns, range(1, counts.pop() + 1))
    digest = hashlib.sha256(repr(sorted(columns.items())).encode()).hexdigest()
    return "Gaia table" if is_gaia else "ADES table", digest
