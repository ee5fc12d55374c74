"""Join what was read from each source into one asteroid's observations."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np

from ..text.names import canonical_name
from .duplicates import unique_optical, unique_radar
from .formats.batch import Batch, OpticalRows, joined
from .identity import Mention, check_one_object, designations_in, principal_name
from .rows import RADAR
from .table import Observations, SourceFile


def merge(
    batches: Sequence[Batch],
    sources: Sequence[SourceFile],
    last_mjd: int | None,
    name: str,
    strict: bool,
) -> Observations:
    mentions = [
        Mention(names, index, batch.label, line)
        for index, batch in enumerate(batches)
        for names, line in batch.names.items()
    ]
    optical, rounding, mention_of_row = _optical(batches)
    radar, radar_rounding = _radar(batches)
    unlinked = check_one_object(mentions, optical, mention_of_row)
    if last_mjd is not None:
        early, early_radar = optical["mjd"] <= last_mjd, radar["mjd"] <= last_mjd
        optical, rounding = optical.compress(early), rounding[early]
        radar, radar_rounding = radar.compress(early_radar), radar_rounding[early_radar]
        mention_of_row = mention_of_row[early]
    n_records = len(optical) + len(radar)
    optical, kept = unique_optical(optical, rounding)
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
            record for batch in batches for record in sorted(batch.left_out, key=lambda r: r.line)
        ),
        n_duplicates=n_records - len(optical) - len(radar),
        simulated=any(batch.simulated for batch in batches),
        unlinked=unlinked if len(unlinked) > 1 else (),
        notes=tuple(note for batch in batches for note in batch.notes),
        strict=strict,
    )


def _optical(batches: Sequence[Batch]) -> OpticalRows:
    """All optical rows, their rounding, and the index of the mention of their names."""
    parts, n_mentions = [], 0
    for index, batch in enumerate(batches):
        for rows, rounding, names in batch.optical:
            rows["source"] = index
            parts.append(OpticalRows(rows, rounding, names + n_mentions))
        n_mentions += len(batch.names)
    return joined(parts)


def _radar(batches: Sequence[Batch]) -> tuple[np.ndarray, np.ndarray]:
    rows = np.array([row for batch in batches for row in batch.radar], RADAR)
    rows["source"] = [index for index, batch in enumerate(batches) for _ in batch.radar]
    return rows, np.array([unit for batch in batches for unit in batch.radar_rounding])
