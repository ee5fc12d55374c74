"""The Minor Planet Center's MPCORB.DAT and NEA.txt."""

import datetime
import math
import re
from collections.abc import Iterator
from functools import lru_cache

from ...text.names import BASE62, names_in
from .entry import WrittenOrbit, number

ROW = re.compile(r"^\S.{19}[I-L]\d\d[1-9A-C][1-9A-V] [ \d]{3}\.\d", re.MULTILINE)
_JD_OF_ORDINAL_0 = 1_721_424.5
_ELEMENTS = ((92, 103), (70, 79), (59, 68), (48, 57), (37, 46), (26, 35))  # a, e, i, Ω, ω, M


def read(lines: list[str], _label: str) -> Iterator[WrittenOrbit]:
    for line, text in enumerate(lines, 1):
        if ROW.match(text):
            whole = len(text) >= 103
            elements = [number(text[start:end]) if whole else math.nan for start, end in _ELEMENTS]
            names = [*names_in(text[:7]), *names_in(text[166:194])]
            yield WrittenOrbit(names, line, _epoch(text[20:25]), elements, number(text[8:13]))


@lru_cache(maxsize=1024)
def _epoch(packed: str) -> float:
    century, tens, units, month, day = map(BASE62.index, packed)
    try:
        date = datetime.date(century * 100 + tens * 10 + units, month, day)
    except ValueError:
        return math.nan
    return date.toordinal() + _JD_OF_ORDINAL_0
