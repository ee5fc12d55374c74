"""Observations as an astropy Table with the columns of ADES."""

from typing import Any

import numpy as np
from astropy import units
from astropy.table import MaskedColumn, Table, vstack

from ...text.names import BASE62, is_number, is_provisional
from ..catalogues import catalogue_name
from ..rows import FIXED_SITE, ROVING_SITE, SPACE_SITE
from ..transits import in_transit
from .ades import BIASES, PROGRAMS, TECHNIQUES, TRANSIT_FIELDS, UNCERTAINTIES, UNITS
from .dates import iso_times
from .echoes import KM_PER_MICROSECOND, NOMINAL_MHZ, km_per_day_per_hz

# ADES tells spacecraft and rovers by `sys`, and positions turned from B1950 by `subFrm`.
_MODES = {letter: mode for mode, letter in reversed(TECHNIQUES.items())} | {
    **dict.fromkeys("cSV", "CCD"),
    "A": "PHO",
}


def as_table(name: str, optical: np.ndarray, radar: np.ndarray, simulated: bool) -> Table:
    parts = [
        _table(name, rows, columns(rows))
        for rows, columns in ((optical, _optical), (radar, _radar))
        if len(rows)
    ]
    table = vstack(parts) if parts else Table()
    table.meta.update(name=name, simulated=simulated)
    return table


def _table(name: str, rows: np.ndarray, columns: dict[str, Any]) -> Table:
    name_column = "permID" if is_number(name) else "provID" if is_provisional(name) else "trkSub"
    table = Table({name_column: [name] * len(rows), "obsTime": iso_times(rows)})
    for title, cells in columns.items():
        cells = np.array(cells)
        absent = cells == "" if cells.dtype.kind == "U" else np.isnan(cells)
        if not absent.all():
            unit = UNITS.get(title.lower())
            table[title] = MaskedColumn(cells, mask=absent, unit=unit and units.Unit(unit))
    return table


def _optical(rows: np.ndarray) -> dict[str, Any]:
    x, y, z = rows["site"].T
    roving = rows["site_kind"] == ROVING_SITE
    return {
        "stn": rows["station"],
        "ra": rows["ra"],
        "dec": rows["dec"],
        **{title: rows[name] for title, name in (UNCERTAINTIES | BIASES).items()},
        "mag": rows["magnitude"],
        "band": rows["band"],
        "astCat": [catalogue_name(letter) for letter in rows["catalogue"].tolist()],
        "mode": [_MODES.get(letter, "UNK") for letter in rows["technique"].tolist()],
        "prog": [_program(letter) for letter in rows["program"].tolist()],
        "subFrm": np.where(rows["technique"] == "A", "B1950.0", ""),
        "deprecated": np.where(rows["deleted"], "X", ""),
        "precTime": (rows["time_precision"] * 1e6).round(6),
        "precRA": (rows["ra_precision"] / (15 * np.cos(np.radians(rows["dec"])))).round(6),
        "precDec": rows["dec_precision"].round(6),
        "sys": np.select([rows["site_kind"] == SPACE_SITE, roving], ["ICRF_KM", "ITRF"], ""),
        "ctr": np.where(rows["site_kind"] == FIXED_SITE, "", "399"),
        "pos1": np.where(roving, np.degrees(np.arctan2(y, x)) % 360, x),
        "pos2": np.where(roving, np.hypot(x, y), y),
        "pos3": z,
        **{
            title: np.where(in_transit(rows), rows[name], np.nan)
            for title, name in TRANSIT_FIELDS.items()
        },
    }


def _program(letter: str) -> str:
    if not letter or letter not in PROGRAMS:
        return ""
    return "".join(BASE62[digit] for digit in divmod(PROGRAMS.index(letter), 62))


def _radar(rows: np.ndarray) -> dict[str, Any]:
    is_doppler = rows["is_doppler"]
    frequency = rows["frequency_mhz"]
    frequency = np.where(is_doppler & np.isnan(frequency), NOMINAL_MHZ, frequency)
    per_hz = np.where(is_doppler, km_per_day_per_hz(1.0) / frequency, np.nan)
    per_microsecond = np.where(is_doppler, np.nan, KM_PER_MICROSECOND)
    return {
        "trx": rows["transmitter"],
        "rcv": rows["receiver"],
        "delay": rows["value"] / per_microsecond / 1e6,
        "rmsDelay": rows["sigma"] / per_microsecond,
        "doppler": rows["value"] / per_hz,
        "rmsDoppler": rows["sigma"] / abs(per_hz),
        "frq": frequency,
        "com": np.where(rows["surface"], 0, 1),
    }
