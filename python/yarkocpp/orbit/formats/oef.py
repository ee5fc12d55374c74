"""OrbFit's orbital element files, with one line or several to an orbit."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ...constants import OBLIQUITY
from ...errors import InputError
from ...text.names import names_in
from ..elements import elements_of
from .entry import MJD_ZERO, Form, WrittenOrbit, number

A2_UNIT = 1e-10  # au/d²
_ELEMENT_KINDS = ("KEP", "EQU", "CAR", "COM")
_KEYWORDS = frozenset([*_ELEMENT_KINDS, "MJD", "MAG", "LSP", "NGR", "COV", "NOR", "COR", "RMS"])
_SETTING = re.compile(r"\s*(\w+)\s*=\s*'?([^'!]*)")
# OEF has no place for these two, so our own files carry them in comments.
_OTHER_FORCE = re.compile(r"\s*! (A[13]) \[au/day\^2\] +(\S+)")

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
            form, six = _coordinates(kind, values[1:7])
            labels = names_in(words[0].strip("'"))
            yield WrittenOrbit(labels, line, values[0] + MJD_ZERO, six, values[7], form=form)


def _records(body: Iterator[tuple[int, str]]) -> Iterator[tuple[int, _Record]]:
    """Each orbit's words by keyword, with the line of its elements."""
    record: _Record = {}
    name, first_line = "", 0
    for line, text in body:
        keyword, *words = text.partition("!")[0].split() or [""]
        if force := _OTHER_FORCE.match(text):
            record[force[1]] = [force[2]]
        elif keyword in _ELEMENT_KINDS:
            if first_line:
                yield first_line, record
            record, first_line = {"name": [name], "kind": [keyword], "elements": words}, line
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
    form, six = _coordinates(record["kind"][0], [value("elements", k, math.nan) for k in range(6)])
    forces = value("A1", 0, 0), value("NGR", 1, 0) * A2_UNIT, value("A3", 0, 0), value("NGR", 0, 0)
    labels = names_in(record["name"][0])
    return WrittenOrbit(labels, line, epoch, six, value("MAG", 0, math.nan), forces, form)


def _coordinates(kind: str, values: list[float]) -> tuple[Form, list[float]]:
    """From elements of any kind; NaN if they describe no orbit."""
    if kind == "COM":
        return Form.COMETARY, [*values[:5], values[5] + MJD_ZERO]
    convert = {"EQU": _from_equinoctial, "CAR": _from_cartesian}
    try:
        return Form.KEPLERIAN, values if kind == "KEP" else convert[kind](values)
    except (ArithmeticError, ValueError, KeyError):
        return Form.KEPLERIAN, [math.nan] * 6


def _from_equinoctial(values: list[float]) -> list[float]:
    a, h, k, p, q, mean_longitude = values
    perihelion, node = math.degrees(math.atan2(h, k)), math.degrees(math.atan2(p, q))
    inclination = math.degrees(2 * math.atan(math.hypot(p, q)))
    return [a, math.hypot(h, k), inclination, node, perihelion - node, mean_longitude - perihelion]


def _from_cartesian(values: list[float]) -> list[float]:
    cos, sin = math.cos(OBLIQUITY), math.sin(OBLIQUITY)
    x, y, z, vx, vy, vz = values
    state = [x, cos * y - sin * z, sin * y + cos * z, vx, cos * vy - sin * vz, sin * vy + cos * vz]
    return list(elements_of(np.array(state)))
