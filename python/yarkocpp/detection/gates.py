"""The five tests of Fenucci et al. (2024), section 2.4, and the verdict that each can give."""

from dataclasses import dataclass
from typing import cast

from ..settings import Settings
from .record import (
    ACCEPTED,
    NOT_SIGNIFICANT,
    TOO_LARGE,
    TOO_UNCERTAIN,
    TRACKLET_DEPENDENT,
    UNDETECTABLE,
    GateName,
    GateRecord,
    Relation,
    Verdict,
)

# For each test in order: the verdict when it fails, and what that means.
_FAILURES: dict[GateName, tuple[Verdict, str]] = {
    "orbit": (TOO_UNCERTAIN, "The orbit is too uncertain to look for a drift"),
    "detectable": (
        UNDETECTABLE,
        "Even the largest plausible drift would be lost in the orbit's uncertainty",
    ),
    "significant": (NOT_SIGNIFICANT, "The fitted drift is not significant"),
    "plausible": (TOO_LARGE, "The drift is too large to be the Yarkovsky effect"),
    "tracklets": (TRACKLET_DEPENDENT, "The signal depends on isolated tracklets"),
}


@dataclass(frozen=True)
class Gate:
    """One test: it passes if `value` stands in `relation` to `threshold`."""

    name: GateName
    quantity: str
    value: float
    relation: Relation
    threshold: float
    unit: str
    passed: bool

    def to_dict(self) -> GateRecord:
        return cast(GateRecord, dict(vars(self)))


def orbit_is_precise(sigma_a: float, settings: Settings) -> Gate:
    limit = settings.max_sigma_a
    return Gate("orbit", "σ(a)", sigma_a, "≤", limit, "au", sigma_a <= limit)


def drift_is_detectable(sigma_a: float, arc_years: float, y_max: float) -> Gate:
    """σ_a < ΔT × Y_M, with Y_M in au/My."""
    reach = arc_years * 1e-6 * y_max
    return Gate("detectable", "σ(a)", sigma_a, "<", reach, "au", sigma_a < reach)


def is_significant(snr: float, settings: Settings) -> Gate:
    least = settings.min_snr
    return Gate("significant", "S/N of A2", snr, "≥", least, "", snr >= least)


def is_plausible(dadt: float, dadt_sigma: float, y_max: float, settings: Settings) -> Gate:
    """|da/dt| − k σ < Y_M, all in au/My."""
    least = abs(dadt) - settings.drift_sigmas * dadt_sigma
    quantity = f"|da/dt| − {settings.drift_sigmas:g} σ"
    return Gate("plausible", quantity, least, "<", y_max, "au/My", least < y_max)


def survives_without_tracklets(snr: float, settings: Settings) -> Gate:
    least = settings.min_snr
    return Gate("tracklets", "S/N without isolated tracklets", snr, "≥", least, "", snr >= least)


def judge(gates: list[Gate]) -> tuple[Verdict, str]:
    """The verdict of the first test that failed, and the reason in a sentence."""
    for gate in gates:
        if not gate.passed:
            verdict, meaning = _FAILURES[gate.name]
            value, limit = (f"{x:.3g} {gate.unit}".strip() for x in (gate.value, gate.threshold))
            return (
                verdict,
                f"{meaning}: {gate.quantity} is {value}, and must be {gate.relation} {limit}.",
            )
    return (
        ACCEPTED,
        "The drift is significant, plausible for this body, and needs no isolated tracklet.",
    )
