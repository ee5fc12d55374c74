"""Cost, scaling, memory and calibration of a survey of simulated asteroids.

    python bench/survey.py                  # a simulated copy of every NEA in the catalogue
    python bench/survey.py --count 300      # a trial; start-up then weighs on every ratio
    python bench/survey.py --data sim       # keeps the simulated folder, or reuses it

Each survey is the `yarkocpp` command in a new process, timed from start to exit.
"""

import argparse
import contextlib
import csv
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import psutil

from assist_unit import assist_run_seconds
from reference_data import SHARED
from yarkocpp.survey.store import Store
from yarkocpp.text.names import canonical_name

CATALOGUE = SHARED / "data/catalogues/nea_orbits.csv.gz"
YARKOCPP = (sys.executable, "-m", "yarkocpp")
SUBSET = 4_000
SAMPLE_SECONDS, SAMPLES_PER_SEARCH = 0.05, 25


@dataclass
class Measured:
    seconds: float
    cpu_seconds: float
    summary: dict
    parent_mb: float
    worker_mb: float
    total_mb: float
    """The peak for all processes together, with the mapped files counted once."""


def private_mb(process):
    """Resident memory less the mapped files, such as the ephemerides, which all workers share."""
    with contextlib.suppress(psutil.Error):
        memory = process.memory_info()
        return (memory.rss - getattr(memory, "shared", 0)) / 1e6
    return 0.0


def mapped_mb(process):
    with contextlib.suppress(psutil.Error):
        return getattr(process.memory_info(), "shared", 0) / 1e6
    return 0.0


def children_cpu_seconds():
    times = os.times()
    return times.children_user + times.children_system


def survey(observations, orbits, out, workers):
    command = [*YARKOCPP, "survey", observations, "--orbits", orbits, "--out", out, "--json"]
    with tempfile.TemporaryFile() as output:
        started, cpu_before = time.perf_counter(), children_cpu_seconds()
        process = subprocess.Popen([*command, "--workers", str(workers)], stdout=output)
        parent, children = psutil.Process(process.pid), []
        parent_mb = worker_mb = total_mb = 0.0
        sample = 0
        while process.poll() is None:
            if len(children) < workers or sample % SAMPLES_PER_SEARCH == 0:
                children = parent.children()
            own, *theirs = map(private_mb, (parent, *children))
            parent_mb, worker_mb = max(parent_mb, own), max([worker_mb, *theirs])
            total_mb = max(total_mb, own + sum(theirs) + max(map(mapped_mb, (parent, *children))))
            sample += 1
            time.sleep(SAMPLE_SECONDS)
        seconds = time.perf_counter() - started
        if process.returncode:
            sys.exit(f"the survey ended with status {process.returncode}")
        output.seek(0)
        cpu_seconds = children_cpu_seconds() - cpu_before
        return Measured(seconds, cpu_seconds, json.load(output), parent_mb, worker_mb, total_mb)


def simulate(data, options):
    if (data / "truth.csv").exists():
        return
    command = [*YARKOCPP, "simulate", "--out", data, "--seed", str(options.seed)]
    if not options.catalogue.exists():
        sys.exit(f"{options.catalogue} is absent: name a catalogue of orbits with --catalogue")
    command += ["--orbits", options.catalogue]
    if options.count:
        command += ["--count", str(options.count)]
    subprocess.run(command, check=True, stdout=sys.stderr)


