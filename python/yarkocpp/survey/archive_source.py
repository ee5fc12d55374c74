"""A file of many objects as a survey's source."""

from collections.abc import Sequence

from ..observations.archive.archive import Archive, iso_day
from ..observations.archive.batch import SECOND_LINE, NoAsteroid
from .sources import SourceRecord
from .task import Holding


class ArchiveSource(Archive):
    def holding(self, names: Sequence[str]) -> Holding | None:
        if (summary := self.summary(names)) is None:
            return None
        if self._splitter.is_supplement or self.tally.n_radar == self.tally.n_records:
            summary = 0, "", summary[2]  # Gaia's table, or JPL's, must not spare a download
        return Holding(*summary, self.has_radar(names))

    def record(self) -> SourceRecord:
        tally = self.tally
        return {
            "name": self.label,
            "n_records": tally.n_records,
            "n_radar_records": tally.n_radar,
            "last_observation": iso_day(tally.last_day) if tally.last_day > SECOND_LINE else None,
            "n_comet_records": tally.passed_over[NoAsteroid.COMET],
            "n_temporary_records": tally.passed_over[NoAsteroid.TEMPORARY],
            "n_damaged_lines": tally.n_damaged,
            "first_damaged_lines": tally.first_damaged,
        }
