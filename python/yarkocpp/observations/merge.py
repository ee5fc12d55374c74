"""Join what was read from each source into one asteroid's observations."""

from collections.abc import Collection, Sequence
from pathlib import PurePath

import numpy as np

from ..text.names import canonical_name
from .duplicates import unique_optical, unique_radar
from .formats.reading import OpticalRows, Reading, joined
from .identity import Mention, check_one_object, designations_in, principal_name
from .rows import RADAR
from .table import Observations, SourceFile
from .transits import in_transit, is_second_reduction, is_superseded


def merge(
    readings: Sequence[Reading],
    sources: Sequence[SourceFile],
    last_mjd: int | None,
    name: str,
    strict: bool,
    linked: Collection[str] = (),
) -> Observations:
    mentions = [
        Mention(names, index, reading.label, line)
        for index, reading in enumerate(readings)
        for names, line in reading.names.items()
    ]
    optical, rounding, mention_of_row = _optical(readings)
    radar, radar_rounding = _radar(readings)
    unlinked = check_one_object(mentions, optical, mention_of_row, linked)
    if last_mjd is not None:
        early, early_radar = optical["mjd"] <= last_mjd, radar["mjd"] <= last_mjd
        optical, rounding = optical.compress(early), rounding[early]
        radar, radar_rounding = radar.compress(early_radar), radar_rounding[early_radar]
        mention_of_row = mention_of_row[early]
    n_records = len(optical) + len(radar)
    optical, kept = _without_copies(optical, rounding)
    radar = unique_radar(radar, radar_rounding) if len(radar) else radar
    name = principal_name(mentions, mention_of_row[kept], canonical_name(name))
    unlinked = tuple(arc for arc in unlinked if arc.holds(optical).any())
    return Observations(
        name=name or min(canonical_name(PurePath(s.name).name.split(".")[0]) for s in sources),
        optical=optical,
        radar=radar,
        designations=designations_in(mentions),
        sources=tuple(sources),
        left_out=tuple(
            record
            for reading in readings
            for record in sorted(reading.left_out, key=lambda r: r.line)
        ),
        n_duplicates=n_records - len(optical) - len(radar),
        simulated=any(reading.simulated for reading in readings),
        unlinked=unlinked if len(unlinked) > 1 else (),
        notes=tuple(note for reading in readings for note in reading.notes),
        strict=strict,
    )


def _without_copies(rows: np.ndarray, rounding: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """As `unique_optical`, and with only one reduction of each transit."""
    if not in_transit(rows).any():
        return unique_optical(rows, rounding)
    latest = np.flatnonzero(~is_superseded(rows))
    rows, kept = unique_optical(rows[latest], rounding[latest])
    stays = ~is_second_reduction(rows)
    return rows[stays], latest[kept[stays]]


def _optical(readings: Sequence[Reading]) -> OpticalRows:
    """All optical rows, their rounding, and the index of the mention of their names."""
    parts, n_mentions = [], 0
    for index, reading in enumerate(readings):
        for rows, rounding, names in reading.optical:
            rows["source"] = index
            parts.append(OpticalRows(rows, rounding, names + n_mentions))
        n_mentions += len(reading.names)
    return joined(parts)


def _radar(readings: Sequence[Reading]) -> tuple[np.ndarray, np.ndarray]:
    rows = np.array([row for reading in readings for row in reading.radar], RADAR)
    rows["source"] = [index for index, reading in enumerate(readings) for _ in reading.radar]
    return rows, np.array([unit for reading in readings for unit in reading.radar_rounding])
