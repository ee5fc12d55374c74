"""Starting orbits, radar astrometry and fitted A2 values from JPL's Small-Body Database."""

import json
import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ..observations.read import check_observations
from ..orbit.state import Orbit
from ..text.names import canonical_name, is_number, is_provisional, names_in
from .http import Client
from .identity import Identity, refuse_another_number
from .request import JPL, WANTED, BadReply, Patience, Reply, Request, UnknownAsteroid

log = logging.getLogger(__name__)

RADAR_FIELDS = ("des", "epoch", "value", "sigma", "units", "freq", "rcvr", "xmit", "bp")
A2_FIELDS = (
    "pdes,full_name,H,diameter,diameter_sigma,rot_per,orbit_id,epoch,a,e,i,om,w,ma,sigma_a,"
    "first_obs,last_obs,n_obs_used,n_del_obs_used,n_dop_obs_used,condition_code,rms,"
    "A1,A2,A2_sigma,A3"
)


class SmallBody(NamedTuple):
    identity: Identity
    orbit: Orbit


def small_body(name: str, client: Client, patience: Patience = WANTED) -> SmallBody:
    """Who `name` is, and JPL's orbit for it."""
    content = client.get(
        _body_request(name, patience),
        lambda reply: _checked_body(reply, name),
        aliases=lambda content: map(_body_request, _identity(content).labels),
    )
    return SmallBody(_identity(content), _orbit(content))


def _orbit(content: bytes) -> Orbit:
    from ..orbit.read import parse_orbit  # an offline run on files never gets here

    return parse_orbit("JPL's reply", content)


def _body_request(name: str, patience: Patience = WANTED) -> Request:
    what, query = f"the orbit of {name}", {"sstr": name, "full-prec": "true"}
    return Request(JPL, what, "/sbdb.api", query, patience=patience, extras={"cov": "mat"})


def _identity(content: bytes) -> Identity:
    body = json.loads(content)["object"]
    return Identity.of(canonical_name(body["des"]), *names_in(body.get("fullname", "")))


def _checked_body(reply: Reply, name: str) -> bytes:
    answer = reply.json_object()
    if reply.status in (200, 300) and "list" in answer:
        raise UnknownAsteroid(f"JPL knows several objects called {name!r}")
    if reply.status in (200, 404) and "not found" in str(answer.get("message")):
        raise UnknownAsteroid(f"JPL knows no asteroid {name!r}")
    _check_version(reply.json())
    content = reply.read()
    if not _identity(content).key:
        raise UnknownAsteroid(f"JPL knows {name!r} as a comet, not an asteroid")
    _orbit(content)
    return content


class Radar(NamedTuple):
    """An asteroid's radar astrometry as a file, or why it is not known whether it has any."""

    content: bytes = b""
    doubt: str = ""


RadarTable = Mapping[str, list[list[Any]]]
"""The rows that are filed under each number or designation."""


def radar_astrometry(labels: Sequence[str], client: Client, table: RadarTable | None) -> Radar:
    """The rows under the first of an asteroid's `labels` that has any, for JPL may still file a
    numbered asteroid under a designation. The first label is the one that it goes by."""
    labels = [it for it in dict.fromkeys(labels) if is_number(it) or is_provisional(it)]
    if not labels:
        return Radar()
    if table is not None:
        return _radar_of(labels[0], next(filter(None, map(table.get, labels)), []))
    unknown, answer = [], None
    for label in labels:
        try:
            answer = client.get(_radar_request(label), partial(_checked_radar, labels[0], label))
        except UnknownAsteroid:
            unknown.append(label)
            continue
        if not answer:
            cause = "an earlier release cached it as none, as it also did JPL's errors"
            return Radar(doubt=f"radar astrometry of {labels[0]} may be missing: {cause}")
        if json.loads(answer)["data"]:
            break
    if answer is None:
        cause = f"JPL knows no designation of it (tried {', '.join(labels)})"
        return Radar(doubt=f"radar astrometry of {labels[0]} may be missing: {cause}")
    # JPL's answer holds for the asteroid under any name, and is all that an offline run will have.
    client.keep(answer, *map(_radar_request, unknown))
    return _radar_of(labels[0], json.loads(answer)["data"])


