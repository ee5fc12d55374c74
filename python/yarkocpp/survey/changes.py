"""What differs between two runs of a survey."""

import sqlite3
from collections.abc import Iterable
from typing import Any

Figures = dict[str, Any]

KINDS = ("new", "lost", "changed", "moved")

_ONLY_IN_ONE_RUN = """
SELECT members.name, verdict, a2, a2_sigma FROM members JOIN results ON results.id = result
WHERE run = :run AND members.name IS NOT NULL AND NOT EXISTS (
    SELECT 1 FROM members AS other
    WHERE other.run = :other AND other.result = members.result AND other.name = members.name)
"""


def name_order(name: str) -> tuple[bool, int, str]:
    """Numbered asteroids by number, then the others by their text."""
    numbered = name.isascii() and name.isdigit()
    return not numbered, len(name) if numbered else 0, name


def compare_runs(database: sqlite3.Connection, before: int, after: int) -> dict[str, Any]:
    """The objects that are new, lost, changed in verdict, or whose A2 moved by more than 1σ."""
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
        "moved": [
            {**now, "a2_before": then["a2"], "a2_sigma_before": then["a2_sigma"], "shift": shift}
            for then, now in pairs
            if abs(shift := _shift(then, now)) > 1
        ],
    }


def no_changes() -> dict[str, Any]:
    """What `compare_runs` would give for a first run, which has none before it."""
    return {"before": None, "after": 1} | {kind: [] for kind in KINDS}


def _shift(then: Figures, now: Figures) -> float:
    """The change of A2 in units of the earlier σ: did it leave the published error bar?"""
    if then["a2"] is None or now["a2"] is None or not then["a2_sigma"]:
        return 0.0
    return (now["a2"] - then["a2"]) / then["a2_sigma"]


def _ordered(names: Iterable[str]) -> list[str]:
    return sorted(names, key=name_order)


def _not_shared(database: sqlite3.Connection, run: int, other: int) -> dict[str, Figures]:
    rows = database.execute(_ONLY_IN_ONE_RUN, {"run": run, "other": other})
    keys = ("name", "verdict", "a2", "a2_sigma")
    return {row[0]: dict(zip(keys, row, strict=True)) for row in rows}
