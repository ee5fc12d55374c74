"""The static site: its pages, one JSON file for each object, figures and downloads."""

import csv
import dataclasses
import json
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypedDict, cast

import jinja2

from .._version import __version__
from ..declarations import About
from ..detection.disagreement import confidence_of
from ..detection.record import ABSENT, SIGNIFICANT, Record, Verdict
from ..errors import InputError
from ..files import folder_near
from ..records import Version
from ..survey.columns import ALL_COLUMNS, Tabulated, guarded
from ..survey.disk_list import DiskList
from ..survey.export import write_rows, write_table
from ..survey.funnel import Stage, StageRecord, funnel
from ..survey.opinions import OpinionsRecord, is_dark_comet, opinions
from ..survey.warned import warned
from .catalogue_data import catalogue_script
from .comparison import Comparison, ComparisonRecord, JplSource, Pair, compare, read_jpl
from .figure_style import save_for_print
from .page import object_page, render, static_file
from .publish import replacing
from .results import Results, open_results
from .statistics import StatisticsRecord, accepted, statistics_record
from .survey_figures import figures
from .vocabulary import file_stem

_DOWNLOADS = (
    ("accepted.csv", "csv", "The accepted detections"),
    ("catalogue.csv", "csv", "Every object, for spreadsheets"),
    ("catalogue.ecsv", "ecsv", "Every object, with units, for astropy and TOPCAT"),
    ("catalogue.json", "json", "Every object, as JSON"),
    ("catalogue.dat", "cds", "Every object, in the fixed columns of the CDS"),
)
_PAPER_FIRST_STAGE: Stage = "significant"
_IN_COLUMNS = {column.path[0] for column in ALL_COLUMNS}


class OriginRecord(TypedDict):
    kind: Annotated[str, About("survey, export or paper")]
    name: str


class ReportRecord(StatisticsRecord, OpinionsRecord):
    """Also the site's statistics.json. A figure that the records cannot give is null."""

    format_version: Literal[1]
    version: Version
    source: OriginRecord
    funnel: list[StageRecord]
    jpl: ComparisonRecord | None
    n_warned: Annotated[int, About("Objects whose result carries a warning")]


def build_report(
    source: str | os.PathLike[str], out: str | os.PathLike[str], *, jpl: JplSource | None = None
) -> dict[str, Any]:
    """Build the site of a survey's folder or a table in `out`; return its statistics.json.

    `jpl` adds the comparison with JPL: a CSV file of the Small-Body Database, or rows such as
    `yarkocpp.analysis.fetch_jpl()` returns. An earlier site in `out` is replaced whole. Any other
    folder that is not empty is left alone, with an InputError.
    """
    jpl_fits = None if jpl is None else read_jpl(jpl)
    inputs = [Path(path) for path in (source, jpl) if isinstance(path, str | os.PathLike)]
    scratch = folder_near(Path(out).resolve().parent)
    with open_results(source, scratch) as opened, replacing(Path(out), inputs) as folder:
        site = {"source": opened, "has_jpl": jpl_fits is not None}
        rows, with_pages = _write_objects(opened, site, folder / "objects")
        comparison = None if jpl_fits is None else compare(rows, jpl_fits)
        statistics, with_warnings = statistics_record(rows), warned(rows)
        summary: ReportRecord = {
            "format_version": 1,
            "version": __version__,
            "source": {"kind": opened.kind, "name": opened.name},
            **statistics,
            **opinions(rows, bool(opened.run and opened.run["settings"].get("diagnose"))),
            "funnel": _funnel(opened, statistics["verdicts"]),
            "jpl": comparison.summary() if comparison else None,
            "n_warned": len(with_warnings),
        }
        _write(folder / "statistics.json", json.dumps(summary, indent=2, allow_nan=False) + "\n")
        _write(folder / "catalogue-data.js", catalogue_script(rows, with_pages))
        _write(folder / "catalogue.js", static_file("catalogue.js"))
        context = {
            "site": site,
            "stats": summary,
            "simulated": summary["simulated"],
            "disagreement_counts": Counter(x["disagreement"] for x in summary["disagreements"]),
            "with_pages": with_pages,
            "warned": with_warnings,
            "comparison": comparison,
            "figures": _write_figures(rows, comparison, folder / "figures"),
            "downloads": _write_downloads(opened, rows, comparison, folder / "downloads"),
        }
        for page in ["index.html", "analysis.html", *(["jpl.html"] if comparison else [])]:
            _write(folder / page, render(page, **context))
    return dict(summary)


