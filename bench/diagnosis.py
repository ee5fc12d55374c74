"""Plants known causes in simulated asteroids, and counts how often the diagnosis names them.

The rule was developed on seed 0. Exits with 1 if a goal is missed.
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
    return Outcome(case.cause, result.verdict == "accepted", explanation, chance)


def print_table(outcomes: list[Outcome]) -> None:
    counts = Counter((outcome.cause, outcome.explanation) for outcome in outcomes)
    print(f"| Planted | Simulated | Significant | {' | '.join(EXPLANATIONS)} |")
    print("|---" * (3 + len(EXPLANATIONS)) + "|")
    for cause in CAUSES:
        row = [counts[cause, explanation] for explanation in EXPLANATIONS]
        cells = (cause, sum(row) + counts[cause, None], sum(row), *row)
        print(f"| {' | '.join(map(str, cells))} |")


def meets(what: str, hits: list[bool], low: float, high: float) -> bool:
    share = sum(hits) / max(len(hits), 1)
    met = bool(hits) and low <= share <= high
    goal = f"goal {low:.1%} to {high:.1%}: {'met' if met else 'MISSED'}"
    print(f"{what}: {sum(hits)} of {len(hits)}, {share:.1%} ({goal})")
    return met


def judge(outcomes: list[Outcome]) -> list[bool]:
    right = [o.explanation in RIGHT[o.cause] for o in outcomes if o.explanation]
    flags = [(o.cause == "drift", o.explanation != "yarkovsky") for o in outcomes if o.accepted]
    chances = [o.false_alarm for o in outcomes if o.cause == "none" and o.false_alarm]
    return [
        meets("Significant signals explained rightly", right, 0.9, 1),
        meets("Accepted fakes flagged", [flag for true, flag in flags if not true], 0.5, 1),
        meets("Accepted true drifts flagged", [flag for true, flag in flags if true], 0, 0.05),
        meets("False-alarm probability below 0.01", [p < 0.01 for p in chances], 0.003, 0.02),
    ]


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
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    nursery, outcomes = Nursery(options.orbits), []
    for number in range(options.count):
        rng = np.random.default_rng([number, options.seed])
        outcomes.append(outcome_of(nursery.draw(CYCLE[number % len(CYCLE)], rng), rng))
        if (number + 1) % 200 == 0:
            print(f"{number + 1:,} of {options.count:,}", file=sys.stderr)
    print_table(outcomes)
    print()
    return int(not all([*judge(outcomes), is_cheap()]))


if __name__ == "__main__":
    sys.exit(main())
