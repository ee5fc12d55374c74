"""The result of `predict`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from ..declarations import About, as_json, as_table, columns_of, fields_of
from ..records import Utc
from .subject import Study, SubjectRecord

if TYPE_CHECKING:
    from astropy.table import Table


@dataclass(frozen=True)
class Position:
    """The asteroid at one time. Each uncertainty is 1σ."""

    time: Utc
    mjd: Annotated[float, About("UTC")]
    ra: Annotated[float, About("Astrometric right ascension, ICRF", "deg")]
    dec: Annotated[float, About("Astrometric declination, ICRF", "deg")]
    sigma_major: Annotated[float, About("Longer semi-axis of the error ellipse", "arcsec")]
    sigma_minor: Annotated[float, About("Shorter semi-axis of the error ellipse", "arcsec")]
    position_angle: Annotated[float, About("Of the longer axis, from north through east", "deg")]
    linear: Annotated[bool, About("The ellipse holds out to 3σ. If not, every σ is only a guide")]
    rate_ra: Annotated[float, About("Motion to the east, with cos(dec)", "arcsec/min")]
    rate_dec: Annotated[float, About("Motion to the north", "arcsec/min")]
    distance: Annotated[float, About("From the station, when the light left", "au")]
    sun_distance: Annotated[float, About("From the Sun, when the light left", "au")]
    V: Annotated[float | None, About("Apparent magnitude. Null if H is unknown", "mag")]
    elongation: Annotated[float, About("From the Sun", "deg")]
    phase: Annotated[float, About("The angle between the Sun and the station", "deg")]
    altitude: Annotated[
        float | None,
        About("Above the geocentric horizon, with no refraction. Null at the geocentre", "deg"),
    ]
    delay: Annotated[float, About("Round trip of an echo received at this time", "us")]
    delay_sigma: Annotated[float, About("Uncertainty of delay", "us")]
    doppler: Annotated[float, About("Shift of that echo, positive on approach", "Hz")]
    doppler_sigma: Annotated[float, About("Uncertainty of doppler", "Hz")]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Prediction(Study):
    """Where one asteroid is seen from one station."""

    station: Annotated[str, About("MPC code")]
    frequency: Annotated[float, About("Of the radar's transmitter", "MHz")]
    H: Annotated[float | None, About("The absolute magnitude behind V", "mag")]
    impact: Annotated[
        str | None, About("UTC at which the nominal orbit hits something, and the rows end")
    ]
    rows: tuple[Position, ...]
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp predict --json` prints."""
        values = self.subject.record() | vars(self)
        return {name: as_json(values[name]) for name in PREDICTION_FIELDS}

    def to_table(self) -> "Table":
        """An astropy Table with units: a row for each time."""
        return as_table(as_json(self.rows), columns_of(Position))

    def __repr__(self) -> str:
        name = f"{self.name}{' (simulated)' * self.subject.simulated}"
        return f"<Prediction {name}: {len(self.rows)} positions from {self.station}>"


PREDICTION_FIELDS = {
    "name": fields_of(SubjectRecord)["name"],
    **{name: field for name, field in fields_of(Prediction).items() if name != "subject"},
    **fields_of(SubjectRecord),
}
"""The keys of `predict --json`."""
