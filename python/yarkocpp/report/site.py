"""The static site: its pages, one JSON file for each object, figures and downloads."""

import csv
import dataclasses
import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jinja2

from .._version import __version__
from ..errors import InputError
from ..survey.columns import guarded
from ..survey.export import write_table
from ..survey.funnel import funnel
from .addresses import file_stem
from .canvas import save_for_print
from .catalogue import catalogue_script
from .comparison import Comparison, JplSource, Pair, compare, read_jpl
from .page import object_page
from .publish import replacing
from .source import Source, open_source
from .statistics import accepted, statistics
from .survey_figures import figures
from .templating import render, static_file
from .vocabulary import SIGNIFICANT, Record

STATISTICS_VERSION = 1

_DOWNLOADS = (
    ("accepted.csv", "csv", "The accepted detections"),
    ("catalogue.csv", "csv", "Every object, for spreadsheets"),
    ("catalogue.ecsv", "ecsv", "Every object, with units, for astropy and TOPCAT"),
    ("catalogue.json", "json", "Every object, as JSON"),
    ("catalogue.dat", "cds", "Every object, in the fixed columns of the CDS"),
)
_PAPER_FIRST_STAGE = "significant"


def build_report(
    source: str | os.PathLike[str], out: str | os.PathLike[str], *, jpl: JplSource | None = None
) -> dict[str, Any]:
    """Build the site of a survey's folder or a table in `out`; return its statistics.json.

    `jpl` adds the comparison with JPL: a CSV file of the Small-Body Database, or rows such as
    `yarkocpp.analysis.fetch_jpl()` returns. An earlier site in `out` is replaced whole. Any other
    folder that is not empty is left alone, with an InputError.
    """
    entries = None if jpl is None else read_jpl(jpl)
    inputs = [Path(path) for path in (source, jpl) if isinstance(path, str | os.PathLike)]
    with open_source(source) as opened, replacing(Path(out), inputs) as folder:
        site = {"source": opened, "has_jpl": entries is not None}
        rows, with_pages = _write_objects(opened, site, folder / "objects")
        comparison = None if entries is None else compare(rows, entries)
        summary = {
            "format_version": STATISTICS_VERSION,
            "version": __version__,
            "source": {"kind": opened.kind, "name": opened.name},
            **statistics(rows),
            "funnel": _funnel(opened, rows),
            "jpl": comparison and comparison.summary(),
        }
        _write(folder / "statistics.json", json.dumps(summary, indent=2, allow_nan=False) + "\n")
        _write(folder / "catalogue-data.js", catalogue_script(rows, with_pages))
        _write(folder / "catalogue.js", static_file("catalogue.js"))
        context = {
            "site": site,
            "stats": summary,
            "simulated": summary["simulated"],
            "with_pages": with_pages,
            "comparison": comparison,
            "figures": _write_figures(rows, comparison, folder / "figures"),
            "downloads": _write_downloads(opened, rows, comparison, folder / "downloads"),
        }
        for page in ["index.html", "analysis.html", *(["jpl.html"] if comparison else [])]:
            _write(folder / page, render(page, **context))
    return summary


def _write_objects(source: Source, site: Record, folder: Path) -> tuple[list[Record], set[str]]:
    """Each object's JSON, and the significant ones' pages. Gives table rows and who has a page."""
    folder.mkdir()
    rows, with_pages = [], set()
    for record in source.records:
        name, stem = record["name"], file_stem(record["name"])
        evidence = source.evidence(name) if record.get("snr") is not None else None
        try:
            _write(folder / f"{stem}.json", json.dumps(record, allow_nan=False) + "\n")
            if evidence or record["verdict"] in SIGNIFICANT:
                _write(folder / f"{stem}.html", object_page(record, evidence, site))
                with_pages.add(name)
            rows.append(_table_row(record))
        except (AttributeError, LookupError, TypeError, ValueError, jinja2.UndefinedError) as error:
            raise InputError(f"the record of {name!r} is damaged ({error})", source.name) from error
    return rows, with_pages


def _table_row(record: Record) -> Record:
    """What the tables need of a record: 40,000 whole ones would fill a gigabyte."""
    row = {key: value for key, value in record.items() if not isinstance(value, dict | list)}
    if diagnosis := record.get("diagnosis"):
        row["diagnosis"] = {key: value for key, value in diagnosis.items() if key != "influence"}
    return row


def _funnel(source: Source, rows: Sequence[Record]) -> list[dict[str, Any]]:
    stages = funnel(row["verdict"] for row in rows)
    if source.kind != "paper":
        return stages
    # The paper's table begins at the significant fits; its earlier counts would be false.
    return stages[[stage["stage"] for stage in stages].index(_PAPER_FIRST_STAGE) :]


def _write_figures(
    rows: Sequence[Record], comparison: Comparison | None, folder: Path
) -> dict[str, list[int]]:
    """Gives the size in pixels of each figure that there was something to draw in."""
    folder.mkdir()
    drawn = figures(rows, comparison)
    for name, figure in drawn.items():
        save_for_print(figure, folder, name)
    return {name: [round(side) for side in figure.bbox.size] for name, figure in drawn.items()}


def _write_downloads(
    source: Source, rows: Sequence[Record], comparison: Comparison | None, folder: Path
) -> list[dict[str, Any]]:
    folder.mkdir()
    for name, format, _ in _DOWNLOADS:
        write_table(accepted(rows) if name == "accepted.csv" else rows, format, folder / name)
    listed = {name: text for name, _, text in _DOWNLOADS}
    listed["ReadMe"] = "The columns of catalogue.dat"
    simulated = any(row.get("simulated") for row in rows)
    if source.changes:
        _write(
            folder / "changes.json", json.dumps(source.changes | {"simulated": simulated}) + "\n"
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
