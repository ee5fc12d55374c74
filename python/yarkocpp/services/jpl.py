"""Starting orbits, radar astrometry and fitted A2 values from JPL's Small-Body Database."""

import json
import logging
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..observations.read import check_observations
from ..orbit.state import Orbit
from ..text.names import canonical_name, names_in
from .http import Client
from .names import Identity, refuse_another_number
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
    query = {"sstr": name, "full-prec": "true"}
    return Request(JPL, f"the orbit of {name}", "/sbdb.api", query, patience=patience)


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


def radar_astrometry(designation: str, client: Client) -> bytes | None:
    """The radar rows of a number or a designation (not a proper name), or None if it has none."""
    what = f"the radar astrometry of {designation}"
    request = Request(JPL, what, "/sb_radar.api", {"des": designation})
    return client.get(request, lambda reply: _checked_radar(reply, designation)) or None


def radar_table(client: Client) -> dict[str, bytes]:
    """By number or designation, what `radar_astrometry` gives, from a single request."""
    request = Request(JPL, "the table of radar astrometry", "/sb_radar.api")
    content = client.get(request, _checked_radar_table)
    return {name: _radar_file(rows) for name, rows in json.loads(content).items()}


def _checked_radar(reply: Reply, designation: str) -> bytes:
    if reply.status in (200, 400) and str(reply.json_object().get("code")) == "400":
        return b""  # a designation that the radar table does not know
    if not (rows := _rows(reply, RADAR_FIELDS)):
        return b""
    content = _radar_file(rows)
    check_observations("JPL's reply", content)
    refuse_another_number(designation, (canonical_name(str(row[0])) for row in rows))
    return content


def _checked_radar_table(reply: Reply) -> bytes:
    by_name = defaultdict(list)
    for row in _rows(reply, RADAR_FIELDS):
        by_name[canonical_name(row[0])].append(row)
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
    rows = table.get("data") or []
    if len(rows) != int(table["count"]):
        raise BadReply(f"the reply holds {len(rows)} of {int(table['count'])} rows")
    columns = [table["fields"].index(name) for name in fields] if rows else []
    return [[row[column] for column in columns] for row in rows]


def _check_version(answer: dict[str, Any]) -> None:
    version = str(answer.get("signature", {}).get("version", "1"))
    if version.partition(".")[0] != "1":
        log.warning("JPL's reply is of version %r; yarkocpp was written for 1.x", version[:20])
