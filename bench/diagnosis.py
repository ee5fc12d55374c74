"""Plants known causes in simulated asteroids, and counts how often the diagnosis names them.

Exits with 1 if too many true drifts are called absent, or if the diagnosis costs too much. The
other figures are only reported, since bench/second_opinion.py judges the same on real data.
"""

import argparse
import logging
import sys
import time
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

import yarkocpp
from planted_causes import CAUSES, Case, Nursery
from reference_data import SHARED
from yarkocpp.records import ERROR_MODELS

EXPLANATIONS = ("yarkovsky", "astrometry", "radiation_pressure", "outgassing", "unexplained")
RIGHT = {
    "drift": {"yarkovsky"},
    "none": {"astrometry", "unexplained"},
    "old tracklet": {"astrometry"},
    "clock": {"astrometry"},
    "radiation pressure": {"radiation_pressure"},
    "outgassing": {"outgassing"},
}
# Nearly all outgassing gives a signal and few of the other causes do, so those are planted more.
CYCLE = (*CAUSES, "drift", "drift", "none", "old tracklet", "clock", "radiation pressure")


class Outcome(NamedTuple):
    cause: str
    accepted: bool
    explanation: str | None
    """None unless the signal is significant."""
    false_alarm: float | None
    snr: float
    confidence: str | None


def outcome_of(case: Case, rng: np.random.Generator) -> Outcome:
    """Weak signals are diagnosed only where they serve to calibrate the false alarms."""
    state = rng.bit_generator.state
    result = case.detect(rng, diagnose=case.cause == "none")
    significant = (result.snr or 0) >= result.settings.min_snr
    if significant and result.diagnosis is None:
        rng.bit_generator.state = state
        result = case.detect(rng, diagnose=True)
    diagnosis = result.diagnosis or {}
    explanation = diagnosis["explanation"] if significant else None
    chance = diagnosis.get("false_alarm_probability")
    confidence = result.robust and result.robust["confidence"]
    accepted = result.verdict == "accepted"
    return Outcome(case.cause, accepted, explanation, chance, result.snr or 0, confidence)


def print_table(outcomes: list[Outcome]) -> None:
    counts = Counter((outcome.cause, outcome.explanation) for outcome in outcomes)
    print(f"| Planted | Simulated | Significant | {' | '.join(EXPLANATIONS)} |")
    print("|---" * (3 + len(EXPLANATIONS)) + "|")
    for cause in CAUSES:
        row = [counts[cause, explanation] for explanation in EXPLANATIONS]
        cells = (cause, sum(row) + counts[cause, None], sum(row), *row)
        print(f"| {' | '.join(map(str, cells))} |")


def share(what: str, hits: list[bool]) -> float:
    part = sum(hits) / max(len(hits), 1)
    print(f"{what}: {sum(hits)} of {len(hits)}, {part:.1%}")
    return part


def judge(outcomes: list[Outcome]) -> bool:
    explained = [o for o in outcomes if o.explanation]
    true = [o for o in outcomes if o.accepted and o.cause == "drift"]
    fakes = [o for o in outcomes if o.accepted and o.cause != "drift"]
    chances = [o.false_alarm for o in outcomes if o.cause == "none" and o.false_alarm]
    share("Signals explained rightly", [o.explanation in RIGHT[o.cause] for o in explained])
    wrong = [o.explanation not in {*RIGHT[o.cause], "unexplained"} for o in explained]
    share("Signals given a wrong cause", wrong)
    share("Accepted fakes not called yarkovsky", [o.explanation != "yarkovsky" for o in fakes])
    share("Accepted true drifts not called so", [o.explanation != "yarkovsky" for o in true])
    share("False-alarm probability below 0.01, nothing planted", [p < 0.01 for p in chances])
    lost = [o.confidence == "absent" for o in true if o.snr >= 5]
    return share("True drifts accepted at S/N 5 or more, but absent (goal 3%)", lost) < 0.03


def is_cheap() -> bool:
    """Bennu with and without the diagnosis, turn about; the best of each."""
    bennu = yarkocpp.read_observations(*sorted((SHARED / "data/objects").glob("101955.*")))
    seconds = np.zeros((7, 2))
    for turn, diagnose in np.ndindex(seconds.shape):
        start = time.process_time()
        yarkocpp.detect(bennu, diagnose=bool(diagnose))
        seconds[turn, diagnose] = time.process_time() - start
    plain, diagnosed = 1e3 * seconds.min(axis=0)
    print(f"Bennu: {diagnosed:.0f} ms against {plain:.0f}, {diagnosed / plain:.1f} times (goal 5)")
    return diagnosed <= 5 * plain


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=4800)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--orbits", type=Path, default=SHARED / "data/catalogues/nea_orbits.csv.gz")
    parser.add_argument("--errors", choices=ERROR_MODELS, default="correlated", help="simulated")
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    nursery, outcomes = Nursery(options.orbits, options.errors == "correlated"), []
    for number in range(options.count):
        rng = np.random.default_rng([number, options.seed])
        outcomes.append(outcome_of(nursery.draw(CYCLE[number % len(CYCLE)], rng), rng))
        if (number + 1) % 200 == 0:
            print(f"{number + 1:,} of {options.count:,}", file=sys.stderr)
    print_table(outcomes)
    print()
    return int(not all([judge(outcomes), is_cheap()]))


if __name__ == "__main__":
    sys.exit(main())
