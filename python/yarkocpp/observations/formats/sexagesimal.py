"""Time, position, technique and station as the 80-column and .rwo formats both print them."""

from typing import NamedTuple

import numpy as np

from ...constants import DAY_S
from ...text.names import BASE62
from .grid import CharacterGrid, Span
from .reading import RecordFaults

# The usual last digits: 1e-5 d, 0.01 s and 0.1". Records that differ by more are different
# measurements, even where one of them has fewer digits.
COARSEST_ROUNDING = np.array([0.864, 0.15 / 3600, 0.1 / 3600])
_TO_ROUNDING = np.array([1, 1 / 3600, 1 / 3600])
# A blank note 2, and those of records that the MPC converted from XML, as the usual letters.
_TECHNIQUES = ((" ", "P"), ("Z", "P"), ("D", "C"), ("W", "V"), ("x", "X"))


class Layout(NamedTuple):
    date: Span  # YYYY MM DD.ddd
    ra: Span  # HH MM SS.sss
    dec: Span  # sDD MM SS.ss
    station: Span
    technique: int
    program: int
    catalogue: int
    band: int

    def positions(self, grid: CharacterGrid) -> np.ndarray:
        return grid.positions(self.date, self.ra, self.dec)


def fill_rows(
    rows: np.ndarray,
    grid: CharacterGrid,
    layout: Layout,
    positions: np.ndarray,
    faults: RecordFaults,
) -> np.ndarray:
    """Fill in what both formats have, from dated lines. Gives `OpticalRows.rounding`."""
    mjd, seconds, ra, dec, time_unit, ra_unit, dec_unit = positions
    if np.isnan(ra.sum() + dec.sum()):
        for what, span, angle in (
            ("right ascension", layout.ra, ra),
            ("declination", layout.dec, dec),
        ):
            written = grid.text(span)
            for row in np.flatnonzero(np.isnan(angle)).tolist():
                faults.add(row, f"cannot read the {what} {written[row].strip()!r}")
    rows["mjd"], rows["seconds"], rows["ra"], rows["dec"] = mjd, seconds, ra, dec
    rows["time_precision"], rows["dec_precision"] = time_unit / DAY_S, dec_unit
    rows["ra_precision"] = ra_unit * np.cos(np.radians(dec))

    first, last = layout.station
    whole = grid.is_in(first, BASE62) & grid.is_in(last, BASE62)
    faults.require(whole, "the station code is missing or incomplete")
    rows["station"] = grid.text(layout.station)
    rows["technique"] = grid.letter(layout.technique, _TECHNIQUES)
    rows["deleted"] = grid.is_in(layout.technique, "Xx")
    rows["program"], rows["band"] = grid.letter(layout.program), grid.letter(layout.band)
    rows["catalogue"] = grid.letter(layout.catalogue)
    return np.fmin(positions[4:].T * _TO_ROUNDING, COARSEST_ROUNDING)
