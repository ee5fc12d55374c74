"""The B-plane of one approach as a matplotlib figure."""

from matplotlib.figure import Figure

from ..approaches.result import Encounters
from ..approaches.wording import with_sigma
from ..errors import InputError
from ..limits import Limits
from .encounter_charts import b_plane_charts, depth_order
from .evidence_figure import draw_chart
from .figure_style import house_style, page_figure
from .vocabulary import display_name


def encounter_figure(result: Encounters, index: int | None) -> Figure:
    listed = result.encounters
    if not listed:
        raise InputError("there is no approach to plot: lengthen the span, or raise within")
    if index is None:
        encounter = min(listed, key=depth_order)
    else:
        encounter = listed[
            Limits(-len(listed), len(listed) - 1, whole=True).checked("index", index)
        ]
    distance = with_sigma(encounter.distance_km, encounter.distance_sigma_km)
    title = f"{encounter.body}, {encounter.time[:10]}, at {distance} km"
    if result.name:
        title = f"{display_name(result.name)}: {title}"
    if result.impact_search:
        title += f"\n{result.impact_search.notice}"
    with house_style():
        figure = page_figure(4.0, result.subject.simulated)
        figure.suptitle(title, size=10, weight="bold", parse_math=False)
        panels = figure.subplots(1, 2)
        for axes, chart in zip(panels, b_plane_charts(encounter), strict=True):
            draw_chart(axes, chart)
            axes.set(ylabel=chart.y.label, box_aspect=1)
        handles, labels = panels[0].get_legend_handles_labels()
        figure.legend(handles, labels, loc="outside lower right", ncols=len(labels))
    return figure
