"""A folder of downloads, in forms that `detect` and `survey` read back."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .errors import InputError
from .files import write_atomically
from .physical import table as physical_table
from .services.download import Download
from .text.decoding import read_text, split_lines
from .text.tables import Row, column_name, find_table

ORBITS, PHYSICAL = "orbits.csv", "physical.csv"
_COLUMNS = {
    ORBITS: ["designation", "epoch_jd_tt", "a_au", "e", "i_deg", "node_deg", "peri_deg", "M_deg"],
    PHYSICAL: ["name", *physical_table.COLUMNS],
}
# An earlier release wrote only these.
_OLD_PHYSICAL_COLUMNS = _COLUMNS[PHYSICAL][:6]


class SavedInputs:
    """Astrometry files named for their object, and one table each of orbits and physical data.

    The tables keep their rows of other objects, and a row that a download cannot replace.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._new_rows: dict[str, dict[str, Sequence[Any]]] = {ORBITS: {}, PHYSICAL: {}}
        for table in _COLUMNS:
            self._stored_rows(table)  # a foreign table is refused before any download

    def add(self, found: Download) -> list[Path]:
        """Write the astrometry now, and give every path that holds or will hold some of `found`."""
        self._folder.mkdir(parents=True, exist_ok=True)
        for label, content in found.contents:
            write_atomically(self._folder / label, content)
        labels = [label for label, _ in found.contents]
        rows = {ORBITS: _orbit_row(found), PHYSICAL: physical_table.cells_of(found.physical)}
        for table, row in rows.items():
            if any(cell is not None for cell in row):
                self._new_rows[table][found.name] = [found.name, *row]
                labels.append(table)
        return [self._folder / label for label in labels]

    def write_tables(self) -> None:
        for table, new_rows in self._new_rows.items():
            if new_rows:
                text = io.StringIO()
                rows = {**self._stored_rows(table), **new_rows}
                csv.writer(text, lineterminator="\n").writerows([_COLUMNS[table], *rows.values()])
                write_atomically(self._folder / table, text.getvalue().encode())

    def _stored_rows(self, table: str) -> dict[str, Sequence[Any]]:
        path = self._folder / table
        if not path.exists():
            return {}
        source, columns = str(path), list(map(column_name, _COLUMNS[table]))
        headers = [columns, _OLD_PHYSICAL_COLUMNS] if table == PHYSICAL else [columns]
        stored = find_table(split_lines(read_text(path), source), source, headers.__contains__)
        if stored is None:
            raise InputError("fetch did not write this table; choose another --out", source)
        rows: dict[str, Sequence[Any]] = {}
        for row in stored.rows(columns):  # a spreadsheet may have saved it since
            name = next(iter(row.names(columns[0])), "")
            rows[name] = [name, *(_value(row, column) for column in columns[1:])]
        return rows


def _value(row: Row, column: str) -> float | str | None:
    return row.text(column) if column == "taxonomy" else row.number(column)


def _orbit_row(found: Download) -> list[Any]:
    return [found.orbit.epoch, *map(float, found.orbit.elements)] if found.orbit else []
