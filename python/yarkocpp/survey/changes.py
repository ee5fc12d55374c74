"""What differs between two runs of a survey."""

import sqlite3
from collections.abc import Iterable
from typing import Annotated, Any, Literal, NotRequired, TypedDict, get_args

from .. import records
from ..declarations import About
from ..detection.disagreement import confidence_of, disagreement
from ..detection.record import Confidence, Disagreement, Verdict
from .schema import unpack

Kind = Literal["new", "lost", "changed", "moved", "confidence_changed"]
KINDS: tuple[Kind, ...] = get_args(Kind)


class MemberRecord(TypedDict):
    name: records.Name
    verdict: Verdict
    a2: records.A2 | None
    a2_sigma: records.A2Sigma | None
    confidence: Annotated[Confidence | None, About("Null if there is no second opinion")]
    disagreement: Disagreement | None


class ChangedRecord(MemberRecord):
    verdict_before: Verdict


class MovedRecord(MemberRecord):
    a2_before: records.A2
    a2_sigma_before: records.A2Sigma
    shift: Annotated[float, About("In units of a2_sigma_before")]


class ConfidenceChangedRecord(MemberRecord):
    confidence_before: Annotated[
        Confidence | None, About("Null if the earlier run's release had no second opinion")
    ]


class ChangesRecord(TypedDict):
    before: Annotated[int | None, About("The earlier run; null for a first one")]
    after: int
    new: list[MemberRecord]
    lost: list[MemberRecord]
    changed: Annotated[list[ChangedRecord], About("In verdict")]
    moved: Annotated[list[MovedRecord], About("A2 has left its earlier error bar")]
    confidence_changed: Annotated[
        list[ConfidenceChangedRecord],
        About("The second opinion has changed, or is the first and contradicts the verdict"),
    ]


class RunRecord(TypedDict):
    run: int
    source: str
    started: records.Utc
    finished: records.Utc | None
    n_objects: int
    physical: records.FileRecord | None
    orbits: records.FileRecord | None
    settings: records.SettingsRecord
    version: records.Version
    data: records.DataVersions
    digests: NotRequired[
        Annotated[
            dict[str, str], About("SHA-256 of the code, each rule table and each data package")
        ]
    ]
    until: str | None
    strict: bool
    files: Annotated[
        dict[str, Any], About("What identifies the files of --ephemeris and --granvik-grid")
    ]


class RunsRecord(TypedDict):
    """With --list."""

    runs: list[RunRecord]


# Most objects have no A2 and keep their verdict, and are left in the store to spare the memory.
_ONLY_IN_ONE_RUN = """
WITH without_a2 AS (
    SELECT run, members.name, verdict FROM members JOIN results ON results.id = result
    WHERE run IN (:run, :other) AND a2 IS NULL AND members.name IS NOT NULL
), unmoved AS (
    SELECT name, verdict FROM without_a2 WHERE run = :run
    INTERSECT SELECT name, verdict FROM without_a2 WHERE run = :other)
SELECT members.name, verdict, a2, a2_sigma, CASE WHEN a2 IS NOT NULL THEN record END
FROM members JOIN results ON results.id = result
WHERE run = :run AND members.name IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM members AS other
    WHERE other.run = :other AND other.result = members.result AND other.name = members.name)
AND members.name NOT IN (SELECT name FROM unmoved)
"""


def name_order(name: str) -> tuple[bool, int, str]:
    """Numbered asteroids by number, then the others by their text."""
    numbered = name.isascii() and name.isdigit()
    return not numbered, len(name) if numbered else 0, name


def compare_runs(database: sqlite3.Connection, before: int, after: int) -> ChangesRecord:
    """The objects that are new, lost, changed in verdict or confidence, or moved by over 1σ."""
    old, new = _not_shared(database, before, after), _not_shared(database, after, before)
    pairs = [(old[name], new[name]) for name in _ordered(old.keys() & new.keys())]
    return {
        "before": before,
        "after": after,
        "new": [new[name] for name in _ordered(new.keys() - old.keys())],
        "lost": [old[name] for name in _ordered(old.keys() - new.keys())],
        "changed": [
            {**now, "verdict_before": then["verdict"]}
            for then, now in pairs
            if then["verdict"] != now["verdict"]
        ],
        "moved": [moved for then, now in pairs if (moved := _moved(then, now))],
        "confidence_changed": [
            {**now, "confidence_before": then["confidence"]}
            for then, now in pairs
            if _is_reassessed(then, now)
        ],
    }


def no_changes() -> ChangesRecord:
    """What `compare_runs` would give for a first run, which has none before it."""
    return {
        "before": None,
        "after": 1,
        "new": [],
        "lost": [],
        "changed": [],
        "moved": [],
        "confidence_changed": [],
    }


def _is_reassessed(then: MemberRecord, now: MemberRecord) -> bool:
    """An opinion that comes or goes with the fit of A2 is a change of verdict. One that comes with
    a new release is news only where it contradicts the verdict."""
    if then["a2"] is None or now["confidence"] in (None, then["confidence"]):
        return False
    return then["confidence"] is not None or now["disagreement"] is not None


def _moved(then: MemberRecord, now: MemberRecord) -> MovedRecord | None:
    """None unless A2 has left the error bar that was published."""
    before, sigma = then["a2"], then["a2_sigma"]
    if before is None or now["a2"] is None or not sigma:
        return None
    if abs(shift := (now["a2"] - before) / sigma) <= 1:
        return None
    return {**now, "a2_before": before, "a2_sigma_before": sigma, "shift": shift}


def _ordered(names: Iterable[str]) -> list[str]:
    return sorted(names, key=name_order)


def _not_shared(database: sqlite3.Connection, run: int, other: int) -> dict[str, MemberRecord]:
    rows = database.execute(_ONLY_IN_ONE_RUN, {"run": run, "other": other})
    return {row[0]: _member(*row) for row in rows}


def _member(
    name: str, verdict: Verdict, a2: float | None, a2_sigma: float | None, record: bytes | None
) -> MemberRecord:
    confidence = confidence_of(unpack(record)) if record else None
    return {
        "name": name,
        "verdict": verdict,
        "a2": a2,
        "a2_sigma": a2_sigma,
        "confidence": confidence,
        "disagreement": disagreement(verdict, confidence),
    }
