"""The user's tables of physical data and starting orbits."""

import dataclasses
import functools
import logging
import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..provenance import file_digest
from ..settings import Settings
from .sources import printable
from .task import Task

if TYPE_CHECKING:
    from ..orbit.read import OrbitCatalogue
    from ..orbit.state import Orbit
    from ..physical.body import Physical
    from ..physical.table import PhysicalTable

logger = logging.getLogger(__name__)

FilePath = str | os.PathLike[str]


class Lookups:
    """The catalogue of orbits is read on first use, since an unchanged rerun needs none."""

    def __init__(self, physical: FilePath | None, orbits: FilePath | None) -> None:
        self.provenance = {"physical": file_identity(physical), "orbits": file_identity(orbits)}
        self._orbits_path = orbits
        self._orbits: OrbitCatalogue | None = None
        self._physical: PhysicalTable | None = None
        self._surveyed: list[tuple[str, ...]] = []
        # An object is looked up both before and after the services are asked about it.
        self._orbit = functools.lru_cache(64)(self._find_orbit)
        if physical is not None:
            from ..physical.table import read_physical_table

            self._physical = read_physical_table(physical)

    def check_orbits(self) -> None:
        """Read the catalogue, so as to raise now if it is unusable."""
        if self._orbits is None and self._orbits_path is not None:
            from ..orbit.read import read_orbit_catalogue

            self._orbits = read_orbit_catalogue(self._orbits_path)

    def physical(self, names: Iterable[str]) -> "Physical | None":
        return self._physical.find(names) if self._physical else None

    def completed(self, task: Task, aliases: tuple[str, ...] | None = None) -> Task:
        """`task` with its rows. `aliases` are the names in its observations, if they are known."""
        names = (*task.names, *(aliases or ()))
        physical, orbit = self.physical(names), self._orbit(names)
        missing = (physical is None and self._physical) or (orbit is None and self._orbits)
        return dataclasses.replace(
            task,
            physical=physical,
            orbit=orbit or task.orbit,
            wants_aliases=bool(missing) and aliases is None,
        )

    def note_surveyed(self, names: Iterable[str]) -> None:
        """Note all the names of an object that is done, for `warn_of_unmatched`."""
        self._surveyed.append(tuple(names))

    def warn_of_unmatched(self, settings: Settings) -> None:
        """One warning for each table that has rows about no object of the survey."""
        tables = (self._physical, self._orbits)
        messages = [it.index.unmatched(self._surveyed) for it in tables if it is not None]
        if settings.trusted_tracklets:
            from ..detection.trusted import users_table

            trusted = users_table(settings)
            messages.append(trusted and trusted.objects.unmatched(self._surveyed, each=False))
        for message in filter(None, messages):
            logger.warning("%s", message)

    def _find_orbit(self, names: tuple[str, ...]) -> "Orbit | None":
        self.check_orbits()
        try:
            return self._orbits.find(names) if self._orbits else None
        except InputError as error:
            logger.warning("%s; %s goes without a starting orbit", error, names[0])
            return None


def file_identity(path: FilePath | None) -> dict[str, Any] | None:
    """The base name and SHA-256 of a file."""
    if path is None:
        return None
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe could not be read again
        raise InputError("is not a regular file", os.fspath(path))
    try:
        digest = file_digest(path)
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", os.fspath(path)) from error
    return {"name": printable(os.path.basename(path)), "sha256": digest}
