"""The columns of an exported table, and the way between a record and a row."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ..detection.record import SCALAR_UNITS


class Column(NamedTuple):
    name: str
    kind: type
    description: str
    path: tuple[str, ...] = ()
    """Where the value is in a record, if not under `name`."""

    @property
    def unit(self) -> str | None:
        return SCALAR_UNITS.get(self.name)


COLUMNS = (
    Column("name", str, "Number or designation"),
    Column("verdict", str, "accepted, or the first test that failed"),
    Column("accepted", int, "1 if the detection is accepted, else 0"),
    Column("a2", float, "Transverse acceleration at 1 au"),
    Column("a2_sigma", float, "Uncertainty of a2"),
    Column("snr", float, "Signal-to-noise ratio of a2"),
    Column("dadt", float, "Drift of the semi-major axis"),
    Column("dadt_sigma", float, "Uncertainty of dadt"),
    Column("y_max", float, "Largest expected drift, Y_M"),
    Column("sigma_a", float, "Uncertainty of a, fitted without A2"),
    Column("arc_years", float, "Time from first to last observation"),
    Column("H", float, "Absolute magnitude"),
    Column("H_scatter", float, "Scatter of the magnitudes about H"),
    Column("rms_6d", float, "RMS of normalised residuals without A2"),
    Column("rms_7d", float, "RMS of normalised residuals with A2"),
    Column("snr_without_isolated", float, "S/N without the isolated tracklets"),
    Column("n_optical", int, "Optical observations"),
    Column("n_optical_rejected", int, "Optical ones rejected in the last fit"),
    Column("n_optical_rejected_6d", int, "Optical ones rejected without A2"),
    Column("n_optical_old", int, "Optical observations before 1950"),
    Column("n_radar", int, "Radar observations"),
    Column("n_radar_rejected", int, "Radar ones rejected in the last fit"),
    Column("n_radar_rejected_6d", int, "Radar ones rejected without A2"),
    Column("n_deleted", int, "Observations that the MPC has deleted"),
    Column("n_duplicates", int, "Duplicate records that were dropped"),
    Column("n_left_out", int, "Input records that could not be used"),
    Column("diameter_p15", float, "Diameter, 15th percentile"),
    Column("diameter_p50", float, "Diameter, median"),
    Column("diameter_p85", float, "Diameter, 85th percentile"),
    Column("diameter_modelled", bool, "Diameter is modelled, not measured"),
    Column("period", float, "Measured rotation period"),
    Column("taxonomy", str, "Taxonomic complex"),
    Column("simulated", bool, "The observations are simulated"),
    Column("reason", str, "The verdict in a sentence"),
)


def _diagnosis(name: str, kind: type, description: str, *path: str) -> Column:
    return Column(name, kind, description, ("diagnosis", *(path or [name])))


DIAGNOSIS_COLUMNS = (
    _diagnosis("explanation", str, "Likely cause of the signal"),
    _diagnosis("false_alarm_probability", float, "Chance that errors alone give this S/N"),
    _diagnosis("most_influential", str, "Data that weigh most on A2", "most_influential", "label"),
    _diagnosis("most_influential_kind", str, "Their kind", "most_influential", "kind"),
    _diagnosis("most_influential_snr", float, "S/N without them", "most_influential", "snr"),
    _diagnosis("spin", str, "Sense of rotation that the drift implies"),
    _diagnosis("explanation_reason", str, "The explanation in a sentence", "reason"),
)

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
    return {**record, "accepted": int(record["verdict"] == "accepted")}


def tabulate(records: Iterable[Mapping[str, Any]]) -> tuple[tuple[Column, ...], list[list[Any]]]:
    """The columns, and a row of values for each record. Text is guarded; None is missing."""
    rows, diagnosed = [], False
    for record in map(with_flag, records):
        diagnosed |= "diagnosis" in record
        rows.append([_cell(record, column) for column in COLUMNS + DIAGNOSIS_COLUMNS])
    if diagnosed:
        return COLUMNS + DIAGNOSIS_COLUMNS, rows
    for row in rows:
        del row[len(COLUMNS) :]
    return COLUMNS, rows


def _cell(record: Mapping[str, Any], column: Column) -> Any:
    value: Any = record
    for key in column.path or (column.name,):
        value = value.get(key)
        if value is None:
            return None
    return guarded(str(value)) if column.kind is str else column.kind(value)


def record_from(values: Mapping[str, Any]) -> dict[str, Any]:
    """The record of a row that was read back: every scalar, and the diagnosis if it has one."""
    record: dict[str, Any] = {column.name: values.get(column.name) for column in COLUMNS}
    del record["accepted"]
    if "explanation" in values:
        record["diagnosis"] = None
    if values.get("explanation"):
        record["diagnosis"] = {"most_influential": {}}
        for column in DIAGNOSIS_COLUMNS:
            place = record
            for key in column.path[:-1]:
                place = place[key]
            place[column.path[-1]] = values.get(column.name)
        if not values.get("most_influential"):
            record["diagnosis"]["most_influential"] = None
    return record
