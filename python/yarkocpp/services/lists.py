"""The MPC's list of all near-Earth asteroids, with rough orbits."""

import gzip
import json
import zlib
from typing import Any, NamedTuple

from ..orbit.state import Orbit
from ..text.names import canonical_name
from .http import Client
from .request import MPC, BadReply, Reply, Request

_REQUEST = Request(
    MPC, "the list of NEAs", "/Extended_Files/nea_extended.json.gz", host="minorplanetcenter.net"
)
_ELEMENTS = ("Epoch", "a", "e", "i", "Node", "Peri", "M")


class ListedAsteroid(NamedTuple):
    name: str
    """Its number if it has one, else its designation."""
    designation: str
    proper_name: str
    n_obs: int | None
    last_obs: str
    H: float | None
    elements: list[float] | None
    """The epoch (Julian date), then heliocentric ecliptic a, e, i, node, peri and M."""

    @property
    def orbit(self) -> Orbit | None:
        if self.elements is None:
            return None
        epoch, *elements = self.elements
        return Orbit.from_elements(epoch, tuple(elements), name=self.name, H=self.H)

    @property
    def fingerprint(self) -> str:
        """Changes when the MPC's orbit takes in new observations."""
        return f"{self.n_obs} {self.last_obs}"


def all_neas(client: Client) -> list[ListedAsteroid]:
    return [ListedAsteroid(*row) for row in json.loads(client.get(_REQUEST, _digest))]


def _digest(reply: Reply) -> bytes:
    content = reply.content()
    if content.startswith(b"\x1f\x8b"):
        content = _unzipped(reply)
    # The hook turns each record into a row as it is parsed, which keeps the peak of memory low.
    rows = json.loads(content, object_hook=_entry)
    if not isinstance(rows, list) or not rows:
        raise BadReply("the list is empty")
    if not all(isinstance(row, ListedAsteroid) for row in rows):
        raise BadReply("the reply is not a list of asteroids")
    return json.dumps(rows).encode()


def _unzipped(reply: Reply) -> bytes:
    reply.file.seek(0)
    try:
        content = gzip.GzipFile(fileobj=reply.file, mode="rb").read(_REQUEST.max_bytes + 1)
    except (EOFError, OSError, zlib.error):
        raise BadReply("the reply is cut short or damaged") from None
    if len(content) > _REQUEST.max_bytes:
        raise BadReply("the reply unpacks to more than any list of NEAs", retry=False)
    return content


def _entry(record: dict[str, Any]) -> ListedAsteroid:
    designation = canonical_name(record["Principal_desig"])
    elements: list[Any] = [record.get(key) for key in _ELEMENTS]
    usable = all(isinstance(value, int | float) for value in elements)
    return ListedAsteroid(
        name=canonical_name(str(record.get("Number") or designation)),
        designation=designation,
        proper_name=record.get("Name") or "",
        n_obs=record.get("Num_obs"),
        last_obs=record.get("Last_obs") or "",
        H=record.get("H"),
        elements=elements if usable and elements[1] > 0 and 0 <= elements[2] < 1 else None,
    )
