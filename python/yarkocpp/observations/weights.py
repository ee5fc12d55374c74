"""The error of each optical observation, under each of the three weight schemes."""

import datetime
import functools
from typing import Any, NamedTuple

import numpy as np

from ..constants import DAY_S
from ..datafiles import built_in_table
from .formats.dates import mjd_of
from .rows import FIXED_SITE, SPACE_SITE

GAIA = "258"
_MAX_CORRELATION = 1 - 1e-9


class Errors(NamedTuple):
    sigma: np.ndarray
    """(n, 2) of α cos δ and δ, arcsec."""
    batch_factor: np.ndarray
    """(n,), which `sigma` includes."""
    correlation: np.ndarray | float = 0.0
    time_sigma: np.ndarray | float = 0.0
    """In seconds."""


def weight_rules() -> dict[str, Any]:
    """The table of data/weights.toml."""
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


def is_occultation(optical: np.ndarray) -> np.ndarray:
    station = optical["station"]
    return (optical["technique"] == "E") | (station == "244") | (station == "275")


def pair(optical: np.ndarray, pattern: str) -> np.ndarray:
    """(n, 2) of the two columns whose names have "ra" and "dec" in place of the pattern's {}."""
    return np.array([optical[pattern.format("ra")], optical[pattern.format("dec")]]).T


def _is_given(sigma: np.ndarray) -> np.ndarray:
    return (np.isfinite(sigma) & (sigma > 0)).all(axis=1)


def group_numbers(optical: np.ndarray, gap_s: float) -> np.ndarray:
    """Rows of one station that follow each other without a longer gap share a number."""
    time, station = optical["mjd"] * DAY_S + optical["seconds"], optical["station"]
    order = np.lexsort((time, station))
    time, station = time[order], station[order]
    starts = (time[1:] - time[:-1] > gap_s) | (station[1:] != station[:-1])
    numbers = np.zeros(len(order), int)
    numbers[order[1:]] = starts.cumsum()
    return numbers


def _group_sizes(optical: np.ndarray, members: np.ndarray, gap_s: float) -> np.ndarray:
    """For each row, how many live `members` its group has; 1 if it is not among them."""
    members = members & ~optical["deleted"]
    numbers = group_numbers(optical if members.all() else optical[members], gap_s)
    sizes = np.ones(len(optical))
    sizes[members] = np.bincount(numbers)[numbers]
    return sizes


def _batch_gap_s() -> float:
    return weight_rules()["batch"]["gap_hours"] * 3600


def batch_numbers(optical: np.ndarray) -> np.ndarray:
    """From 0, the same for the rows of one batch.

    A batch is a station's night: its observations that follow each other with no gap longer than
    `batch.gap_hours` of data/weights.toml. This is the one definition of it.
    """
    return group_numbers(optical, _batch_gap_s())


def _batch_sizes(optical: np.ndarray) -> np.ndarray:
    return _group_sizes(optical, optical["site_kind"] == FIXED_SITE, _batch_gap_s())


def _batch_factor(sizes: np.ndarray) -> np.ndarray:
    return np.sqrt(np.maximum(sizes / weight_rules()["batch"]["size"], 1.0))


def veres_errors(optical: np.ndarray) -> Errors:
    """Vereš et al. (2017): the rule, floored at the last digit given, times the batch factor."""
    floored = np.fmax(rule_sigma(optical)[:, None], pair(optical, "{}_precision"))
    factor = _batch_factor(_batch_sizes(optical))
    return Errors(floored * factor[:, None], factor)


def _correlation(given: np.ndarray) -> np.ndarray:
    return np.nan_to_num(given.astype(float)).clip(-_MAX_CORRELATION, _MAX_CORRELATION)


def file_errors(optical: np.ndarray) -> tuple[Errors, int]:
    """The errors exactly as printed, and how many rows fell back on the rules for lack of them."""
    printed, reported = pair(optical, "file_sigma_{}"), pair(optical, "rms_{}")
    is_printed = _is_given(printed)
    is_reported = _is_given(reported) & ~is_printed
    sigma, factor, *_ = veres_errors(optical)
    factor[is_reported] = 1.0  # a printed σ includes it, as OrbFit prints them
    sigma[is_printed], sigma[is_reported] = printed[is_printed], reported[is_reported]
    lacking = ~(is_printed | is_reported | optical["deleted"])
    given = np.where(is_printed, optical["file_correlation"], optical["rms_correlation"])
    return Errors(sigma, factor, _correlation(given) * (is_printed | is_reported)), int(
        lacking.sum()
    )


def ades_errors(optical: np.ndarray) -> Errors:
    """The observers' own covariances with floors, the rules where they give none, and timing."""
    reported = pair(optical, "rms_{}")
    is_reported = _is_given(reported) & ~optical["deleted"]
    reported[~is_reported] = 0.0
    gaia, occultation = optical["station"] == GAIA, is_occultation(optical)
    floor = _quadrature_floor(optical, gaia, occultation)[:, None]
    has_floor = is_reported[:, None] & (floor > 0)
    sigma = np.where(
        has_floor, np.hypot(reported, floor), np.maximum(reported, rule_sigma(optical)[:, None])
    )
    trusted = (is_reported & (gaia | occultation))[:, None]
    sigma = np.where(trusted, sigma, np.fmax(sigma, pair(optical, "{}_precision")))
    # A floor is uncorrelated, so it leaves the off-diagonal term of the covariance as it was.
    correlation = _correlation(optical["rms_correlation"]) * (reported / sigma).prod(axis=1)
    sizes = _batch_sizes(optical)
    factor = np.where(trusted[:, 0], 1.0, _batch_factor(sizes))
    return Errors(
        sigma * factor[:, None], factor, correlation, _time_sigma(optical, sizes, occultation)
    )


def _quadrature_floor(optical: np.ndarray, gaia: np.ndarray, occultation: np.ndarray) -> np.ndarray:
    """Arcsec; 0 where a station has none."""
    rules = weight_rules()["ades"]
    by_station = {code: row["sigma"] for row in rules["floors"] for code in row["at"].split()}
    floor = np.array([by_station.get(code, 0.0) for code in optical["station"].tolist()])
    floor[occultation] = rules["occultation_floor"]
    # An error shared by N positions weighs on their mean as would √N times that error on each.
    transit_sizes = _group_sizes(optical, gaia, weight_rules()["transit"]["gap_s"])
    floor[gaia] = rules["gaia_shared_sigma"] * np.sqrt(transit_sizes[gaia])
    return floor


def _time_sigma(optical: np.ndarray, sizes: np.ndarray, occultation: np.ndarray) -> np.ndarray:
    """The σ_t of Farnocchia et al. (2022), s. Its systematic part is shared within a batch."""
    random, systematic = optical["rms_time"], optical["unc_time"]
    variance = np.nan_to_num(random) ** 2 + sizes * np.nan_to_num(systematic) ** 2
    has_own_clock = (optical["site_kind"] == SPACE_SITE) | occultation
    unreported = np.isnan(random) & np.isnan(systematic) & ~has_own_clock
    variance[unreported] = weight_rules()["ades"]["default_time_sigma"] ** 2
    rounding = np.nan_to_num(optical["time_precision"]) * DAY_S
    return np.sqrt(variance + np.where(has_own_clock, 0.0, rounding**2 / 12))
