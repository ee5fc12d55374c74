"""A forecast in words: where things stand, then a table for the telescope and one for radar."""

from typing import Any

from ..forecasting.plan import POSITIONS_PER_NIGHT
from .text import columns, measured, title

Record = dict[str, Any]

_OUTCOME = ("sky 3σ", "σ(A2)", "S/N fitted", "S/N typical", "")
_REMARKS = {
    "optical": {"position_uncertain": "too uncertain to find"},
    "radar": {"position_uncertain": "too uncertain to aim at", "too_far": "too far"},
}


def format_forecast(record: Record) -> str:
    lines = [f"{title(record)}: {record['verdict']} so far", record["summary"]]
    if record["a2_sigma"] is None:
        return "\n".join([*lines, record["reason"]])
    lines += ["", *columns(_assumptions(record))]
    for table in (_optical(record), _radar(record)):
        if len(table) > 2:  # more than its caption and its headings
            lines += ["", *table]
    return "\n".join(lines)


def _assumptions(record: Record) -> list[tuple[str, str]]:
    a2, sigma, typical, plan = (record[key] for key in ("a2", "a2_sigma", "a2_typical", "plan"))
    if a2 is None:
        fitted = f"none yet: its σ of {sigma:.1e} au/d² allows any plausible drift"
    else:
        fitted = f"{measured(a2, sigma, 'au/d²')}, S/N {_ratio(abs(a2) / sigma)} now"
    expected = f"±{typical:.1e} au/d² by the thermal model, S/N {_ratio(typical / sigma)} now"
    period = f"{plan['years']:g} years from {plan['start']}"
    return [("fitted A2", fitted), ("typical A2", expected), ("period", period)]


def _optical(record: Record) -> list[str]:
    plan = record["plan"]
    caption = (
        f"With {plan['nights']} × {POSITIONS_PER_NIGHT} positions to {plan['optical_sigma']:g}″, "
        f"at V ≤ {plan['limiting_magnitude']:g} and ≥ {plan['min_elongation']:g}° from the Sun:"
    )
    rows = [
        (each["first"], each["last"], f"{each['magnitude']:.1f}", *_outcome(each, "optical"))
        for each in record["apparitions"]
        if each["optical"]
    ]
    return [caption, *columns([("from", "to", "V", *_OUTCOME), *rows])]


def _radar(record: Record) -> list[str]:
    caption = (
        f"With one radar range to {record['plan']['range_sigma']:g} m, "
        f"feasible within {record['radar_limit']:.2g} au:"
    )
    rows = [
        (each["radar"]["times"][0][:10], f"{each['distance']:.3g} au", *_outcome(each, "radar"))
        for each in record["apparitions"]
    ]
    return [caption, *columns([("on", "nearest", *_OUTCOME), *rows])]


def _outcome(apparition: Record, means: str) -> tuple[str, ...]:
    outlook = apparition[means]
    return (
        _angle(outlook["sky_uncertainty"]),
        f"{outlook['a2_sigma']:.2e}",
        _ratio(outlook["snr_fitted"]),
        _ratio(outlook["snr_typical"]),
        _REMARKS[means].get(outlook["status"], ""),
    )


def _ratio(snr: float | None) -> str:
    return "-" if snr is None else f"{snr:.{int(snr < 100)}f}"


def _angle(arcsec: float) -> str:
    value, unit = (arcsec, "″") if arcsec < 3600 else (arcsec / 3600, "°")
    return (f"{value:.2g}" if value < 10 else f"{value:.0f}") + unit
