"""The objects of a survey whose results carry warnings."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

from ..detection.record import ACCEPTED, Verdict
from ..records import Name, Warnings


class WarnedRecord(TypedDict):
    name: Name
    verdict: Verdict
    warnings: Warnings


def warned(results: Iterable[Mapping[str, Any]]) -> list[WarnedRecord]:
    """The accepted, then the others with an A2, so that a list cut short shows what matters."""
    ranks: tuple[list[WarnedRecord], ...] = ([], [], [])
    for record in results:
        if record["warnings"]:
            rank = 0 if record["verdict"] == ACCEPTED else 2 if record["a2"] is None else 1
            # A doubt about a setting is repeated by every object of a catalogue.
            texts = [sys.intern(text) for text in record["warnings"]]
            name, verdict = record["name"], record["verdict"]
            ranks[rank].append({"name": name, "verdict": verdict, "warnings": texts})
    return [each for rank in ranks for each in rank]
