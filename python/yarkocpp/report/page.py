"""HTML from the templates. Everything is escaped, so a user's text stays text."""

import functools
from collections.abc import Callable, Mapping
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup, escape

from .._version import __version__
from ..approaches import wording
from ..detection.disagreement import disagreement_of
from ..detection.record import ACCEPTED, SPURIOUS, Record
from . import numbers, svg, vocabulary
from .evidence_charts import (
    Evidence,
    drift_chart,
    influence_chart,
    optical_rows,
    radar_rows,
    scan_rows,
)
from .next_approaches import next_approaches


def object_page(
    record: Record, evidence: Evidence | None, site: Mapping[str, Any] | None = None
) -> str:
    """One self-contained HTML file. With `site`, it links to the site that it is part of."""
    return render(
        "object.html",
        record=record,
        disagreement=disagreement_of(record),
        optical=optical_rows(evidence),
        scans=scan_rows(evidence),
        radar=radar_rows(evidence),
        drift=drift_chart(record, evidence),
        influence=influence_chart(record),
        coming=next_approaches(record, evidence),
        simulated=record.get("simulated"),
        site=site,
    )


def summary_html(record: Record) -> str:
    """For a notebook: a fragment that brings no style sheet and takes the notebook's colours."""
    colours = {ACCEPTED: vocabulary.BLUE} | dict.fromkeys(SPURIOUS, vocabulary.VERMILION)
    kind, colour = disagreement_of(record), colours.get(record["verdict"], vocabulary.GREY)
    colour = vocabulary.VERMILION if kind else colour
    return render("summary.html", record=record, disagreement=kind, colour=colour)


def render(template: str, **context: Any) -> str:
    page = _environment().get_template(template).render(context)
    # A name taken from a file's name may hold bytes that are not UTF-8.
    return page.encode(errors="replace").decode()


@functools.cache
def static_file(name: str) -> Markup:
    return Markup((resources.files(__package__) / "static" / name).read_text(encoding="utf-8"))


def _typeset(text: str) -> Markup:
    """Plain text with its powers of ten and its subscript set as in print."""
    return escape(numbers.with_powers_of_ten(str(text))).replace("Y_M", Markup("Y<sub>M</sub>"))


def _optional(function: Callable[..., Any]) -> Callable[..., Any]:
    """A filter that takes an absent key for a null."""
    return lambda *values: function(
        *(None if isinstance(value, jinja2.Undefined) else value for value in values)
    )


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters.update(
        thousands=_optional(numbers.count),
        fixed=_optional(numbers.fixed),
        number=_optional(numbers.number),
        plus_minus=_optional(numbers.measurement),
        false_alarm=_optional(numbers.false_alarm),
        brief=_optional(numbers.brief),
        compared=_optional(numbers.compared),
        in_units=_optional(numbers.in_units),
        display_name=vocabulary.display_name,
        file_stem=vocabulary.file_stem,
        typeset=_typeset,
    )
    environment.globals.update(
        version=__version__,
        static_file=static_file,
        plot_area=svg.plot_area,
        legend=svg.legend,
        words=vocabulary,
        wording=wording,
    )
    return environment
