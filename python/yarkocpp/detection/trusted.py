"""The isolated tracklets that are known to be sound: the built-in table, and the user's."""

import functools
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from ..settings import RuleFile, Settings
from ..text.matching import NameIndex
from ..text.tables import parse_csv

_BUILT_IN = Path(__file__).parents[1] / "data" / "trusted_tracklets.csv"
_STATION = re.compile(r"([0-9A-Z]{1,4})(?:[.,]0+)?")  # a spreadsheet makes 33 or 33.0 of 033


class TrustTable(NamedTuple):
    """An empty cell matches anything."""

    stations: list[str]
    objects: NameIndex

    def rows_for(self, names: Iterable[str]) -> list[int]:
        anyone = (row for row, name in enumerate(self.objects.names) if not name)
        return [*self.objects.rows_of(names), *anyone]


def is_trusted(station: str, names: Collection[str], settings: Settings) -> bool:
    return any(
        table.stations[row] in ("", station)
        for table in trust_rules(settings.rule_file("trusted_tracklets"))
        for row in table.rows_for(names)
    )


def users_table(settings: Settings) -> TrustTable | None:
    users = settings.rule_file("trusted_tracklets")
    return trust_rules(users)[-1] if users else None


def unused_trust(
    stations: Collection[str], names: Collection[str], settings: Settings
) -> list[str]:
    """Warnings of the user's rows that miss an object's isolated tracklets, from `stations`."""
    if (table := users_table(settings)) is None:
        return []
    index, own = table.objects, table.objects.rows_of(names)
    warnings = [
        f"{index.source}, line {index.lines[row]}: this row matches nothing, as "
        f"{index.names[row]} has no isolated tracklet from {table.stations[row] or 'any station'}"
        for row in own
        if not any(table.stations[row] in ("", station) for station in stations)
    ]
    if doubtful := sorted({it for it in stations if not is_trusted(it, names, settings)}):
        warnings.append(
            f"no row of {index.source} matches the isolated tracklet from "
            f"{' or '.join(doubtful)}{index.perhaps_meant()}"
        )
    return warnings


@functools.lru_cache(maxsize=8)
def trust_rules(users: RuleFile | None) -> tuple[TrustTable, ...]:
    """The built-in table, then the user's."""
    built_in = RuleFile(_BUILT_IN.name, _BUILT_IN.read_text("utf-8"))
    return tuple(map(_parse, filter(None, (built_in, users))))


def _parse(rules: RuleFile) -> TrustTable:
    table = TrustTable([], NameIndex(rules.name))
    for row in parse_csv(rules.text, rules.name, required=("station", "object")):
        if {"?", "#N/A"} & {row.cells["station"], row.cells["object"]}:
            raise row.error("the station or the object is unknown; only an empty cell means any")
        written, names = row.text("station").upper(), row.names("object")
        station = _STATION.fullmatch(written)
        if not (station if written else names):
            raise row.error("a trusted tracklet needs an MPC station code, an object, or both")
        table.stations.append(station[1].zfill(3) if station else "")
        table.objects.add(names, row.line)
    return table
