"""Telling an asteroid's name from a mistyped path, and what is known of who it is."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..text.names import canonical_name, is_number, is_provisional, names_in
from .request import BadReply

# Names hold blanks, hyphens, apostrophes and click letters, and a stop only before a blank.
_PROPER_NAME = re.compile(r"['`]?[^\W\d_](?:[^\W\d_]|[ '’`!|-]|\. ){0,39}")


def is_proper(name: str) -> bool:
    return _PROPER_NAME.fullmatch(name) is not None


def asteroid_name(text: str) -> str | None:
    """The number, designation or proper name that `text` spells, or None if it can be none."""
    labels = names_in(text)
    if labels and all(is_number(it) or is_provisional(it) or is_proper(it) for it in labels):
        return labels[0] if labels[0] != "0" else None
    return None


def rejoin_designations(words: Iterable[str]) -> list[str]:
    """Mend `2009 BD` typed without quotes, which would otherwise be asteroid 2009 and a name."""
    joined: list[str] = []
    for word in words:
        if joined and is_provisional(whole := canonical_name(f"{joined[-1]} {word}")):
            joined[-1] = whole
        else:
            joined.append(word)
    return joined


def refuse_another_number(asked: str, labels: Iterable[str]) -> None:
    """A reply about another asteroid is a fault of the service, and must not be cached."""
    if is_number(asked) and (others := set(filter(is_number, labels)) - {asked}):
        raise BadReply(f"the reply is about {min(others)}")


@dataclass(frozen=True)
class Identity:
    """What an asteroid is called; "" where it has no such label or that is not known."""

    number: str = ""
    proper_name: str = ""
    designation: str = ""

    @classmethod
    def of(cls, *labels: str) -> "Identity":
        """From canonical labels; the first of each kind counts."""
        kinds = (is_number, is_proper, is_provisional)
        return cls(*(next(filter(kind, labels), "") for kind in kinds))

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.number, self.proper_name, self.designation)))

    @property
    def key(self) -> str:
        """The number, else the designation: what JPL's radar table and NEOCC go by."""
        return self.number or self.designation
