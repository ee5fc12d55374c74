"""Targets that follow a real catalogue's orbits, arcs and numbers of observations."""

import contextlib
import datetime
import logging
import math
import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..constants import J2000_JD, J2000_MJD, YEAR_DAYS
from ..errors import InputError
from ..observations.formats.dates import mjd_of
from ..orbit.formats import mpcorb
from ..orbit.formats.entry import number
from ..orbit.read import MAX_CATALOGUE_BYTES, read_orbit_catalogue
from ..orbit.state import Orbit
from ..text.decoding import decode, parse_json, read_bytes, split_lines
from ..text.names import is_number, is_provisional
from ..text.tables import find_table
from .population import made_up_name
from .target import Target

log = logging.getLogger(__name__)

# Our name for each fact about an arc, and the MPC's.
_FIELDS = {
    "n_obs": "num_obs",
    "n_oppositions": "num_opps",
    "first_obs_year": "arc_years",
    "arc_days": "arc_length",
    "last_obs": "last_obs",
}
# What stands in for a fact that the catalogue lacks.
_USUAL_H, _USUAL_YEARS, _USUAL_COUNT, _USUAL_APPARITIONS = 22.0, 20, 100, 5
_MOST_OBSERVATIONS = 100_000
_EARLIEST_MJD, _LATEST_MJD = -21_000.0, 280_000.0  # 1801, and well inside the ephemeris
_DATE = re.compile(r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)")

Arc = Mapping[str, Any]


def catalogue_targets(
    path: str | os.PathLike[str], count: int | None, rng: np.random.Generator
) -> list[tuple[int, Target]]:
    """All objects, or a random `count` of them, each with its place in the file, from 1."""
    catalogue = read_orbit_catalogue(path)
    names = catalogue.principal_names()
    arcs = _read_arcs(path, catalogue.label)
    if len(arcs) != len(names):
        log.warning("%s gives no arcs: each spans up to %d years", catalogue.label, _USUAL_YEARS)
        arcs = [{}] * len(names)
    first_rows = {name: row for row, name in reversed(list(enumerate(names))) if name}
    rows = sorted(first_rows.values())
    if (count or 1) > len(rows):
        raise InputError(f"holds {len(rows):,} named orbits, not {count or 1:,}", catalogue.label)
    if count is not None:
        rows = sorted(rng.choice(rows, count, replace=False).tolist())
    targets = []
    for row in rows:
        orbit = catalogue[names[row]]
        if orbit.elements.e >= 1:
            log.warning(
                "%s: skipped %s, which is not bound to the Sun", catalogue.label, orbit.name
            )
            continue
        designated = is_number(orbit.name) or is_provisional(orbit.name)
        name = orbit.name if designated else made_up_name(row + 1)
        targets.append((row + 1, _target(name, orbit, arcs[row])))
    return targets


def _read_arcs(path: str | os.PathLike[str], label: str) -> list[Arc]:
    """One for each orbit of a CSV table, of nea_extended or of MPCORB; else none."""
    text = decode(read_bytes(path, MAX_CATALOGUE_BYTES), label, MAX_CATALOGUE_BYTES)
    if re.match(r"\s*\[\s*\{", text):
        objects = (row for row in parse_json(text, label) if isinstance(row, dict))
        return [_arc({key.lower(): value for key, value in row.items()}) for row in objects]
    if text.lstrip().startswith("{"):
        return []
    lines = split_lines(text, label)
    if mpcorb.ROW.search(text[:20_000]):
        return [_mpcorb_arc(line) for line in lines if mpcorb.ROW.match(line)]
    if table := find_table(lines, label, lambda titles: "last_obs" in titles):
        return [_arc(dict(zip(table.columns, cells, strict=False))) for _, cells in table.records()]
    return []


def _arc(row: Mapping[str, Any]) -> Arc:
    return {ours: row.get(ours, row.get(theirs)) for ours, theirs in _FIELDS.items()}


def _mpcorb_arc(line: str) -> Arc:
    span = "arc_days" if line[132:136] == "days" else "first_obs_year"
    counts = {"n_obs": line[117:122], "n_oppositions": line[123:126]}
    return counts | {span: line[127:131], "last_obs": line[194:202]}


def _target(name: str, orbit: Orbit, arc: Arc) -> Target:
    last = _mjd(str(arc.get("last_obs")), orbit.epoch - J2000_JD + J2000_MJD)
    year, days = number(str(arc.get("first_obs_year"))[:4]), number(arc.get("arc_days"))
    apparitions = _whole(arc.get("n_oppositions"), 1 if days >= 0 else _USUAL_APPARITIONS, 1)
    if days >= 0:  # a difference of dates; most observing is in the middle of the UTC day
        first, last = last - days + 0.1, last + 0.7
    elif math.isfinite(year):
        first, last = min(J2000_MJD + (year - 2000) * YEAR_DAYS, last), last + 1
    else:
        first = last - _USUAL_YEARS * YEAR_DAYS
    return Target(
        name,
        Orbit(orbit.epoch, orbit.state, name=orbit.name),
        _USUAL_H if orbit.H is None else min(max(orbit.H, 0.0), 35.0),
        max(first, _EARLIEST_MJD - 1),
        last,
        _whole(arc.get("n_obs"), _USUAL_COUNT, 3),
        apparitions,
    )


def _whole(cell: Any, otherwise: int, least: int) -> int:
    value = number(cell)
    return int(min(max(value, least), _MOST_OBSERVATIONS)) if math.isfinite(value) else otherwise


def _mjd(text: str, otherwise: float) -> float:
    mjd = otherwise
    if date := _DATE.match(text.strip()):
        with contextlib.suppress(ValueError):
            mjd = mjd_of(datetime.date(*map(int, date.groups())))
    return min(max(mjd, _EARLIEST_MJD), _LATEST_MJD)
