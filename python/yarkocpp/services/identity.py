"""Who an asteroid is, as far as the services have said."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..text.names import is_number, is_proper, is_provisional
from .request import BadReply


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
