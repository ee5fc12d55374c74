"""One asteroid's physical data from SsODNet (Berthier et al. 2023). The work goes on without."""

import contextlib
import json
import logging
from collections.abc import Iterable, Iterator
from typing import Any

from ..constants import DAY_S
from ..errors import ServiceError
from ..physical.body import Physical
from ..text.names import canonical_name
from . import jpl
from .cards import Measured, read_card
from .http import Client
from .names import Identity
from .request import BRIEF, SSODNET, Reply, Request, UnknownAsteroid

log = logging.getLogger(__name__)

MAX_AGE = 30 * DAY_S
_MAX_BYTES = 10_000_000


def physical_of(
    name: str, designations: Iterable[str], client: Client, given: Physical | None = None
) -> Physical:
    """The card of an asteroid under the values `given`. If there is none, a note says why."""
    given = given or Physical()
    identity = Identity.of(name, *designations)
    # Without a number or a designation, the name is only a file's or a tracklet's.
    if not identity.key or None not in (given.diameter, given.period, given.taxonomy):
        return given
    try:
        measured = Measured(*json.loads(_card(identity, client))["measured"])
    except (ServiceError, UnknownAsteroid) as error:
        note = f"{error}; the population model stands in for what was not given"
        log.warning("%s", note)
        return given.over(Physical(notes=(note,)))
    return given.over(measured.physical(name))


def _card(identity: Identity, client: Client) -> bytes:
    if (content := client.cached(_card_request(identity.key, identity.key))) is not None:
        return content
    asked = set()
    for label in _possible_ids(identity, client):
        if label and label not in asked:
            asked.add(label)
            with contextlib.suppress(UnknownAsteroid):
                return client.get(
                    _card_request(label, identity.key),
                    lambda reply: _digest_card(reply, identity),
                    aliases=_card_aliases,
                )
    raise UnknownAsteroid(f"SsODNet has no card for {identity.key}")


def _possible_ids(identity: Identity, client: Client) -> Iterator[str]:
    """A card goes by the proper name, else the designation, even if there is a number."""
    if identity.proper_name or not identity.number:
        yield _card_id(identity)
    try:
        resolved = jpl.small_body(identity.key, client, BRIEF).identity
    except (ServiceError, UnknownAsteroid):
        yield from identity.labels
        resolved = identify(identity.key, client)
    yield _card_id(resolved)


def _card_id(identity: Identity) -> str:
    return identity.proper_name or identity.designation


def _card_request(label: str, name: str) -> Request:
    path, query = "/webservices/ssodnet/api/ssocard.php", {"q": label.replace(" ", "_")}
    return _request(f"the physical data of {name}", path, query)


def _card_aliases(content: bytes) -> list[Request]:
    return [_card_request(label, label) for label in json.loads(content)["labels"]]


def _digest_card(reply: Reply, identity: Identity) -> bytes:
    """Only what is read from the card is kept, so a later run needs no `rocks`."""
    card = None if reply.status == 404 else reply.json()
    if card is None or identity.key not in (labels := _labels(card)):
        raise UnknownAsteroid("no such card")
    kept = sorted({identity.key, *Identity.of(*labels).labels})
    return json.dumps({"labels": kept, "measured": read_card(card)}).encode()


def identify(name: str, client: Client) -> Identity:
    """Who `name` is, by SsODNet's own name resolver, Quaero."""
    query = {"q": f'type:("Dwarf Planet" OR Asteroid) AND "{name}"~0', "limit": "100"}
    request = _request(
        f"the names of {name}", "/quaero/1/sso/search", query, "api.ssodnet.imcce.fr"
    )
    return Identity(*json.loads(client.get(request, lambda reply: _digest_names(reply, name))))


def _digest_names(reply: Reply, name: str) -> bytes:
    for match in reply.json()["data"]:
        labels = _labels(match)
        if name.casefold() in map(str.casefold, labels):
            found = Identity.of(*labels)
            return json.dumps([found.number, found.proper_name, found.designation]).encode()
    raise UnknownAsteroid(f"SsODNet knows no asteroid {name!r}")


def _labels(entry: dict[str, Any]) -> list[str]:
    """Shortest first after the name, since the aliases hold the SPK id beside the number."""
    others = [entry.get("number") or "", *(entry.get("aliases") or ())]
    return [
        canonical_name(entry["name"]),
        *sorted((canonical_name(str(o)) for o in others), key=len),
    ]


def _request(what: str, path: str, query: dict[str, str], host: str = "") -> Request:
    return Request(
        SSODNET, what, path, query, host=host, patience=BRIEF, max_age=MAX_AGE, max_bytes=_MAX_BYTES
    )
