"""Charts as inline SVG, written directly: matplotlib would take a hundred times as long.

Text and axes are placed in per cent and the data in a stretched view box, so a chart fills any
width while its labels and markers keep their size.
"""

from collections.abc import Iterable

import numpy as np
from markupsafe import Markup, escape

from .chart import Chart, Curve, Histogram, Layer, Points, Rule

_WIDTH, _HEIGHT = 1000, 400  # of the view box; markers that share one of its cells are drawn once


def plot_area(chart: Chart) -> Markup:
    """The grid, the data and the tick labels."""
    data = "".join(_layer(chart, layer) for layer in chart.layers)
    return Markup(
        f'<svg role="img" aria-label="{escape(chart.title)}: {escape(chart.y.label or "subsets")} '
        f'against {escape(chart.x.label)}">{_grid(chart)}'
        f'<svg class="data" viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none">'
        f"{data}</svg>{_labels(chart)}</svg>"
    )


def legend(charts: Iterable[Chart]) -> list[tuple[Markup, str]]:
    """A sample and a label for each kind of mark in the charts."""
    fullest_first = sorted(charts, key=lambda chart: -len(chart.layers))
    layers = {mark.label: mark for chart in fullest_first for mark in chart.layers if mark.label}
    return [
        (Markup(f'<svg width="16" height="14" aria-hidden="true">{_sample(layer)}</svg>'), label)
        for label, layer in layers.items()
    ]


def _grid(chart: Chart) -> str:
    lines = []
    for value, _ in chart.x.ticks():
        x = f"{chart.x.fraction(value):.2%}"
        lines.append(f'<line class="grid" x1="{x}" x2="{x}" y2="100%"/>')
    for value, _ in [] if chart.y.categories else chart.y.ticks():
        y = f"{1 - chart.y.fraction(value):.2%}"
        lines.append(f'<line class="{"grid" if value else "zero"}" y1="{y}" y2="{y}" x2="100%"/>')
    return "".join(lines) + '<rect class="frame" width="100%" height="100%"/>'


def _labels(chart: Chart) -> str:
    across = [
        f'<text class="x" x="{chart.x.fraction(value):.2%}" y="100%" dy="17">{text}</text>'
        for value, text in chart.x.ticks()
    ]
    # A category's name is long, so it goes above its row, where a phone has room for it.
    place = 'class="row" x="8" dy="-9"' if chart.y.categories else 'class="y" x="-6" dy="4"'
    down = [
        f'<text {place} y="{1 - chart.y.fraction(value):.2%}">{escape(text)}</text>'
        for value, text in chart.y.ticks()
    ]
    return "".join(across + down)


def _layer(chart: Chart, layer: Layer) -> str:
    def across(values: np.ndarray | float) -> np.ndarray:
        return np.rint(_WIDTH * chart.x.fraction(values)).astype(int)

    def down(values: np.ndarray) -> np.ndarray:
        return np.rint(_HEIGHT * (1 - chart.y.fraction(values))).astype(int)

    if isinstance(layer, Histogram):
        left, *edges = across(layer.edges)
        steps = "".join(f"V{y}H{x}" for x, y in zip(edges, down(layer.heights), strict=True))
        return f'<path d="M{left} {_HEIGHT}{steps}V{_HEIGHT}z" fill="{layer.colour}"/>'
    if isinstance(layer, Rule):
        left, middle, right = across(layer.x + np.array([-1, 0, 1]) * layer.error)
        band = f'<path d="M{left} 0H{right}V{_HEIGHT}H{left}z" fill="{layer.colour}" opacity=".2"/>'
        return (band if layer.error else "") + _line(f"M{middle} 0V{_HEIGHT}", layer)
    if isinstance(layer, Curve):
        xs, ys = _WIDTH * chart.x.fraction(layer.x), _HEIGHT * (1 - chart.y.fraction(layer.y))
        return _outline(" ".join(f"{x:.1f} {y:.1f}" for x, y in zip(xs, ys, strict=True)), layer)
    bars = ""
    if layer.x_error is not None:
        ends = (across(layer.x - layer.x_error), across(layer.x + layer.x_error), down(layer.y))
        path = "".join(f"M{left} {y}H{right}" for left, right, y in zip(*ends, strict=True))
        bars = f'<path d="{path}" stroke="{layer.colour}" stroke-width="2"/>'
    cells = sorted(set(zip(across(layer.x).tolist(), down(layer.y).tolist(), strict=True)))
    return bars + _markers("".join(f"M{x} {y}h.01" for x, y in cells), layer)


def _line(path: str, rule: Rule) -> str:
    dashes = ' stroke-dasharray="5 3"' if rule.dashed else ""
    width = 2 if rule.label else 1
    return f'<path d="{path}" stroke="{rule.colour}" stroke-width="{width}"{dashes}/>'


def _outline(corners: str, curve: Curve) -> str:
    fill = f'fill="{curve.colour}" fill-opacity="{0.4 if curve.filled else 0}"'
    return f'<path d="M{corners}z" stroke="{curve.colour}" stroke-width="1.5" {fill}/>'


def _markers(path: str, points: Points) -> str:
    """Each marker is the cap of a line of no length, which stretching cannot distort."""
    start = f'<path d="{path}" stroke-linecap="{"square" if points.shape == "square" else "round"}"'
    markers = f'{start} stroke="{points.colour}" stroke-width="{points.size:g}"/>'
    if points.shape == "ring":
        markers += f'{start} stroke="#fff" stroke-width="{points.size - 3:g}"/>'
    return markers


def _sample(layer: Layer) -> str:
    if isinstance(layer, Histogram):
        return f'<rect x="2" y="1" width="12" height="12" fill="{layer.colour}"/>'
    if isinstance(layer, Curve):
        return _outline("3 2H13V12H3", layer)
    return _line("M8 0V14", layer) if isinstance(layer, Rule) else _markers("M8 7h.01", layer)
