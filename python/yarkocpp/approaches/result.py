"""The result of `encounters`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from ..declarations import About, as_json, as_table, columns_of, fields_of
from ..predicting.subject import Study, SubjectRecord
from ..records import Utc

if TYPE_CHECKING:
    from astropy.table import Table
    from matplotlib.figure import Figure

NOTICE = "This is a study of one orbit, and no official risk assessment."

Method = Literal["line", "monte-carlo"]
JulianDate = Annotated[float, About("Julian date, TDB", "d")]


@dataclass(frozen=True, kw_only=True)
class Passage:
    """When and where an orbit passes a body. Each σ is that of the linear theory."""

    time: Utc
    jd: JulianDate
    time_sigma_s: Annotated[float, About("Uncertainty of the time", "s")]
    distance_km: Annotated[
        float,
        About("The least distance between centres. For an impact, as if of a point mass", "km"),
    ]
    distance_sigma_km: Annotated[float, About("Uncertainty of the distance", "km")]
    xi_km: Annotated[float, About("On the B-plane: about the distance between the orbits", "km")]
    zeta_km: Annotated[float, About("On the B-plane: positive if the asteroid is late", "km")]
    xi_sigma_km: Annotated[float, About("Uncertainty of xi", "km")]
    zeta_sigma_km: Annotated[float, About("Uncertainty of zeta", "km")]
    sigma_major_km: Annotated[float, About("The longer half axis of the 1σ ellipse", "km")]
    sigma_minor_km: Annotated[float, About("The shorter half axis of the 1σ ellipse", "km")]
    ellipse_angle: Annotated[float, About("Of the longer axis, from xi towards zeta", "deg")]


@dataclass(frozen=True, kw_only=True)
class Encounter(Passage):
    """An approach of the nominal orbit. Each σ is that of the linear theory."""

    body: Annotated[str, About("Earth, Moon, Venus and so on")]
    speed_km_s: Annotated[float, About("Relative to the body, at that time", "km/s")]
    v_infinity_km_s: Annotated[
        float | None, About("The speed far from the body. Null in a temporary capture", "km/s")
    ]
    capture_radius_km: Annotated[float, About("The body's radius on the B-plane", "km")]
    hits: Annotated[bool, About("Whether the orbit ends here. The time is that of the surface")]
    linear: Annotated[bool, About("Whether the linear theory holds. If not, each σ is a guide")]
    drift_shift_km: Annotated[
        float | None, About("The distance less that of the gravity-only orbit", "km")
    ]
    gravity_only: Annotated[
        Passage | None, About("The same approach by the gravity-only orbit, if it makes it")
    ]


@dataclass(frozen=True, kw_only=True)
class Impact:
    """A connected set of the orbits that the covariance allows, which hit the Earth."""

    time: Utc
    jd: JulianDate
    probability: Annotated[float, About("Under the orbit's Gaussian covariance")]
    probability_error: Annotated[float, About("The numerical error alone")]
    method: Annotated[Method, About("Along the line of variations, or by counting random clones")]
    sigma: Annotated[float | None, About("Its place along the line of variations")] = None
    keyhole_width_km: Annotated[
        float | None,
        About("In zeta, on the B-plane of the earlier approach that deflects it the most", "km"),
    ] = None
    keyhole_body: Annotated[str | None, About("Of that approach")] = None
    keyhole_time: Annotated[str | None, About("UTC of that approach")] = None
    keyhole_zeta_km: Annotated[float | None, About("The keyhole's place there", "km")] = None


@dataclass(frozen=True, kw_only=True)
class ImpactSearch:
    """How impacts on the Earth were sought."""

    notice: Annotated[str, About("To be shown with every probability")] = NOTICE
    methods: tuple[Method, ...]
    reason: Annotated[str, About("Why these methods, in a sentence")]
    smallest_probability: Annotated[float, About("A less probable impact may have been missed")]
    orbits: Annotated[int, About("How many were integrated")]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Encounters(Study):
    """One asteroid's approaches to the planets and the Moon, and the impacts that were found."""

    start: Utc
    stop: Utc
    within: Annotated[float, About("The farthest approach that is listed", "au")]
    encounters: tuple[Encounter, ...]
    impacts: Annotated[tuple[Impact, ...], About("Empty too if impact_search is null")]
    impact_search: Annotated[ImpactSearch | None, About("Null unless impacts were sought")]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp encounters --json` prints."""
        values = self.subject.record() | vars(self)
        return {name: as_json(values[name]) for name in ENCOUNTERS_FIELDS}

    def to_table(self) -> "Table":
        """An astropy Table with units: a row for each approach."""
        return as_table(as_json(self.encounters), columns_of(Encounter))

    def to_html(self) -> str:
        """One self-contained page, with the B-plane of each approach."""
        from ..report.encounters_page import encounters_page

        return encounters_page(self)

    def plot(self, index: int | None = None) -> "Figure":
        """The B-plane of `encounters[index]`, by default the deepest, with both ellipses."""
        from ..report.encounter_figure import encounter_figure

        return encounter_figure(self, index)

    def __repr__(self) -> str:
        name = f"{self.name}{' (simulated)' * self.subject.simulated}"
        found = f", {len(self.impacts)} possible impacts. {NOTICE}" if self.impact_search else ""
        return f"<Encounters {name}: {len(self.encounters)} approaches{found}>"


ENCOUNTERS_FIELDS = {
    "name": fields_of(SubjectRecord)["name"],
    **{name: field for name, field in fields_of(Encounters).items() if name != "subject"},
    **fields_of(SubjectRecord),
}
"""The keys of `encounters --json`."""
