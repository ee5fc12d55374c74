"""Catalogues of elements, as CSV or as JSON rows, under the MPC's or JPL's titles."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from ...errors import InputError
from ...text.tables import Notation, column_name, find_table, value_of
from .entry import MJD_ZERO, Form, WrittenOrbit, number

# The epoch, then a, e, i, node, peri and M, each with its spellings.
_KEPLERIAN = (
    ("epoch_jd_tt", "epoch", "epoch_jd", "epoch_mjd"),
    ("a_au", "a"),
    ("e",),
    ("i_deg", "i"),
    ("node_deg", "node", "om"),
    ("peri_deg", "peri", "w"),
    ("m_deg", "m", "ma"),
)
# With the perihelion's distance and time in place of a and M.
_COMETARY = (_KEPLERIAN[0], ("q_au", "q"), *_KEPLERIAN[2:6], ("tp_jd_tt", "tp"))
_NAMES = ("number", "pdes", "designation", "principal_desig", "other_desigs", "name", "full_name")
_FORCES = ("a1", "a2", "a3", "amr")
_LARGEST_MJD = 1e6  # no Julian date of an orbit is so small


def read_csv(lines: list[str], label: str) -> Iterable[WrittenOrbit]:
    """Nothing if no line has a few of the titles of such a table."""
    known = set(_NAMES).union(*_KEPLERIAN, *_COMETARY)
    table = find_table(lines, label, lambda titles: len(_lacking(titles)) <= 3)
    table = table or find_table(lines, label, lambda titles: len(known.intersection(titles)) > 1)
    if table is None:
        return ()
    table.refuse_repeats(set().union(*_KEPLERIAN, _NAMES))
    return read_rows(table.columns, table.records(), label, table.notation, table.overflow)


def read_objects(objects: list[Any], label: str) -> Iterator[WrittenOrbit]:
    """One JSON object to an orbit, as in the MPC's nea_extended.json."""
    keys = sorted({key for row in objects if isinstance(row, dict) for key in row})[:500]
    return read_lists(
        keys, ([*map(row.get, keys)] if isinstance(row, dict) else [] for row in objects), label
    )


def read_lists(fields: list[Any], rows: Iterable[Any], label: str) -> Iterator[WrittenOrbit]:
    """One JSON list to an orbit, as JPL's query service gives them."""
    lists = enumerate((row if isinstance(row, list) else [] for row in rows), 1)
    titles = [column_name(str(field)) for field in fields]
    return read_rows(titles, lists, label, Notation(()), lambda cells: None)


def read_rows(
    titles: Sequence[str],
    rows: Iterable[tuple[int, list[Any]]],
    label: str,
    notation: Notation,
    fault_of: Callable[[list[Any]], str | None],
) -> Iterator[WrittenOrbit]:
    if lacking := _lacking(titles):
        raise InputError(f"is not a table of orbits: it lacks {', '.join(lacking)}", label)
    # A column that is absent points at the blank that pads each row.
    keplerian, cometary = _places(titles, _KEPLERIAN), _places(titles, _COMETARY)
    magnitude, *forces = _places(titles, [[title] for title in ("h", *_FORCES)])
    names = [titles.index(title) for title in _NAMES if title in titles]
    for line, row in rows:
        cells = [*row, *[""] * max(1, len(titles) + 1 - len(row))]
        called = [label for at in names if cells[at] for label in _labels(cells[at], notation)]
        try:
            if fault := fault_of(row):
                raise InputError(fault)
            form, (epoch, *six) = Form.KEPLERIAN, [number(cells[at], notation) for at in keplerian]
            if math.isnan(six[0] + six[5]) and -1 not in cometary:
                form, six = Form.COMETARY, [number(cells[at], notation) for at in cometary[1:]]
                six[5] = _julian_date(six[5])
            parameters = [_force(cells[at], notation) for at in forces]
            H = number(cells[magnitude], notation)
        except InputError as error:
            yield WrittenOrbit(called, line, math.nan, [math.nan] * 6, fault=error.cause)
        else:
            if not all(map(math.isnan, six)):  # else units, a footer or the titles again
                yield WrittenOrbit(called, line, _julian_date(epoch), six, H, parameters, form)


def _places(titles: Sequence[str], wanted: Iterable[Sequence[str]]) -> list[int]:
    return [next((titles.index(n) for n in names if n in titles), -1) for names in wanted]


def _lacking(titles: Sequence[str]) -> list[str]:
    """The columns that are missing from the set of elements that is nearer to whole."""
    sets = (_KEPLERIAN, _COMETARY)
    return min(([n[0] for n in wanted if set(n).isdisjoint(titles)] for wanted in sets), key=len)


def _labels(cell: Any, notation: Notation) -> Iterable[str]:
    if isinstance(cell, list):
        return (label for each in cell for label in notation.names(str(each)))
    return notation.names(str(cell))


def _force(cell: Any, notation: Notation) -> float:
    return number(cell, notation) if cell and value_of(str(cell)) else 0.0


def _julian_date(date: float) -> float:
    return date + MJD_ZERO if 0 < date < _LARGEST_MJD else date
