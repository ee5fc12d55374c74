"""Where the second opinion contradicts the paper's verdict, and the words for it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .record import ABSENT, ACCEPTED, FRAGILE, SECURE, Confidence, Disagreement


class Wording(NamedTuple):
    label: str
    advice: str


# The gravest first.
DISAGREEMENTS: dict[Disagreement, Wording] = {
    "accepted_but_absent": Wording(
        "accepted but absent",
        "The paper's tests accept this drift, but it is not significant under correlated errors. "
        "Do not use this A2.",
    ),
    "accepted_but_fragile": Wording(
        "accepted but fragile",
        "The paper's tests accept this drift, but an error in one station's data of one apparition "
        "could make it. Check those data first.",
    ),
    "rejected_but_secure": Wording(
        "rejected but secure",
        "The paper's tests reject this signal, but it holds under correlated errors. A force acts, "
        "though it need not be the Yarkovsky effect.",
    ),
}


def disagreement(verdict: str, confidence: Confidence | None) -> Disagreement | None:
    """Rejected and fragile is none: both say that the signal cannot be trusted as it stands."""
    if verdict != ACCEPTED:
        return "rejected_but_secure" if confidence == SECURE else None
    if confidence == FRAGILE:
        return "accepted_but_fragile"
    return "accepted_but_absent" if confidence == ABSENT else None


def confidence_of(record: Mapping[str, Any]) -> Confidence | None:
    """None too for the record of a release that had no second opinion."""
    return (record.get("robust") or {}).get("confidence")


def disagreement_of(record: Mapping[str, Any]) -> Disagreement | None:
    """Worked out afresh, since a table may have lost that column, or been edited."""
    return disagreement(record["verdict"], confidence_of(record))
