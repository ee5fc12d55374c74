"""The account that `encounters` prints."""

import textwrap

from ..approaches import wording
from ..approaches.result import Encounter, Encounters, ImpactSearch
from .subject import format_subject
from .text import columns

_HEADINGS = ("body", "UTC", "±", "distance, km", "xi, km", "zeta, km", "drift, km", "")


def format_encounters(result: Encounters) -> str:
    span = f"within {result.within:g} au from {result.start[:10]} to {result.stop[:10]}"
    lines = [*format_subject(result.subject), ""]
    if result.encounters:
        lines += [f"Approaches {span}", *columns([_HEADINGS, *map(_row, result.encounters)])]
        lines.append("Each ± is 1σ. drift is the distance less that of the gravity-only orbit.")
    else:
        lines.append(f"The nominal orbit makes no approach {span}.")
    if result.impact_search:
        lines += ["", *_impacts(result, result.impact_search)]
    return "\n".join(lines)


def _row(encounter: Encounter) -> tuple[str, ...]:
    return (
        encounter.body,
        encounter.time.replace("T", " ").rstrip("Z"),
        wording.time_sigma(encounter.time_sigma_s),
        wording.with_sigma(encounter.distance_km, encounter.distance_sigma_km),
        wording.with_sigma(encounter.xi_km, encounter.xi_sigma_km),
        wording.with_sigma(encounter.zeta_km, encounter.zeta_sigma_km),
        wording.drift_shift(encounter),
        wording.remarks(encounter),
    )


def _impacts(result: Encounters, search: ImpactSearch) -> list[str]:
    rows = [
        (
            each.time[:16].replace("T", " "),
            wording.probability(each),
            each.method,
            wording.keyhole(each),
        )
        for each in result.impacts
    ]
    if rows:
        headings = ("UTC", "probability", "method", "keyhole" * any(row[-1] for row in rows))
        lines = [
            "Possible impacts on the Earth (± is the numerical error)",
            *columns([headings, *rows]),
        ]
    else:
        lines = [f"No impact on the Earth was found from {result.start} to {result.stop}."]
    return [*lines, *textwrap.wrap(wording.search_limits(search), 100), search.notice]
