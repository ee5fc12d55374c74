"""The result of `forecast`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from ..declarations import About, as_json, as_table, columns_of, fields_of
from ..detection.record import Record
from ..detection.result import Detection
from ..records import A2Sigma, Utc
from .plan import Plan

if TYPE_CHECKING:
    from astropy.table import Table

Status = Literal["feasible", "position_uncertain", "too_far"]
STATUSES: tuple[Status, ...] = get_args(Status)
FEASIBLE, POSITION_UNCERTAIN, TOO_FAR = STATUSES


@dataclass(frozen=True)
class Outlook:
    """What the observations so far would give, with those planned for one spell alone."""

    status: Annotated[Status, About("Whether they can be made. The figures suppose success")]
    times: tuple[Utc, ...]
    sky_uncertainty: Annotated[float, About("The largest 3σ at those times", "arcsec")]
    a2_sigma: A2Sigma
    snr_fitted: Annotated[float | None, About("S/N of the fitted A2")]
    snr_typical: Annotated[float, About("S/N of a typical A2")]


def _outlook_columns(means: str) -> dict[str, str]:
    return {f"{means}_{column.name}": column.name for column in columns_of(Outlook)}


@dataclass(frozen=True)
class Spell:
    """A time within the reach of the telescope or of radar: an apparition, to the observer."""

    first: Annotated[str, About("UTC date")]
    last: Annotated[str, About("UTC date")]
    magnitude: Annotated[float | None, About("The brightest V. Null if only radar reaches", "mag")]
    distance: Annotated[float, About("The least distance from the Earth", "au")]
    optical: Annotated[Outlook | None, About(columns=_outlook_columns("optical"))]
    radar: Annotated[Outlook, About(columns=_outlook_columns("radar"))]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Forecast:
    """The coming apparitions of one asteroid. A2 is in au/d². With no orbit, figures are None."""

    detection: Detection
    """Where things stand today."""
    summary: Annotated[str, About("A sentence for people")]
    a2: Annotated[
        float | None,
        About("The fitted A2. Null while the arc cannot tell it from any plausible one", "au/d²"),
    ] = None
    a2_sigma: A2Sigma | None = None
    a2_typical: Annotated[
        float | None,
        About("The thermal model's median |A2|, with the axis normal to the orbit", "au/d²"),
    ] = None
    radar_limit: Annotated[float | None, About("The farthest echo from this body", "au")] = None
    impact: Annotated[
        str | None, About("UTC at which the nominal orbit hits something, and the forecast ends")
    ] = None
    apparitions: tuple[Spell, ...] = ()
    plan: Plan

    @property
    def name(self) -> str:
        return self.detection.name

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.detection.warnings, *self.plan.doubts())

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp forecast --json` prints."""
        values = self.detection.to_dict() | vars(self) | {"warnings": self.warnings}
        return {name: as_json(values[name]) for name in FORECAST_FIELDS}

    def to_table(self) -> "Table":
        """An astropy Table with units: a row for each apparition."""
        return as_table(as_json(self.apparitions), columns_of(Spell))

    def __repr__(self) -> str:
        return f"<Forecast {self.name}{' (simulated)' * self.detection.simulated}: {self.summary}>"


_FROM_DETECTION = ("verdict", "reason", "simulated", "warnings", "settings", "provenance")
FORECAST_FIELDS = {
    "name": fields_of(Record)["name"],
    **{name: field for name, field in fields_of(Forecast).items() if name != "detection"},
    **{name: fields_of(Record)[name] for name in _FROM_DETECTION},
}
"""The keys of `forecast --json`."""
