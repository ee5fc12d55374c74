"""A2 under correlated errors, and whether one station's season could have made it.

It stands beside the paper's verdict and never changes it. See docs/second-opinion.md.
"""

from dataclasses import dataclass

import numpy as np

from ..errors import FitError
from ..fitting.correlated import Correction, correction_of
from ..fitting.result import Fit
from ..observations.astrometry import Astrometry
from ..observations.error_model import VISIT
from ..observations.timescales import iso_utc
from .record import ABSENT, FRAGILE, SECURE, Confidence, RobustRecord

# A signal is fragile if the rest of the data, without some one visit, give it less than this S/N,
# or fall short of half its value by as many σ: a fault can inflate a small drift that is real.
LEAST_SNR_LEFT = 2.0


@dataclass(frozen=True)
class Support:
    """How the data support one parameter under correlated errors."""

    value: float
    sigma: float
    false_alarm: float
    weakest: str
    """The visit without which the least is left of the signal."""
    snr_left: float
    """Without that visit; 0 if the sign changes."""
    is_inflated: bool = False
    """Whether that visit makes most of the value, against the word of the rest."""

    @classmethod
    def of(cls, correction: Correction, name: str) -> "Support":
        """`correction` must have scrutinised that parameter."""
        value, sigma = correction.estimate(name)
        values, sigmas = correction.without_visit.T
        left = np.sign(value) * values / sigmas
        inflating = left + LEAST_SNR_LEFT < abs(value) / 2 / sigmas
        visit = int(np.lexsort((left, ~(inflating | (left < LEAST_SNR_LEFT))))[0])
        weakest, snr_left = _visit_label(correction, visit), max(float(left[visit]), 0.0)
        return cls(value, sigma, correction.false_alarm, weakest, snr_left, bool(inflating[visit]))

    @property
    def snr(self) -> float:
        return abs(self.value) / self.sigma

    def confidence(self, min_snr: float) -> Confidence:
        if self.snr < min_snr:
            return ABSENT
        is_lost = self.snr_left < min(LEAST_SNR_LEFT, min_snr)
        return FRAGILE if is_lost or self.is_inflated else SECURE


@dataclass(frozen=True)
class SecondOpinion:
    a2: Support
    confidence: Confidence
    reason: str
    culprit: str | None = None
    """The visit that adds most to a signal which only the paper's fit finds."""

    def record(self) -> RobustRecord:
        return {
            "a2": self.a2.value,
            "a2_sigma": self.a2.sigma,
            "snr": self.a2.snr,
            "confidence": self.confidence,
            "reason": self.reason,
        }


def second_opinion(fit: Fit) -> SecondOpinion:
    """Of a fit of the orbit and A2 under independent errors."""
    try:
        correction = correction_of(fit, "A2")
    except FitError:  # as many unknowns as measurements, or nearly
        nothing = Support(0.0, fit.sigma("A2"), 1.0, "any of the data", 0.0)
        return SecondOpinion(nothing, ABSENT, "The observations are too few to fix A2.")
    a2, min_snr = Support.of(correction, "A2"), fit.settings.min_snr
    confidence, start = a2.confidence(min_snr), f"Under correlated errors the S/N is {a2.snr:.1f}"
    culprit, plain_snr = None, abs(fit.value("A2")) / fit.sigma("A2")
    if confidence == SECURE:
        why = f"and still {a2.snr_left:.1f} without {a2.weakest}, on which it rests most"
    elif confidence == FRAGILE:
        why = f"but it rests on {a2.weakest}: the other data give {a2.snr_left:.1f}"
        why += ", and under half the value" * (a2.is_inflated and a2.snr_left >= LEAST_SNR_LEFT)
    elif plain_snr >= min_snr:
        culprit = _visit_label(correction, _most_inflating(correction))
        why = f"not the {plain_snr:.1f} of independent errors, to which {culprit} adds most"
    else:
        heaviest = _visit_label(correction, int(correction.without_visit[:, 1].argmax()))
        why = f"so no drift shows; the measurement rests most on {heaviest}"
    return SecondOpinion(a2, confidence, f"{start}, {why}.", culprit)


def _most_inflating(correction: Correction) -> int:
    """The paper's A2 is linear in the errors, so each visit has a part in its excess."""
    fit, visits = correction.fit, correction.groups.members[VISIT]
    design, rows = fit.model.design, fit.row_owners
    errors = fit.model.whitened - design @ correction.step
    parts = design @ fit.covariance[6] * errors * np.sign(fit.value("A2"))
    return int(np.bincount(visits[rows] + 1, parts)[1:].argmax())


def _visit_label(correction: Correction, visit: int) -> str:
    members = np.flatnonzero(correction.groups.members[VISIT] == visit)
    astrometry = correction.fit.astrometry
    rows, count = astrometry.observations, len(astrometry.optical)
    if members[0] < count:
        who = f"the astrometry of station {rows.optical['station'][members[0]]}"
    else:
        who = f"the radar of station {rows.radar['receiver'][members[0] - count]}"
    first, last = dates_of(astrometry, members)
    return f"{who} on {first}" if first == last else f"{who} from {first} to {last}"


def dates_of(astrometry: Astrometry, members: np.ndarray) -> tuple[str, str]:
    """The first and the last UTC day of some observations."""
    rows = astrometry.observations
    days = np.concatenate([rows.optical["mjd"], rows.radar["mjd"]])[members]
    return iso_utc(int(days.min()), 0.0)[:10], iso_utc(int(days.max()), 0.0)[:10]
