"""Catalogues of Keplerian elements, as CSV or as JSON rows, under the MPC's or JPL's titles."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from ...errors import InputError
from ...text.decoding import csv_rows, find_header
from ...text.names import names_in
from .entry import Entry, number

# The epoch, then a, e, i, node, peri and M, each with its lower-case spellings.
_ELEMENTS = (
    ("epoch_jd_tt", "epoch"),
    ("a_au", "a"),
    ("e",),
    ("i_deg", "i"),
    ("node_deg", "node", "om"),
    ("peri_deg", "peri", "w"),
    ("m_deg", "m", "ma"),
)
_NAMES = ("number", "pdes", "designation", "principal_desig", "other_desigs", "name", "full_name")
_FORCES = ("a1", "a2", "a3", "amr")


def read_csv(lines: list[str], label: str) -> Iterator[Entry] | None:
    """None if no line has the titles of such a table."""
    header = find_header(lines, lambda titles: sum(c is not None for c in _columns(titles)) >= 4)
    if header is None:
        return None
    start, delimiter, titles = header
    return read_rows(titles, csv_rows(lines, start + 1, delimiter, label), label)


def read_rows(
    titles: Sequence[str], rows: Iterable[tuple[int, Sequence[Any]]], label: str
) -> Iterator[Entry]:
    found = _columns(titles)
    if missing := [names[0] for names, at in zip(_ELEMENTS, found, strict=True) if at is None]:
        raise InputError(f"is not a table of orbits: it lacks {', '.join(missing)}", label)
    elements = [at for at in found if at is not None]
    names = [(title, titles.index(title)) for title in _NAMES if title in titles]
    # A column that is absent points at the blank that pads each row.
    magnitude, *forces = (titles.index(t) if t in titles else -1 for t in ("h", *_FORCES))
    for line, row in rows:
        cells = [*row, *[""] * max(1, len(titles) + 1 - len(row))]
        epoch, *coordinates = (number(cells[at]) for at in elements)
        if all(map(math.isnan, coordinates)):
            continue  # units, a footer or the titles again
        called = [name for title, at in names if cells[at] for name in _names(title, cells[at])]
        parameters = [number(cells[at] or 0) for at in forces]
        yield Entry(called, line, epoch, coordinates, number(cells[magnitude]), parameters)


def read_objects(objects: list[Any], label: str) -> Iterator[Entry]:
    """One JSON object to an orbit, as in the MPC's nea_extended.json."""
    keys = sorted({key for row in objects if isinstance(row, dict) for key in row})[:500]
    rows = ([row.get(key) for key in keys] if isinstance(row, dict) else [] for row in objects)
    return read_rows([key.lower() for key in keys], enumerate(rows, 1), label)


def _columns(titles: Sequence[str]) -> list[int | None]:
    return [next((titles.index(n) for n in names if n in titles), None) for names in _ELEMENTS]


def _names(title: str, cell: Any) -> Iterable[str]:
    if isinstance(cell, list):
        return map(str, cell)
    return names_in(str(cell)) if title == "full_name" else [str(cell).removesuffix(".0")]
