"""The analysis of Fenucci et al. (2024), for any set of results.

Each function takes records: the dicts of `Detection.to_dict()`, or those of `read_results`.

    >>> records = analysis.read_results("run")
    >>> analysis.drift_power_law(records).beta
"""

from .report.comparison import Comparison, Line, Pair, compare_with_jpl
from .report.results import read_results
from .report.statistics import (
    PowerLaw,
    SpinRatio,
    drift_power_law,
    median_rms,
    retrograde_prograde,
    statistics,
    taxonomy_counts,
)
from .report.survey_figures import figures
from .services.http import Client
from .services.jpl import a2_catalogue

__all__ = [
    "Comparison",
    "Line",
    "Pair",
    "PowerLaw",
    "SpinRatio",
    "compare_with_jpl",
    "drift_power_law",
    "fetch_jpl",
    "figures",
    "median_rms",
    "read_results",
    "retrograde_prograde",
    "statistics",
    "taxonomy_counts",
]


def fetch_jpl(*, offline: bool = False, refresh: bool = False) -> list[dict[str, str]]:
    """JPL's A2 values from the Small-Body Database, for `compare_with_jpl` and `build_report`."""
    return a2_catalogue(Client(offline=offline, refresh=refresh))
