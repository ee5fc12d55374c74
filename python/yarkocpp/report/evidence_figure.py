"""One object's evidence as a matplotlib figure."""

import re
import textwrap
from collections.abc import Sequence
from unicodedata import normalize

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..detection.disagreement import DISAGREEMENTS, confidence_of, disagreement_of
from ..detection.record import Record
from .chart import KNEE_WIDTH, Chart, Curve, Histogram, Layer, Rule
from .evidence_charts import Evidence, drift_chart, influence_chart, optical_rows, radar_rows
from .figure_style import house_style, page_figure
from .numbers import fixed, measurement
from .vocabulary import GREY, VERDICT_LABELS, display_name

_ROW_INCHES = 1.3
_POINTS_PER_PIXEL = 0.55


def detection_figure(record: Record, evidence: Evidence | None) -> Figure:
    """The residuals without and with A2, the maximum drift, and the influence if diagnosed."""
    residuals = optical_rows(evidence) + radar_rows(evidence)
    summaries = [drift_chart(record, evidence), influence_chart(record)]
    blocks = [block for block in (residuals, *([[c]] for c in summaries if c)) if block]
    heights = [_inches(block) for block in blocks]
    with house_style():
        figure = page_figure(0.3 + (sum(heights) or 1), record["simulated"])
        figure.suptitle(_headline(record), size=11, weight="bold", parse_math=False)
        if not blocks:
            reason = textwrap.fill(record.get("reason") or "", 100)
            figure.text(0.5, 0.4, reason, ha="center", va="center", parse_math=False)
            return figure
        # Each block is laid out alone, or one's long labels would squeeze all the others.
        strips = figure.subfigures(len(blocks), 1, height_ratios=heights, squeeze=False)[:, 0]
        for strip, block in zip(strips, blocks, strict=True):
            grid = strip.subplots(len(block), max(map(len, block)), squeeze=False)
            for panels, row in zip(grid, block, strict=True):
                _draw_row(panels[: len(row)], row)
            for axes in grid.flat:
                axes.label_outer()
    return figure


def _inches(block: Sequence[Sequence[Chart]]) -> float:
    return 0.35 + sum(max(_ROW_INCHES, 0.3 + 0.17 * len(row[0].y.categories)) for row in block)


def _headline(record: Record) -> str:
    verdict = VERDICT_LABELS[record["verdict"]].lower()
    headline = f"{display_name(record['name'])}: {verdict}"
    if record["a2"] is None:
        return headline
    a2 = measurement(record["a2"], record["a2_sigma"])
    headline += f".  A2 = {a2} au/d²,  S/N {fixed(record['snr'], 1)}"
    if kind := disagreement_of(record):
        return f"{headline}\nTHE SECOND OPINION DISAGREES: {DISAGREEMENTS[kind].label}"
    confidence = confidence_of(record)
    return f"{headline},  {confidence}" if confidence else headline


def _draw_row(panels: Sequence[Axes], row: Sequence[Chart]) -> None:
    marks: dict[str, Artist] = {}
    for axes, chart in zip(panels, row, strict=True):
        draw_chart(axes, chart)
        handles, labels = axes.get_legend_handles_labels()
        marks.update(zip(map(_mathtext, labels), handles, strict=True))
    panels[0].set_ylabel(row[0].y.label)
    panels[-1].legend(marks.values(), marks, loc="center left", bbox_to_anchor=(1, 0.5))


def _mathtext(label: str) -> str:
    """One of our own labels with its subscript and exponents set by matplotlib."""
    label = label.replace("Y_M", r"$Y_\mathrm{M}$")
    return re.sub("⁻?[⁰¹²³⁴-⁹]+", lambda power: f"$^{{{normalize('NFKC', power[0])}}}$", label)


def draw_chart(axes: Axes, chart: Chart) -> None:
    axes.set(xscale="log" if chart.x.log else "linear", xlabel=chart.x.label, title=chart.title)
    if chart.y.knee:
        axes.set_yscale("asinh", linear_width=KNEE_WIDTH * chart.y.knee)
    axes.set_title(chart.note, loc="right", size=7, color=GREY)
    for layer in chart.layers:
        _draw_layer(axes, chart, layer)
    if chart.y.low < 0 < chart.y.high:
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    for axis, scale in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        values, labels = zip(*scale.ticks(), strict=True)
        axis.set_ticks(values, labels, parse_math=False)
    axes.minorticks_off()
    axes.tick_params(labelsize=8)
    axes.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high))


def _draw_layer(axes: Axes, chart: Chart, layer: Layer) -> None:
    if isinstance(layer, Histogram):
        axes.stairs(layer.heights, layer.edges, fill=True, color=layer.colour, label=layer.label)
    elif isinstance(layer, Curve):
        fill = (layer.colour, 0.4 * layer.filled)
        axes.fill(layer.x, layer.y, edgecolor=layer.colour, facecolor=fill, label=layer.label)
    elif isinstance(layer, Rule):
        dashes, width = "--" if layer.dashed else "-", 1.1 if layer.label else 0.5
        axes.axvline(layer.x, color=layer.colour, ls=dashes, lw=width, label=layer.label)
        if layer.error:
            left = max(layer.x - layer.error, chart.x.low)
            axes.axvspan(left, layer.x + layer.error, color=layer.colour, alpha=0.2, lw=0)
    else:
        axes.errorbar(
            layer.x,
            chart.y.clipped(layer.y),
            xerr=layer.x_error,
            fmt="s" if layer.shape == "square" else "o",
            markersize=layer.size * _POINTS_PER_PIXEL,
            markerfacecolor="none" if layer.shape == "ring" else layer.colour,
            markeredgewidth=0.7 if layer.shape == "ring" else 0,
            color=layer.colour,
            label=layer.label,
            clip_on=layer.x_error is not None,
        )
