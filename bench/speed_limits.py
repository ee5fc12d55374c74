"""Start-up, growth with the input, memory, and that no call is fast by remembering."""

import itertools
import os
import resource
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import yarkocpp as yk
from assist_unit import UNIT_CASE, truth_case
from footprint import footprint
from kernels import propagate_case
from markdown_tables import a2_text, duration
from reference_data import BENNU, EROS, chi_from_paper, files_of, physical_of
from timing import CALLS_PER_ROUND, Comparison, Limit, best_cpu_seconds, in_turn
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.simulation.campaign import plan_campaign
from yarkocpp.simulation.measurement import observe
from yarkocpp.simulation.target import PRESENT_EPOCH, Target

IMPORTS = "import numpy, astropy.time"
BENNU_BODY = ("--diameter", "488,19", "--period", "4.29", "--taxonomy", "B")
# Like Toro, and bright enough for the photographic plates of a century ago.
SIMULATED_ELEMENTS, SIMULATED_H, SIMULATED_A2 = (1.37, 0.44, 9.4, 274.0, 127.0, 80.0), 13.0, -5e-15
LAST_MJD, FEW_YEARS, FEW_OBSERVATIONS = 60_500, 10, 1_000
REPEAT_NOISE = 1.25  # a changed input may cost this much more than a repeat, for timing noise


def start_up(options: Namespace) -> Iterator[Comparison]:
    script = Path(sys.executable).with_name("yarkocpp")
    program = [script] if script.exists() else [sys.executable, "-m", "yarkocpp"]
    commands = (
        [sys.executable, "-c", IMPORTS],
        [*program, "detect", *files_of(BENNU), *BENNU_BODY],
        [*program, "--help"],
    )
    sides = [partial(_process_seconds, command) for command in commands]
    in_turn(1, *sides)  # writes the bytecode and the caches on disk
    imports, detect, usage = in_turn(options.rounds, *sides)
    for label, seconds, most in (("detect` on Bennu", detect, 1.5), ("--help`", usage, 0.5)):
        yield Comparison(
            f"Whole process: `yarkocpp {label}",
            duration(seconds),
            f"`{IMPORTS}` {duration(imports)}",
            seconds / imports,
            "× as long",
            Limit(most),
        )


def scaling(options: Namespace) -> Iterator[Comparison]:
    sizes = {
        "base": (FEW_OBSERVATIONS, FEW_YEARS),
        "observations": (10 * FEW_OBSERVATIONS, FEW_YEARS),
        "arc": (FEW_OBSERVATIONS, 11 * FEW_YEARS),  # it is not visible at the very ends
    }
    costs, labels = {}, {}
    with tempfile.TemporaryDirectory() as scratch:
        for name, size in sizes.items():
            observations, file = _simulated(*size), Path(scratch, f"{name}.obs")
            file.write_text(format_obs80(observations), encoding="utf-8")
            costs[name] = footprint("fit", [file], options.rounds)
            years = np.ptp(observations.optical["mjd"]) / 365.25
            labels[name] = f"{len(observations):,} in {years:.1f} y"
    base = costs.pop("base")
    for name, cost in costs.items():
        error = abs(cost.a2 - SIMULATED_A2) / cost.a2_sigma
        yield Comparison(
            f"Ten times the {name} (simulated): time",
            f"{duration(cost.seconds)} for {labels[name]}, A2 {error:.1f}σ off",
            f"{duration(base.seconds)} for {labels['base']}",
            cost.seconds / base.seconds,
            "× as long",
            Limit(12),
            accurate=error < 4,
        )
        yield Comparison(
            f"Ten times the {name} (simulated): memory",
            f"adds {cost.added_mb:.1f} MB, to {cost.peak_mb:.0f} MB",
            f"adds {base.added_mb:.1f} MB, to {base.peak_mb:.0f} MB",
            cost.added_mb / base.added_mb,
            "× as much",
            Limit(12),
        )


def memory(options: Namespace) -> Iterator[Comparison]:
    cost = footprint("detect", files_of(EROS), 1)
    chi = chi_from_paper(EROS, cost.a2, cost.a2_sigma)
    ours = f"{duration(cost.seconds)}, A2 {a2_text(cost.a2, cost.a2_sigma)}, χ {chi:.1f}"
    label = "Eros, files to verdict: private memory"
    yield Comparison(label, ours, "", cost.peak_mb, " MB", Limit(300), accurate=chi < 1)


def repeats(options: Namespace) -> Iterator[Comparison]:
    """Each piece of work takes a number: 0 gives the same input, any other one never seen."""
    case, body, calls = truth_case(UNIT_CASE), physical_of(BENNU), options.rounds * CALLS_PER_ROUND
    optical, radar = files_of(BENNU)
    lines = optical.read_text(encoding="utf-8").splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as scratch:
        for n in range(calls + 1):  # each lacks another observation
            Path(scratch, f"{n}.obs").write_text("".join(lines[: 300 + n] + lines[301 + n :]))
        works = {
            "propagation": lambda n: propagate_case(
                case | {key: case[key] + n * 1e-4 for key in ("jd_initial", "jd_final")}
            ),
            "Y_M": lambda n: yk.max_drift(1.126 + n * 1e-6, 0.204, 6.03, 20.6, body, seed=n),
            "files to verdict": lambda n: yk.detect(
                yk.read_observations(Path(scratch, f"{n}.obs"), radar), body, seed=n
            ),
        }
        for label, work in works.items():
            same, changed = _same_and_changed(work, calls)
            yield Comparison(
                f"A changed input beside a repeat: {label}",
                f"{duration(changed)} changed",
                f"{duration(same)} repeated",
                changed / same,
                "× as long",
                Limit(REPEAT_NOISE),
            )


def _same_and_changed(work, calls: int) -> list[float]:
    fresh = itertools.count(1)

    def repeated() -> float:
        return best_cpu_seconds(lambda: work(0), 2)  # the second finds even a cache of one entry

    return in_turn(calls, repeated, lambda: best_cpu_seconds(lambda: work(next(fresh)), 1))


def _process_seconds(command: list) -> float:
    """User and system CPU time from start to exit."""
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # pip compiles what it installs
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def _simulated(count: int, years: int) -> yk.Observations:
    """An optical campaign with an apparition every other year."""
    rng = np.random.default_rng(1)
    orbit = yk.Orbit.from_elements(PRESENT_EPOCH, SIMULATED_ELEMENTS, a2=SIMULATED_A2)
    first = LAST_MJD - 365.25 * years
    target = Target("S000001", orbit, SIMULATED_H, first, LAST_MJD, count, years // 2, 0.0)
    return observe(plan_campaign(target, rng), rng)
