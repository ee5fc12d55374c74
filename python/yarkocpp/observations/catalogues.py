"""Star catalogues: their MPC letters, their ADES names, and which of them are debiased."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads((Path(__file__).parents[1] / "data/star_catalogues.toml").read_text())


@cache
def _letters() -> dict[str, str]:
    return {name.lower(): letter for letter, name in _table()["ades_names"].items()}


def catalogue_letter(name: str) -> str:
    """The MPC letter for an ADES name in any case, or for a letter; "" if it is unknown."""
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
