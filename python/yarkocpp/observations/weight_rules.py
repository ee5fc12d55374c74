"""The rule table of data/weights.toml."""

import datetime
import functools
from typing import Any

import numpy as np

from ..constants import DAY_S
from ..datafiles import built_in_table
from .formats.dates import mjd_of


def weight_rules() -> dict[str, Any]:
    return built_in_table("weights")


@functools.cache
def _era_ends() -> tuple[list[datetime.date], np.ndarray]:
    """The dates at which some rule ends, and their MJDs."""
    dates = sorted({rule["until"] for rule in weight_rules()["rules"] if "until" in rule})
    return [*dates, datetime.date.max], np.array([mjd_of(date) for date in dates])


@functools.lru_cache(maxsize=4096)
def _rules_at(station: str) -> list[dict[str, Any]]:
    rules = weight_rules()["rules"]
    return [rule for rule in rules if "at" not in rule or station in rule["at"].split()]


@functools.lru_cache(maxsize=1 << 15)
def _first_match(station: str, technique: str, catalogue: str, program: str, era: int) -> float:
    technique = weight_rules()["same_technique"].get(technique, technique)
    letters = {"by": technique, "catalogues": catalogue, "programs": program}
    era_end = _era_ends()[0][era]
    return next(
        rule["sigma"]
        for rule in _rules_at(station)
        if era_end <= rule.get("until", era_end)
        and all(letter and letter in rule[key] for key, letter in letters.items() if key in rule)
    )


def rule_sigma(optical: np.ndarray) -> np.ndarray:
    """The σ of the first rule that each row matches, arcsec."""
    era = _era_ends()[1].searchsorted(optical["mjd"] + optical["seconds"] / DAY_S)
    keys = (optical[name].tolist() for name in ("station", "technique", "catalogue", "program"))
    sigma = np.fromiter(map(_first_match, *keys, era.tolist()), float, len(optical))
    sigma[optical["deleted"]] = weight_rules()["deleted_sigma"]
    return sigma
