"""The Minor Planet Center: optical astrometry, and the list of NEAs with rough orbits."""

import gzip
import json
import zlib
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..observations.read import check_observations
from ..orbit.state import Orbit
from ..text.names import canonical_name, is_number
from .http import Client
from .identity import refuse_another_number
from .request import MPC, BadReply, Reply, Request, UnknownAsteroid

_LIST = Request(
    MPC, "the list of NEAs", "/Extended_Files/nea_extended.json.gz", host="minorplanetcenter.net"
)
_ELEMENTS = ("Epoch", "a", "e", "i", "Node", "Peri", "M")


def optical_astrometry(name: str, client: Client) -> bytes:
    """The reply in ADES_DF form, for a number, a designation or a proper name."""
    return client.get(
        _request(name),
        lambda reply: _checked(reply, name),
        aliases=lambda content: map(_request, filter(is_number, labels_in(content))),
    )


def _request(name: str) -> Request:
    body = {"desigs": [name], "output_format": ["ADES_DF"], "ades_version": "2022"}
    return Request(MPC, f"the observations of {name}", "/api/get-obs", body=body)


def labels_in(content: bytes) -> list[str]:
    """The numbers and designations in a reply, the most used first."""
    rows = json.loads(content)[0]["ADES_DF"]
    labels = Counter(row.get(key) for row in rows for key in ("permid", "provid"))
    return [canonical_name(str(label)) for label, _ in labels.most_common() if label]


def _checked(reply: Reply, name: str) -> bytes:
    if reply.status != 200:
        _refuse_unknown_name(reply, name)
    answer = reply.json()
    if not isinstance(answer, list):
        _refuse_unknown_name(reply, name)
        raise BadReply("the reply is not a list of observations")
    if answer[1:] not in ([], [200]):
        _refuse_unknown_name(reply, name)
        raise BadReply(f"the reply reports status {json.dumps(answer[1])[:20]}")
    if not answer or not answer[0]["ADES_DF"]:
        raise UnknownAsteroid(f"the MPC has no observations of {name}")
    content = reply.read()
    check_observations("the MPC's reply", content)
    refuse_another_number(name, labels_in(content))
    return content


def _refuse_unknown_name(reply: Reply, name: str) -> None:
    """The MPC reports these as HTTP 500, like a fault of its own; only the text tells."""
    text = reply.read()
    if b"Bad Label from designation identifier" in text:
        raise UnknownAsteroid(f"the MPC knows no asteroid {name!r}")
    if b"disambiguation_list" in text:
        raise UnknownAsteroid(f"{name!r} names several objects; give the number or designation")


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
    other_designations: Sequence[str] = ()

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
    return [ListedAsteroid(*row) for row in json.loads(client.get(_LIST, _digest_list))]


def _digest_list(reply: Reply) -> bytes:
    content = reply.content()
    if content.startswith(b"\x1f\x8b"):
        content = _unzipped(reply)
    # The hook turns each record into a row as it is parsed, which keeps the peak of memory low.
    rows = json.loads(content, object_hook=_listed)
    if not isinstance(rows, list) or not rows:
        raise BadReply("the list is empty")
    if not all(isinstance(row, ListedAsteroid) for row in rows):
        raise BadReply("the reply is not a list of asteroids")
    return json.dumps(rows).encode()


def _unzipped(reply: Reply) -> bytes:
    reply.file.seek(0)
    try:
        content = gzip.GzipFile(fileobj=reply.file, mode="rb").read(_LIST.max_bytes + 1)
    except (EOFError, OSError, zlib.error):
        raise BadReply("the reply is cut short or damaged") from None
    if len(content) > _LIST.max_bytes:
        raise BadReply("the reply unpacks to more than any list of NEAs", retry=False)
    return content


def _listed(record: dict[str, Any]) -> ListedAsteroid:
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
        other_designations=[canonical_name(str(it)) for it in record.get("Other_desigs") or ()],
    )
