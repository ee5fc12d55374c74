"""Tell a format from the start of its text."""

import re
from functools import cache
from typing import NamedTuple

from ...text.decoding import json_start


class Format(NamedTuple):
    name: str
    module: str
    function: str = "read"


JSON = Format("JSON", "json_replies")  # its reader finds out what the JSON holds
PARQUET_MARK = b"PAR1"
_HEAD = 1 << 17
_GAIA = r"\b(?i:ra[_ ]error[_ ](?:random|systematic)|x[_ ]gaia)"
# The first that is found decides. Each has a word that must be there, in lower case, and a pattern.
_SIGNS = (
    (Format("ADES XML", "ades_xml"), "<", r"<(?:\w{1,20}:)?(?:ades|optical|obsBlock)[\s>]"),
    (Format("ADES PSV", "ades_text"), "obstime", r'(?i)obstime[ "]{0,99}\||\|[ "]*obstime'),
    (Format("ADES CSV", "ades_text"), "obstime", r"(?i)obstime[ \"']*[,;\t]|[,;\t][ \"']*obstime"),
    (
        Format("Gaia VOTable", "gaia", "read_votable"),
        "votable",
        rf"(?s)\A(?>.*?<(?:\w{{1,20}}:)?VOTABLE).*{_GAIA}",
    ),
    *((Format("Gaia CSV", "gaia"), word, _GAIA) for word in ("gaia", "random")),
    (
        Format("OrbFit rwo", "rwo"),
        "",
        r" [OSRV] . . \d{4} \d\d \d\d(?:\.\d* +\d\.\d{3}E| \d\d:\d\d:)",
    ),
    (
        Format("MPC 80-column", "obs80"),
        "",
        r"\d{4} \d\d \d\d\.[\d ]{6}(?:\d\d[ :]\d\d|\d{2,3}\.\d[\d ]{7,8}[+-]|[\d ]{15}[ +-])",
    ),
    (
        Format("JPL radar table", "jpl_radar", "read_table"),
        "",
        r'(?i)([\t,;|])[ "]*(?:us|hz)[ "]*\1',
    ),
    (
        Format("JPL radar fixed width", "jpl_radar", "read_fixed_width"),
        "",
        r" (?:us|Hz) +(?:COM|PP) ",
    ),
)
_compiled = cache(re.compile)


def sniff(text: str) -> Format | None:
    if json_start(text) is not None:
        return JSON
    # Most files show their format at once; only those with long headers need a longer look.
    for length in (160, 1000, 8000, _HEAD):
        head = text[:length]
        lowered = head.lower()
        for found, word, pattern in _SIGNS:
            if word in lowered and _compiled(pattern).search(head):
                return found
    return None
