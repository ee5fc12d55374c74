"""A forecast in words: where things stand, then a table for the telescope and one for radar."""

from ..forecasting.plan import POSITIONS_PER_NIGHT
from ..forecasting.result import POSITION_UNCERTAIN, TOO_FAR, Forecast, Outlook, Status
from .text import angle, columns, measured, title

_OUTCOME = ("sky 3σ", "σ(A2)", "S/N fitted", "S/N typical", "")
_OPTICAL_REMARKS = {POSITION_UNCERTAIN: "too uncertain to find"}
_RADAR_REMARKS = {POSITION_UNCERTAIN: "too uncertain to aim at", TOO_FAR: "too far"}


def format_forecast(forecast: Forecast) -> str:
    today = forecast.detection.quantities
    lines = [f"{title(today)}: {today['verdict']} so far", forecast.summary]
    if forecast.a2_sigma is None or forecast.a2_typical is None:
        return "\n".join([*lines, today["reason"]])
    lines += ["", *columns(_assumptions(forecast, forecast.a2_sigma, forecast.a2_typical))]
    for table in (_optical(forecast), _radar(forecast)):
        if len(table) > 2:  # more than its caption and its headings
            lines += ["", *table]
    return "\n".join(lines)


def _assumptions(forecast: Forecast, sigma: float, typical: float) -> list[tuple[str, str]]:
    if (a2 := forecast.a2) is None:
        fitted = f"none yet: its σ of {sigma:.1e} au/d² allows any plausible drift"
    else:
        fitted = f"{measured(a2, sigma, 'au/d²')}, S/N {_ratio(abs(a2) / sigma)} now"
    expected = f"±{typical:.1e} au/d² by the thermal model, S/N {_ratio(typical / sigma)} now"
    period = f"{forecast.plan.years:g} years from {forecast.plan.start}"
    return [("fitted A2", fitted), ("typical A2", expected), ("period", period)]


def _optical(forecast: Forecast) -> list[str]:
    plan = forecast.plan
    caption = (
        f"With {plan.nights} × {POSITIONS_PER_NIGHT} positions to {plan.optical_sigma:g}″, "
        f"at V ≤ {plan.limiting_magnitude:g} and ≥ {plan.min_elongation:g}° from the Sun:"
    )
    rows = [
        (each.first, each.last, f"{each.magnitude:.1f}", *_outcome(each.optical, _OPTICAL_REMARKS))
        for each in forecast.apparitions
        if each.optical
    ]
    return [caption, *columns([("from", "to", "V", *_OUTCOME), *rows])]


def _radar(forecast: Forecast) -> list[str]:
    caption = (
        f"With one radar range to {forecast.plan.range_sigma:g} m, "
        f"feasible within {forecast.radar_limit:.2g} au:"
    )
    rows = [
        (each.radar.times[0][:10], f"{each.distance:.3g} au", *_outcome(each.radar, _RADAR_REMARKS))
        for each in forecast.apparitions
    ]
    return [caption, *columns([("on", "nearest", *_OUTCOME), *rows])]


def _outcome(outlook: Outlook, remarks: dict[Status, str]) -> tuple[str, ...]:
    return (
        angle(outlook.sky_uncertainty),
        f"{outlook.a2_sigma:.2e}",
        _ratio(outlook.snr_fitted),
        _ratio(outlook.snr_typical),
        remarks.get(outlook.status, ""),
    )


def _ratio(snr: float | None) -> str:
    return "-" if snr is None else f"{snr:.{int(snr < 100)}f}"
