"""The words and figures that the text, the page and the plot of `encounters` share."""

import math

from ..constants import DAY_S
from .result import Encounter, Impact, ImpactSearch


def to_sigma(value: float, sigma: float, sign: str = "") -> str:
    """To the second digit of `sigma`, but no finer than a thousandth and no coarser than a unit."""
    decimals = min(max(1 - math.floor(math.log10(sigma or 1e-3)), 0), 3)
    return f"{value:{sign}z,.{decimals}f}"


def with_sigma(value: float, sigma: float) -> str:
    return f"{to_sigma(value, sigma)} ± {to_sigma(sigma, sigma)}"


def time_sigma(seconds: float) -> str:
    units = (("d", DAY_S), ("h", 3600), ("min", 60))
    unit, size = next(((unit, size) for unit, size in units if seconds >= 2 * size), ("s", 1))
    return f"{to_sigma(seconds / size, seconds / size)} {unit}"


def drift_shift(encounter: Encounter) -> str:
    shift = encounter.drift_shift_km
    return "unknown" if shift is None else to_sigma(shift, encounter.distance_sigma_km, "+")


def remarks(encounter: Encounter) -> str:
    facts = {
        "the nominal orbit hits": encounter.hits,
        "captured": encounter.v_infinity_km_s is None,
        "not linear": not encounter.linear,
    }
    return ", ".join(words for words, is_so in facts.items() if is_so)


def probability(impact: Impact) -> str:
    value, error = impact.probability, impact.probability_error
    if value > 0.9999:
        return f"over {min(100 * (1 - 3 * error), 99.99):.4g}%"
    if value >= 1e-3:
        error = max(error, 1e-5)
        return f"{with_sigma(100 * value, 100 * error)}%"
    power = math.floor(math.log10(value))
    return f"({value / 10.0**power:.2f} ± {max(error / 10.0**power, 0.01):.2f})e{power}"


def keyhole(impact: Impact) -> str:
    if (width := impact.keyhole_width_km) is None or impact.keyhole_time is None:
        return ""
    size, unit = (width, "km") if width >= 1 else (1000 * width, "m")
    place = f"{impact.keyhole_body}, {impact.keyhole_time[:10]}"
    return f"{to_sigma(size, size)} {unit} wide ({place})"


def search_limits(search: ImpactSearch) -> str:
    return (
        f"{search.reason} An impact less probable than {search.smallest_probability:.2g} may have "
        "been missed."
    )
