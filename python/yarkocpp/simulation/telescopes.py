"""The observatories of data/telescopes.toml, as arrays."""

import functools
from typing import Any

import numpy as np

from ..constants import J2000_MJD, YEAR_DAYS
from ..datafiles import built_in_table
from ..observations.stations import known_stations


def year_of(mjd: np.ndarray) -> np.ndarray:
    return np.floor(2000 + (mjd - J2000_MJD) / YEAR_DAYS)


class Network:
    """The "optical" or the "radar" observatories; `network[key]` is one column of their table."""

    def __init__(self, section: str) -> None:
        table = built_in_table("telescopes")
        self.rows: list[dict[str, Any]] = [
            row | table["kinds"].get(row.get("kind"), {}) for row in table[section]
        ]
        self._columns = {key: np.array([row[key] for row in self.rows]) for key in self.rows[0]}
        sites = known_stations().sites(self["code"])
        self.zenith = sites / np.linalg.norm(sites, axis=1, keepdims=True)

    def __getitem__(self, key: str) -> np.ndarray:
        return self._columns[key]

    def working(self, mjd: np.ndarray) -> np.ndarray:
        """By time and observatory, whether it was in use."""
        year, (first, last) = year_of(mjd)[:, None], self["years"].T
        return (first <= year) & (year <= last)


@functools.cache
def network(section: str) -> Network:
    return Network(section)


@functools.cache
def star_catalogue(telescope: int, year: int) -> str:
    """The MPC letter of the catalogue that an optical telescope used in a year."""
    since = network("optical").rows[telescope]["catalogues"]
    return since[max(start for start in since if int(start) <= year)]
