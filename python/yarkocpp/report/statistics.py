"""The statistics of a set of results, as in section 3.1 of Fenucci et al. (2024)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .regression import orthogonal_fit
from .vocabulary import DRIFT_SCALE, SIGNIFICANT, SPURIOUS, Record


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


def having(records: Iterable[Record], verdicts: Sequence[str], *keys: str) -> list[Record]:
    """The records with one of these verdicts and a value for every key."""
    return [
        record
        for record in records
        if record.get("verdict") in verdicts and all(record.get(key) is not None for key in keys)
    ]


def accepted(records: Iterable[Record], *keys: str) -> list[Record]:
    return having(records, ("accepted",), *keys)


def column(records: Iterable[Record], key: str) -> np.ndarray:
    """One key of every record, with NaN where it is missing."""
    return np.array([record.get(key) for record in records], dtype=float)


def median_rms(records: Iterable[Record]) -> tuple[float, float] | None:
    """Median normalised RMS of the accepted objects' 6- and 7-parameter fits; None if none."""
    chosen = accepted(records, "rms_6d", "rms_7d")
    if not chosen:
        return None
    return float(np.median(column(chosen, "rms_6d"))), float(np.median(column(chosen, "rms_7d")))


def taxonomy_counts(records: Iterable[Record]) -> dict[str, int]:
    """Accepted objects in each taxonomic complex, the commonest first."""
    complexes = sorted(record["taxonomy"] for record in accepted(records, "taxonomy"))
    return dict(Counter(complexes).most_common())


def retrograde_prograde(
    records: Iterable[Record], *, draws: int = 10_000, seed: int = 0
) -> SpinRatio | None:
    """The ratio of negative to positive A2 over Gaussian draws for each accepted object.

    None unless both senses occur, since the ratio would then count only the tails of the draws.
    """
    snrs = sorted(r["a2"] / r["a2_sigma"] for r in accepted(records, "a2") if r.get("a2_sigma"))
    n_retrograde = sum(snr < 0 for snr in snrs)
    n_prograde = len(snrs) - n_retrograde
    if not n_retrograde or not n_prograde:
        return None
    random = np.random.default_rng(seed)
    negative = sum(int(np.count_nonzero(random.normal(snr, 1, draws) < 0)) for snr in snrs)
    ratio = negative / max(draws * len(snrs) - negative, 1)
    sigma = ratio * (1 / n_retrograde + 1 / n_prograde) ** 0.5
    return SpinRatio(ratio, sigma, n_retrograde, n_prograde)


def sized_drifts(records: Iterable[Record], verdicts: Sequence[str]) -> list[Record]:
    """The records that have a place, and an error bar, in the plane of log D and log |da/dt|."""
    chosen = having(records, verdicts, "dadt", "dadt_sigma", "diameter_p50")
    return [r for r in chosen if r["dadt"] and r["dadt_sigma"] > 0 and r["diameter_p50"] > 0]


def diameter_errors(records: Sequence[Record]) -> np.ndarray:
    """(2, n): from each median diameter down to its 15th percentile and up to its 85th, m."""
    low, median, high = (column(records, f"diameter_p{rank}") for rank in (15, 50, 85))
    return np.nan_to_num([median - low, high - median]).clip(min=0)


def drift_power_law(records: Iterable[Record]) -> PowerLaw | None:
    """|da/dt| against diameter for the accepted objects; None with fewer than three.

    The σ of a diameter is half the distance between its 15th and 85th percentiles.
    """
    chosen = sized_drifts(records, ("accepted",))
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


def statistics(records: Iterable[Record]) -> dict[str, Any]:
    """The headline figures, as in statistics.json. One that the records cannot give is None."""
    records = list(records)
    verdicts = Counter(record["verdict"] for record in records)
    rms_6d, rms_7d = median_rms(records) or (None, None)
    spin, law = retrograde_prograde(records), drift_power_law(records)
    signs = np.sign(column(accepted(records, "a2"), "a2"))
    return {
        "simulated": any(record.get("simulated") for record in records),
        "n_objects": len(records),
        "n_simulated": sum(bool(record.get("simulated")) for record in records),
        "n_significant": sum(verdicts[verdict] for verdict in SIGNIFICANT),
        "n_spurious": sum(verdicts[verdict] for verdict in SPURIOUS),
        "n_accepted": verdicts["accepted"],
        "n_accepted_with_radar": sum(bool(r.get("n_radar")) for r in accepted(records)),
        "verdicts": dict(verdicts.most_common()),
        "median_rms_6d": rms_6d,
        "median_rms_7d": rms_7d,
        "n_retrograde": int(np.sum(signs < 0)),
        "n_prograde": int(np.sum(signs > 0)),
        "retrograde_prograde": spin and spin.ratio,
        "retrograde_prograde_sigma": spin and spin.sigma,
        **{
            f"power_law_{field}": law and getattr(law, field)
            for field in ("alpha", "alpha_sigma", "beta", "beta_sigma", "n")
        },
        "taxonomy": taxonomy_counts(records),
    }
