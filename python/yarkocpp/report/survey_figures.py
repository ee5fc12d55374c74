"""The paper's figures, one column wide, for any set of results."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..detection.record import ACCEPTED, SIGNIFICANT, SPURIOUS, Record, completed
from ..physical.population import modelled_period
from .comparison import Comparison, magnitudes
from .figure_style import column_figure, house_style
from .numbers import count, fixed, measurement
from .statistics import (
    Records,
    accepted,
    column,
    diameter_errors,
    drift_power_law,
    median_rms,
    sized_drifts,
    taxonomy_counts,
)
from .vocabulary import A2_SCALE, BLUE, GREY, INK, ORANGE, SKY, VERMILION

_FLAT, _SQUARE = 0.7, 1.0  # height over width of a plot
_LARGEST_SNR = 40
_SPIN_BARRIER_HOURS = 2.2
_A2_LABEL = "$|A_2|$, {} ($10^{{-15}}$ au d$^{{-2}}$)"


def figures(records: Records, comparison: Comparison | None = None) -> dict[str, Figure]:
    """The matplotlib figures by name, leaving out any for which the records hold nothing."""
    rows, rotators, simulated = [], [], False
    for record in records:  # only what is drawn is kept, since a catalogue may not fit in memory
        simulated |= bool(record.get("simulated"))
        if record["verdict"] in SIGNIFICANT:
            rows.append(completed(record))
        if record.get("period") and record.get("diameter_p50"):
            rotators.append({key: record[key] for key in ("verdict", "period", "diameter_p50")})
    painters: dict[str, tuple[Callable[[Axes], bool], float]] = {
        "rms": (partial(_rms, rows), _FLAT),
        "snr": (partial(_snr, rows), _FLAT),
        "drift_diameter": (partial(_drift_diameter, rows), _SQUARE),
        "taxonomy": (partial(_taxonomy, rows), _FLAT),
        "period_diameter": (partial(_period_diameter, rotators), _FLAT),
    }
    if comparison:
        painters["jpl"] = (partial(_jpl, comparison), _SQUARE)
    drawn = {}
    with house_style():
        for name, (paint, aspect) in painters.items():
            figure, axes = column_figure(aspect, simulated)
            if paint(axes):
                if axes.get_legend_handles_labels()[0]:
                    axes.legend(loc="lower center", bbox_to_anchor=(0.47, 0.99), ncols=2)
                drawn[name] = figure
    return drawn


def _rms(records: Sequence[Record], axes: Axes) -> bool:
    medians = median_rms(records)
    if medians is None:
        return False
    chosen = accepted(records, "rms_6d", "rms_7d")
    without, with_a2 = column(chosen, "rms_6d"), column(chosen, "rms_7d")
    end = float(np.clip(np.ceil(2 * np.percentile(with_a2, 99)) / 2, 1.5, 100))
    edges = np.linspace(0, end, 31).tolist()
    axes.hist(without, edges, histtype="step", color=VERMILION, zorder=3, label="Without $A_2$")
    axes.axvline(medians[0], color=VERMILION, ls="--", label=f"Median {fixed(medians[0], 3)}")
    axes.hist(with_a2, edges, color=SKY, label="With $A_2$")
    axes.axvline(medians[1], color=INK, ls=":", label=f"Median {fixed(medians[1], 3)}")
    beyond = [count(int(np.sum(values > end))) for values in (without, with_a2)]
    if beyond != ["0", "0"]:
        _note(axes, f"Beyond {end:g}:\n{beyond[0]} without $A_2$\n{beyond[1]} with $A_2$")
    axes.xaxis.set_major_locator(MaxNLocator(nbins=8, steps=[1, 2, 5, 10]))
    _count_axes(axes, "RMS of the normalised residuals (σ)").set_xlim(0, end)
    return True


def _snr(records: Sequence[Record], axes: Axes) -> bool:
    chosen = accepted(records, "snr")
    if not chosen:
        return False
    snr, radar = column(chosen, "snr"), column(chosen, "n_radar") > 0
    edges = list(range(_LARGEST_SNR + 1))
    axes.hist(snr[~radar], edges, color=SKY, label=f"Optical only ({count(len(snr[~radar]))})")
    label = f"With radar ({count(len(snr[radar]))})"
    axes.hist(snr[radar], edges, histtype="step", color=VERMILION, label=label)
    if beyond := len(snr[snr > _LARGEST_SNR]):
        _note(axes, f"{count(beyond)} beyond S/N {_LARGEST_SNR}")
    _count_axes(axes, "S/N of $A_2$ (σ)").set_xlim(0, _LARGEST_SNR)
    return True


def _taxonomy(records: Sequence[Record], axes: Axes) -> bool:
    counts = taxonomy_counts(records)
    if not counts:
        return False
    bars = axes.bar(range(len(counts)), list(counts.values()), color=BLUE, width=0.7)
    axes.bar_label(bars, padding=1.5, size=8)
    axes.set_xticks(range(len(counts)), list(counts), parse_math=False)
    spare = max(6 - len(counts), 0) / 2
    axes.set_xlim(-0.7 - spare, len(counts) - 0.3 + spare)
    axes.margins(y=0.1)
    _count_axes(axes, "Taxonomic complex")
    return True


def _drift_diameter(records: Sequence[Record], axes: Axes) -> bool:
    good, spurious = sized_drifts(records, (ACCEPTED,)), sized_drifts(records, SPURIOUS)
    if not good and not spurious:
        return False
    measured = [record for record in good if record["diameter_modelled"] is False]
    modelled = [record for record in good if record["diameter_modelled"] is not False]
    groups: list[tuple[str, list[Record], dict[str, Any]]] = [
        ("Modelled $D$", modelled, {"color": SKY, "fmt": "o"}),
        ("Measured $D$", measured, {"color": INK, "fmt": "s"}),
        ("Rejected", spurious, {"color": VERMILION, "fmt": "x", "ms": 3}),
    ]
    for label, group, look in groups:
        if group:
            _error_bars(
                axes,
                (column(group, "diameter_p50") / 1e3, diameter_errors(group) / 1e3),
                (np.abs(column(group, "dadt")), column(group, "dadt_sigma")),
                label=f"{label} ({count(len(group))})",
                **look,
            )
    _log_axes(axes, "Diameter $D$ (km)", r"$|\mathrm{d}a/\mathrm{d}t|$ (au My$^{-1}$)")
    if law := drift_power_law(records):
        label = f"Fit, β = {measurement(law.beta, law.beta_sigma)}"
        _curve(axes, lambda size: law.alpha * size**law.beta, color=BLUE, ls="--", label=label)
    return True


def _period_diameter(chosen: Sequence[Any], axes: Axes) -> bool:
    if not chosen:
        return False
    groups: list[tuple[str, bool, dict[str, Any]]] = [
        ("Accepted", True, {"color": BLUE, "zorder": 3}),
        ("Others", False, {"color": GREY, "mfc": "none", "mew": 0.6}),
    ]
    for label, is_accepted, look in groups:
        if group := [r for r in chosen if (r["verdict"] == ACCEPTED) == is_accepted]:
            sizes, periods = column(group, "diameter_p50") / 1e3, column(group, "period")
            axes.plot(sizes, periods, "o", ms=2.6, label=f"{label} ({count(len(group))})", **look)
    axes.update_datalim([(0.03, 0.1), (2, 30)])  # keeps the law's knee in view
    _log_axes(axes, "Diameter $D$ (km)", "Rotation period (h)")
    law = np.vectorize(modelled_period)
    _curve(axes, lambda size: law(size * 1e3), color=VERMILION, label="Adopted law")
    label = f"Spin barrier, {_SPIN_BARRIER_HOURS} h"
    axes.axhline(_SPIN_BARRIER_HOURS, color=INK, ls=":", label=label)
    return True


def _jpl(comparison: Comparison, axes: Axes) -> bool:
    apart = [pair for pair in comparison.other_model if pair.verdict == ACCEPTED]
    groups: list[tuple[str, np.ndarray, dict[str, Any]]] = [
        ("JPL fits $A_2$ alone", magnitudes(comparison.common), {"color": BLUE, "fmt": "o"}),
        ("With $A_1$ or $A_3$", magnitudes(apart), {"color": ORANGE, "fmt": "D", "ms": 3}),
    ]
    groups = [group for group in groups if group[1].size]
    if not groups:
        return False
    for label, values, look in groups:
        _error_bars(
            axes, values[:2], values[2:], label=f"{label} ({count(len(values[0]))})", **look
        )
    both = np.concatenate([values[[0, 2]].ravel() for _, values, _ in groups]).clip(min=1e-3)
    ends = (both.min() / 2, both.max() * 2)
    axes.set(xlim=ends, ylim=ends)
    _log_axes(axes, _A2_LABEL.format("these results"), _A2_LABEL.format("JPL"))
    _curve(axes, lambda a2: a2, color=GREY, ls=":", label="Equality")
    if line := comparison.regression:
        label = f"Fit, slope {measurement(line.slope, line.slope_sigma)}"
        intercept = line.intercept * A2_SCALE
        _curve(
            axes, lambda a2: line.slope * a2 + intercept, color=INK, ls="--", lw=0.8, label=label
        )
    return True


def _error_bars(axes: Axes, x: Any, y: Any, **look: Any) -> None:
    """Points from (values, errors) pairs, with bars faint enough for the points to stand out."""
    look = {"ms": 2, "mew": 0.7, "elinewidth": 0.4} | look
    for bars in axes.errorbar(x[0], y[0], y[1], x[1], **look).lines[2]:
        bars.set_alpha(0.45)


def _curve(axes: Axes, function: Callable[[np.ndarray], np.ndarray], **look: Any) -> None:
    """A curve across a logarithmic plot, which leaves its limits as the data set them."""
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    x = np.geomspace(*axes.get_xlim(), 300)
    axes.plot(x, function(x), zorder=4, **look)


def _log_axes(axes: Axes, x_label: str, y_label: str) -> None:
    """Logarithmic axes that hold at least two powers of ten each, however few the points."""
    axes.set(xscale="log", yscale="log", xlabel=x_label, ylabel=y_label)
    for axis, limit in ((axes.xaxis, axes.set_xlim), (axes.yaxis, axes.set_ylim)):
        low, high = np.log10(axis.get_view_interval())
        if np.floor(high) - np.ceil(low) < 1:
            limit(10 ** np.floor(low), 10 ** np.ceil(high))


def _count_axes(axes: Axes, label: str) -> Axes:
    axes.set(xlabel=label, ylabel="Accepted objects (count)")
    axes.set_ylim(0, max(axes.get_ylim()[1], 1.05))
    axes.yaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10]))
    return axes


def _note(axes: Axes, text: str) -> None:
    axes.text(0.97, 0.96, text, transform=axes.transAxes, ha="right", va="top", size=8)
