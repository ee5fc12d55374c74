"""Where an object's files lie in a site."""

import hashlib
import re

_ORDINARY = re.compile(r"[0-9][0-9A-Z]{0,19}( [0-9A-Z]{1,19})?")


def file_stem(name: str) -> str:
    """The name of an object's files, which depends on its own name alone.

    Numbers and designations keep their spelling, with `_` for the space. Any other name gets a
    hash after a hyphen, which those never hold. So no two objects collide, even where file names
    ignore case, and no name can leave the folder.
    """
    if _ORDINARY.fullmatch(name):
        return name.replace(" ", "_")
    readable = "_".join(re.findall(r"[0-9A-Za-z]+", name))[:40] or "object"
    digest = hashlib.sha256(name.encode(errors="backslashreplace")).hexdigest()
    return f"{readable}-{digest[:16]}"
