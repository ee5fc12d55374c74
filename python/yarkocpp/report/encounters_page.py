"""The page of `encounters`."""

from ..approaches import wording
from ..approaches.result import Encounters
from .encounter_charts import b_plane_charts
from .page import render

_MOST_PLANES = 12


def encounters_page(result: Encounters) -> str:
    closest = sorted(result.encounters, key=lambda each: each.distance_km)[:_MOST_PLANES]
    return render(
        "encounters.html",
        result=result,
        planes=[(each, b_plane_charts(each)) for each in sorted(closest, key=lambda each: each.jd)],
        wording=wording,
        simulated=result.subject.simulated,
    )
