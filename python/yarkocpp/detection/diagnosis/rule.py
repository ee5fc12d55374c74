"""The likely cause of a signal: the first of a few causes that the evidence supports."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from ...records import Parameter
from ..record import ABSENT, FRAGILE, SECURE, Cause
from ..second_opinion import LEAST_SNR_LEFT, SecondOpinion, Support
from .forces import A1_PER_AMR, UNEXPECTED_SNR, Expectation

UNEXPLAINED: Cause = "unexplained"
# A body that lost more gas than this, in kg/s, would show a coma.
MOST_UNSEEN_GAS = 1.0


class Explanation(NamedTuple):
    cause: Cause
    reason: str


@dataclass(frozen=True)
class Evidence:
    """All but `plain_a2` is under correlated errors."""

    plain_a2: tuple[float, float]
    """The value and σ in the paper's fit."""
    min_snr: float
    opinion: SecondOpinion
    """Of A2 fitted alone."""
    needed: dict[Parameter, tuple[float, float]]
    """The value and σ, in au/d², of those among A1, A2 and A3 that the data need."""
    other: Support | None
    """Of the better supported of A1 and A3, if either is needed."""
    expected: Expectation

    @property
    def plain_snr(self) -> float:
        return abs(self.plain_a2[0]) / self.plain_a2[1]

    def suits(self, name: Parameter) -> bool:
        return self.expected.suits(name, *self.needed[name])

    @property
    def is_doubtful(self) -> bool:
        """Whether the data ask for more than sunlight can do, but only with one visit."""
        is_fragile = self.other is not None and self.other.snr_left < LEAST_SNR_LEFT
        return is_fragile and not all(map(self.suits, self.needed))

    @property
    def forces(self) -> list[Parameter]:
        """A radial force that sunlight on a rock could give is called AMR."""
        if self.other is None or self.is_doubtful:
            return [] if self.opinion.confidence == ABSENT else ["A2"]
        return sorted("AMR" if name == "A1" and self.suits(name) else name for name in self.needed)


def explain(evidence: Evidence) -> Explanation:
    return _by_other_forces(evidence) or _by_a2_alone(evidence)


def _by_other_forces(evidence: Evidence) -> Explanation | None:
    needed, other, expected = evidence.needed, evidence.other, evidence.expected
    if other is None:
        return None
    if evidence.is_doubtful:
        if evidence.opinion.confidence == SECURE:
            return None  # the doubt is about the other force alone
        return Explanation(
            "astrometry",
            f"Faulty astrometry is the likely cause: the data ask for {_sizes(evidence, needed)}, "
            f"but only with {other.weakest}.",
        )
    if not all(map(evidence.suits, needed)):
        return _outgassing(evidence, needed)
    alone = evidence.opinion.a2
    if "A2" in needed and expected.excess(alone.value, alone.sigma) < 1:
        return None  # the pressure is there, but the drift was plausible without it
    amr, sigma = (each / A1_PER_AMR for each in needed["A1"])
    density = expected.pressure(amr, sigma)["implied_density"]
    left = _sizes(evidence, {"A2": needed["A2"]}) if "A2" in needed else "no significant drift"
    return Explanation(
        "radiation_pressure",
        f"Radiation pressure is the likely cause: under correlated errors, {amr:.3g} ± {sigma:.2g} "
        f"m²/t suits a rock of this size (about {density:.0f} kg/m³), and leaves {left}.",
    )


def _by_a2_alone(evidence: Evidence) -> Explanation:
    opinion, expected = evidence.opinion, evidence.expected
    a2 = opinion.a2
    alone: dict[Parameter, tuple[float, float]] = {"A2": (a2.value, a2.sigma)}
    drift = _sizes(evidence, alone)
    if opinion.confidence == ABSENT:
        return _without_signal(evidence)
    objection = expected.objection(a2.value, a2.sigma)
    if opinion.confidence == FRAGILE:
        doubt = f"{drift} rests on {a2.weakest}: the other data give an S/N of {a2.snr_left:.1f}"
        doubt += f", and it {objection}" if objection else ""
        if objection or not expected.suits("A2", a2.value, a2.sigma):
            return Explanation("astrometry", f"Faulty astrometry is the likely cause: {doubt}.")
        return Explanation(UNEXPLAINED, f"The evidence is thin. It may be real, but {doubt}.")
    if expected.suits("A2", a2.value, a2.sigma):
        if objection:
            return Explanation(
                UNEXPLAINED,
                f"No cause suits the signal: {drift} rests on no one station's season, but it "
                f"{objection}. Either what was given of the body is wrong, or the force is not "
                "thermal.",
            )
        return Explanation(
            "yarkovsky",
            f"The drift is probably thermal: heat can give this body {drift}, and no one "
            "station's season or radiation pressure accounts for it." + _beside_axis(evidence),
        )
    if a2.snr < UNEXPECTED_SNR:
        return Explanation(
            UNEXPLAINED,
            f"The evidence is thin: {drift} is too large to be thermal, and its S/N of "
            f"{a2.snr:.1f} is too low to claim another force.",
        )
    return _outgassing(evidence, alone)


def _beside_axis(evidence: Evidence) -> str:
    a2, expected = evidence.opinion.a2, evidence.expected
    if expected.signed is None:
        return ""
    if expected.signed.agrees((a2.value * expected.dadt_per_a2, a2.sigma * expected.dadt_per_a2)):
        return " It agrees with the spin axis."
    return " Its sign suits the spin axis, but its size is not the expected one."


def _without_signal(evidence: Evidence) -> Explanation:
    a2, culprit = evidence.opinion.a2, evidence.opinion.culprit
    snr, objection = a2.snr, evidence.expected.objection(*evidence.plain_a2)
    if culprit is None:
        return Explanation(UNEXPLAINED, f"There is no signal to explain: the S/N is {snr:.1f}.")
    fall = f"correlated errors take the S/N from {evidence.plain_snr:.1f} to {snr:.1f}"
    fall += f", the drift {objection}" if objection else ""
    if snr >= LEAST_SNR_LEFT and not objection:
        return Explanation(UNEXPLAINED, f"The evidence is thin: {fall}.")
    return Explanation(
        "astrometry",
        f"Faulty astrometry is the likely cause: {fall}, and {culprit} adds most to the signal.",
    )


def _outgassing(evidence: Evidence, forces: dict[Parameter, tuple[float, float]]) -> Explanation:
    loss = evidence.expected.gas_loss(math.hypot(*(value for value, _ in forces.values())))
    need = f"the data need {_sizes(evidence, forces)}, which sunlight cannot give this body"
    if loss > MOST_UNSEEN_GAS:
        return Explanation(
            UNEXPLAINED,
            f"No cause suits the signal: {need}, and outgassing would take {loss:.3g} kg/s, which "
            "would show. The pull of an asteroid that the model lacks can do this.",
        )
    return Explanation(
        "outgassing",
        f"Outgassing is the likely cause: {need}. An unseen {loss:.1g} kg/s of gas is enough.",
    )


def _sizes(evidence: Evidence, forces: dict[Parameter, tuple[float, float]]) -> str:
    def words(name: Parameter, value: float, sigma: float) -> str:
        if name != "A2":
            return f"{name} of {value:.2e} ± {sigma:.1e} au/d²"
        ratio = evidence.expected.in_y_max(value)
        return f"a drift of {ratio:.{2 if ratio < 100 else 4}g} times Y_M"

    return " and ".join(words(name, *estimate) for name, estimate in forces.items())
