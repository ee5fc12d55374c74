"""Asteroid numbers and provisional designations, in the MPC's packed and readable forms."""

import re
import string

from ..errors import InputError

BASE62 = string.digits + string.ascii_uppercase + string.ascii_lowercase
_ORDER_LETTERS = string.ascii_uppercase.replace("I", "")
_FIRST_TILDE_NUMBER = 620_000
_FIRST_EXTENDED_CYCLE = 620
_SURVEYS = {"PLS": "P-L", "T1S": "T-1", "T2S": "T-2", "T3S": "T-3"}

_PACKED_NUMBER = re.compile(r"[0-9A-Za-z][0-9]{4}")
_PACKED_LARGE_NUMBER = re.compile(r"~[0-9A-Za-z]{4}")
_PACKED_PROVISIONAL = re.compile(r"([I-L])([0-9]{2})([A-HJ-Y])([0-9A-Za-z])([0-9])([A-HJ-Z])")
_PACKED_EXTENDED = re.compile(r"_([0-9A-Za-z])([A-HJ-Y])([0-9A-Za-z]{4})")
_PACKED_SURVEY = re.compile(r"(PLS|T[123]S)([0-9]{4})")
_NUMBER = re.compile(r"\(?([0-9]{1,8})\)?")
_PROVISIONAL = re.compile(
    r"([1A][89][0-9]{2}|2[01][0-9]{2})[ _]?([A-HJ-Y])([A-HJ-Z])([0-9]{0,6})", re.IGNORECASE | re.A
)
_SURVEY = re.compile(r"([0-9]{4})[ _]?(P-L|T-[123])", re.IGNORECASE)
_FULL_NAME = re.compile(r"(?:\(?([0-9]{1,8})\)?(?: |$))?([^()]*?) ?(?:\(([^()]+)\))?")


def unpack(text: str) -> str:
    """The readable form of a packed number or designation. Anything else comes back trimmed."""
    text = text.strip()
    if _PACKED_NUMBER.fullmatch(text):
        return str(BASE62.index(text[0]) * 10_000 + int(text[1:]))
    if _PACKED_LARGE_NUMBER.fullmatch(text):
        return str(_FIRST_TILDE_NUMBER + _from_base62(text[1:]))
    if match := _PACKED_PROVISIONAL.fullmatch(text):
        century, year, half_month, tens, units, letter = match.groups()
        cycle = BASE62.index(tens) * 10 + int(units)
        return _provisional(BASE62.index(century) * 100 + int(year), half_month, letter, cycle)
    if match := _PACKED_EXTENDED.fullmatch(text):
        cycle, order = divmod(_from_base62(match[3]), 25)
        letter = _ORDER_LETTERS[order]
        cycle += _FIRST_EXTENDED_CYCLE
        return _provisional(2000 + BASE62.index(match[1]), match[2], letter, cycle)
    if match := _PACKED_SURVEY.fullmatch(text):
        return f"{match[2]} {_SURVEYS[match[1]]}"
    return text


def canonical_name(text: str) -> str:
    """One spelling for each number ("433") and designation ("2009 BD"), packed or not.

    A proper name, or anything else, comes back trimmed.
    """
    name = unpack(" ".join(text.split()))
    if match := _NUMBER.fullmatch(name):
        return str(int(match[1]))
    if match := _PROVISIONAL.fullmatch(name.upper()):
        return _provisional(_year(match[1]), match[2], match[3], int(match[4] or 0))
    if match := _SURVEY.fullmatch(name):
        return f"{match[1]} {match[2].upper()}"
    return name


def pack(name: str) -> str:
    """The packed form: five characters for a number, seven for a provisional designation."""
    name = canonical_name(name)
    if is_number(name) and int(name) < _FIRST_TILDE_NUMBER:
        return f"{BASE62[int(name) // 10_000]}{int(name) % 10_000:04d}"
    if is_number(name) and int(name) < _FIRST_TILDE_NUMBER + 62**4:
        return "~" + _to_base62(int(name) - _FIRST_TILDE_NUMBER)
    if match := _SURVEY.fullmatch(name):
        return f"{match[2][0]}{match[2][2]}S{match[1]}"
    if match := _PROVISIONAL.fullmatch(name):
        year, half_month, letter, cycle = _year(match[1]), match[2], match[3], int(match[4] or 0)
        if cycle < _FIRST_EXTENDED_CYCLE:
            count = f"{BASE62[cycle // 10]}{cycle % 10}"
            return f"{BASE62[year // 100]}{year % 100:02d}{half_month}{count}{letter}"
        order = (cycle - _FIRST_EXTENDED_CYCLE) * 25 + _ORDER_LETTERS.index(letter)
        if 2000 <= year < 2062 and order < 62**4:
            return f"_{BASE62[year - 2000]}{half_month}{_to_base62(order)}"
    raise InputError(f"{name!r} is not a number or a designation that can be packed")


def is_number(name: str) -> bool:
    """Whether a canonical name is an asteroid's number."""
    return name.isascii() and name.isdigit() and len(name) <= 8


def is_provisional(name: str) -> bool:
    """Whether a canonical name is a provisional or a survey designation."""
    return bool(_PROVISIONAL.fullmatch(name) or _SURVEY.fullmatch(name))


def designation_year(name: str) -> int | None:
    """The year in a canonical provisional designation."""
    match = _PROVISIONAL.fullmatch(name)
    return _year(match[1]) if match else None


def names_in(full_name: str) -> tuple[str, ...]:
    """The canonical parts of a name such as "99942 Apophis (2004 MN4)" or "(433) Eros"."""
    full_name = " ".join(full_name.split())
    whole = canonical_name(full_name)
    match = _FULL_NAME.fullmatch(full_name[:100])
    if is_provisional(whole) or not match:
        return (whole,)
    return tuple(canonical_name(part) for part in match.groups() if part)


def _provisional(year: int, half_month: str, letter: str, cycle: int) -> str:
    shown_year = f"A{year % 1000}" if year < 1925 else year
    return f"{shown_year} {half_month}{letter}{cycle or ''}"


def _year(text: str) -> int:
    return int(text.replace("A", "1"))


def _from_base62(digits: str) -> int:
    return sum(BASE62.index(digit) * 62**power for power, digit in enumerate(reversed(digits)))


def _to_base62(value: int) -> str:
    return "".join(BASE62[value // 62**power % 62] for power in (3, 2, 1, 0))
