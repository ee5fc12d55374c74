"""The page of `encounters`."""

from ..approaches.result import Encounters
from .encounter_charts import b_plane_charts, depth_order
from .page import render

_MOST_PLANES = 12


def encounters_page(result: Encounters) -> str:
    deepest = sorted(result.encounters, key=depth_order)[:_MOST_PLANES]
    return render(
        "encounters.html",
        result=result,
        planes=[(each, b_plane_charts(each)) for each in sorted(deepest, key=lambda each: each.jd)],
        simulated=result.subject.simulated,
    )
