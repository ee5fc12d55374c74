"""The likely cause of a signal: the first of a few causes that the clues support."""

import math
from typing import NamedTuple

from ..record import Cause
from .clues import Clues
from .faults import Fault
from .forces import WITH_PRESSURE, Pressure

UNEXPLAINED: Cause = "unexplained"

# Y_M leaves out one body in twenty, but hardly any drifts this many times faster.
FAR_ABOVE_Y_MAX = 2.0
# Among thousands of candidates 3 σ comes by chance, so a signal below this is weak.
STRONG_SNR = 5.0
MOST_FALSE_ALARM, OUTGASSING_FALSE_ALARM = 0.05, 0.001
# Two fits with as many parameters are equally good if their χ² differ by less (2 σ).
EQUAL_CHI2 = 4.0
# A fault accounts for a signal only if it leaves less than this share of the S/N.
MOST_SNR_LEFT = 0.75
# Old plates share their reference stars, so a clear fault in some casts doubt on them all.
OLD_FAULT_ODDS, OLD_FAULT_SHIFT_SIGMAS = 100.0, 0.5


class Explanation(NamedTuple):
    cause: Cause
    reason: str


def explain(clues: Clues, failed: set[str]) -> Explanation:
    """`failed` names the paper's tests that the object did not pass."""
    if clues.snr < clues.fit.settings.min_snr:
        return Explanation(
            UNEXPLAINED, f"There is no signal to explain: the S/N is {clues.snr:.1f}."
        )
    if "orbit" in failed:
        return Explanation(
            UNEXPLAINED, "The orbit is too uncertain to tell what causes the signal."
        )
    needs_isolated = "tracklets" in failed
    fault = next((fault for fault in clues.faults if _accounts_for(fault, clues)), None)
    return (
        _radiation_pressure(clues, fault)
        or _faulty_subset(clues, fault, needs_isolated)
        or _faulty_plates(clues)
        or _fragile_signal(clues, needs_isolated)
        or _outgassing(clues)
        or _thin_evidence(clues, fault)
        or Explanation(
            "yarkovsky",
            f"The drift is probably thermal: at {_size(clues)} it suits this body, and no likely "
            "fault in the data or radiation pressure accounts for it.",
        )
    )


def _accounts_for(fault: Fault, clues: Clues) -> bool:
    """With the fault fitted, the signal is gone, or a drift far too large no longer is."""
    gone = fault.snr < min(clues.fit.settings.min_snr, MOST_SNR_LEFT * clues.snr)
    return gone or (clues.excess(clues.fit) > FAR_ABOVE_Y_MAX and clues.excess(fault) < 1)


def _radiation_pressure(clues: Clues, rival: Fault | None) -> Explanation | None:
    both, pressure = clues.forces.get(WITH_PRESSURE), clues.pressure
    if both is None or pressure is None or (rival and rival.log_odds > both.delta_chi2 / 2):
        return None
    least = clues.fit.settings.min_snr
    gone, measured = both.snr("A2") < least, both.snr("AMR") >= least
    if measured:
        matters = gone or (
            clues.excess(clues.fit) >= 1 and clues.excess(both.fit) < FAR_ABOVE_Y_MAX
        )
    else:  # the data may be unable to fit both, and be as content with pressure alone
        pressure = Pressure.of(*both.alone("AMR"), clues.limit, slack_sigmas=0)
        matters = gone and both.snr("A2") ** 2 - both.snr("AMR") ** 2 < EQUAL_CHI2
    if not (matters and pressure.plausible and pressure.implied_density):
        return None
    return Explanation(
        "radiation_pressure",
        f"Radiation pressure is the likely cause: {pressure.amr:.3g} ± {pressure.amr_sigma:.2g} "
        f"m²/t suits a rock of this size (about {pressure.implied_density:.0f} kg/m³), and "
        f"fitting it takes the S/N of A2 from {clues.snr:.1f} to {both.snr('A2'):.1f}.",
    )


def _faulty_subset(clues: Clues, fault: Fault | None, needs_isolated: bool) -> Explanation | None:
    """A fault must be more likely than not, unless the paper's tests doubt the signal already."""
    in_doubt = needs_isolated or 1 <= clues.excess(clues.fit) < FAR_ABOVE_Y_MAX
    if fault is None or not (fault.log_odds > 0 or in_doubt):
        return None
    return Explanation(
        "astrometry",
        f"Faulty astrometry is the likely cause: allowing for {fault.description} takes the S/N "
        f"from {clues.snr:.1f} to {fault.snr:.1f}.",
    )


def _faulty_plates(clues: Clues) -> Explanation | None:
    left = clues.snr_without_old
    if left is None or left >= clues.fit.settings.min_snr:
        return None
    lower = abs(clues.fit.value("A2")) - OLD_FAULT_SHIFT_SIGMAS * clues.fit.sigma("A2")
    for fault in clues.faults:
        if fault.is_old and fault.log_odds > math.log(OLD_FAULT_ODDS) and abs(fault.a2) < lower:
            return Explanation(
                "astrometry",
                f"Old astrometry is the likely cause: the S/N is {left:.1f} without the data "
                f"before 1950, and they hold {fault.description} that inflates the drift.",
            )
    return None


def _fragile_signal(clues: Clues, needs_isolated: bool) -> Explanation | None:
    """A weak signal that the paper's tests reject needs more than one witness."""
    if clues.snr >= STRONG_SNR:
        return None
    if needs_isolated:
        return Explanation(
            "astrometry",
            f"Faulty astrometry is a likely cause: the S/N is only {clues.snr:.1f}, and rests on "
            "an isolated tracklet that no other data can check.",
        )
    if clues.excess(clues.fit) < 1:
        return None
    for subset in clues.influence:
        if subset.kind != "apparition" and subset.snr < clues.fit.settings.min_snr:
            return Explanation(
                "astrometry",
                f"Faulty astrometry is the likely cause: the drift is {_size(clues)}, and its S/N "
                f"falls from {clues.snr:.1f} to {subset.snr:.1f} without one subset of the data "
                f"({subset.label}).",
            )
    return None


def _outgassing(clues: Clues) -> Explanation | None:
    is_sure = clues.false_alarm_probability < OUTGASSING_FALSE_ALARM
    if clues.excess(clues.fit) < FAR_ABOVE_Y_MAX or not is_sure:
        return None
    return Explanation(
        "outgassing",
        f"Outgassing is the likely cause: the drift is {_size(clues)}, and no likely fault in the "
        "data or radiation pressure on a rock removes it.",
    )


def _thin_evidence(clues: Clues, fault: Fault | None) -> Explanation | None:
    if clues.excess(clues.fit) >= 1:
        why = f"at {_size(clues)} the drift is too large to be thermal, but no other cause is clear"
    elif clues.false_alarm_probability > MOST_FALSE_ALARM:
        why = f"errors alone reach this S/N in {clues.false_alarm_probability:.0%} of the trials"
    elif fault:
        why = f"the drift may be real, but {fault.description} could also account for it"
    else:
        return None
    return Explanation(UNEXPLAINED, f"The evidence is thin: {why}.")


def _size(clues: Clues) -> str:
    ratio = clues.in_y_max(clues.fit.value("A2"))
    return f"{ratio:.2g} times Y_M" if ratio < 10 else f"{ratio:.0f} times Y_M"
