"""OrbFit's orbital element files, with one line or several to an orbit."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ...text.names import names_in
from .entry import (
    A2_UNIT,
    MJD_ZERO,
    WrittenCovariance,
    WrittenOrbit,
    coordinates_of,
    number,
    symmetric,
)

MODEL = {"AMR": 1.0, "A2": A2_UNIT}  # the parameters of OEF's model 1, in its order, and its units
SIMULATED = "! Simulated by yarkocpp: fitted to observations that are not real"
SPHERICAL = "! Fitted without oblateness, to an arc of [days]"
_ELEMENT_KINDS = ("KEP", "EQU", "CAR", "COM")
_KEYWORDS = frozenset([*_ELEMENT_KINDS, "MJD", "MAG", "LSP", "NGR", "COV", "NOR", "COR", "RMS"])
_SETTING = re.compile(r"\s*(\w+)\s*=\s*'?([^'!]*)")
# OEF has no place for these two, so our own files carry them in comments, each with its
# column of the covariance down to the diagonal.
OTHER_FORCES = ("A1", "A3")
_OTHER_FORCE = re.compile(r"\s*! (A[13]) \[au/day\^2\] +(\S.*)")
_OTHER_COLUMN = re.compile(r"\s*! (COV A[13]) (.*)")

_Record = dict[str, list[str]]


def read(lines: list[str], label: str) -> Iterator[WrittenOrbit]:
    start = next((n for n, line in enumerate(lines, 1) if "END_OF_HEADER" in line), 0)
    header = {m[1].lower(): m[2].strip() for m in map(_SETTING.match, lines[:start]) if m}
    if header.get("refsys", "ECLM J2000").split() != ["ECLM", "J2000"]:
        raise InputError(f"the frame {header['refsys']!r} is not ECLM J2000", label)
    body = enumerate(lines[start:], start + 1)
    if header.get("rectype") == "1L":
        return _one_line_records(body, header.get("elem", "KEP"))
    return (_orbit(record, line, label) for line, record in _records(body))


def _one_line_records(body: Iterator[tuple[int, str]], kind: str) -> Iterator[WrittenOrbit]:
    for line, text in body:
        if (words := text.partition("!")[0].split()) and not _SETTING.match(text):
            values = [*map(number, words[1:9]), *[math.nan] * 8]
            form, six = coordinates_of(kind, values[1:7])
            labels = names_in(words[0].strip("'"))
            yield WrittenOrbit(labels, line, values[0] + MJD_ZERO, six, values[7], form=form)


def _records(body: Iterator[tuple[int, str]]) -> Iterator[tuple[int, _Record]]:
    """Each orbit's words by keyword, with the line of its elements."""
    record: _Record = {}
    name, first_line, simulated = "", 0, False
    for line, text in body:
        keyword, *words = text.partition("!")[0].split() or [""]
        if force := _OTHER_FORCE.match(text):
            record[force[1]] = force[2].split()
        elif column := _OTHER_COLUMN.match(text):
            record.setdefault(column[1], []).extend(column[2].split())
        elif text.strip() == SIMULATED:
            simulated = True
        elif text.strip().startswith(SPHERICAL):
            record[SPHERICAL] = text.split()[-1:]
        elif keyword == "COV":
            record.setdefault(keyword, []).extend(words)
        elif keyword in _ELEMENT_KINDS:
            if first_line:
                yield first_line, record
            record, first_line = {"name": [name], "kind": [keyword], "elements": words}, line
            if simulated:
                record[SIMULATED], simulated = [], False
        elif keyword in _KEYWORDS:
            record[keyword] = words
        elif keyword:
            name = " ".join([keyword, *words])
    if first_line:
        yield first_line, record


def _orbit(record: _Record, line: int, label: str) -> WrittenOrbit:
    def value(keyword: str, index: int, default: float) -> float:
        if keyword not in record:
            return default
        return number(record[keyword][index]) if index < len(record[keyword]) else math.nan

    if record.get("MJD", [])[1:2] not in (["TDT"], ["TT"], ["TDB"]):
        raise InputError("these elements have no line `MJD epoch TDT` after them", label, line)
    if value("LSP", 0, 0) not in (0, 1):
        raise InputError("only LSP model 1 (area-to-mass ratio and A2) is known", label, line)
    if value("LSP", 0, 0) == 1 and "NGR" not in record:
        raise InputError("the line NGR that LSP announces is missing", label, line)
    epoch = value("MJD", 0, math.nan) + MJD_ZERO
    elements = [value("elements", k, math.nan) for k in range(6)]
    form, six = coordinates_of(record["kind"][0], elements)
    forces = value("A1", 0, 0), value("NGR", 1, 0) * A2_UNIT, value("A3", 0, 0), value("NGR", 0, 0)
    labels, H = names_in(record["name"][0]), value("MAG", 0, math.nan)
    covariance = _covariance(record, epoch, elements) if "COV" in record else None
    origin = SIMULATED in record, value(SPHERICAL, 0, 0)
    return WrittenOrbit(labels, line, epoch, six, H, forces, form, None, covariance, *origin)


def _covariance(record: _Record, epoch: float, elements: list[float]) -> WrittenCovariance | str:
    places = {str(place): name for place, name in enumerate(MODEL, 1)}
    listed = record.get("LSP", [])[3:]
    if not set(listed) <= set(places):
        return f"LSP solves for parameters {' '.join(listed)}, and only 1 and 2 are modelled"
    solved = [places[place] for place in listed]
    size = 6 + len(solved)
    if len(record["COV"]) != (count := size * (size + 1) // 2):
        return f"COV has {len(record['COV'])} numbers, where LSP calls for {count}"
    others = [name for name in OTHER_FORCES if "+/-" in record.get(name, ())]
    matrix = np.zeros((size + len(others),) * 2)
    matrix[:size, :size] = symmetric([*map(number, record["COV"])], size)
    for at, name in enumerate(others, size):
        column = [*map(number, record.get(f"COV {name}", ()))]
        if len(column) != at + 1:
            return f"{name} was solved for, but its covariance is not in the file"
        matrix[at, : at + 1] = matrix[: at + 1, at] = column
    units = [MODEL.get(name, 1.0) for name in solved + others]
    return WrittenCovariance(record["kind"][0], epoch, elements, solved + others, matrix, units)
