"""The statistics of a set of results, as in section 3.1 of Fenucci et al. (2024)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypedDict

import numpy as np

from ..declarations import About
from ..detection.record import ACCEPTED, SIGNIFICANT, SPURIOUS, Record, Verdict, completed
from ..survey.funnel import VerdictCounts
from .regression import orthogonal_fit
from .vocabulary import DRIFT_SCALE

Records = Iterable[Mapping[str, Any]]
"""A user's results, as `Detection.to_dict()` gives them. Any key but the verdict may be absent."""


class StatisticsRecord(TypedDict):
    simulated: Annotated[bool, About("True if any object is")]
    n_objects: int
    n_simulated: int
    n_significant: int
    n_spurious: Annotated[int, About("Significant, but not accepted")]
    n_accepted: int
    n_accepted_with_radar: int
    verdicts: VerdictCounts
    median_rms_6d: float | None
    median_rms_7d: float | None
    n_retrograde: int
    n_prograde: int
    retrograde_prograde: float | None
    retrograde_prograde_sigma: float | None
    power_law_alpha: Annotated[float | None, About("The α of |da/dt| = α (D / 1 km)^β", "au/My")]
    power_law_alpha_sigma: Annotated[float | None, About(unit="au/My")]
    power_law_beta: float | None
    power_law_beta_sigma: float | None
    power_law_n: int | None
    taxonomy: Annotated[dict[str, int], About("The accepted objects in each complex")]


@dataclass(frozen=True)
class SpinRatio:
    """How many retrograde rotators (A2 < 0) there are to one prograde."""

    ratio: float
    sigma: float
    """The counting error, which is far larger than that of the draws."""
    n_retrograde: int
    n_prograde: int


@dataclass(frozen=True)
class PowerLaw:
    """|da/dt| = alpha (D / 1 km)^beta, with alpha in au/My, fitted to `n` objects."""

    alpha: float
    alpha_sigma: float
    beta: float
    beta_sigma: float
    n: int


def having(records: Records, verdicts: Sequence[Verdict], *keys: str) -> list[Record]:
    """The records with one of these verdicts and a value for every key."""
    return [
        completed(record)
        for record in records
        if record.get("verdict") in verdicts and all(record.get(key) is not None for key in keys)
    ]


def accepted(records: Records, *keys: str) -> list[Record]:
    return having(records, (ACCEPTED,), *keys)


def column(records: Iterable[Record], key: str) -> np.ndarray:
    """One key of every record, with NaN where it is missing."""
    return np.array([record.get(key) for record in records], dtype=float)


def median_rms(records: Records) -> tuple[float, float] | None:
    """Median normalised RMS of the accepted objects' 6- and 7-parameter fits; None if none."""
    chosen = accepted(records, "rms_6d", "rms_7d")
    if not chosen:
        return None
    return float(np.median(column(chosen, "rms_6d"))), float(np.median(column(chosen, "rms_7d")))


def taxonomy_counts(records: Records) -> dict[str, int]:
    """Accepted objects in each taxonomic complex, the commonest first."""
    complexes = sorted(r["taxonomy"] for r in accepted(records) if r["taxonomy"] is not None)
    return dict(Counter(complexes).most_common())


def retrograde_prograde(
    records: Records, *, draws: int = 10_000, seed: int = 0
) -> SpinRatio | None:
    """The ratio of negative to positive A2 over Gaussian draws for each accepted object.

    None unless both senses occur, since the ratio would then count only the tails of the draws.
    """
    snrs = sorted(
        r["a2"] / r["a2_sigma"] for r in accepted(records) if r["a2"] is not None and r["a2_sigma"]
    )
    n_retrograde = sum(snr < 0 for snr in snrs)
    n_prograde = len(snrs) - n_retrograde
    if not n_retrograde or not n_prograde:
        return None
    random = np.random.default_rng(seed)
    negative = sum(int(np.count_nonzero(random.normal(snr, 1, draws) < 0)) for snr in snrs)
    ratio = negative / max(draws * len(snrs) - negative, 1)
    sigma = ratio * (1 / n_retrograde + 1 / n_prograde) ** 0.5
    return SpinRatio(ratio, sigma, n_retrograde, n_prograde)


