"""From a taxonomic class to its complex."""

import functools
import re

from ..datafiles import built_in_table

# "S-type", "Sq:" and "(C)" all name a class; the colon is Tholen's mark of doubt.
_DECORATION = re.compile(r"[-_ ]?(type|class|complex|group)$|^\(|[:?*)]+$", re.IGNORECASE)


def complexes() -> list[str]:
    return list(built_in_table("taxonomy")["complexes"])


@functools.cache
def _complex_by_class() -> dict[str, str]:
    groups = built_in_table("taxonomy")["complexes"]
    return {member.upper(): name for name in groups for member in (name, *groups[name])}


def complex_of(taxonomy: str) -> str | None:
    """The complex of a Tholen, Bus, Bus-DeMeo or Mahlke class; None if it is not one."""
    # Of alternatives such as "S/Sq", the first is the likeliest.
    first = re.split("[/,;]", taxonomy)[0].strip()
    letters = _DECORATION.sub("", first)
    if known := _complex_by_class().get(letters.upper()):
        return known
    tholen = set(built_in_table("taxonomy")["tholen_letters"])
    if 1 < len(letters) == len(tholen.intersection(letters)) <= 4:
        return _complex_by_class()[letters[0]]
    return None
