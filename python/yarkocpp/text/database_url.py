"""Telling a database's URL from a path or a name, so that it is never repeated in a message."""

import os
import re

SHOWN = "postgresql://..."
_URL = re.compile(r"\s*(?:[a-z][\w+.:-]*://|postgres[\w+]*:)|.*\b(?:ssl)?password\s*=", re.I | re.S)
_WITH_SECRET = re.compile(r"\bpostgres[\w+]*:/|://[^/]*:.*@|\b(?:ssl)?password\s*=", re.I | re.S)


def is_url(text: str) -> bool:
    """Also if it is mistyped, or is another kind of connection string."""
    return bool(_URL.match(text)) and not os.path.exists(text)


def may_hold_password(text: str) -> bool:
    return bool(_WITH_SECRET.search(text)) and not os.path.exists(text)
