"""Radar measurements, from any format's units into the table's. They are few, so go one by one."""

import math
import re
from functools import cache
from typing import NamedTuple

from ...constants import DAY_S, LIGHT_KM_S
from ...datafiles import built_in_table
from .dates import parse_time, time_unit
from .reading import Names, Reading

KM_PER_MICROSECOND = LIGHT_KM_S / 2e6  # of range, for a round-trip delay
# A range rate does not depend on the frequency, but a Doppler shift needs one. This is Goldstone's.
NOMINAL_MHZ = 8560.0
# Transmitters whose frequency is round in truth.
_ROUND_MHZ = (430, 2380, 7190, 8510, 8560)
_WHOLE = re.compile(r"(-?\d{1,3})(?:[.,]0*)?", re.ASCII)
_CODE = re.compile(
    r"[0-9A-Za-z]{3,4}|[Ss][/_][Cc]"
)  # S/C is any spacecraft with no code of its own


class Echo(NamedTuple):
    """Which signal was measured."""

    mjd: int
    seconds: float
    transmitter: str
    receiver: str
    surface: bool
    frequency: str = ""
    """In MHz, as it is written."""


def km_per_day_per_hz(frequency_mhz: float) -> float:
    """Range rate for a Doppler shift of 1 Hz, which is positive on approach."""
    if not 1 <= frequency_mhz < 1e6:
        raise ValueError("the radar frequency (MHz) is missing or impossible")
    return -DAY_S * LIGHT_KM_S / (2e6 * frequency_mhz)


def add_echo(
    reading: Reading,
    line: int,
    names: Names,
    echo: Echo,
    is_doppler: bool,
    value: str,
    sigma: str,
    scales: tuple[float, float] | None = None,
) -> None:
    """Add one measurement, or raise ValueError with the cause.

    `scales` take the value and its sigma to km or km/day; by default they are in µs or Hz.
    """
    frequency = _frequency(echo.frequency, is_doppler)
    if scales is None:
        scales = (km_per_day_per_hz(frequency) if is_doppler else KM_PER_MICROSECOND,) * 2
    measured, unit = decimal(value, "radar measurement")
    measured *= scales[0]
    uncertainty = decimal(sigma, "radar uncertainty")[0] * abs(scales[1])
    if not 0 < uncertainty < 1e12:
        raise ValueError(f"the radar uncertainty {sigma.strip()} is impossible")
    if not (abs(measured) < LIGHT_KM_S * DAY_S if is_doppler else 0 < measured < 1e11):
        raise ValueError(f"the radar measurement {value.strip()} is impossible")
    stations = radar_station(echo.transmitter), radar_station(echo.receiver)
    when = echo.mjd, echo.seconds
    reading.radar.append(
        (*when, is_doppler, measured, uncertainty, frequency, *stations, echo.surface, 0, line)
    )
    reading.radar_rounding.append(unit * abs(scales[0]))
    reading.names.setdefault(names, line)


def _frequency(text: str, is_doppler: bool) -> float:
    """In MHz; NaN if none is given. A delay needs none, and some writers then put 0."""
    megahertz, unit = decimal(text.strip() or "0", "radar frequency")
    is_round = unit > 1 or megahertz % 100 == 0
    if is_doppler and megahertz > 0 and is_round and megahertz not in _ROUND_MHZ:
        raise ValueError(
            f"the radar frequency {text.strip()} MHz is rounded, and a Doppler shift needs all "
            "its digits"
        )
    return megahertz if megahertz > 0 else math.nan


def echo_time(reading: Reading, text: str) -> tuple[int, float]:
    """`parse_time`, with a note on a time that has no seconds."""
    when = parse_time(text)
    if len(text) != 19 and time_unit(text) == 60:
        reading.note(
            "radar times have no seconds, as when a spreadsheet cuts them to the minute. They are "
            "taken for whole minutes, as nearly all radar epochs are: check them against JPL's"
        )
    return when


def decimal(text: str, what: str) -> tuple[float, float]:
    """A number, with a decimal point or comma, and one unit of its last digit."""
    number = text.strip().replace(",", ".")
    try:
        value = float(number)
    except ValueError:
        value = math.nan
    digits, _, exponent = number.lower().partition("e")
    if not abs(value) < 1e30 or len(exponent) > 3 or len(digits) > 40:
        raise ValueError(f"the {what} {text.strip()[:40]!r} is not a number")
    return value, 10.0 ** (min(int(exponent or 0), 30) - len(digits.partition(".")[2]))


def station_code(text: str) -> str:
    """A station's code, also after a spreadsheet made 33 or 33.0 of "033"; "" if it is none."""
    text = text.strip().lstrip("'")
    if match := _WHOLE.fullmatch(text):
        return match[1] if match[1][0] == "-" else match[1].zfill(3)
    return text.upper() if _CODE.fullmatch(text) else ""


def radar_station(text: str) -> str:
    """The MPC's code for an antenna given by that code, by JPL's, or by name."""
    if len(text) == 3 and text.isdigit():
        return text
    name = "".join(text.split()).upper()
    if name.startswith("DSS"):
        name = "-" + name[3:].lstrip("-")
    code = _antennas().get(name) or station_code(name)
    if not code:
        raise ValueError(f"the radar station {text.strip()[:40]!r} is unknown")
    return _antennas().get(code, code)


@cache
def _antennas() -> dict[str, str]:
    return {
        # The fixed-width format has nine columns for a name.
        name[:width].replace(" ", "").upper(): antenna["mpc"]
        for code, antenna in built_in_table("radar_stations").items()
        for name in (code, *antenna["names"])
        for width in (9, None)
    }
