"""Write a fit's observations, weights and residuals as OrbFit's .rwo, version 2."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ..constants import ARCSEC
from ..observations.formats.dates import dates_of, iso_times, ticks_of
from ..observations.formats.moving_observers import geodetic_place
from ..observations.formats.obs80_writer import one_letter_bands
from ..observations.formats.rwo import SIMULATED_TITLE
from ..observations.rows import FIXED_SITE, SPACE_SITE

if TYPE_CHECKING:
    from .result import Fit

_OPTICAL_TITLES = (
    " Obser ============= Date ============= ================== Right Ascension ================="
    "  ================= Declination ===================== ==== Magnitude ==== Ast Obs"
    "  Residual SEL",
    " K T N YYYY MM DD.dddddddddd   Accuracy HH MM SS.sss  Accuracy      RMS  F     Bias    Resid"
    " sDD MM SS.ss  Accuracy      RMS  F     Bias    Resid Val  B   RMS  Resid Cat Cod"
    "       Chi A M",
)
_RADAR_TITLES = (
    " Obser ====== Date =======  ============ Radar range/range rate (km or km/d) ============="
    " Station    Residual",
    " K T N YYYY MM DD hh:mm:ss        Measure     Accuracy    rms    F      Bias       Resid"
    "   TRX RCX     Chi   S",
)
TRANSIT_LOSS = (
    "a .rwo file cannot hold the digits, correlations and shared errors of Gaia's positions: "
    "to fit them again, give the archive's table beside it"
)
_NARROW_NAME, _WIDE_NAME = 9, 12


def format_rwo(fit: "Fit") -> str:
    observations = fit.astrometry.observations
    name = "".join(observations.name.split())[:_WIDE_NAME]
    name = " " + name.ljust(_NARROW_NAME if len(name) <= _NARROW_NAME else _WIDE_NAME)
    lines = ["version =   2", "errmod  = 'vfcc17'", f"RMSast  = {fit.rms:13.5E}"]
    if fit.H_scatter is not None:
        lines.append(f"RMSmag  = {fit.H_scatter:13.5E}")
    lines += ["END_OF_HEADER", *[f"{SIMULATED_TITLE}: not real"] * observations.simulated]
    lines += [f"! Note: {TRANSIT_LOSS}"] * bool(fit.astrometry.transits)
    for titles, rows in ((_OPTICAL_TITLES, _optical_rows(fit)), (_RADAR_TITLES, _radar_rows(fit))):
        if body := [f"{name} {row}" for row in rows]:
            starts = (start.ljust(len(name)) for start in ("! Object", "! Design"))
            lines += [*map(str.__add__, starts, titles), *body]
    return "\n".join([*lines, ""])


def _optical_rows(fit: "Fit") -> Iterator[str]:
    rows, weighted = fit.astrometry.observations.optical, fit.astrometry.optical
    # T tells OrbFit to keep a sigma, and not to work it out again from the error model.
    flag = "F" if fit.settings.weights == "veres" else "T"
    bands = one_letter_bands(rows["band"])
    for k, (row, date) in enumerate(zip(rows, _decimal_dates(rows), strict=True)):
        kind = "S" if row["site_kind"] == SPACE_SITE else "O"
        technique = "X" if row["deleted"] else row["technique"] or " "
        # Where no precision was stated, it is that of the digits that are written here.
        finest = [1e-10, 0.015 * math.cos(math.radians(row["dec"])), 0.01]
        precision = np.fmax([row[f"{x}_precision"] for x in ("time", "ra", "dec")], finest)
        ra, dec = (
            f"{precision[1 + axis]:10.3E} {_sigma(weighted[f'sigma_{x}'][k] / ARCSEC)} "
            f"{flag} {_fixed(fit.astrometry.bias[k, axis], 8, 3)}"
            f"{_fixed(fit.model.optical[f'residual_{x}'][k] / ARCSEC, 9, 3)}"
            for axis, x in enumerate(("ra", "dec"))
        )
        has_magnitude = row["magnitude"] == row["magnitude"]
        yield (
            f"{kind} {technique} {row['program']:1} {date:21} {precision[0]:10.3E} "
            f"{_sexagesimal(row['ra'] / 15, 3, 24)} {ra} "
            f"{'+-'[int(row['dec'] < 0)]}{_sexagesimal(abs(row['dec']), 2, 100)} {dec} "
            f"{_fixed(row['magnitude'], 5, 2)}{bands[k]:1}{'':16}{row['catalogue']:1} "
            f"{row['station']:3} {_fixed(_chi(fit, k), 9, 2)} "
            f"{fit.used[k]:d} {fit.used[k] and has_magnitude:d}"
        )
        if row["site_kind"] != FIXED_SITE:
            note = "s" if kind == "S" else "v"
            yield f"{kind} {note} {row['program']:1} {date[:16]:16} {_site(row)} {row['station']}"


def _sigma(arcsec: float) -> str:
    """OrbFit's three decimals would make 0 of an occultation's σ. It reads more as well."""
    return _fixed(max(arcsec, 1e-6), 8, 3 if arcsec >= 0.05 else 6)


def _site(row: np.void) -> str:
    if row["site_kind"] == SPACE_SITE:
        return "1" + "".join(f" {km:23.12f}" for km in row["site"])
    return "{:10.6f} {:10.6f} {:8.1f}".format(*geodetic_place(row["site"]))


def _radar_rows(fit: "Fit") -> Iterator[str]:
    rows, first = fit.astrometry.observations.radar, len(fit.astrometry.optical)
    for k, (row, time) in enumerate(zip(rows, iso_times(rows), strict=True)):
        when = time[:19].replace("-", " ").replace("T", " ")
        yield (
            f"{'RV'[int(row['is_doppler'])]} {'cs'[int(row['surface'])]}   {when} "
            f"{row['value']:15.5f} {row['sigma']:9.5f} {fit.astrometry.radar['sigma'][k]:9.5f} F "
            f"{0:11.5f} {_fixed(fit.model.radar['residual'][k], 11, 5)} "
            f"{row['transmitter']:>3} {row['receiver']:>3} {_fixed(_chi(fit, first + k), 9, 2)} "
            f"{fit.used[first + k]:d}"
        )


def _decimal_dates(rows: np.ndarray) -> list[str]:
    """With at least the digits that were reported."""
    mjd, ticks = ticks_of(rows, 10**10)
    places = np.rint(-np.log10(np.fmax(rows["time_precision"], 1e-10))).clip(1).astype(int)
    return [
        f"{year:04d} {month:02d} {day:02d}." + f"{fraction:010d}".rstrip("0").ljust(least, "0")
        for year, month, day, fraction, least in zip(*dates_of(mjd), ticks, places, strict=True)
    ]


def _sexagesimal(angle: float, decimals: int, wrap: int) -> str:
    minutes, ticks = divmod(round(angle * 3600 * 10**decimals), 60 * 10**decimals)
    seconds = f"{ticks / 10**decimals:0{3 + decimals}.{decimals}f}"
    return f"{minutes // 60 % wrap:02d} {minutes % 60:02d} {seconds}"


def _chi(fit: "Fit", row: int) -> float:
    return math.sqrt(abs(fit.chi2_each[row]))


def _fixed(value: float, width: int, decimals: int) -> str:
    """Exactly `width` columns: blank for NaN, and with an exponent if the number is too large."""
    if not math.isfinite(value):
        return " " * width
    text = f"{value:{width}.{decimals}f}"
    return text if len(text) == width else f"{value:{width}.{max(width - 8, 1)}E}"
