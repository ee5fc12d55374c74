"""The --physical table: what is known of many bodies, one a row."""

import logging
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..errors import InputError
from ..text.decoding import read_text
from ..text.matching import NameIndex
from ..text.names import is_number, is_provisional
from ..text.tables import Row, only_counts, parse_csv
from .body import Physical

log = logging.getLogger(__name__)

# The columns of each field of Physical: its value, then its σ.
_COLUMNS_OF = {
    "diameter": ("diameter_m", "diameter_sigma_m"),
    "period": ("period_h", "period_sigma_h"),
    "taxonomy": ("taxonomy",),
    "obliquity": ("obliquity_deg", "obliquity_sigma_deg"),
    "pole": ("pole_lon_deg", "pole_lat_deg", "pole_sigma_deg"),
    "density": ("density_kg_m3", "density_sigma_kg_m3"),
    "thermal_inertia": ("thermal_inertia", "thermal_inertia_sigma"),
}
COLUMNS = tuple(column for columns in _COLUMNS_OF.values() for column in columns)
# Headings that were probably meant for one of COLUMNS.
_LOOK_ALIKES = {
    "diameter_m": r"diam(?!.*(sig|err|unc))|d_k?m$",
    "diameter_sigma_m": r"(?=.*diam).*(sig|err|unc)",
    "period_h": r"(period|rot_?per|rotation)(?!.*(sig|err|unc))",
    "period_sigma_h": r"(?=.*period).*(sig|err|unc)",
    "taxonomy": r"tax|spec(tral)?_",
    "obliquity_deg": r"obliq(?!.*(sig|err|unc))",
    "obliquity_sigma_deg": r"(?=.*obliq).*(sig|err|unc)",
    "pole_lon_deg": r"pole(?!.*(lat|sig|err|unc))",
    "pole_sigma_deg": r"(?=.*pole).*(sig|err|unc)",
    "density_kg_m3": r"(bulk_)?(dens|rho)(?!.*(sig|err|unc))",
    "density_sigma_kg_m3": r"(?=.*dens).*(sig|err|unc)",
    "thermal_inertia": r"(?=.*inertia)(?!.*(sig|err|unc))",
    "thermal_inertia_sigma": r"(?=.*inertia).*(sig|err|unc)",
}


class PhysicalTable(Mapping[str, Physical]):
    """Bodies by each of their names."""

    def __init__(self, source: str) -> None:
        self.index = NameIndex(source)
        self._bodies: list[Physical] = []

    def add(self, labels: tuple[str, ...], body: Physical, line: int) -> None:
        for row in self.index.rows_of(labels):
            if self._bodies[row] != body:
                raise InputError(f"{labels[0]} has other values on line {self.index.lines[row]}")
        self.index.add(labels, line)
        self._bodies.append(body)

    def find(self, names: Iterable[str]) -> Physical | None:
        """The row of the asteroid with these names."""
        return next((self._bodies[row] for row in self.index.rows_of(names)), None)

    def __getitem__(self, name: str) -> Physical:
        if (body := self.find([name])) is None:
            raise KeyError(name)
        return body

    def __iter__(self) -> Iterator[str]:
        return iter(self.index.keys())

    def __len__(self) -> int:
        return len(self.index.keys())


def read_physical_table(path: str | os.PathLike[str]) -> PhysicalTable:
    """The bodies of a CSV table with `name` and any of COLUMNS."""
    source = os.fspath(path)
    rows = parse_csv(read_text(path), source, required=("name",), optional=COLUMNS)
    if rows:
        _check_columns(list(rows[0].cells), source)
    is_count = only_counts(rows, "number")
    others = ("pdes", "designation") if is_count else ("number", "pdes", "designation")
    table = PhysicalTable(source)
    for row in rows:
        with row.blamed():
            body = _body(row)
            if labels := _labels(row, others):
                table.add(labels, body, row.line)
            elif any(map(row.text, COLUMNS)):
                raise InputError("the name is missing")
        for note in body.notes:
            log.warning("%s", row.error(note))
    return table


def _labels(row: Row, others: tuple[str, ...]) -> tuple[str, ...]:
    """Where `name` has only a proper name, which observations lack, the `others` may say more."""
    labels = row.names("name")
    if any(is_number(label) or is_provisional(label) for label in labels):
        return labels
    return (*(it for it in row.names(*others) if is_number(it) or is_provisional(it)), *labels)


def _check_columns(header: list[str], source: str) -> None:
    expected = ", ".join(COLUMNS)
    if not set(COLUMNS) & set(header):
        raise InputError(f"has none of the columns {expected}", source)
    for column, pattern in _LOOK_ALIKES.items():
        similar = [name for name in header if name not in COLUMNS and re.match(pattern, name)]
        if similar and column not in header:
            log.warning("%s: the column %s is ignored; expected %s", source, similar[0], column)


def _body(row: Row) -> Physical:
    numeric = {name: columns for name, columns in _COLUMNS_OF.items() if name != "taxonomy"}
    fields = {name: _measured(row, *columns) for name, columns in numeric.items()}
    return Physical(**fields, taxonomy=row.text("taxonomy"), source="table")


def _measured(row: Row, *columns: str) -> Any:
    """The numbers of one field; the last column holds its σ."""
    *values, sigma = map(row.number, columns)
    if None not in values:
        numbers = values if sigma is None else [*values, sigma]
        return numbers[0] if len(numbers) == 1 else tuple(numbers)
    missing = columns[values.index(None)]
    if any(value is not None for value in values):
        raise InputError(f"{missing} is missing: a pole needs its longitude and its latitude")
    if sigma:
        log.warning("%s", row.error(f"{columns[-1]} is ignored, as there is no {missing}"))
    return None


def cells_of(body: Physical) -> list[Any]:
    """A body's values under COLUMNS, with None for what is not known."""
    cells: list[Any] = []
    for name, columns in _COLUMNS_OF.items():
        known = getattr(body, name)
        values = known if isinstance(known, tuple) else (known,)
        cells += [*values, *[None] * (len(columns) - len(values))]
    return cells
