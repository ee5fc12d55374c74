"""Orbits in JSON: JPL's small-body database, the MPC's nea_extended, and our own results."""

import math
from collections.abc import Iterable
from typing import Any

from ...errors import InputError
from ...text.names import names_in
from . import columns
from .entry import Form, WrittenOrbit, number

_JPL_ELEMENTS = {
    Form.KEPLERIAN: ("a", "e", "i", "om", "w", "ma"),
    Form.COMETARY: ("q", "e", "i", "om", "w", "tp"),
}
_INVERSE_SQUARE = {"ALN": 1.0, "NK": 0.0, "NM": 2.0, "R0": 1.0}


def read(reply: Any, label: str) -> Iterable[WrittenOrbit]:
    if isinstance(reply, list):
        return columns.read_objects(reply, label)
    if "Principal_desig" in reply:
        return columns.read_objects([reply], label)
    orbit = reply.get("orbit")
    if isinstance(orbit, dict):
        return [_own(reply, orbit) if "state" in orbit else _small_body(reply, orbit)]
    if "state" in reply:
        return [_own(reply, reply)]
    if isinstance(reply.get("fields"), list) and isinstance(reply.get("data"), list):
        return columns.read_lists(reply["fields"], reply["data"], label)
    if isinstance(reply.get("message"), str):
        raise InputError(f"holds no orbit, but the message {reply['message'][:200]!r}", label)
    return []


def _own(result: dict[str, Any], orbit: dict[str, Any]) -> WrittenOrbit:
    state = orbit["state"]
    state = map(number, state) if isinstance(state, list) and len(state) == 6 else [math.nan] * 6
    forces = [number(orbit.get(name) or 0) for name in ("a1", "a2", "a3", "amr")]
    names, epoch = names_in(str(result.get("name") or "")), number(orbit.get("epoch"))
    return WrittenOrbit(names, 0, epoch, state, number(result.get("H")), forces, Form.STATE)


def _small_body(reply: dict[str, Any], orbit: dict[str, Any]) -> WrittenOrbit:
    body = reply["object"] if isinstance(reply.get("object"), dict) else {}
    names = [label for key in ("des", "fullname") for label in names_in(str(body.get(key) or ""))]
    elements, model = _by_name(orbit.get("elements")), _by_name(orbit.get("model_pars"))
    forces = [model.get(name, 0.0) for name in ("A1", "A2", "A3")]
    # Without these constants JPL's A1 to A3 scale as a comet's outgassing does, not as ours.
    if any(model.get(name) != value for name, value in _INVERSE_SQUARE.items()):
        forces = [0.0, 0.0, 0.0]
    lacks_a_or_m = math.isnan(elements.get("a", math.nan) + elements.get("ma", math.nan))
    form = Form.COMETARY if lacks_a_or_m else Form.KEPLERIAN
    coordinates = [elements.get(name, math.nan) for name in _JPL_ELEMENTS[form]]
    magnitude = _by_name(reply.get("phys_par")).get("H", math.nan)
    amr = model.get("AMRAT", 0.0) * 1000  # from m²/kg
    epoch = number(orbit.get("epoch"))
    return WrittenOrbit(names, 0, epoch, coordinates, magnitude, [*forces, amr], form)


def _by_name(items: Any) -> dict[str, float]:
    objects = [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []
    return {str(item.get("name")): number(item.get("value")) for item in objects}
