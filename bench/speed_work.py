"""Propagation, fits and Y_M, timed beside ASSIST and the other fitters."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial

import yarkocpp as yk
from assist_unit import UNIT_CASE, errors_of, run_assist, truth_case
from kernels import available_kernels, run_on_kernel
from markdown_tables import a2_text, duration
from peers.driver import PeerError, run_peer
from reference_data import (
    APOPHIS,
    BENNU,
    chi_from_paper,
    expected,
    files_of,
    observations_of,
    physical_of,
    rows_of,
)
from timing import CALLS_PER_ROUND, Comparison, Limit, best_cpu_seconds, in_turn

MOST_METRES, MOST_PARTIALS_ERROR = 10.0, 1e-3
TIMES_ASSIST = {"avx512": Limit(25, at_least=True), "avx2": Limit(20, at_least=True)}
TIMES_GRSS = Limit(40, at_least=True), Limit(100, at_least=True)


def propagation(options: Namespace) -> Iterator[Comparison]:
    for name in (UNIT_CASE, "icarus_backward"):
        case, kernels = truth_case(name), available_kernels()
        theirs, ours = [], {kernel: [] for kernel in kernels}
        for _ in range(options.rounds):
            theirs.append(run_assist(case))
            for kernel in kernels:
                ours[kernel] += run_on_kernel(kernel, [case], CALLS_PER_ROUND)
        assist = min(theirs, key=lambda run: run.seconds)
        assist_errors = errors_of(case, assist.state, assist.partials)
        for kernel, runs in ours.items():
            seconds, state, partials = min(runs, key=lambda run: run[0])
            metres, relative = errors_of(case, state, partials)
            yield Comparison(
                f"Propagate `{name}`, {kernel}",
                _propagation_text(seconds, metres, relative),
                "ASSIST " + _propagation_text(assist.seconds, *assist_errors),
                assist.seconds / seconds,
                "× as fast",
                TIMES_ASSIST.get(kernel),
                Limit(50, at_least=True) if kernel in TIMES_ASSIST else None,
                metres <= MOST_METRES and relative <= MOST_PARTIALS_ERROR,
            )


def fit(options: Namespace) -> Iterator[Comparison]:
    work, _ = _read_and_fit(BENNU)
    result = work()
    accuracy = _a2_accuracy(BENNU, result.value("A2"), result.sigma("A2"))
    yield _in_assist_runs("Bennu: read, fit A2", work, accuracy, 0.25, 0.1, options)


def verdict(options: Namespace) -> Iterator[Comparison]:
    files, body = files_of(BENNU), physical_of(BENNU)

    def work() -> yk.Detection:
        return yk.detect(yk.read_observations(*files), body)

    result = work()
    text, near = _a2_accuracy(BENNU, result.a2, result.a2_sigma)
    accuracy = f"{result.verdict}, {text}", near and result.verdict == expected()[BENNU]["verdict"]
    yield _in_assist_runs("Bennu: files to verdict", work, accuracy, 1, 0.3, options)


def y_max(options: Namespace) -> Iterator[Comparison]:
    """With a measured diameter, and with one drawn from the population."""
    cases = rows_of("data/drift/ym_cases.csv")
    bennu = next(row for row in cases if row["name"] == BENNU)
    unknown = next(row for row in cases if not (row["diameter_m"] or row["period_h"]))
    for label, row in (("Bennu", bennu), (f"{unknown['name']}, size unknown", unknown)):
        numbers = [float(row[key]) for key in ("a_au", "e", "i_deg", "H")]
        work = partial(yk.max_drift, *numbers, physical_of(row["name"]), draws=500_000)
        error = work().y_max / float(row["Y_M_spec_paper_au_My"]) - 1
        accuracy = f"{abs(error):.2%} from a separate code", abs(error) <= 0.03
        yield _in_assist_runs(f"Y_M, 500,000 draws: {label}", work, accuracy, 0.03, 0.01, options)


def peers(options: Namespace) -> Iterator[Comparison]:
    for peer, python in options.peers.items():
        for label, name in (("Bennu", BENNU), ("Apophis", APOPHIS)):
            work, start = _read_and_fit(name)
            result, before = work(), best_cpu_seconds(work)
            try:
                theirs = run_peer(peer, python, files_of(name), start, options.peer_rounds)
            except PeerError as error:
                print(f"{peer} on {label}: {error}", file=sys.stderr)
                must = TIMES_GRSS[0] if peer == "grss" else None
                yield Comparison(f"{label}: fit A2", "", f"{peer} FAILED", float("nan"), "", must)
                continue
            seconds = min(before, best_cpu_seconds(work))
            text, accurate = _a2_accuracy(name, result.value("A2"), result.sigma("A2"))
            their_text, _ = _a2_accuracy(name, theirs.a2, theirs.a2_sigma)
            yield Comparison(
                f"{label}: fit A2",
                f"{duration(seconds)}, {text}",
                f"{theirs.program} {duration(theirs.seconds)}, {their_text}",
                theirs.seconds / seconds,
                "× as fast",
                *(TIMES_GRSS if peer == "grss" else ()),
                accurate=accurate,
            )


def _read_and_fit(name: str) -> tuple[Callable[[], yk.Fit], yk.Orbit]:
    """The work to time, and the gravity-only orbit that it starts from."""
    files, start = files_of(name), yk.fit(observations_of(name)).orbit
    return lambda: yk.fit(yk.read_observations(*files), ["A2"], orbit=start), start


def _in_assist_runs(
    label: str,
    work: Callable[[], object],
    accuracy: tuple[str, bool],
    must: float,
    aim: float,
    options: Namespace,
) -> Comparison:
    case = truth_case(UNIT_CASE)
    run_assist(case)
    unit, seconds = in_turn(
        options.rounds, lambda: run_assist(case).seconds, lambda: best_cpu_seconds(work)
    )
    text, accurate = accuracy
    sides = f"{duration(seconds)}, {text}", f"ASSIST {duration(unit)}"
    return Comparison(
        label, *sides, seconds / unit, " ASSIST runs", Limit(must), Limit(aim), accurate
    )


def _propagation_text(seconds: float, metres: float, relative: float) -> str:
    return f"{duration(seconds)}, {metres:.2g} m, partials {relative:.0e}"


def _a2_accuracy(name: str, a2: float, sigma: float) -> tuple[str, bool]:
    chi = chi_from_paper(name, a2, sigma)
    return f"A2 {a2_text(a2, sigma)}, χ {chi:.1f}", chi < 1
