"""The charts of one object: residuals, the maximum drift, and the influence of its data."""

import math
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from ..constants import J2000_MJD, YEAR_DAYS
from ..detection.record import Record
from .chart import Axis, Chart, Histogram, Layer, Points, Rule, padded_axis
from .numbers import count, fixed, number, power_of_ten
from .vocabulary import BLUE, GREY, INK, ORANGE, SKY, VERMILION

_FITS = {"6d": "Without A2", "7d": "With A2"}
_OPTICAL = {"ra": "Δα cos δ (arcsec)", "dec": "Δδ (arcsec)"}
_SCAN = {"along": ("Along the scan (mas)", 1000), "across": ("Across the scan (arcsec)", 1)}
_MOST_SUBSETS = 12
_SHORT_ARC_YEARS = 4
_LINEAR_RANGE, _WIDEST_RANGE = 12, 2000  # largest residual over a typical one
_HANDFUL, _CROWD = 60, 1500  # points, above which they are drawn smaller, and smaller again

Evidence = Mapping[str, Any]
"""`Detection.evidence()`, or one of its tables."""
ChartRow = list[Chart]
"""One quantity without and with A2, on the same axes."""


class _Clock(NamedTuple):
    axis: Axis
    zero: float
    """The MJD at which the axis reads 0."""
    days: float
    """In one unit of the axis."""


def optical_rows(evidence: Evidence | None) -> list[ChartRow]:
    optical = (evidence or {}).get("optical") or {}
    rows = [
        _residual_row(
            optical,
            {fit: _numbers(optical, f"{coordinate}_{fit}") for fit in _FITS},
            label,
            clock=_clock(evidence),
            kinds=[("Used", BLUE, ~_flags(optical, "isolated"), "dot")],
        )
        for coordinate, label in _OPTICAL.items()
        if optical.get("mjd")
    ]
    return [row for row in rows if row]


def scan_rows(evidence: Evidence | None) -> list[ChartRow]:
    """Gaia's positions, which the scale of the others would press into a line."""
    optical = (evidence or {}).get("optical") or {}
    if "along_scan_6d" not in optical:
        return []
    has_scan = np.isfinite(_numbers(optical, "along_scan_6d"))
    scans = {key: cells and list(compress(cells, has_scan)) for key, cells in optical.items()}
    return [
        _residual_row(
            scans,
            {fit: scale * _numbers(scans, f"{axis}_scan_{fit}") for fit in _FITS},
            label,
            clock=_clock({"optical": scans}),
            kinds=[("Used", BLUE, ~_flags(scans, "isolated"), "dot")],
        )
        for axis, (label, scale) in _SCAN.items()
        if scans["mjd"]
    ]


def radar_rows(evidence: Evidence | None) -> list[ChartRow]:
    """Delays and Doppler shifts in units of their σ, which spans orders of magnitude."""
    radar = (evidence or {}).get("radar") or {}
    if not radar.get("mjd"):
        return []
    doppler = _flags(radar, "is_doppler")
    row = _residual_row(
        radar,
        {fit: _numbers(radar, f"residual_{fit}") / _numbers(radar, "sigma") for fit in _FITS},
        "Radar residual (σ)",
        clock=_clock(evidence),
        kinds=[("Doppler", SKY, doppler, "square"), ("Delay", BLUE, ~doppler, "dot")],
    )
    return [row] if row else []


def drift_chart(record: Record, evidence: Evidence | None) -> Chart | None:
    """The distribution of the largest drift that the body could have, against the measured one."""
    drift = (evidence or {}).get("drift")
    if not drift or not (y_max := record["y_max"]):
        return None
    edges, percent = np.array(drift["edges"]), 100 * np.array(drift["probability"])
    visible = np.flatnonzero(percent >= percent.max() / 300)  # the far tails are under a pixel high
    edges, percent = edges[visible[0] : visible[-1] + 2], percent[visible[0] : visible[-1] + 1]
    marks = [Rule(f"Y_M = {number(y_max)}", INK, y_max, dashed=True)]
    if measured := abs(record["dadt"] or 0):
        label = f"Measured: {number(measured)}, with ±1σ"
        marks.append(Rule(label, VERMILION, measured, record["dadt_sigma"] or 0))
    reach = [edges[0], edges[-1], *(mark.x + mark.error for mark in marks), *(m.x for m in marks)]
    low, high = min(reach) / 1.3, max(reach) * 1.3
    widening = max(math.sqrt(12 * low / high), 1)
    return Chart(
        "Maximum drift",
        Axis("|da/dt| (au/My)", low / widening, high * widening, log=True),
        Axis("Share of draws (%)", 0, 1.1 * percent.max()),
        [Histogram("Maximum drift", SKY, edges, percent), *marks],
    )


