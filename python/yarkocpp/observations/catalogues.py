"""Star catalogues: their MPC letters, their ADES names, and which of them are debiased."""

from functools import cache, partial

from ..datafiles import built_in_table

_table = partial(built_in_table, "star_catalogues")


@cache
def _letters() -> dict[str, str]:
    return {name.lower(): letter for letter, name in _table()["ades_names"].items()}


def catalogue_letter(name: str) -> str:
    """The MPC letter for an ADES name in any case, or for a letter; "" if it is unknown."""
    name = name.replace(",", ".")  # GSC1.1 in a table whose points all became decimal commas
    return name if name in _table()["ades_names"] else _letters().get(name.lower(), "")


def catalogue_name(letter: str) -> str:
    """The ADES name for an MPC letter; "UNK" if it is blank or unknown."""
    return _table()["ades_names"].get(letter, "UNK")


@cache
def bias_blocks() -> dict[str, int]:
    """For each catalogue that is debiased, by letter, its block (from 0) in JPL's table."""
    rules = _table()["debiasing"]
    return {
        letter: block
        for block, letter in enumerate(rules["blocks"])
        if letter not in rules["uncorrected"]
    }
