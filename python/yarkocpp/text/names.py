"""The one reader of asteroids' names: numbers, designations, proper names, and several together.

A label is one name in its canonical spelling: "433", "2009 BD" or "Eros".
"""

import re
import string
import unicodedata
from collections.abc import Iterable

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
_CANONICAL = re.compile(r"[1-9][0-9]{0,7}|20[0-9]{2} [A-HJ-Y][A-HJ-Z](?:[1-9][0-9]{0,5})?")
_SURVEY = re.compile(r"([0-9]{4})[ _]?(P-L|T-[123])", re.IGNORECASE)
# Names hold blanks, hyphens, apostrophes and click letters, and a stop only before a blank.
_PROPER_NAME = re.compile(r"['`‘’]?a(?:a|[ '‘’`!|-]|\. ){0,39}")
_NUMBER_AND_REST = re.compile(r"(?:\(([0-9]{1,8})\) ?|([0-9]{1,8}) )(.+)")
_LAST_IN_BRACKETS = re.compile(r"([^()]*|\([0-9]+\)[^()]*?) ?\(([^()]+)\)")
# A number after a spreadsheet has formatted it: 433.0, 101,955 or 1.01955E+05.
_WITH_ZEROS = re.compile(r"([0-9]{1,8})[.,]0+")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?:([,. '’])[0-9]{3}){1,2})(?:(?!\2)[.,]0+)?")
_SCIENTIFIC = re.compile(r"([1-9])[.,]([0-9]+)[Ee]\+?0*([1-7])")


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
    name = " ".join(text.split())
    if _CANONICAL.fullmatch(name):  # the usual case, in a catalogue of a million
        return name
    name = unpack(name)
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


def is_proper(name: str) -> bool:
    """Whether a label could be a proper name, such as Ra-Shalom."""
    shape = "".join("a" if unicodedata.category(each)[0] in "LM" else each for each in name[:50])
    return _PROPER_NAME.fullmatch(shape) is not None


def names_in(text: str) -> tuple[str, ...]:
    """The labels in a cell, such as "99942 Apophis (2004 MN4)" or "101,955"; a number comes first.

    What is malformed comes back whole, so that it equals only itself: "2024 YI" is not 2024.
    """
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    whole = canonical_name(text)
    if is_number(whole) or is_provisional(whole) or whole.isalpha():
        return (whole,)
    if number := _formatted_number(text):
        return (number,)
    return (len(text) <= 100 and _parts(text)) or ((text,) if text else ())


def asteroid_name(text: str) -> str | None:
    """The label under which to ask for what a user typed, or None if it names no one asteroid."""
    label = next(iter(names_in(text)), "0")
    if label == "0" or _GROUPED.fullmatch(text.strip()):  # 433,719 may be two
        return None
    return label if is_number(label) or is_provisional(label) or is_proper(label) else None


def checked_name(text: str) -> str:
    """`asteroid_name`, or an InputError."""
    if name := asteroid_name(text):
        return name
    raise InputError(f"{text[:80]!r} is not an asteroid's name, number or designation{hint(text)}")


def hint(malformed: str) -> str:
    """The end of a message about a malformed name: what was perhaps meant."""
    typed = unicodedata.normalize("NFKC", malformed[:80]).strip()
    for plain in (re.sub(r"\W+(?=\w$)", "-", typed), re.sub(r"[\W_]", "", typed)):
        if is_provisional(canonical_name(plain)) or (_GROUPED.fullmatch(typed) and plain.isdigit()):
            return f"; did you mean {canonical_name(plain)}?"
    return ""


def match_key(label: str) -> str:
    """What the spellings of a label share: case, accents and apostrophes vary in proper names."""
    if label[:1].isdigit() or not is_proper(label):
        return label
    letters = unicodedata.normalize("NFKD", label.casefold())
    return "".join(each for each in letters if unicodedata.category(each) in ("Ll", "Lo"))


def rejoin_designations(words: Iterable[str]) -> list[str]:
    """Mend `2009 BD` typed without quotes, which would otherwise be asteroid 2009 and a name."""
    joined: list[str] = []
    for word in words:
        last = joined[-1] if joined else ""
        if last and is_provisional(whole := canonical_name(f"{last} {word}")):
            joined[-1] = whole
        elif is_number(last) and len(last) == 4 and _is_mistyped_designation(last, word):
            joined[-1] = f"{last} {word}"
        else:
            joined.append(word)
    return joined


def _formatted_number(text: str) -> str | None:
    """None also for 433.000, which is either 433 or 433000, and for 1.02E+05, which lost digits."""
    readings = [
        str(int(re.sub(r"\D", "", match[1])))
        for match in (_WITH_ZEROS.fullmatch(text), _GROUPED.fullmatch(text))
        if match
    ]
    if match := _SCIENTIFIC.fullmatch(text):
        decimals, power = match[2], int(match[3])
        if len(decimals) >= power and not decimals[power:].strip("0"):
            readings.append(match[1] + decimals[:power])
    return readings[0] if len(readings) == 1 else None


def _parts(text: str) -> tuple[str, ...]:
    """The labels of a full name; none unless each part is sound."""
    parts = [text]
    if match := _LAST_IN_BRACKETS.fullmatch(text):
        parts = [part for part in match.groups() if part]
    if not is_provisional(canonical_name(parts[0])) and (
        match := _NUMBER_AND_REST.fullmatch(parts[0])
    ):
        parts[:1] = [match[1] or match[2], match[3]]
    labels = list(map(canonical_name, parts))
    numbers = list(dict.fromkeys(filter(is_number, labels)))
    others = [label for label in labels if not is_number(label)]
    for label in others:
        if not is_provisional(label) and (
            not is_proper(label) or (numbers and _is_mistyped_designation(numbers[0], label))
        ):
            return ()
    return (*numbers, *others) if len(numbers) < 2 else ()


def _is_mistyped_designation(number: str, rest: str) -> bool:
    """Whether "2024" and "YI" are more like a designation than like (85) Io or (1862) Apollo."""
    if not rest[:1].isalpha() or asteroid_name(rest) not in (None, rest) or is_provisional(rest):
        return False
    letters = sum(map(str.isalpha, rest))
    if not 1800 <= int(number) < 2200:
        return letters <= 2 and not (len(rest) == 2 and rest.isalpha() and rest.istitle())
    first_word = re.split(r"[\W\d]", rest)[0]
    if rest.istitle() and letters > (2 if int(number) < 1925 else 3) and len(first_word) > 1:
        return False
    return letters <= 4 or (len(first_word) == 2 and first_word.isupper())


def _provisional(year: int, half_month: str, letter: str, cycle: int) -> str:
    shown_year = f"A{year % 1000}" if year < 1925 else year
    return f"{shown_year} {half_month}{letter}{cycle or ''}"


def _year(text: str) -> int:
    return int(text.replace("A", "1"))


def _from_base62(digits: str) -> int:
    return sum(BASE62.index(digit) * 62**power for power, digit in enumerate(reversed(digits)))


def _to_base62(value: int) -> str:
    return "".join(BASE62[value // 62**power % 62] for power in (3, 2, 1, 0))
