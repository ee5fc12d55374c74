"""Astrometry, radar included, and orbits from ESA's NEO Coordination Centre."""

import re

from ..errors import ServiceError
from ..observations.read import check_observations
from ..orbit.read import parse_orbit
from ..orbit.state import Orbit
from ..text.names import canonical_name
from .http import Client
from .identity import Identity
from .request import NEEDED, NEOCC, WANTED, BadReply, Patience, Reply, Request

_LIST_ROW = re.compile(r"(\d*) +(\S.*?)\s*")


def astrometry(designation: str, client: Client) -> bytes:
    """The .rwo file of a number or a designation (not a proper name)."""
    request = _request(f"the observations of {designation}", _stem(designation) + ".rwo", NEEDED)
    return client.get(request, _checked_astrometry)


def orbit(designation: str, client: Client) -> Orbit:
    request = _request(f"the orbit of {designation}", _stem(designation) + ".ke1", WANTED)
    return parse_orbit("NEOCC's reply", client.get(request, _checked_orbit))


def listed(name: str, client: Client) -> Identity | None:
    """The entry of `name` in NEOCC's list of NEAs, or None if it has none."""
    content = client.get(_request("the list of NEAs", "allneo.lst", WANTED), _checked_list)
    wanted = _stem(name).casefold()
    for number, label in _list_rows(content):
        if wanted in (number, _stem(label).casefold()):
            return Identity.of(number, canonical_name(label))
    return None


def lacks(name: str, client: Client) -> bool:
    """Whether NEOCC surely has no such object.

    A missing file comes as an empty body or a web page, as an outage may; only the list tells.
    """
    try:
        return listed(name, client) is None
    except ServiceError:
        return False


def _request(what: str, file: str, patience: Patience) -> Request:
    return Request(NEOCC, what, "/PSDB-portlet/download", {"file": file}, patience=patience)


def _stem(name: str) -> str:
    return name.replace(" ", "")


def _file(reply: Reply) -> bytes:
    content = reply.content()
    if b"END_OF_HEADER" not in content:
        raise BadReply("the reply is not an OrbFit file")
    return content


def _checked_astrometry(reply: Reply) -> bytes:
    content = _file(reply)
    rows = content.splitlines()
    # Every row of a kind is as wide as the others, so a last row with no line end can be judged.
    if not content.endswith(b"\n") and len(rows[-1].rstrip()) != len(rows[-2].rstrip()):
        raise BadReply("the reply was cut short")
    check_observations("NEOCC's reply", content)
    return content


def _checked_orbit(reply: Reply) -> bytes:
    content = _file(reply)
    if not content.rstrip(b" ").endswith(b"\n"):  # real files may end in a blank
        raise BadReply("the reply was cut short")
    parse_orbit("NEOCC's reply", content)
    return content


def _checked_list(reply: Reply) -> bytes:
    content = reply.content()
    if not any(number for number, _ in _list_rows(content)):
        raise BadReply("the reply is not a list of asteroids")
    return content


def _list_rows(content: bytes) -> list[tuple[str, str]]:
    rows = [_LIST_ROW.fullmatch(line) for line in content.decode("utf-8", "replace").splitlines()]
    return [(row[1], row[2]) for row in rows if row]
