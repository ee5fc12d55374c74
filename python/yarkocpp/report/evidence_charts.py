"""The charts of one object: residuals, the maximum drift, and the influence of its data."""

import math
from collections.abc import Sequence

import numpy as np

from ..constants import J2000_MJD, YEAR_DAYS
from .chart import Axis, Chart, Histogram, Layer, Points, Rule, padded_axis
from .numbers import count, fixed, number, power_of_ten
from .statistics import column
from .vocabulary import BLUE, GREY, INK, ORANGE, SKY, VERMILION, Record

_FITS = {"6d": "Without A2", "7d": "With A2"}
_OPTICAL = {"ra": "Δα cos δ (arcsec)", "dec": "Δδ (arcsec)"}
_MOST_SUBSETS = 12
_HANDFUL, _CROWD = 60, 1500  # points, above which they are drawn smaller, and smaller again

ChartRow = list[Chart]
"""One quantity without and with A2, on the same axes."""


def optical_rows(evidence: Record | None) -> list[ChartRow]:
    optical = (evidence or {}).get("optical") or {}
    rows = [
        _residual_row(
            optical,
            {fit: _numbers(optical, f"{coordinate}_{fit}") for fit in _FITS},
            label,
            time=_time_axis(evidence),
            kinds=[("Used", BLUE, ~_flags(optical, "isolated"), "dot")],
        )
        for coordinate, label in _OPTICAL.items()
        if optical.get("mjd")
    ]
    return [row for row in rows if row]


def radar_rows(evidence: Record | None) -> list[ChartRow]:
    """Delays and Doppler shifts in units of their σ, which spans orders of magnitude."""
    radar = (evidence or {}).get("radar") or {}
    if not radar.get("mjd"):
        return []
    doppler = _flags(radar, "is_doppler")
    row = _residual_row(
        radar,
        {fit: _numbers(radar, f"residual_{fit}") / _numbers(radar, "sigma") for fit in _FITS},
        "Radar residual (σ)",
        time=_time_axis(evidence),
        kinds=[("Doppler", SKY, doppler, "square"), ("Delay", BLUE, ~doppler, "dot")],
    )
    return [row] if row else []


def drift_chart(record: Record, evidence: Record | None) -> Chart | None:
    """The distribution of the largest drift that the body could have, against the measured one."""
    drift = (evidence or {}).get("drift")
    if not drift or not record.get("y_max"):
        return None
    edges, percent = np.array(drift["edges"]), 100 * np.array(drift["probability"])
    marks = [Rule(f"Y_M = {number(record['y_max'])}", INK, record["y_max"], dashed=True)]
    if measured := abs(record.get("dadt") or 0):
        label = f"Measured: {number(measured)}, with ±1σ"
        marks.append(Rule(label, VERMILION, measured, record.get("dadt_sigma") or 0))
    reach = [edges[0], edges[-1], *(mark.x + mark.error for mark in marks), *(m.x for m in marks)]
    low, high = min(reach) / 1.3, max(reach) * 1.3
    widening = max(math.sqrt(12 * low / high), 1)
    return Chart(
        "Maximum drift",
        Axis("|da/dt| (au/My)", low / widening, high * widening, log=True),
        Axis("Probability per bin (%)", 0, 1.1 * percent.max()),
        [Histogram("Maximum drift", SKY, edges, percent), *marks],
    )


def influence_chart(record: Record) -> Chart | None:
    """A2 without each of the subsets of the data that move it most."""
    influence = (record.get("diagnosis") or {}).get("influence") or []
    subsets = [s for s in influence if s.get("a2") is not None and s.get("a2_sigma")]
    subsets = subsets[:_MOST_SUBSETS]
    if not subsets or not record.get("a2_sigma"):
        return None
    exponent = math.floor(math.log10(max(abs(record["a2"]), record["a2_sigma"])))
    a2, sigma = (column([record, *subsets], key) / 10.0**exponent for key in ("a2", "a2_sigma"))
    # One subset whose loss leaves A2 all but free must not squeeze the others into a line.
    reach = np.minimum(sigma, 10 * sigma[0])
    labels = tuple(f"{s['label']} · S/N {fixed(s.get('snr'), 1)}" for s in subsets)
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
    table: Record, residuals: dict[str, np.ndarray], label: str, time: Axis, kinds: Sequence[tuple]
) -> ChartRow:
    residuals = {fit: values for fit, values in residuals.items() if np.isfinite(values).any()}
    if not residuals:
        return []
    years, isolated = _years(table["mjd"]), _flags(table, "isolated")
    used = {fit: _flags(table, f"used_{fit}") for fit in residuals}
    limit = _residual_limit(residuals, used, isolated)
    size = 3 if len(years) > _CROWD else 5 if len(years) > _HANDFUL else 6
    row = []
    for fit, values in residuals.items():
        groups = [
            (name, colour, rows & used[fit], shape, size) for name, colour, rows, shape in kinds
        ]
        groups.append(("Isolated tracklet", ORANGE, isolated & used[fit], "square", 8))
        groups.append(("Rejected", VERMILION, ~used[fit], "ring", size + 3))
        layers: list[Layer] = [
            Rule("", ORANGE, year) for year in np.unique(years[isolated].round(1))
        ]
        for name, colour, rows, shape, diameter in groups:
            if (shown := rows & np.isfinite(values)).any():
                layers.append(Points(name, colour, years[shown], values[shown], shape, diameter))
        beyond = int(np.sum(np.abs(values) > limit))
        note = f"{count(beyond)} off the scale, drawn at its edge" if beyond else ""
        row.append(Chart(_FITS[fit], time, Axis(label, -limit, limit), layers, note))
    return row


def _residual_limit(
    residuals: dict[str, np.ndarray], used: dict[str, np.ndarray], isolated: np.ndarray
) -> float:
    """Room for the used and isolated points and most others, which a few blunders must not set."""
    limit = 0.0
    for fit, values in residuals.items():
        sizes = np.nan_to_num(np.abs(values))
        kept = np.max(sizes, where=used[fit] | isolated, initial=0)
        near = np.max(sizes, where=sizes <= 2 * kept, initial=0)
        limit = max(limit, near, np.percentile(sizes, 90))
    return 1.1 * limit or 1.0


def _time_axis(evidence: Record | None) -> Axis:
    tables = [(evidence or {}).get(kind) or {} for kind in ("optical", "radar")]
    dates = [mjd for table in tables for mjd in table.get("mjd") or []]
    return padded_axis("Date (year)", _years(dates), least_margin=0.01)


def _years(mjd: Sequence[float]) -> np.ndarray:
    return 2000 + (np.array(mjd) - J2000_MJD) / YEAR_DAYS


def _numbers(table: Record, key: str) -> np.ndarray:
    return np.array(table.get(key) or [None] * len(table["mjd"]), dtype=float)


def _flags(table: Record, key: str) -> np.ndarray:
    return np.array(table.get(key) or [False] * len(table["mjd"]), dtype=bool)
