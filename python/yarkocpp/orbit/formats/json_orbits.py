"""Orbits in JSON: JPL's small-body database, the MPC's two formats, and our own results."""

import math
from collections.abc import Iterable
from typing import Any

from ...constants import YEAR_DAYS
from ...errors import InputError
from ...text.names import names_in
from ..elements import Elements
from ..state import STATE_LABELS
from . import columns, mpc_orb, sbdb
from .entry import Form, WrittenCovariance, WrittenOrbit, number, part, square


def read(reply: Any, label: str) -> Iterable[WrittenOrbit]:
    if records := mpc_orb.records_in(reply):
        return map(mpc_orb.read, records)
    if isinstance(reply, list):
        return columns.read_objects(reply, label)
    if "Principal_desig" in reply:
        return columns.read_objects([reply], label)
    orbit = reply.get("orbit")
    if isinstance(orbit, dict):
        return [_own(reply, orbit) if "state" in orbit else sbdb.read(reply, orbit)]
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
    H, covariance = number(result.get("H")), _own_covariance(orbit, epoch)
    form = Form.STATE
    if part(result, "settings").get("ephemeris"):  # its barycentre is not that of DE440
        form = Form.KEPLERIAN
        state = [number(part(orbit, "elements").get(name)) for name in Elements._fields]
    simulated = result.get("simulated") is True
    is_spherical = part(result, "settings").get("oblateness") is False
    arc = number(result.get("arc_years")) * YEAR_DAYS if is_spherical else 0.0
    return WrittenOrbit(names, 0, epoch, state, H, forces, form, None, covariance, simulated, arc)


def _own_covariance(orbit: dict[str, Any], epoch: float) -> WrittenCovariance | str | None:
    if orbit.get("covariance") is None:
        return None
    labels = orbit.get("covariance_labels")
    if not isinstance(labels, list) or tuple(labels[:6]) != STATE_LABELS:
        return f"covariance_labels must begin with {', '.join(STATE_LABELS)}"
    solved, matrix = [*map(str, labels[6:])], square(orbit["covariance"], len(labels))
    return WrittenCovariance("", epoch, (), solved, matrix, [1.0] * len(solved))
