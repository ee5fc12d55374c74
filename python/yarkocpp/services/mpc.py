"""Optical astrometry from the Minor Planet Center."""

import json
from collections import Counter

from ..observations.read import check_observations
from ..text.names import canonical_name, is_number
from .http import Client
from .names import refuse_another_number
from .request import MPC, BadReply, Reply, Request, UnknownAsteroid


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
