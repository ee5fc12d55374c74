"""A survey's summary and changes, in words."""

from collections.abc import Iterator, Sequence

from ..detection.disagreement import DISAGREEMENTS
from ..detection.record import ACCEPTED
from ..survey.changes import (
    KINDS,
    ChangedRecord,
    ChangesRecord,
    ConfidenceChangedRecord,
    Kind,
    MemberRecord,
    MovedRecord,
    RunRecord,
)
from ..survey.sources import SourceRecord
from ..survey.summary import SurveySummary
from ..survey.warned import WarnedRecord
from .progress import duration
from .text import printable

MOST_LISTED = 20
_MOST_NAMED = 5
_TITLES: dict[Kind, str] = {
    "new": "New",
    "lost": "Lost",
    "changed": "Changed in verdict",
    "moved": "Moved by more than 1σ",
    "confidence_changed": "Changed in confidence",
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
    yield from map(_source_line, summary.sources)
    yield from (f"!! {printable(warning)}." for warning in summary.warnings)
    yield ""
    for stage in summary.funnel:
        cause = stage["verdict"] or "short arcs, left out"
        dropped = f"   {stage['dropped']:>7,} {cause}" if stage["dropped"] else ""
        yield f"  {stage['label']:<27}{stage['count']:>7,}{dropped}"
    yield from _opinion_lines(summary)
    yield from _warning_lines(summary.warned)
    failures = [f"{failure['name']}: {failure['reason']}" for failure in summary.failures]
    yield from _section("Failed", failures, MOST_LISTED, "`yarkocpp export` has all")
    yield from _section("Skipped, no observations", summary.skipped, MOST_LISTED, "--json has all")
    yield from _section("Not found", summary.not_found, MOST_LISTED, "--json has all")
    if summary.changes:
        yield ""
        yield from change_lines(summary.changes, MOST_LISTED)


def _source_line(source: SourceRecord) -> str:
    counts = {
        "of comets": source["n_comet_records"],
        "under temporary names": source["n_temporary_records"],
    }
    parts = [f"{source['n_records']:,} observations, the last of {source['last_observation']}"]
    if passed := [f"{count:,} {kind}" for kind, count in counts.items() if count]:
        parts.append(f"passed over {' and '.join(passed)}")
    if count := source["n_damaged_lines"]:
        first = source["first_damaged_lines"][0]
        parts.append(f"{count:,} DAMAGED line{'s' * (count > 1)}, the first is line {first}")
    return printable(f"{source['name']}: {'; '.join(parts)}.")


def _opinion_lines(summary: SurveySummary) -> Iterator[str]:
    if total := sum(summary.confidences.values()):
        counts = ", ".join(f"{count:,} {name}" for name, count in summary.confidences.items())
        yield f"\nSecond opinion on the {total:,} with A2, under correlated errors: {counts}"
        count = len(summary.disagreements)
        yield (
            f"!! It DISAGREES with {count:,} verdict{'s' * (count > 1)}."
            if count
            else "It contradicts no verdict."
        )
    for kind, wording in DISAGREEMENTS.items():
        lines = [
            f"{each['name']:<12} {each['verdict']}. {each['reason']}"
            for each in summary.disagreements
            if each["disagreement"] == kind
        ]
        yield from _section(
            f"!! {wording.label.capitalize()}", lines, MOST_LISTED, "--json has all"
        )
    if summary.dark_comets == []:
        yield "\nThere is no dark-comet candidate."
    comets = [f"{each['name']:<12} {each['reason']}" for each in summary.dark_comets or []]
    yield from _section("Dark-comet candidates", comets, MOST_LISTED, "--json has all")


def _warning_lines(warned: Sequence[WarnedRecord]) -> Iterator[str]:
    """Each sentence once, so that one which all objects share does not hide the others."""
    names: dict[str, list[str]] = {}
    for each in warned:
        for warning in each["warnings"]:
            names.setdefault(warning, []).append(each["name"])
    lines = [f"{_some(named):<12} {warning}" for warning, named in names.items()]
    title, rest = "!! Objects with warnings", "--json and `yarkocpp export` have all"
    return _section(title, lines, MOST_LISTED, rest, len(warned))


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more:" if more > 0 else ":")


def simulated_lines(count: int) -> Iterator[str]:
    if count:
        yield f"The observations of {count:,} objects are SIMULATED."


def run_lines(runs: list[RunRecord]) -> Iterator[str]:
    yield f"{'Run':>3}  {'Finished (UTC)':<20}  {'Objects':>7}  Version"
    for run in runs:
        finished = run["finished"] or "unfinished"
        yield f"{run['run']:>3}  {finished:<20}  {run['n_objects']:>7,}  {run['version']}"


def change_lines(changes: ChangesRecord, most: int | None = None) -> Iterator[str]:
    if changes["before"] is None:
        yield "This is the first run: there is none to compare it with."
        return
    counts = ", ".join(f"{len(changes[kind]):,} {_TITLES[kind].lower()}" for kind in KINDS)
    yield f"From run {changes['before']} to run {changes['after']}: {counts}"
    described: dict[Kind, list[tuple[MemberRecord, str]]] = {
        "new": [(each, each["verdict"]) for each in changes["new"]],
        "lost": [(each, each["verdict"]) for each in changes["lost"]],
        "changed": [(each, _new_verdict(each)) for each in changes["changed"]],
        "moved": [(each, _new_a2(each)) for each in changes["moved"]],
        "confidence_changed": [
            (each, _new_confidence(each)) for each in changes["confidence_changed"]
        ],
    }
    for kind, pairs in described.items():
        pairs.sort(key=lambda pair: _rank(pair[0]))
        lines = [f"{member['name']:<12} {text}{_flag(member)}" for member, text in pairs]
        yield from _section(_TITLES[kind], lines, most, "`yarkocpp diff` has all")


def _rank(member: MemberRecord) -> tuple[bool, bool]:
    """Disagreements, then detections, so that a list cut short still shows what matters."""
    verdicts = member["verdict"], member.get("verdict_before")
    return not member["disagreement"], ACCEPTED not in verdicts


def _flag(member: MemberRecord) -> str:
    kind = member["disagreement"]
    return f"  !! {DISAGREEMENTS[kind].label.upper()}" if kind else ""


def _new_confidence(changed: ConfidenceChangedRecord) -> str:
    return f"{changed['confidence_before'] or 'no second opinion'} -> {changed['confidence']}"


def _new_verdict(changed: ChangedRecord) -> str:
    return f"{changed['verdict_before']} -> {changed['verdict']}"


def _new_a2(moved: MovedRecord) -> str:
    before = _a2(moved["a2_before"], moved["a2_sigma_before"])
    return f"A2 {before} -> {_a2(moved['a2'], moved['a2_sigma'])} au/d² ({moved['shift']:+.1f}σ)"


def _a2(value: float | None, sigma: float | None) -> str:
    return f"{value:.3e} ± {sigma:.1e}"


def _section(
    title: str, lines: Sequence[str], most: int | None, rest: str, count: int | None = None
) -> Iterator[str]:
    if not lines:
        return
    yield f"\n{title} ({count or len(lines):,})"
    for line in lines[:most]:
        yield "  " + printable(line)
    if most is not None and len(lines) > most:
        yield f"  and {len(lines) - most:,} more: {rest}"
