"""What a format's splitter gives: records as they are written, each with its label and day."""

import enum
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...text.names import is_number, names_in
from ...text.tables import value_of
from ..formats.dates import parse_time
from ..formats.obs_sbn import ISOLATED
from ..identities import is_made_up, is_official

UNDATED, SECOND_LINE = 0, 1  # in place of a day
# The second is mpcq's, and the last says whether the MPC stands by the others.
NAME_FIELDS = ("permid", "primary_designation", "provid", "trksub", "status")
_COMET = re.compile(r"\d+[PDI]\b|[CPDXAI]/")
_MOON = re.compile(r"S/|[A-Z][a-z]+ (?:\d+|[IVXL]+)$|\([\w ]+\) \d{1,3}$")  # "(45) 1" is not 45


class NoAsteroid(enum.IntEnum):
    """Why records belong to no object of a survey. Negative, unlike an object's index."""

    COMET = -1
    TEMPORARY = -2
    ISOLATED = -3


class Frame(NamedTuple):
    """What must stand around records for them to be a file."""

    head: bytes = b""
    tail: bytes = b""


class Batch(NamedTuple):
    """Record k is `text[starts[k]:ends[k]]`, and has the label `labels[label_of[k]]`."""

    text: bytes
    starts: np.ndarray
    ends: np.ndarray
    lines: np.ndarray
    days: np.ndarray
    """As YYYYMMDD, or UNDATED or SECOND_LINE."""
    label_of: np.ndarray
    labels: Sequence[bytes]
    frame: Frame = Frame()
    radar: Sequence[int] = ()
    """For each radar record, the index of its label."""

    def where(self, chosen: np.ndarray) -> "Batch":
        return self._replace(
            starts=self.starts[chosen],
            ends=self.ends[chosen],
            lines=self.lines[chosen],
            days=self.days[chosen],
            label_of=self.label_of[chosen],
        )


class Record(NamedTuple):
    text: str
    line: int
    day: int
    label: str
    is_radar: bool = False


def batch_of(records: Sequence[Record], frame: Frame) -> Batch:
    texts = [record.text.encode() + b"\n" for record in records]
    sizes = np.array(list(map(len, texts)), np.int64)
    labels: dict[bytes, int] = {}
    indices = [labels.setdefault(record.label.encode(), len(labels)) for record in records]
    return Batch(
        b"".join(texts),
        sizes.cumsum() - sizes,
        sizes.cumsum(),
        np.array([record.line for record in records], np.int64),
        np.array([record.day for record in records], np.int32),
        np.array(indices, np.int32),
        list(labels),
        frame,
        [index for index, record in zip(indices, records, strict=True) if record.is_radar],
    )


def day_of(time: str) -> int:
    """Of a time in any form that the readers take."""
    try:
        parse_time(time := value_of(time))
    except ValueError:
        return UNDATED
    year, month, day = map(int, re.findall(r"\d+", time)[:3])
    return year * 10_000 + month * 100 + day


def label_of(cells: Iterable[str]) -> str:
    return "\n".join(cells)


class Splitter:
    """Cuts a file of one format into records."""

    simulated = False
    is_supplement = False
    """Whether the records only add to the MPC's, and never stand in for them."""

    def __init__(self, path: str, label: str) -> None:
        self.path, self.label = path, label

    def batches(self) -> Iterator[Batch]:
        raise NotImplementedError

    def names(self, label: bytes) -> tuple[str, ...] | NoAsteroid:
        """The official names in a label, the number first."""
        cells = list(map(value_of, label.decode(errors="replace").split("\n")))
        cells, temporary, status = cells[:3], "".join(cells[3:4]) or cells[0], cells[4:5]
        own = [cell for cell in cells if not _COMET.match(cell)]
        names = dict.fromkeys(filter(is_official, (it for cell in own for it in names_in(cell))))
        # A numbered asteroid that was once active has a comet's designation too.
        if any(map(_MOON.match, cells)) or (own != cells and not any(map(is_number, names))):
            return NoAsteroid.COMET
        if names and status == [ISOLATED]:
            return NoAsteroid.ISOLATED
        return tuple(names) or self.made_up(temporary)

    @property
    def name_fields(self) -> tuple[str | None, ...]:
        """Real tracklets' names would only make the labels many."""
        return tuple(it if self.simulated or it != "trksub" else None for it in NAME_FIELDS)

    def made_up(self, temporary: str) -> tuple[str, ...] | NoAsteroid:
        return (temporary,) if self.simulated and is_made_up(temporary) else NoAsteroid.TEMPORARY

    def packed_names(self, label: bytes) -> tuple[bytes | None, ...] | None:
        """The packed form of `names`, if the label shows it at a glance."""
        return None
