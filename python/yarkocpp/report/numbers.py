"""Numbers as a reader wants them: a true minus sign, powers of ten, no idle digits."""

import math
import re

from ..detection.record import LEAST_FALSE_ALARM

MISSING = "–"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_PLAIN_EXPONENTS = range(-2, 6)
_MOST_DECIMALS = 5  # of a σ: nobody counts more zeros
_E_NOTATION = re.compile(r"(?<![\w.])(-?\d(?:\.\d+)?)e([+-]\d{1,3})\b")


def power_of_ten(exponent: int) -> str:
    return "10" + str(exponent).translate(_SUPERSCRIPTS)


def fixed(value: float | None, decimals: int = 2) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    return f"{value:z,.{max(decimals, 0)}f}".replace("-", "−")


def count(value: float | None) -> str:
    return fixed(value, 0)


def number(value: float | None, digits: int = 3) -> str:
    """`value` to `digits` significant digits, or to the unit if it has more than that."""
    if value is None or not math.isfinite(value):
        return MISSING
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    if int(power) in _PLAIN_EXPONENTS:
        return fixed(value, digits - 1 - int(power))
    return _times(mantissa.replace("-", "−"), int(power))


def brief(value: float | None, digits: int = 4) -> str:
    """Like `number`, without trailing zeros: for a value that was given rather than measured."""
    while value is not None and digits > 1 and _same(value, digits - 1, value, digits):
        digits -= 1
    return number(value, digits)


def false_alarm(chance: float | None) -> str:
    if chance is not None and chance <= LEAST_FALSE_ALARM:
        return f"< {LEAST_FALSE_ALARM}"
    return MISSING if chance is None else f"{chance:.2g}"


def compared(value: float | None, threshold: float | None) -> tuple[str, str]:
    """A test's value and threshold, with enough digits to show which is the greater."""
    digits = 3
    if value is not None and threshold is not None:
        while digits < 8 and value != threshold and _same(value, digits, threshold, digits):
            digits += 1
    return number(value, digits), brief(threshold, digits)


def measurement(value: float | None, sigma: float | None) -> str:
    """Value ± σ, both cut at the second significant digit of σ."""
    if value is None or not sigma or not math.isfinite(value + sigma):
        return brief(value)
    exponent = _exponent(max(abs(value), abs(sigma)))
    decimals = 1 - _exponent(sigma)
    if exponent in _PLAIN_EXPONENTS:
        error = number(sigma, 2) if decimals > _MOST_DECIMALS else fixed(sigma, decimals)
        return f"{fixed(value, decimals)} ± {error}"
    pair = (fixed(part / 10.0**exponent, decimals + exponent) for part in (value, sigma))
    return _times("({}\u00a0±\u00a0{})".format(*pair), exponent)


def in_units(value: float | None, sigma: float | None, scale: float) -> str:
    """Value ± σ for a column whose heading carries the power of ten, 1/`scale`."""
    if value is None or not sigma:
        return number(value and value * scale)
    decimals = 1 - _exponent(sigma * scale)
    return f"{fixed(value * scale, decimals)} ± {fixed(sigma * scale, decimals)}"


def with_powers_of_ten(sentence: str) -> str:
    """A sentence that was written for a terminal, with 4.7e-05 as 4.7 × 10⁻⁵."""
    return _E_NOTATION.sub(
        lambda match: _times(match[1].replace("-", "−"), int(match[2])), sentence
    )


def _same(first: float, first_digits: int, second: float, second_digits: int) -> bool:
    return float(f"{first:.{first_digits}g}") == float(f"{second:.{second_digits}g}")


def _exponent(value: float) -> int:
    return int(f"{value:.1e}".partition("e")[2])


def _times(mantissa: str, exponent: int) -> str:
    return f"{mantissa}\u00a0×\u00a0{power_of_ten(exponent)}"
