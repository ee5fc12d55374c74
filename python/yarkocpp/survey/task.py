"""What goes to a worker for one object, and what comes back."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from ..detection.record import Record, failed_record
from ..observations.excerpt import Excerpt
from ..settings import Settings
from .schema import figures_of, pack, pack_record

if TYPE_CHECKING:
    from ..orbit.state import Orbit
    from ..physical.body import Physical

Contents = tuple[tuple[str, bytes], ...]
"""The label and the bytes of each file or reply."""


@dataclass(frozen=True)
class Job:
    """What is the same for every object of a run."""

    settings: Settings
    until: str | None
    strict: bool
    timeout: float
    installation: dict[str, Any]
    """The survey's own, which each worker's must equal."""
    file_digests: dict[str, str]
    """By path, the SHA-256 of each file that a worker elsewhere reads from a disk of its own."""


class Holding(NamedTuple):
    """What sources of many objects have of one."""

    n_observations: int
    """Copies included."""
    last_day: str
    """The UTC date of the last, as YYYY-MM-DD."""
    fingerprint: bytes
    """Changes with the records, but not with their order or their place in the source."""
    has_radar: bool = False


@dataclass(frozen=True)
class Task:
    """One object. Its records are those of its `contents`, `paths` and `excerpts` together."""

    key: str
    """Its name in the folder or list; in a source of many, its number or principal designation."""
    paths: tuple[str, ...] = ()
    """Files for the worker to read."""
    contents: Contents | None = None
    holding: Holding | None = None
    excerpts: tuple[Excerpt, ...] = ()
    """The records of `holding`, which are loaded only when the object is to be fitted."""
    wants_download: bool = False
    """It was asked for by name, so its astrometry comes from the services."""
    notes: tuple[str, ...] = ()
    """What may be missing from `contents`, which its result must say."""
    aliases: tuple[str, ...] = ()
    stamp: str | None = None
    """What a catalogue says of its observations; the same stamp spares a download."""
    orbit: "Orbit | None" = None
    physical: "Physical | None" = None
    """Its row of the user's table."""
    published: "Physical | None" = None
    """What SsODNet knows of it."""
    wants_aliases: bool = False
    """A table has no row under the names known so far, but may have one under another."""
    was_lost: bool = False
    """An executor has failed to answer for it once."""

    @property
    def names(self) -> tuple[str, ...]:
        return self.key, *self.aliases


class Aliases(NamedTuple):
    """The answer to `wants_aliases`: look these up, and send the task again."""

    names: tuple[str, ...]


class Outcome(NamedTuple):
    """A result, ready to be stored: the fields are columns of the table `results`."""

    inputs: bytes | None
    aliases: str = "[]"
    skipped: str = "[]"
    start_matters: bool = False
    name: str | None = None
    verdict: str | None = None
    a2: float | None = None
    a2_sigma: float | None = None
    simulated: bool | None = None
    n_left_out: int | None = None
    record: bytes | None = None
    evidence: bytes | None = None

    def holding(self, record: Record, evidence: dict[str, Any] | None = None) -> "Outcome":
        packed = pack(evidence) if evidence else None
        return self._replace(**figures_of(record), record=pack_record(record), evidence=packed)


SHORT_ARC = Outcome(inputs=b"short arc")
"""What is stored for an object that is left out as such: no name, and so no place in a table."""

TaskAnswer = Outcome | Aliases


def passing_failure(task: Task, reason: str, settings: Settings) -> Outcome:
    """A failure that is not the fault of the inputs, so that the next run tries again."""
    return Outcome(inputs=None).holding(failed_record(task.key, reason, settings))


def digest_of(task: Task, contents: Contents) -> bytes:
    published = task.published and task.published.to_dict()
    digest = hashlib.sha256(ascii((published, task.notes)).encode())
    for label, content in contents:
        digest.update(f"{label!a} {len(content)}\n".encode())
        digest.update(content)
    if task.holding:
        digest.update(task.holding.fingerprint)
    return digest.digest()


def digest_in_place(digest: bytes, excerpts: Sequence[Excerpt]) -> bytes:
    """For a result that cites lines of a source: it holds only while they stay where they are."""
    for label, content, lines, _ in excerpts:
        if lines is not None:
            digest = hashlib.sha256(digest + label.encode() + content + lines.tobytes()).digest()
    return digest
