"""The columns of an exported table, and the way between a record and a row."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress
from typing import Any

from ..declarations import Column, columns_of
from ..detection.disagreement import disagreement_of
from ..detection.record import ACCEPTED, Record
from .disk_list import DiskList


def _in_export_order() -> tuple[Column, ...]:
    """The first release had `accepted` third and the reason last, then the diagnosis. Scripts may
    count on that, so every column that was declared since comes after them."""
    columns = {column.name: column for column in columns_of(Record)}
    del columns["a2_injected"]
    names = list(columns)

    def span(first: str, last: str) -> list[str]:
        return names[names.index(first) : names.index(last) + 1]

    order = ["name", "verdict", "accepted", *span("a2", "simulated"), "reason"]
    order += span("explanation", "explanation_reason")
    return tuple(columns[name] for name in dict.fromkeys(order + names))


_BETWEEN_WARNINGS = " | "
_WARNINGS = Column("warnings", str, "Warnings, with a vertical bar between two", path=("warnings",))
ALL_COLUMNS = (*_in_export_order(), _WARNINGS)
COLUMNS = tuple(it for it in ALL_COLUMNS if len(it.path) == 1 and it is not _WARNINGS)
"""Those that hold the value of a record's own key."""

# A spreadsheet runs a cell that starts with one of = + - @, and table readers take # for a
# comment. A leading apostrophe stops both; guarding that too makes the change reversible.
_NEEDS_GUARD = re.compile(r"""[\s"]*[=+\-@#']""")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def guarded(text: str) -> str:
    """`text` on one line, in a form that no spreadsheet takes for a formula."""
    text = _CONTROL.sub(" ", text)
    return f"'{text}" if _NEEDS_GUARD.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _NEEDS_GUARD.match(text, 1) else text


def with_flag(record: Mapping[str, Any]) -> dict[str, Any]:
    accepted = int(record["verdict"] == ACCEPTED)
    return {**record, "disagreement": disagreement_of(record), "accepted": accepted}


class Tabulated:
    """The columns, and a row of values for each record. Text is guarded; None is missing."""

    def __init__(
        self, records: Iterable[Mapping[str, Any]], scratch: os.PathLike[str] | None = None
    ) -> None:
        self._rows: DiskList[list[Any]] = DiskList(folder=scratch)
        self.simulated = diagnosed = False
        for record in map(with_flag, records):
            diagnosed |= "diagnosis" in record
            self.simulated |= bool(record.get("simulated"))
            self._rows.append([_cell(record, column) for column in ALL_COLUMNS])
        self._kept = [diagnosed or column.path[0] != "diagnosis" for column in ALL_COLUMNS]
        self.columns = tuple(compress(ALL_COLUMNS, self._kept))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[list[Any]]:
        return (list(compress(row, self._kept)) for row in self._rows)


def _cell(record: Mapping[str, Any], column: Column) -> Any:
    value = column.value_in(record)
    if column is _WARNINGS:
        value = _BETWEEN_WARNINGS.join(value or ()) or None
    if value is None:
        return None
    return guarded(str(value)) if column.kind is str else column.kind(value)


def record_from(values: Mapping[str, Any]) -> dict[str, Any]:
    """The record of a row that was read back. A nested record whose cells are blank is null."""
    record = {column.name: values.get(column.name) for column in COLUMNS}
    del record["accepted"]
    for column in ALL_COLUMNS:
        is_given = values.get(column.name) if column.is_list else column.name in values
        if len(column.path) > 1 and is_given:
            _put(record, column.path, values[column.name])
    if robust := record.get("robust"):
        a2, sigma = robust.get("a2"), robust.get("a2_sigma")
        robust["snr"] = abs(a2) / sigma if a2 is not None and sigma else None
    record["disagreement"] = disagreement_of(record)
    if warnings := values.get("warnings"):
        record["warnings"] = warnings.split(_BETWEEN_WARNINGS)
    return record


def _put(record: dict[str, Any], path: tuple[str, ...], value: Any) -> None:
    key, rest = path[0], path[1:]
    if not rest:
        record[key] = value
    elif record.get(key) is None and value is None:
        record[key] = None
    else:
        record[key] = record.get(key) or {}
        _put(record[key], rest, value)