def radar_table(client: Client) -> RadarTable:
    """All of JPL's radar astrometry, from a single request."""
    request = Request(JPL, "the table of radar astrometry", "/sb_radar.api")
    return json.loads(client.get(request, _checked_radar_table))


def _radar_request(label: str) -> Request:
    what, query = f"the radar astrometry of {label}", {"des": label}
    return Request(JPL, what, "/sb_radar.api", query, is_doubtful=lambda content: not content)


def _radar_of(name: str, rows: list[list[Any]]) -> Radar:
    """Rows under a designation are given the name of the optical ones that they are to join."""
    named = [[des if is_number(str(des)) else name, *rest] for des, *rest in rows]
    return Radar(_radar_file(named) if rows else b"")


def _checked_radar(name: str, label: str, reply: Reply) -> bytes:
    if reply.status in (200, 400) and str(reply.json_object().get("code")) == "400":
        raise UnknownAsteroid(f"JPL's radar table does not know {label}")
    content = _radar_file(rows := _rows(reply, RADAR_FIELDS))
    if rows:
        check_observations("JPL's reply", content)
        refuse_another_number(name, (canonical_name(str(row[0])) for row in rows))
    return content


def _checked_radar_table(reply: Reply) -> bytes:
    by_name = defaultdict(list)
    for row in _rows(reply, RADAR_FIELDS):
        by_name[canonical_name(str(row[0]))].append(row)
    if not by_name:
        raise BadReply("the table is empty")
    return json.dumps(by_name).encode()


def _radar_file(rows: list[list[Any]]) -> bytes:
    """One form for both requests, so that an object's input hash is the same either way."""
    signature = {"source": "NASA/JPL Small-Body Radar Astrometry API"}
    table = {"signature": signature, "count": str(len(rows)), "fields": RADAR_FIELDS, "data": rows}
    return json.dumps(table).encode() + b"\n"


def a2_catalogue(client: Client) -> list[dict[str, str]]:
    """Every NEA for which JPL has fitted A2, as text by column name; "" where unknown."""
    query = {
        "fields": A2_FIELDS,
        "sb-kind": "a",
        "sb-group": "neo",
        "sb-cdata": '{"AND":["A2|DF"]}',
        "full-prec": "1",
    }
    request = Request(JPL, "the asteroids with a fitted A2", "/sbdb_query.api", query)
    return json.loads(client.get(request, _checked_a2))


def _checked_a2(reply: Reply) -> bytes:
    if not _rows(reply, ("pdes", "A2", "A2_sigma")):
        raise BadReply("the table is empty")
    table = reply.json()
    rows = [dict(zip(table["fields"], row, strict=True)) for row in table["data"]]
    names = A2_FIELDS.split(",")
    return json.dumps([{name: _text(row.get(name)) for name in names} for row in rows]).encode()


def _text(value: Any) -> str:
    return "" if value is None else str(value).strip()


def _rows(reply: Reply, fields: Sequence[str]) -> list[list[Any]]:
    """The columns `fields` of a table that holds as many rows as it says."""
    table = reply.json()
    _check_version(table)
    if str(table.get("code", 200)) != "200" or "error" in table:
        raise BadReply("the reply reports an error")
    rows = table.get("data") or []
    if len(rows) != int(table["count"]):
        raise BadReply(f"the reply holds {len(rows)} of {int(table['count'])} rows")
    columns = [table["fields"].index(name) for name in fields] if rows else []
    return [[row[column] for column in columns] for row in rows]


def _check_version(answer: dict[str, Any]) -> None:
    version = str(answer.get("signature", {}).get("version", "1"))
    if version.partition(".")[0] != "1":
        log.warning("JPL's reply is of version %r; yarkocpp was written for 1.x", version[:20])
