"""The table that every reader yields. Nothing after it asks which format a row came from."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..errors import InputError

if TYPE_CHECKING:
    from astropy.table import Table

# A number that the input does not give is NaN; a text is "".
OPTICAL = np.dtype(
    [
        ("mjd", "i4"),  # UTC day
        ("seconds", "f8"),  # into that day; 86,400 and more during a leap second
        ("ra", "f8"),  # degrees, ICRF, as reported: not debiased
        ("dec", "f8"),
        ("station", "U4"),  # MPC code
        ("technique", "U1"),  # note 2 of the 80-column format, upper case but for c, e and n
        ("program", "U1"),  # column 14 of that format
        ("catalogue", "U1"),  # MPC letter of the star catalogue
        ("deleted", "?"),  # X or x: kept for the record, never fitted
        ("magnitude", "f8"),
        ("band", "U3"),
        ("time_precision", "f8"),  # one unit of the last digit, days
        ("ra_precision", "f8"),  # likewise, arcsec with cos(dec)
        ("dec_precision", "f8"),
        ("site_kind", "u1"),  # FIXED_SITE, SPACE_SITE or ROVING_SITE
        ("site", "f8", 3),  # geocentric, km: ICRF for SPACE_SITE, Earth-fixed for ROVING_SITE
        ("rms_ra", "f8"),  # the observer's own, arcsec with cos(dec)
        ("rms_dec", "f8"),
        ("rms_correlation", "f8"),
        ("rms_time", "f8"),  # random, s
        ("unc_time", "f8"),  # systematic, s
        ("file_sigma_ra", "f8"),  # final weights and biases printed in a .rwo file, arcsec
        ("file_sigma_dec", "f8"),
        ("file_bias_ra", "f8"),
        ("file_bias_dec", "f8"),
        ("source", "i2"),  # index into Observations.sources
        ("line", "i4"),  # in that source, from 1; the record's number where there are no lines
    ]
)
FIXED_SITE, SPACE_SITE, ROVING_SITE = 0, 1, 2

RADAR = np.dtype(
    [
        ("mjd", "i4"),  # UTC of reception
        ("seconds", "f8"),
        ("is_doppler", "?"),
        ("value", "f8"),  # c × delay / 2 in km, or its rate −c × Doppler / 2f in km/day
        ("sigma", "f8"),
        ("frequency_mhz", "f8"),
        ("transmitter", "U4"),  # MPC codes
        ("receiver", "U4"),
        ("surface", "?"),  # the echo is from the near surface, not the centre of mass
        ("source", "i2"),
        ("line", "i4"),
    ]
)


def blank_rows(dtype: np.dtype, count: int) -> np.ndarray:
    """`count` rows of OPTICAL or RADAR in which nothing is given yet."""
    rows = np.zeros(count, dtype)
    for name in dtype.names or ():
        if dtype[name].base.kind == "f":
            rows[name] = np.nan
    return rows


def days_of(rows: np.ndarray) -> np.ndarray:
    """The UTC time of each row as a modified Julian date."""
    return rows["mjd"] + rows["seconds"] / 86_400


@dataclass(frozen=True)
class Source:
    """A file or a reply that observations came from."""

    name: str
    format: str
    sha256: str


@dataclass(frozen=True)
class LeftOut:
    """A record that is not in the table, or cannot be fitted, and why."""

    source: str
    line: int
    cause: str


@dataclass(frozen=True, eq=False)
class Arc:
    """The observations under one name, and where that name is first written."""

    name: str
    source: str
    line: int
    days: np.ndarray
    """As `days_of` gives them."""

    def holds(self, optical: np.ndarray) -> np.ndarray:
        return np.isin(days_of(optical), self.days)

    def differs_from(self, other: "Arc", why: str) -> InputError:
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
    sources: tuple[Source, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
    n_duplicates: int = 0
    simulated: bool = False
    unlinked: tuple[Arc, ...] = ()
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
        from .output import as_table

        return as_table(self)
