"""A survey's summary and changes, in words."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..survey.changes import KINDS
from ..survey.summary import SurveySummary
from .progress import duration

MOST_LISTED = 20
_TITLES = {
    "new": "New",
    "lost": "Lost",
    "changed": "Changed in verdict",
    "moved": "Moved by more than 1σ",
}


def summary_lines(summary: SurveySummary) -> Iterator[str]:
    yield (
        f"Run {summary.run}: {summary.n_objects:,} objects in {duration(summary.seconds)} "
        f"({summary.n_fitted:,} fitted, {summary.n_reused:,} unchanged, "
        f"{summary.n_failed:,} failed)"
    )
    yield from simulated_lines(summary.n_simulated)
    if summary.n_left_out:
        yield f"Unusable records left out: {summary.n_left_out:,}; a JSON export lists them."
    yield ""
    for stage in summary.funnel:
        dropped = f"   {stage['dropped']:>7,} {stage['verdict']}" if stage["dropped"] else ""
        yield f"  {stage['label']:<27}{stage['count']:>7,}{dropped}"
    failures = [f"{failure['name']}: {failure['reason']}" for failure in summary.failures]
    yield from _section("Failed", failures, MOST_LISTED, "`yarkocpp export` has all")
    yield from _section("Skipped, no observations", summary.skipped, MOST_LISTED, "--json has all")
    if summary.changes:
        yield ""
        yield from change_lines(summary.changes, MOST_LISTED)


def simulated_lines(count: int) -> Iterator[str]:
    if count:
        yield f"The observations of {count:,} objects are SIMULATED."


def run_lines(runs: list[dict[str, Any]]) -> Iterator[str]:
    yield f"{'Run':>3}  {'Finished (UTC)':<20}  {'Objects':>7}  Version"
    for run in runs:
        finished = run["finished"] or "unfinished"
        yield f"{run['run']:>3}  {finished:<20}  {run['n_objects']:>7,}  {run['version']}"


def change_lines(changes: dict[str, Any], most: int | None = None) -> Iterator[str]:
    if changes["before"] is None:
        yield "This is the first run: there is none to compare it with."
        return
    counts = ", ".join(f"{len(changes[kind]):,} {_TITLES[kind].lower()}" for kind in KINDS)
    yield f"From run {changes['before']} to run {changes['after']}: {counts}"
    for kind in KINDS:
        # Detections come first, so that a list cut short still shows what matters.
        entries = sorted(
            changes[kind],
            key=lambda entry: "accepted" not in (entry["verdict"], entry.get("verdict_before")),
        )
        lines = [_change_line(entry) for entry in entries]
        yield from _section(_TITLES[kind], lines, most, "`yarkocpp diff` has all")


def _change_line(entry: dict[str, Any]) -> str:
    if "shift" in entry:
        before = _a2(entry["a2_before"], entry["a2_sigma_before"])
        after = _a2(entry["a2"], entry["a2_sigma"])
        text = f"A2 {before} -> {after} au/d² ({entry['shift']:+.1f}σ)"
    elif "verdict_before" in entry:
        text = f"{entry['verdict_before']} -> {entry['verdict']}"
    else:
        text = entry["verdict"]
    return f"{entry['name']:<12} {text}"


def _a2(value: float, sigma: float) -> str:
    return f"{value:.3e} ± {sigma:.1e}"


def _section(title: str, lines: Sequence[str], most: int | None, rest: str) -> Iterator[str]:
    if not lines:
        return
    yield f"\n{title} ({len(lines):,})"
    for line in lines[:most]:
        yield "  " + "".join(letter if letter.isprintable() else "?" for letter in line)
    if most is not None and len(lines) > most:
        yield f"  and {len(lines) - most:,} more: {rest}"
