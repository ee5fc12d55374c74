"""The approaches that an accepted object's page lists, from the orbit in its record.

They are counted from the last observation, and not from today, so a page built again is the same.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from ..approaches.clones import PLANETS
from ..approaches.listing import list_encounters
from ..approaches.result import NOTICE, Encounter
from ..constants import J2000_JD, J2000_MJD, YEAR_DAYS
from ..detection.record import ACCEPTED, Record
from ..errors import FitError
from ..orbit.covariance import at_epoch, without_forces
from ..orbit.state import Orbit, with_covariance
from ..predicting.times import iso_of
from ..settings import DEFAULTS
from ..solar_system import solar_system
from .evidence_charts import Evidence

YEARS, WITHIN_AU, MOST_LISTED = 60, 0.1, 8
_BODIES = [body for body in PLANETS if body != "Moon"]  # its approaches would repeat the Earth's


class NextApproaches(NamedTuple):
    after: str
    listed: tuple[Encounter, ...]
    years: int = YEARS
    within: float = WITHIN_AU
    notice: str = NOTICE


def next_approaches(record: Record, evidence: Evidence | None) -> NextApproaches | None:
    """None unless the record is accepted, with an orbit that the built-in ephemeris can carry."""
    stored, used = record.get("orbit"), record.get("settings") or {}
    if record["verdict"] != ACCEPTED or not stored or not stored.get("covariance"):
        return None
    if used.get("ephemeris"):
        return None
    forces = stored["a1"], stored["a2"], stored["a3"], stored["amr"]
    orbit = Orbit(stored["epoch"], np.array(stored["state"]), *forces)
    orbit = with_covariance(orbit, np.array(stored["covariance"]), stored["covariance_labels"][6:])
    if orbit.covariance is None:
        return None
    tables = [(evidence or {}).get(kind) or {} for kind in ("optical", "radar")]
    days = [mjd - J2000_MJD for table in tables for mjd in table.get("mjd") or ()]
    start = max([orbit.epoch - J2000_JD, *days])
    span = start, min(start + YEARS * YEAR_DAYS, solar_system().span[1])
    # Through its arc an orbit must keep the forces that it was fitted with.
    as_fitted = dataclasses.replace(DEFAULTS, oblateness=bool(used.get("oblateness")))
    try:
        orbit = at_epoch(orbit, start + J2000_JD, as_fitted)
        settings = dataclasses.replace(DEFAULTS, oblateness=True)
        found = list_encounters(
            orbit, without_forces(orbit, None), span, WITHIN_AU, settings, _BODIES, MOST_LISTED
        )
    except FitError:
        return None
    return NextApproaches(iso_of(start)[:10], found.encounters)
