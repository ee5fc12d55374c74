"""Astrometry in JSON: ADES records, the MPC's replies around them, and JPL's radar replies."""

from typing import Any

from ...text.decoding import parse_json
from . import jpl_radar, obs80
from .ades import SIMULATED, read_records
from .reading import Reading

_MAX_DEPTH = 8


def read(reading: Reading, text: str) -> str | None:
    """Gives the name of the format that the JSON turned out to be, if any."""
    # Numbers stay text, so that their digits still show how they were rounded.
    reply = parse_json(text, reading.label, parse_float=str, parse_int=str, parse_constant=str)
    reading.simulated = SIMULATED in text
    if isinstance(reply, dict) and is_radar(reply):
        jpl_radar.read_json(reading, reply)
        return "JPL radar JSON"
    found: dict[str, list[Any]] = {"ades": [], "obs80": []}
    collect(reply, found, 0)
    if found["ades"]:
        records = [as_text(record) for record in found["ades"]]
        read_records(reading, records, range(1, len(records) + 1))
        return "ADES JSON"
    if found["obs80"]:
        obs80.read(reading, "\n".join(found["obs80"]))
        return "MPC 80-column"
    return None


def is_radar(reply: dict[str, Any]) -> bool:
    is_signed = "Radar" in str(reply.get("signature"))
    return is_signed or "radar_obs" in reply or "xmit" in str(reply.get("fields"))


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and any(key.lower() == "obstime" for key in value)


def collect(value: Any, found: dict[str, list[Any]], depth: int) -> None:
    """Find the records inside whatever envelope a service or a user put around them."""
    if depth > _MAX_DEPTH:
        return
    if isinstance(value, list) and any(map(_is_record, value)):
        found["ades"] += value
    elif isinstance(value, list):
        for item in value:
            collect(item, found, depth + 1)
    elif _is_record(value):
        found["ades"] += _records_of(value)
    elif isinstance(value, dict):
        for key, item in value.items():
            if key.lower() in ("obs80", "original_record") and isinstance(item, str):
                found["obs80"].append(item)
            else:
                collect(item, found, depth + 1)


def _records_of(value: dict[str, Any]) -> list[dict[str, Any]]:
    """One record, or a table saved by columns, as pandas does by default."""
    if not all(isinstance(column, dict | list) for column in value.values()):
        return [value]
    records: dict[Any, dict[str, Any]] = {}
    for name, column in value.items():
        for row, cell in column.items() if isinstance(column, dict) else enumerate(column):
            records.setdefault(row, {})[name] = cell
    return list(records.values())


def as_text(record: Any) -> dict[str, str]:
    cells = record.items() if isinstance(record, dict) else ()
    return {name.lower(): cell for name, cell in cells if isinstance(cell, str)}
