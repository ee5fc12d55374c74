"""Observation tables written by hand, for tests of what comes after the readers."""

import numpy as np

from yarkocpp.observations.prepare import prepare
from yarkocpp.observations.rows import OPTICAL, RADAR, blank_rows
from yarkocpp.observations.table import Observations, SourceFile
from yarkocpp.settings import Settings


def _rows(dtype, count, columns):
    rows = blank_rows(dtype, count)
    rows["line"] = np.arange(1, count + 1)
    for name, value in columns.items():
        rows[name] = value
    return rows


def optical(count=1, **columns):
    """CCD observations from Greenwich on one night of 2020, a minute apart, but for `columns`."""
    usual = {"mjd": 59_000, "seconds": 60.0 * np.arange(count), "ra": 30.0, "dec": 10.0}
    return _rows(OPTICAL, count, usual | {"station": "000", "technique": "C"} | columns)


def radar(count=1, **columns):
    usual = {"mjd": 59_000, "seconds": 0.0, "value": 5e6, "sigma": 0.1}
    return _rows(RADAR, count, usual | {"transmitter": "253", "receiver": "253"} | columns)


def prepared(optical_rows=None, radar_rows=None, strict=False, **settings):
    observations = Observations(
        "2020 XX",
        optical(0) if optical_rows is None else optical_rows,
        radar(0) if radar_rows is None else radar_rows,
        sources=(SourceFile("made-up.obs", "obs80", ""),),
        strict=strict,
    )
    return prepare(observations, Settings(**settings))
