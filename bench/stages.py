"""Where the CPU time goes from files to verdict, with no starting orbit.

Only the few large calls are timed: a profiler would inflate the share of Python.
"""

import argparse
import time
from collections import Counter
from contextlib import ExitStack
from unittest import mock

import yarkocpp as yk
from markdown_tables import duration, print_table
from reference_data import APOPHIS, BENNU, EROS, expected, files_of, physical_of
from yarkocpp import _core
from yarkocpp.detection import procedure

STAGES = {
    "Reading": (yk, "read_observations"),
    "Weights, biases, observers": (procedure, "prepare"),
    "First orbit": (_core, "first_orbit"),
    "Fits": (_core, "fit"),
    "Y_M": (procedure, "max_drift"),
}


def profile(name: str) -> Counter:
    """Seconds by stage, and in "All"."""
    files, body, seconds = files_of(name), physical_of(name), Counter()

    def timed(stage, function):
        def call(*arguments, **keywords):
            started = time.process_time()
            try:
                return function(*arguments, **keywords)
            finally:
                seconds[stage] += time.process_time() - started

        return call

    with ExitStack() as patches:
        for stage, (module, function) in STAGES.items():
            wrapper = timed(stage, getattr(module, function))
            patches.enter_context(mock.patch.object(module, function, wrapper))
        timed("All", lambda: yk.detect(yk.read_observations(*files), body))()
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=expected(), default=[BENNU, APOPHIS, EROS])
    parser.add_argument("--rounds", type=int, default=5, help="the quickest is shown (default: 5)")
    options = parser.parse_args()
    rows = []
    for name in options.only:
        runs = [profile(name) for _ in range(1 + options.rounds)]
        best = min(runs, key=lambda seconds: seconds["All"])
        shares = [best[stage] / best["All"] for stage in STAGES]
        percents = (f"{share:.0%}" for share in (*shares, 1 - sum(shares)))
        rows.append([name, duration(best["All"]), *percents])
    print_table("Files to verdict", ("Object", "All", *STAGES, "The rest"), rows)


if __name__ == "__main__":
    main()
