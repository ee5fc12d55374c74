"""One asteroid's physical data from SsODNet (Berthier et al. 2023). The work goes on without."""

import contextlib
import json
import logging
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from ..constants import DAY_S
from ..errors import ServiceError
from ..physical.body import Physical
from . import jpl
from .http import Client
from .identity import Identity
from .request import BRIEF, SSODNET, BadReply, Reply, Request, UnknownAsteroid
from .ssodnet_cards import CardValues, as_list, label_of, read_card, read_extras

log = logging.getLogger(__name__)

MAX_AGE = 30 * DAY_S
_MAX_BYTES = 10_000_000


def physical_of(
    name: str,
    designations: Iterable[str],
    client: Client,
    given: Physical | None = None,
    needs_axis: bool = False,
) -> Physical:
    """The card of an asteroid under the values `given`. If there is none, a note says why.

    It is not asked for if `given` has all that Y_M uses and, with `needs_axis`, a spin axis.
    """
    given = given or Physical()
    identity = Identity.of(name, *designations)
    is_complete = None not in (given.diameter, given.period, given.taxonomy)
    # Without a number or a designation, the name is only a file's or a tracklet's.
    if not identity.key or (is_complete and (given.has_axis or not needs_axis)):
        return given
    try:
        kept = json.loads(_card(identity, client))
    except (ServiceError, UnknownAsteroid) as error:
        note = f"{error}; the population model stands in for what was not given"
        log.warning("%s", note)
        return given.over(Physical(notes=(note,)))
    return given.over(CardValues(*kept["measured"]).physical(name, kept.get("extras")))


def is_cached(name: str, client: Client) -> bool:
    return client.cached(_card_request(name, name)) is not None


def _card(identity: Identity, client: Client) -> bytes:
    if (content := client.cached(_card_request(identity.key, identity.key))) is not None:
        return content
    no_card = UnknownAsteroid(f"SsODNet has no card for {identity.key}")
    if client.cached(_no_card(identity)) is not None:
        raise no_card
    asked, outages = {""}, list[ServiceError]()
    for card_id in _possible_ids(identity, client, outages.append):
        if card_id not in asked:
            asked.add(card_id)
            with contextlib.suppress(UnknownAsteroid):
                return client.get(
                    _card_request(card_id, identity.key),
                    lambda reply: _digest_card(reply, identity),
                    aliases=_card_aliases,
                )
    if outages:
        raise outages[0]
    client.keep(b"", _no_card(identity))
    raise no_card


def _no_card(identity: Identity) -> Request:
    """Never sent: the cache's note that SsODNet, when it did answer, had no card by any name."""
    what = f"the lack of a card for {identity.key}"
    return _request(what, "/no-card", {"q": identity.key}, lambda content: False)


def _possible_ids(
    identity: Identity, client: Client, on_outage: Callable[[ServiceError], None]
) -> Iterator[str]:
    """The resolver's id. Failing that, the usual one: the proper name, else the designation."""
    try:
        for label in filter(None, (identity.number, identity.designation)):
            with contextlib.suppress(UnknownAsteroid):
                yield resolve(label, client).card_id
    except ServiceError as error:
        on_outage(error)
    yield identity.proper_name or identity.designation
    with contextlib.suppress(ServiceError, UnknownAsteroid):
        current = jpl.small_body(identity.key, client, BRIEF).identity
        yield current.proper_name or current.designation
    yield identity.number


def _card_request(card_id: str, name: str) -> Request:
    path, query = "/webservices/ssodnet/api/ssocard.php", {"q": card_id.replace(" ", "_")}
    # Earlier releases kept no extras, or only what was left of a card that had one odd field.
    return _request(f"the physical data of {name}", path, query, lambda it: b'"extras"' not in it)


def _card_aliases(content: bytes) -> list[Request]:
    return [_card_request(label, label) for label in json.loads(content)["labels"]]


def _digest_card(reply: Reply, identity: Identity) -> bytes:
    """Only what is read from the card is kept, so a later run needs no `rocks`."""
    card = None if reply.status == 404 else reply.json()
    if card is None or not _is_about(identity, labels := _labels(card)):
        raise UnknownAsteroid("no such card")
    kept = sorted({identity.key, *Identity.of(*labels).labels})
    values = {"measured": read_card(card), "extras": read_extras(card)}
    return json.dumps({"labels": kept, **values, "whole": True}).encode()


def _is_about(identity: Identity, labels: list[str]) -> bool:
    """A card may be older than the asteroid's number."""
    unnumbered = not Identity.of(*labels).number
    return identity.key in labels or (unnumbered and identity.designation in labels)


class Resolved(NamedTuple):
    card_id: str
    """Not always the name: Pan's is Pan_(Asteroid), as a moon is called so too."""
    labels: list[str]


def resolve(name: str, client: Client) -> Resolved:
    """Who `name` is, by SsODNet's own name resolver, Quaero."""
    query = {"q": f'type:("Dwarf Planet" OR Asteroid) AND "{name}"~0', "limit": "100"}
    request = _request(
        f"the names of {name}",
        "/quaero/1/sso/search",
        query,
        lambda content: content.startswith(b"["),  # an earlier release kept only three labels
        "api.ssodnet.imcce.fr",
    )
    kept = json.loads(client.get(request, lambda reply: _digest_names(reply, name)))
    return Resolved("", kept) if isinstance(kept, list) else Resolved(**kept)


def _digest_names(reply: Reply, name: str) -> bytes:
    for match in reply.json()["data"]:
        labels = _labels(match)
        if name.casefold() in map(str.casefold, labels):
            return json.dumps(Resolved(str(match.get("id") or ""), labels)._asdict()).encode()
    raise UnknownAsteroid(f"SsODNet knows no asteroid {name!r}")


def _labels(entry: dict[str, Any]) -> list[str]:
    """Shortest first after the name, since the aliases hold the SPK id beside the number."""
    if not {"id", "name", "number"} & entry.keys():
        raise BadReply("the reply names no object")
    others = [entry.get("number"), *as_list(entry.get("aliases"))]
    labels = [label_of(entry.get("name")), *sorted(map(label_of, others), key=len)]
    return list(filter(None, labels))


def _request(
    what: str,
    path: str,
    query: dict[str, str],
    is_doubtful: Callable[[bytes], bool],
    host: str = "",
) -> Request:
    return Request(
        SSODNET,
        what,
        path,
        query,
        host=host,
        patience=BRIEF,
        max_age=MAX_AGE,
        max_bytes=_MAX_BYTES,
        is_doubtful=is_doubtful,
    )