def influence_chart(record: Record) -> Chart | None:
    """A2 without each of the subsets of the data that move it most."""
    diagnosis = record.get("diagnosis")
    influence = diagnosis["influence"] if diagnosis else []
    subsets = [s for s in influence if s["a2"] is not None and s["a2_sigma"]][:_MOST_SUBSETS]
    if not subsets or record["a2"] is None or not record["a2_sigma"]:
        return None
    exponent = math.floor(math.log10(max(abs(record["a2"]), record["a2_sigma"])))
    fits = [(record["a2"], record["a2_sigma"]), *((s["a2"], s["a2_sigma"]) for s in subsets)]
    a2, sigma = np.array(fits, dtype=float).T / 10.0**exponent
    # One subset whose loss leaves A2 all but free must not squeeze the others into a line.
    reach = np.minimum(sigma, 10 * sigma[0])
    labels = tuple(f"{s['label']} · S/N {fixed(s['snr'], 1)}" for s in subsets)
    rows = np.arange(len(subsets))
    return Chart(
        "A2 without each subset of the data",
        padded_axis(f"A2 ({power_of_ten(exponent)} au/d²)", np.r_[a2 - reach, a2 + reach], 1e-9),
        Axis("", len(subsets) - 0.5, -0.8, categories=labels),
        [
            Rule("All the data, with ±1σ", GREY, a2[0], sigma[0]),
            Points("Without the subset, with ±1σ", BLUE, a2[1:], rows, size=8, x_error=sigma[1:]),
        ],
    )


def _residual_row(
    table: Evidence,
    residuals: dict[str, np.ndarray],
    label: str,
    clock: _Clock,
    kinds: Sequence[tuple],
) -> ChartRow:
    residuals = {fit: values for fit, values in residuals.items() if np.isfinite(values).any()}
    if not residuals:
        return []
    times, isolated = (np.array(table["mjd"]) - clock.zero) / clock.days, _flags(table, "isolated")
    used = {fit: _flags(table, f"used_{fit}") for fit in residuals}
    axis = _residual_axis(label, np.array([*residuals.values()]), np.array([*used.values()]))
    size = 3 if len(times) > _CROWD else 5 if len(times) > _HANDFUL else 6
    row = []
    for fit, values in residuals.items():
        groups = [
            (name, colour, rows & used[fit], shape, size) for name, colour, rows, shape in kinds
        ]
        groups.append(("Isolated tracklet", ORANGE, isolated & used[fit], "square", 8))
        groups.append(("Rejected", VERMILION, ~used[fit], "ring", size + 3))
        layers: list[Layer] = [
            Rule("", ORANGE, time) for time in np.unique(times[isolated].round(1))
        ]
        for name, colour, rows, shape, diameter in groups:
            if (shown := rows & np.isfinite(values)).any():
                layers.append(Points(name, colour, times[shown], values[shown], shape, diameter))
        notes = [f"Logarithmic beyond ±{axis.knee:g}"] if axis.knee else []
        if beyond := int(np.sum(np.abs(values) > axis.high)):
            notes.append(f"{count(beyond)} off the scale")
        row.append(Chart(_FITS[fit], clock.axis, axis, layers, "; ".join(notes)))
    return row


def _residual_axis(label: str, residuals: np.ndarray, used: np.ndarray) -> Axis:
    """Linear, unless a few large residuals would press all the others into a line."""
    sizes = np.nan_to_num(np.abs(residuals))
    typical = np.percentile(sizes[used], 90) if used.any() else sizes.max()
    if not typical or sizes.max() < _LINEAR_RANGE * typical:
        limit = 1.1 * sizes.max() or 1.0
        return Axis(label, -limit, limit)
    knee = 10.0 ** round(math.log10(typical))
    limit = min(1.5 * sizes.max(), _WIDEST_RANGE * knee)
    return Axis(label, -limit, limit, knee=knee)


def _clock(evidence: Evidence | None) -> _Clock:
    """Years, or days for an arc too short to hold several; the same for optical and radar."""
    tables = [(evidence or {}).get(kind) or {} for kind in ("optical", "radar")]
    dates = np.array([mjd for table in tables for mjd in table.get("mjd") or []])
    if np.ptp(dates) > _SHORT_ARC_YEARS * YEAR_DAYS:
        label, zero, days = "Date (year)", J2000_MJD - 2000 * YEAR_DAYS, YEAR_DAYS
    else:
        zero, days = math.floor(dates.min()), 1.0
        label = f"Time since {np.datetime64('1858-11-17') + int(zero)} UTC (days)"
    return _Clock(padded_axis(label, (dates - zero) / days, least_margin=0.01), zero, days)


def _numbers(table: Evidence, key: str) -> np.ndarray:
    return np.array(table.get(key) or [None] * len(table["mjd"]), dtype=float)


def _flags(table: Evidence, key: str) -> np.ndarray:
    return np.array(table.get(key) or [False] * len(table["mjd"]), dtype=bool)