def sized_drifts(records: Records, verdicts: Sequence[Verdict]) -> list[Record]:
    """The records that have a place, and an error bar, in the plane of log D and log |da/dt|."""
    chosen = having(records, verdicts, "dadt", "dadt_sigma", "diameter_p50")
    return [
        r for r in chosen if r["dadt"] and min(r["dadt_sigma"] or 0, r["diameter_p50"] or 0) > 0
    ]


def diameter_errors(records: Sequence[Record]) -> np.ndarray:
    """(2, n): from each median diameter down to its 15th percentile and up to its 85th, m."""
    low, median, high = (column(records, f"diameter_p{rank}") for rank in (15, 50, 85))
    return np.nan_to_num([median - low, high - median]).clip(min=0)


def drift_power_law(records: Records) -> PowerLaw | None:
    """|da/dt| against diameter for the accepted objects; None with fewer than three.

    The σ of a diameter is half the distance between its 15th and 85th percentiles.
    """
    chosen = sized_drifts(records, (ACCEPTED,))
    if not chosen:
        return None
    diameter = column(chosen, "diameter_p50") / 1e3
    drift = np.abs(column(chosen, "dadt")) * DRIFT_SCALE
    solution = orthogonal_fit(
        lambda size, parameters: parameters[0] * size ** parameters[1],
        start=(float(np.median(drift * diameter)), -1.0),
        x=(diameter, diameter_errors(chosen).mean(axis=0) / 1e3),
        y=(drift, column(chosen, "dadt_sigma") * DRIFT_SCALE),
    )
    if solution is None:
        return None
    (alpha, beta), (alpha_sigma, beta_sigma) = solution
    return PowerLaw(alpha / DRIFT_SCALE, alpha_sigma / DRIFT_SCALE, beta, beta_sigma, len(chosen))


def statistics(records: Records) -> dict[str, Any]:
    """The headline figures, as in statistics.json. One that the records cannot give is None."""
    return dict(statistics_record(map(completed, records)))


def statistics_record(every_record: Iterable[Record]) -> StatisticsRecord:
    verdicts: Counter[Verdict] = Counter()
    records, n_simulated = [], 0
    for record in every_record:
        verdicts[record["verdict"]] += 1
        n_simulated += bool(record["simulated"])
        if record["verdict"] == ACCEPTED:
            records.append(record)
    rms_6d, rms_7d = median_rms(records) or (None, None)
    spin, law = retrograde_prograde(records), drift_power_law(records)
    signs = np.sign(column(accepted(records, "a2"), "a2"))
    return {
        "simulated": n_simulated > 0,
        "n_objects": verdicts.total(),
        "n_simulated": n_simulated,
        "n_significant": sum(verdicts[verdict] for verdict in SIGNIFICANT),
        "n_spurious": sum(verdicts[verdict] for verdict in SPURIOUS),
        "n_accepted": verdicts[ACCEPTED],
        "n_accepted_with_radar": sum(bool(r["n_radar"]) for r in accepted(records)),
        "verdicts": dict(verdicts.most_common()),
        "median_rms_6d": rms_6d,
        "median_rms_7d": rms_7d,
        "n_retrograde": int(np.sum(signs < 0)),
        "n_prograde": int(np.sum(signs > 0)),
        "retrograde_prograde": spin.ratio if spin else None,
        "retrograde_prograde_sigma": spin.sigma if spin else None,
        "power_law_alpha": law.alpha if law else None,
        "power_law_alpha_sigma": law.alpha_sigma if law else None,
        "power_law_beta": law.beta if law else None,
        "power_law_beta_sigma": law.beta_sigma if law else None,
        "power_law_n": law.n if law else None,
        "taxonomy": taxonomy_counts(records),
    }
