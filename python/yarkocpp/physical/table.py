"""The --physical table: what is known of many bodies, one a row."""

import logging
import os
import re

from ..errors import InputError
from ..text.decoding import read_text
from ..text.names import canonical_name, names_in
from ..text.tables import Row, parse_csv
from .body import Measured, Physical

log = logging.getLogger(__name__)

COLUMNS = ("diameter_m", "diameter_sigma_m", "period_h", "period_sigma_h", "taxonomy")
# An asteroid's number after a spreadsheet has formatted it: 433.0 or 101,955.
_FORMATTED_NUMBER = re.compile(r"(\d+|\d{1,3}(?:[,. '’]\d{3})+)(?:[.,]0{1,2})?")
_PROVISIONAL_START = re.compile(r"\d{4} [A-Z]{1,2}(?![A-Za-z'])")


def read_physical_table(path: str | os.PathLike[str]) -> dict[str, Physical]:
    """The bodies of a CSV table with `name` and any of COLUMNS, by canonical name."""
    source = os.fspath(path)
    rows = parse_csv(read_text(path), source, required=("name",), optional=COLUMNS)
    if rows:
        _check_columns(list(rows[0].cells), source)
    bodies: dict[str, Physical] = {}
    lines: dict[str, int] = {}
    for row in rows:
        with row.blamed():
            body = _body(row)
        for note in body.notes:
            log.warning("%s", row.error(note))
        if not row.text("name") and any(map(row.text, COLUMNS)):
            raise row.error("the name is missing")
        for name in names_in_cell(row.text("name")):
            if bodies.setdefault(name, body) != body:
                raise row.error(f"{name} has other values on line {lines[name]}")
            lines.setdefault(name, row.line)
    return bodies


def _check_columns(header: list[str], source: str) -> None:
    expected = ", ".join(COLUMNS)
    if not set(COLUMNS) & set(header):
        raise InputError(f"has none of the columns {expected}", source)
    for stem, column in (("diameter", "diameter_m"), ("period", "period_h")):
        similar = [name for name in header if name.startswith(stem)]
        if similar and column not in header:
            log.warning("%s: the column %s is ignored; expected %s", source, similar[0], column)


def names_in_cell(cell: str) -> tuple[str, ...]:
    """The canonical names in a cell, whatever a spreadsheet has made of it."""
    if number := _FORMATTED_NUMBER.fullmatch(cell):
        cell = re.sub(r"\D", "", number[1])
    if _PROVISIONAL_START.match(cell):  # even if mistyped, 2010 VQ is not asteroid 2010
        return (canonical_name(cell),)
    return names_in(cell) if cell else ()


def _body(row: Row) -> Physical:
    return Physical(
        _measured(row, "diameter_m", "diameter_sigma_m"),
        _measured(row, "period_h", "period_sigma_h"),
        row.text("taxonomy"),
        source="table",
    )


def _measured(row: Row, column: str, sigma_column: str) -> Measured | None:
    value, sigma = row.number(column), row.number(sigma_column)
    if value is None and sigma:
        log.warning("%s", row.error(f"{sigma_column} is ignored, as there is no {column}"))
    return value if value is None or sigma is None else (value, sigma)
