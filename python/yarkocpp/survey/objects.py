"""The objects of a survey: what all its sources hold, joined by identity, and picked."""

import dataclasses
import itertools
import logging
from collections.abc import Iterator, Sequence

from ..errors import InputError
from ..observations.excerpt import Excerpt
from ..observations.identities import IdentificationFile, Identities
from ..text.names import is_proper, is_provisional
from .sources import Folder, RemoteSource, Source, SourceRecord
from .task import Holding, Task

logger = logging.getLogger(__name__)


@dataclasses.dataclass
class Objects:
    """One task for each object, once `gather` has been called."""

    folders: Sequence[Folder] = ()
    sources: Sequence[Source] = ()
    named: Sequence[Task] = ()
    """Objects to download. They keep their order, and come first."""
    only: Sequence[Task] | None = None
    """The objects to pick. Their aliases and starting orbits are used too."""
    identifications: Sequence[IdentificationFile] = ()

    def __post_init__(self) -> None:
        self.not_found: list[str] = []
        self._identities = Identities()
        self._remote = [source for source in self.sources if isinstance(source, RemoteSource)]
        self._keys: list[str] = []
        self._listed: dict[str, Task] = {}

    def gather(self) -> None:
        """Read through the sources, so that a damaged one stops the survey before any fit."""
        principal = self._identities.principal
        for task in (*(self.only or ()), *self.named):
            self._identities.join(task.names)
        filed = [name for folder in self.folders for name in folder.names()]
        held = self._identities.gather(
            [source.scan for source in self.sources],
            self.identifications,
            None if self.only is None else [task.key for task in self.only],
            [*filed, *(task.key for task in self.named)],
        )
        records = [source.record() for source in self.sources]
        # JPL's table adds to the objects of the other sources: echoes alone give no verdict.
        optical = (it for it, seen in zip(held, records, strict=True) if _is_optical(seen))
        local = set(map(principal, itertools.chain(filed, *optical)))
        named = dict.fromkeys(principal(task.key) for task in self.named)
        self._keys = [*named, *sorted(local.difference(named))]
        self._listed = {principal(task.key): task for task in self.only or ()}
        if self.only is not None:
            self._keys = [key for key in self._keys if key in self._listed]
            found = set(self._keys)
            self.not_found = [task.key for task in self.only if principal(task.key) not in found]
        self._listed |= {principal(task.key): task for task in self.named}
        self._tell(records)
        if self._may_be_split():
            logger.warning(
                "no identifications are given, so designations that no record links are taken for "
                "different asteroids: the MPC's UnnObs needs its ids.txt"
            )

    def _may_be_split(self) -> bool:
        """Whether nothing but the records of files says which designations are one object."""
        if self.identifications or self._remote or any(it.aliases for it in self.only or ()):
            return False
        real = (it for it in self.sources if not getattr(it, "simulated", False))
        has_files = any(_is_optical(source.record()) for source in real)
        return has_files and any(map(is_provisional, self._keys))

    def _tell(self, records: Sequence[SourceRecord]) -> None:
        for record in records:
            if count := record["n_damaged_lines"]:
                cause = "damaged" + (f", as are {count - 1:,} later lines" if count > 1 else "")
                line = next(iter(record["first_damaged_lines"]), None)
                cause = cause if line else f"rows with no obstime: {count:,}"
                logger.warning("%s", InputError(cause, record["name"], line))
        if self.not_found:
            some = ", ".join(self.not_found[:5]) + ", ..." * (len(self.not_found) > 5)
            cause = f"no source has {len(self.not_found):,} of the objects to pick: {some}"
            if any(map(is_proper, self.not_found)):
                cause += "; records carry only numbers and designations"
            if not self._keys:
                raise InputError(cause)
            logger.warning("%s", cause)
        if not self._keys:
            cause = "holds no optical observation of an asteroid with a number or a designation"
            raise InputError(cause, ", ".join(record["name"] for record in records))

    def __len__(self) -> int:
        return len(self._keys)

    def __iter__(self) -> Iterator[Task]:
        named = {self._identities.principal(task.key) for task in self.named}
        for key in self._keys:
            names = self._identities.names(key)
            yield dataclasses.replace(
                self._listed.get(key) or Task(key),
                key=key,
                aliases=names[1:],
                paths=tuple(path for it in self.folders for n in names for path in it.paths(n)),
                holding=_together([source.holding(names) for source in self.sources]),
                wants_download=key in named,
            )

    def expect(self, task: Task) -> None:
        """Says that it is to be fitted."""
        for source in self._remote:
            source.expect(self._identities.names(task.key))

    def excerpts(self, task: Task, only_files: bool = False) -> tuple[Excerpt, ...]:
        names = self._identities.names(task.key)
        sources = (it for it in self.sources if not (only_files and it in self._remote))
        return tuple(excerpt for source in sources for excerpt in source.excerpts(names))


def _is_optical(record: SourceRecord) -> bool:
    return record["n_records"] > record["n_radar_records"]


def _together(holdings: Sequence[Holding | None]) -> Holding | None:
    if not (found := list(filter(None, holdings))):
        return None
    counts, days, fingerprints, radar = zip(*found, strict=True)
    return Holding(sum(counts), max(days), b"".join(sorted(fingerprints)), any(radar))