def _write_objects(
    source: Results, site: Mapping[str, Any], folder: Path
) -> tuple[DiskList[Record], set[str]]:
    """Each object's JSON, and its page if it has a signal. Gives table rows and who has a page."""
    folder.mkdir()
    rows: DiskList[Record] = DiskList(folder=folder)
    with_pages = set()
    for record in source.records:
        name, stem = record["name"], file_stem(record["name"])
        evidence = source.evidence(name) if record["snr"] is not None else None
        try:
            _write(folder / f"{stem}.json", json.dumps(record, allow_nan=False) + "\n")
            if evidence or _has_signal(record):
                _write(folder / f"{stem}.html", object_page(record, evidence, site))
                with_pages.add(name)
            rows.append(_table_row(record))
        except (AttributeError, LookupError, TypeError, ValueError, jinja2.UndefinedError) as error:
            raise InputError(f"the record of {name!r} is damaged ({error})", source.name) from error
    return rows, with_pages


def _has_signal(record: Record) -> bool:
    is_robust = confidence_of(record) not in (None, ABSENT)
    return record["verdict"] in SIGNIFICANT or is_robust or is_dark_comet(record)


def _table_row(record: Record) -> Record:
    """What the tables need of a record."""
    row = {
        key: value
        for key, value in record.items()
        if key in _IN_COLUMNS or not isinstance(value, dict | list)
    }
    if diagnosis := record.get("diagnosis"):
        row["diagnosis"] = {key: value for key, value in diagnosis.items() if key != "influence"}
    return cast(Record, row)


def _funnel(source: Results, verdicts: Mapping[Verdict, int]) -> list[StageRecord]:
    stages = funnel(Counter(verdicts).elements(), source.n_short_arcs)
    if source.kind != "paper":
        return stages
    # The paper's table begins at the significant fits; its earlier counts would be false.
    return stages[[stage["stage"] for stage in stages].index(_PAPER_FIRST_STAGE) :]


def _write_figures(
    rows: Iterable[Record], comparison: Comparison | None, folder: Path
) -> dict[str, list[int]]:
    """Gives the size in pixels of each figure that there was something to draw in."""
    folder.mkdir()
    drawn = figures(rows, comparison)
    for name, figure in drawn.items():
        save_for_print(figure, folder, name)
    return {name: [round(side) for side in figure.bbox.size] for name, figure in drawn.items()}


def _write_downloads(
    source: Results, rows: DiskList[Record], comparison: Comparison | None, folder: Path
) -> list[dict[str, Any]]:
    folder.mkdir()
    table = Tabulated(rows, folder)
    for name, format, _ in _DOWNLOADS:
        if name == "accepted.csv" or format == "json":
            write_table(rows if format == "json" else accepted(rows), format, folder / name)
        else:
            write_rows(table, format, folder / name)
    listed = {name: text for name, _, text in _DOWNLOADS}
    listed["ReadMe"] = "The columns of catalogue.dat"
    simulated = table.simulated
    if source.changes:
        _write(
            folder / "changes.json", json.dumps({**source.changes, "simulated": simulated}) + "\n"
        )
        listed["changes.json"] = "What changed since the previous run"
    if comparison:
        _write_comparison(comparison, simulated, folder / "jpl.csv")
        listed["jpl.csv"] = "The comparison with JPL, object by object"
    return [
        {"name": name, "text": text, "bytes": (folder / name).stat().st_size}
        for name, text in listed.items()
    ]


def _write_comparison(comparison: Comparison, simulated: bool, path: Path) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow([*(field.name for field in dataclasses.fields(Pair)), "group", "simulated"])
        for group, pairs in comparison.groups().items():
            for pair in pairs:
                name, *values = vars(pair).values()
                writer.writerow([guarded(name), *values, group, simulated])


def _write(path: Path, text: str) -> None:
    path.write_bytes(text.encode())
