"""The isolated tracklets that are known to be sound: the built-in table, and the user's."""

import functools
from pathlib import Path

from ..settings import RuleFile, Settings
from ..text.names import canonical_name
from ..text.tables import parse_csv

_BUILT_IN = Path(__file__).parents[1] / "data" / "trusted_tracklets.csv"


def is_trusted(station: str, names: set[str], settings: Settings) -> bool:
    return any(
        rule_station in ("", station) and (not rule_object or rule_object in names)
        for rule_station, rule_object in trust_rules(settings.rule_file("trusted_tracklets"))
    )


@functools.lru_cache(maxsize=8)
def trust_rules(users: RuleFile | None) -> tuple[tuple[str, str], ...]:
    """(station, object) pairs, built in and the user's. An empty cell matches anything."""
    rules = []
    for table in filter(None, (RuleFile(_BUILT_IN.name, _BUILT_IN.read_text("utf-8")), users)):
        for row in parse_csv(table.text, table.name, required=("station", "object")):
            station, name = row.text("station").upper().removesuffix(".0"), row.text("object")
            if not (station or name) or len(station) > 4:
                raise row.error("a trusted tracklet needs an MPC station code, an object, or both")
            rules.append((station and station.zfill(3), name and canonical_name(name)))
    return tuple(rules)