def random_subset(observations, folder, seed):
    """A tenth of the objects, at most SUBSET of them. The peak of memory follows the largest
    object, so that one is always in: the comparison is to show what the number of objects does."""
    files = sorted(observations.iterdir())
    largest = max(files, key=lambda file: file.stat().st_size)
    others = [file for file in files if file != largest]
    count = min(SUBSET, max(len(files) // 10, min(len(files), 100)))
    folder.mkdir()
    for file in [largest, *random.Random(seed).sample(others, count - 1)]:
        (folder / file.name).symlink_to(file.resolve())
    return folder


def normalised_errors(run, truth_path):
    """(A2 − truth)/σ of every object that got a 7-parameter fit."""
    with truth_path.open(encoding="utf-8") as file:
        rows = csv.DictReader(line for line in file if not line.startswith("#"))
        truth = {canonical_name(row["name"]): float(row["a2"]) for row in rows}
    with Store.open(run) as store:
        return [
            (record["a2"] - truth[record["name"]]) / record["a2_sigma"]
            for record in store.records()
            if record["a2"] is not None
        ]


def measure(data, scratch, seed):
    """Prints what was seen, and gives rows of (what, value, lowest, highest)."""
    observations, orbits, run = data / "observations", data / "orbits.csv", scratch / "run"
    subset = random_subset(observations, scratch / "subset", seed)
    unit_before = assist_run_seconds()
    full = survey(observations, orbits, run, 2)
    unit = min(unit_before, assist_run_seconds())
    store_mb = (run / "survey.sqlite").stat().st_size / 1e6
    rerun = survey(observations, orbits, run, 2)
    one = survey(observations, orbits, scratch / "one-worker", 1)
    small = survey(subset, orbits, scratch / "subset-run", 2)
    errors = normalised_errors(run, data / "truth.csv")
    count, few = full.summary["n_objects"], small.summary["n_objects"]
    cost = 2 * full.seconds / count

    print(f"\n{count:,} SIMULATED objects; one ASSIST run takes {1e3 * unit:.0f} ms")
    for stage in full.summary["funnel"]:
        print(f"  {stage['label']:<28}{stage['count']:>7,}")
    print(f"Two workers: {full.seconds:.1f} s, {1e3 * cost:.1f} ms of a core for each object")
    print(f"Unchanged rerun: {rerun.seconds:.2f} s, {rerun.summary['n_fitted']} refitted")
    print(f"One worker: {one.seconds:.1f} s")
    # The work is the same, so CPU times that differ mean that the machine's speed did.
    print(f"CPU time: {one.cpu_seconds:.1f} s on one worker, {full.cpu_seconds:.1f} s on two")
    print(f"Private memory of a worker: {small.worker_mb:.0f} MB, then {full.worker_mb:.0f} MB")
    print(f"Private memory of the parent: {small.parent_mb:.0f} MB, then {full.parent_mb:.0f} MB")
    print(f"Store: {store_mb:.1f} MB; mean of (A2 − truth)/σ: {statistics.fmean(errors):+.3f}\n")
    return [
        ("Cost of an object, ASSIST runs", cost / unit, None, 0.15),
        ("Two workers against one", one.seconds / full.seconds, 1.8, None),
        ("Unchanged rerun against the first", rerun.seconds / full.seconds, None, 0.1),
        ("Failed, %", 100 * full.summary["n_failed"] / count, None, 0.1),
        (f"Spread of (A2 − truth)/σ, {len(errors):,} fits", statistics.stdev(errors), 0.9, 1.1),
        ("Private memory of a worker, MB", full.worker_mb, None, 500),
        (f"That against {few:,} objects", full.worker_mb / small.worker_mb, None, 1.2),
    ]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, help="objects to simulate (default: all)")
    parser.add_argument("--data", type=Path, help="a folder of `yarkocpp simulate`, made if absent")
    parser.add_argument("--catalogue", type=Path, default=CATALOGUE, help="the orbits to follow")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        data = options.data or Path(scratch, "simulated")
        simulate(data, options)
        return judge(measure(data, Path(scratch), options.seed))


def judge(rows):
    """Prints rows of (what, value, lowest, highest), and gives the exit status."""
    all_met = True
    for what, value, low, high in rows:
        met = (low is None or value >= low) and (high is None or value <= high)
        target = " and ".join(f"{s} {x:g}" for s, x in (("≥", low), ("≤", high)) if x is not None)
        print(f"{what:<42}{value:>9.3f}   {target:<16}{'met' if met else 'MISSED'}")
        all_met &= met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
