"""What a drift says of a body, as a matplotlib figure."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import NDArray

from ..physical.prior import Draws
from ..physical.record import InferenceRecord
from .figure_style import house_style, page_figure
from .numbers import measurement
from .vocabulary import BLUE, GREY, VERMILION, display_name

_DENSITY = "Density (kg m$^{-3}$)"
_INERTIA = "Thermal inertia at 1 au (SI)"
_BINS = 45


def inference_figure(
    record: InferenceRecord, prior: Draws, posterior: Draws, solutions: NDArray[np.float64] | None
) -> Figure:
    """`solutions` weighs the posterior's draws as roots, whose peaks are the modes."""
    with house_style():
        figure = page_figure(2.9, record["simulated"])
        figure.suptitle(_headline(record), size=10, weight="bold", parse_math=False)
        if record["thermal_inertia"] is None:
            reason = textwrap.fill(record["reason"], 100)
            figure.text(0.5, 0.4, reason, ha="center", va="center", parse_math=False)
            return figure
        left, middle, right = figure.subplots(1, 3)
        densities = _compare(left, prior["density"], posterior["density"], _DENSITY)
        inertia = posterior["thermal_inertia"]
        inertias = _compare(middle, prior["thermal_inertia"], inertia, _INERTIA)
        left.set_ylabel("Probability per bin")
        if solutions is not None:
            shares = np.histogram(inertia, inertias, weights=solutions / solutions.sum())[0]
            middle.stairs(shares, inertias, color=VERMILION, label="Solutions")
        for index, mode in enumerate(record["thermal_inertia"]["modes"]):
            middle.axvline(mode, color=VERMILION, linestyle=":", label=None if index else "Modes")
        right.hist2d(inertia, posterior["density"], (inertias, densities), cmap="Blues")
        right.set(xscale="log", yscale="log", xlabel=_INERTIA, ylabel=_DENSITY)
        for axis in (left.xaxis, middle.xaxis, right.xaxis, right.yaxis):
            low, high = axis.get_view_interval()
            steps = (1,) if high > 50 * low else (1, 2, 5) if high > 4 * low else range(1, 10)
            axis.set_major_locator(LogLocator(subs=tuple(steps)))
            axis.set_major_formatter(StrMethodFormatter("{x:g}"))
            axis.set_minor_formatter(NullFormatter())
        figure.legend(*middle.get_legend_handles_labels(), loc="outside right center")
    return figure


def _headline(record: InferenceRecord) -> str:
    who = f"{display_name(record['name'])}:  " if record["name"] else ""
    drift = f"da/dt = {measurement(record['dadt'], record['dadt_sigma'])} au/My"
    doubt = record["density"] is not None and not record["reliable"]
    return f"{who}{drift}{',  which may not be thermal' * doubt}"


def _compare(
    axes: Axes, prior: NDArray[np.float64], posterior: NDArray[np.float64], label: str
) -> NDArray[np.float64]:
    """Draw both on logarithmic bins, and give the bins' edges."""
    low, high = np.percentile(
        [np.percentile(it, [0.5, 99.5]) for it in (prior, posterior)], [0, 100]
    )
    edges = np.geomspace(low / 1.3, high * 1.3, _BINS + 1)
    before, after = (np.histogram(it, edges)[0] / len(it) for it in (prior, posterior))
    axes.stairs(before, edges, color=GREY, label="Prior", zorder=2)
    axes.stairs(after, edges, color=BLUE, alpha=0.55, fill=True, label="Posterior")
    axes.set(xscale="log", xlabel=label, xlim=(edges[0], edges[-1]))
    return edges
