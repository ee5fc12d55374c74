"""The Minor Planet Center: optical astrometry, and the list of NEAs with rough orbits."""

import gzip
import json
import math
import re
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
    MPC,
    "the list of NEAs",
    "/Extended_Files/nea_extended.json.gz",
    host="minorplanetcenter.net",
    is_doubtful=lambda content: content.startswith(b"["),  # an earlier release kept no arcs
)
_ELEMENTS = ("Epoch", "a", "e", "i", "Node", "Peri", "M")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")


def optical_astrometry(name: str, client: Client, stamp: str = "") -> bytes:
    """The reply in ADES_DF form, for a number, a designation or a proper name.

    With the `stamp` of the asteroid in the list of NEAs, that decides if a cached reply serves.
    """
    return client.get(
        _request(name, stamp),
        lambda reply: _checked(reply, name),
        aliases=lambda content: (_request(it, stamp) for it in labels_in(content) if is_number(it)),
    )


def is_cached(name: str, client: Client, stamp: str) -> bool:
    """Whether the cache has the observations as the list of NEAs now describes them."""
    return client.has_current(_request(name, stamp))


def _request(name: str, stamp: str) -> Request:
    body = {"desigs": [name], "output_format": ["ADES_DF"], "ades_version": "2022"}
    return Request(
        MPC,
        f"the observations of {name}",
        "/api/get-obs",
        body=body,
        stamp=stamp,
        is_doubtful=lambda content: bool(stamp) and _stamp_of(content) != stamp,
    )


def _stamp_of(content: bytes) -> str:
    """What the list would say of an orbit that used just these observations."""
    rows = json.loads(content)[0]["ADES_DF"]
    return f"{len(rows)} {max(str(row.get('obstime') or '') for row in rows)[:10]}"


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
    """YYYY-MM-DD, or "" if it is not known."""
    H: float | None
    elements: list[float] | None
    """The epoch (Julian date), then heliocentric ecliptic a, e, i, node, peri and M."""
    other_designations: Sequence[str] = ()
    arc_days: float | None = None
    """Given for an orbit from one opposition."""
    first_year: int | None = None
    """Given for the others."""
    uncertainty: int | None = None
    """The MPC's U, from 0 for the best orbits to 9."""

    @property
    def orbit(self) -> Orbit | None:
        if self.elements is None:
            return None
        epoch, *elements = self.elements
        return Orbit.from_elements(epoch, tuple(elements), name=self.name, H=self.H)

    @property
    def names(self) -> tuple[str, ...]:
        labels = (self.name, self.designation, self.proper_name, *self.other_designations)
        return tuple(filter(None, dict.fromkeys(labels)))

    @property
    def stamp(self) -> str:
        """Changes when the MPC's orbit takes in new observations; "" if the list does not say."""
        return f"{self.n_obs} {self.last_obs}" if self.n_obs is not None or self.last_obs else ""


def all_neas(client: Client) -> list[ListedAsteroid]:
    kept = json.loads(client.get(_LIST, _digest_list))
    return [ListedAsteroid(*row) for row in (kept if isinstance(kept, list) else kept["rows"])]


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
    return json.dumps({"rows": rows}).encode()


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
    """A field of an unexpected form counts as absent."""
    designation = canonical_name(record["Principal_desig"])
    elements: list[Any] = [_number(record.get(key)) for key in _ELEMENTS]
    usable = None not in elements and elements[1] > 0 and 0 <= elements[2] < 1
    others, last_obs = record.get("Other_desigs") or [], str(record.get("Last_obs"))
    return ListedAsteroid(
        name=canonical_name(str(record.get("Number") or designation)),
        designation=designation,
        proper_name=str(record.get("Name") or ""),
        n_obs=_whole(record.get("Num_obs")),
        last_obs=last_obs[:10] if _DAY.match(last_obs) else "",
        H=_number(record.get("H")),
        elements=elements if usable else None,
        other_designations=[
            canonical_name(str(it)) for it in (others if isinstance(others, list) else [others])
        ],
        arc_days=_number(record.get("Arc_length")) if record.get("Num_opps", 1) == 1 else None,
        first_year=_whole(str(record.get("Arc_years"))[:4]),
        uncertainty=_whole(record.get("U")),
    )


def _number(field: Any) -> float | None:
    try:
        return value if math.isfinite(value := float(field)) else None
    except (TypeError, ValueError):
        return None


def _whole(field: Any) -> int | None:
    return None if (value := _number(field)) is None else int(value)
