"""Observers that move: spacecraft and rovers, and the second lines that place them."""

from collections.abc import Callable, Sequence

import erfa
import numpy as np

from ...constants import AU_KM
from ...solar_system import EARTH, solar_system
from ..rows import ROVING_SITE, SPACE_SITE
from ..timescales import tdb_days
from .reading import Reading, RecordFaults

_KM_PER_DEGREE = 111.2


def place_in_space(
    rows: np.ndarray, at: np.ndarray, unit: np.ndarray, vector: np.ndarray, digits: np.ndarray
) -> None:
    """Set vectors (3, n), in km where `unit` is 1 and in au where it is 2.

    `digits` holds one unit of each component's last digit.
    """
    to_km = np.where(unit == 1, 1.0, np.where(unit == 2, AU_KM, np.nan))
    # The middle one, since a single component may have had zeros at its end.
    _place(rows, at, (vector * to_km).T, np.sort(digits, axis=0)[1] * to_km, SPACE_SITE)


def place_on_ellipsoid(
    rows: np.ndarray, at: np.ndarray, place: np.ndarray, digits: np.ndarray
) -> None:
    """Set places (3, n): degrees east and north, and metres above WGS84."""
    _place(rows, at, _geodetic_vector(*place), digits[:2].min(axis=0) * _KM_PER_DEGREE, ROVING_SITE)


def place_by_second_lines(
    rows: np.ndarray,
    at: np.ndarray,
    roving: np.ndarray,
    vectors: Sequence[np.ndarray],
    places: Sequence[np.ndarray],
) -> None:
    """`vectors` (unit, x, y, z) and `places` are each the values and their last digits' units."""
    values, digits = vectors
    place_in_space(rows, at[~roving], values[0], values[1:], digits[1:])
    if roving.any():
        place_on_ellipsoid(rows, at[roving], *places)


def place_about_axis(
    rows: np.ndarray, at: np.ndarray, place: np.ndarray, digits: np.ndarray
) -> None:
    """Set places (3, n): degrees east, then km from the Earth's axis and from its equator."""
    longitude, radius, z = np.radians(place[0]), place[1], place[2]
    vector = np.transpose([radius * np.cos(longitude), radius * np.sin(longitude), z])
    _place(rows, at, vector, digits[1:].min(axis=0), ROVING_SITE)


def make_geocentric(rows: np.ndarray, at: np.ndarray, centre: int) -> None:
    """For vectors that were given from another `centre`, by its NAIF code."""
    ephemeris, days = solar_system(), tdb_days(rows["mjd"][at], rows["seconds"][at])
    days = days.clip(*ephemeris.span)  # a date beyond it is refused later, with its line
    offset = (ephemeris.states(centre, days) if centre else 0) - ephemeris.states(EARTH, days)
    rows["site"][at] += offset[:, :3] * AU_KM


def _place(
    rows: np.ndarray, at: np.ndarray, vector_km: np.ndarray, step_km: np.ndarray, kind: int
) -> None:
    rows["site"][at], rows["site_step"][at], rows["site_kind"][at] = vector_km, step_km, kind
    rows["technique"][at] = np.where(rows["deleted"][at], "X", "S" if kind == SPACE_SITE else "V")


def _geodetic_vector(longitude: np.ndarray, latitude: np.ndarray, height: np.ndarray) -> np.ndarray:
    """Earth-fixed km from degrees east and north and metres on WGS84; NaN if impossible."""
    possible = (abs(longitude) <= 360) & (abs(latitude) <= 90) & (abs(height) < 1e5)
    east, north, up = np.where(possible, [longitude, latitude, height], 0)
    metres = erfa.gd2gc(erfa.WGS84, np.radians(east), np.radians(north), up)
    return np.where(possible[:, None], metres / 1000, np.nan)


def geodetic_place(vector_km: np.ndarray) -> tuple[float, float, float]:
    """The inverse of `_geodetic_vector`, for one place."""
    east, north, height = erfa.gc2gd(erfa.WGS84, vector_km * 1000)
    return float(np.degrees(east) % 360), float(np.degrees(north)), float(height)


def match_lines(
    first_keys: np.ndarray,
    first_lines: np.ndarray,
    second_keys: np.ndarray,
    second_lines: np.ndarray,
) -> np.ndarray:
    """For each first line, the index of its second line, or -1.

    That is the next second line if it has the same key, else any that has: a file may be sorted.
    """
    if not len(second_keys):
        return np.full(len(first_keys), -1)
    partner = np.searchsorted(second_lines, first_lines).clip(max=len(second_keys) - 1)
    apart = np.flatnonzero(second_keys[partner] != first_keys)
    if len(apart):
        by_key = {key: index for index, key in enumerate(second_keys.tolist())}
        partner[apart] = [by_key.get(key, -1) for key in first_keys[apart].tolist()]
    return partner


def pair_observers(
    reading: Reading,
    rows: np.ndarray,
    faults: RecordFaults,
    wanted: np.ndarray,
    keys_of: Callable[[np.ndarray], np.ndarray],
    second_keys: np.ndarray,
    second_lines: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Indices of the `wanted` rows that have a second line, and of that line. Reports the rest."""
    at = np.flatnonzero(wanted)
    partner = match_lines(keys_of(at), rows["line"][at], second_keys, second_lines)
    for index in at[partner < 0].tolist():
        faults.add(index, "the second line, with the observer's position, is missing")
    at, partner = at[partner >= 0], partner[partner >= 0]
    unclaimed = np.ones(len(second_keys), bool)
    unclaimed[partner] = False
    if unclaimed.any():
        # One that repeats another, or follows a deleted or damaged record, is no further loss.
        unclaimed &= ~np.isin(second_keys, keys_of(np.arange(len(rows))))
        unclaimed &= ~np.isin(second_lines - 1, rows["line"][~faults.good])
        for line in second_lines[unclaimed].tolist():
            reading.leave_out(line, "a second line without its observation")
    return at, partner
