"""One asteroid's observations: its rows, and what is known of the set as a whole."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError
from .rows import LeftOut, days_of

if TYPE_CHECKING:
    from astropy.table import Table


@dataclass(frozen=True)
class SourceFile:
    """A file or a reply that observations came from."""

    name: str
    format: str
    sha256: str


@dataclass(frozen=True, eq=False)
class UnlinkedArc:
    """The observations under one name, and where that name is first written."""

    name: str
    source: str
    line: int
    days: np.ndarray
    """As `days_of` gives them."""

    def holds(self, optical: np.ndarray) -> np.ndarray:
        return np.isin(days_of(optical), self.days)

    def differs_from(self, other: "UnlinkedArc", why: str) -> InputError:
        cause = (
            f"two different asteroids in one set, {self.name} here and {other.name} in "
            f"{other.source}, line {other.line}: {why}"
        )
        return InputError(cause, self.source, self.line)


@dataclass(frozen=True, eq=False)
class Observations:
    """The astrometry of one asteroid, sorted by time and free of duplicates."""

    name: str
    """Its number if it has one ("101955"), else a designation ("2009 BD")."""
    optical: np.ndarray
    radar: np.ndarray
    designations: tuple[str, ...] = ()
    """Every number and designation in the input, unpacked."""
    sources: tuple[SourceFile, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    n_duplicates: int = 0
    simulated: bool = False
    unlinked: tuple[UnlinkedArc, ...] = ()
    """Two or more arcs, the longest first, that only a fit can show to be of one asteroid."""
    notes: tuple[str, ...] = ()
    """What a result must say of its input, such as lost digits. `prepare` adds to them."""
    strict: bool = False
    """Whether a record whose observer cannot be placed is an error, and not just left out."""

    def __len__(self) -> int:
        return len(self.optical) + len(self.radar)

    def __repr__(self) -> str:
        counts = f"{len(self.optical)} optical, {len(self.radar)} radar"
        return f"<Observations of {self.name}: {counts}{', simulated' * self.simulated}>"

    def to_table(self) -> "Table":
        """Optical rows, then radar rows, under their ADES names and with units.

        `read_observations` takes the table back, so it can be filtered or edited on the way.
        """
        from .formats.table_writer import as_table  # astropy is slow to import

        return as_table(self.name, self.optical, self.radar, self.simulated)
