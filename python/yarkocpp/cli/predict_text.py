"""A prediction as a table for the telescope, and one for radar."""

from ..predicting.result import Position, Prediction
from ..predicting.view import GEOCENTRE
from .subject import format_subject
from .text import angle, columns

_SKY = ("UTC", "RA", "Dec", "σ major", "σ minor", "PA", "east", "north", "Δ (au)", "V", "elong.")
_ECHO = ("UTC", "delay (µs)", "σ", "Doppler (Hz)", "σ")


def format_prediction(prediction: Prediction, radar: bool) -> str:
    rows, is_geocentric = prediction.rows, prediction.rows[0].altitude is None
    place = "the Earth's centre" if prediction.station == GEOCENTRE else prediction.station
    lines = [
        *format_subject(prediction.subject),
        "",
        f"Astrometric positions from {place}, with the 1σ ellipse and the motion in ″/min:",
        *_table([_SKY + ("alt.",) * (not is_geocentric), *map(_on_sky, rows)], rows),
    ]
    if radar:
        lines += ["", f"Echoes from the centre of mass, at {prediction.frequency:g} MHz:"]
        lines += _table([_ECHO, *map(_echo, rows)], rows)
    if not all(row.linear for row in rows):
        lines += ["", "* The uncertainty has outgrown the linear theory, so σ is only a guide."]
    if prediction.impact:
        lines += ["", f"The nominal orbit ends in an impact at {prediction.impact}."]
    return "\n".join(lines)


def _table(cells: list[tuple[str, ...]], rows: tuple[Position, ...]) -> list[str]:
    """With the numbers flush right, and a star on each row that is not linear."""
    widths = [0, *(max(map(len, column)) for column in list(zip(*cells, strict=True))[1:])]
    stars = ["", *("" if row.linear else "*" for row in rows)]
    return columns(
        [*map(str.rjust, line, widths), star] for line, star in zip(cells, stars, strict=True)
    )


def _on_sky(row: Position) -> tuple[str, ...]:
    return (
        _time(row),
        _sexagesimal(row.ra / 15, 3, turn=24),
        "+-"[row.dec < 0] + _sexagesimal(abs(row.dec), 2, turn=360),
        angle(row.sigma_major),
        angle(row.sigma_minor),
        f"{row.position_angle:.0f}°",
        f"{row.rate_ra:+.2f}",
        f"{row.rate_dec:+.2f}",
        f"{row.distance:.6f}",
        "-" if row.V is None else f"{row.V:.1f}",
        f"{row.elongation:.0f}°",
        *([] if row.altitude is None else [f"{row.altitude:+.0f}°"]),
    )


def _echo(row: Position) -> tuple[str, ...]:
    figures = row.delay, row.delay_sigma, row.doppler, row.doppler_sigma
    return _time(row), *(f"{figure:.3f}" for figure in figures)


def _time(row: Position) -> str:
    return row.time.replace("T", " ").rstrip("Z")


def _sexagesimal(value: float, decimals: int, turn: int) -> str:
    minutes, ticks = divmod(round(value * 3600 * 10**decimals), 60 * 10**decimals)
    seconds = f"{ticks / 10**decimals:0{decimals + 3}.{decimals}f}"
    return f"{minutes // 60 % turn:02d} {minutes % 60:02d} {seconds}"
