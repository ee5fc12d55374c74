"""Tell a format from the start of its text."""

import re

_HEAD = 1 << 17
# In order: the first that is found decides. Each is (format, module, function, pattern).
_SIGNS = (
    ("JSON", "json_replies", "read", r'\A\s*(?:\{\s*["}]|\[\s*[\[\]{])'),
    ("ADES XML", "ades_xml", "read", r"<(?:\w{1,20}:)?(?:ades|optical|obsBlock)[\s>]"),
    ("ADES PSV", "ades_text", "read", r"(?i)obstime[ \"]*\||\|[ \"]*obstime"),
    ("ADES CSV", "ades_text", "read", r"(?i)obstime[ \"']*[,;\t]|[,;\t][ \"']*obstime"),
    ("OrbFit rwo", "rwo", "read", r" [OSRV] . . \d{4} \d\d \d\d(?:\.\d* +\d\.\d{3}E| \d\d:\d\d:)"),
    ("MPC 80-column", "obs80", "read", r"\d{4} \d\d \d\d\.[\d ]{6}(?:\d\d[ :]\d\d|[\d ]{15}[ +-])"),
    ("JPL radar table", "jpl_radar", "read_table", r'(?i)\d[ "]*([\t,;|])[ "]*(?:us|hz)[ "]*\1'),
    ("JPL radar fixed width", "jpl_radar", "read_fixed_width", r"\d (?:us|Hz) +(?:COM|PP) "),
)


def sniff(text: str) -> tuple[str, str, str] | None:
    """The name of the format, and the module and function that read it."""
    # Most files show their format at once; only those with long headers need a second look.
    for length in (600, 6000, _HEAD):
        for name, module, function, pattern in _SIGNS:
            if re.search(pattern, text[:length]):
                return name, module, function
    return None
