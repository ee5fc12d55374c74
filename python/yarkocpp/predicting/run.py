"""The public `predict`."""

import logging
from typing import Any, NamedTuple

import numpy as np

from ..constants import ARCSEC, AU_KM, DAY_S, LIGHT_KM_S
from ..errors import InputError
from ..fitting.result import Fit
from ..limits import Limits
from ..observations.formats.dates import iso_times
from ..observations.stations import Site
from ..observations.table import Observations
from ..observations.timescales import tdb_days
from ..orbit.covariance import square_root
from ..orbit.prediction import Predictor
from ..orbit.state import Orbit, covariance_of
from ..physical.body import Physical
from ..records import ErrorModel
from ..settings import Settings
from ..solar_system import EARTH, solar_system
from .linearity import is_linear
from .result import Position, Prediction
from .subject import Solve, Subject, settings_for, subject_of
from .times import LIGHT_TIME_DAYS, iso_of, times_asked
from .view import GEOCENTRE, Observer, View, station_of

log = logging.getLogger(__name__)

GOLDSTONE_MHZ = 8560.0
_FREQUENCY = Limits(1, 1e6, "MHz")


class Request(NamedTuple):
    """When and where to look, checked before any fit is made."""

    utc: np.ndarray
    is_range: bool
    station: str
    site: Site
    frequency: float

    @classmethod
    def of(
        cls,
        settings: Settings,
        *,
        at: Any,
        start: Any,
        stop: Any,
        step: Any,
        station: Any,
        frequency: Any,
    ) -> "Request":
        utc = times_asked(at, start, stop, step, settings)
        place = station_of(GEOCENTRE if station is None else station, settings)
        return cls(utc, at is None, *place, _FREQUENCY.checked("frequency", frequency))


def predict(
    source: Observations | Orbit | Fit | None = None,
    physical: Physical | None = None,
    orbit: Orbit | None = None,
    *,
    at: Any = None,
    start: Any = None,
    stop: Any = None,
    step: float | None = None,
    station: str = GEOCENTRE,
    frequency: float = GOLDSTONE_MHZ,
    solve: Solve = None,
    errors: ErrorModel = "independent",
    settings: Settings | None = None,
    **overrides: Any,
) -> Prediction:
    """Positions on the sky and radar echoes, with their uncertainty, from an MPC `station`.

    `source` is observations, which are fitted with `orbit` as the start; or an Orbit with its
    covariance, or a Fit, which is used as it is. The parameters in `solve` are free, as in `fit`.
    A2 has the thermal model of `physical` as its prior unless it is among them, and with "none"
    gravity acts alone.

    Give `at`, one time or many, or `start` and `stop` with a `step` in days (by default 1). Times
    are UTC: ISO text, dates, datetimes, Julian dates or astropy Times. `frequency` is the radar's,
    in MHz. `overrides` are fields of Settings; without `settings`, `oblateness` is on.
    Raises FitError if no orbit fits, or if it hits something before a time in `at`.
    """
    settings = settings_for(source, settings, overrides)
    request = Request.of(
        settings, at=at, start=start, stop=stop, step=step, station=station, frequency=frequency
    )
    subject = subject_of(source, physical, orbit, solve=solve, errors=errors, settings=settings)
    return prediction_of(subject, request)


def prediction_of(subject: Subject, request: Request) -> Prediction:
    orbit, utc, notes, impact = subject.orbit, request.utc, [], None
    times = tdb_days(utc["mjd"], utc["seconds"])
    predictor = Predictor(
        orbit, times.min() - LIGHT_TIME_DAYS, times.max(), orbit.solved, subject.settings
    )
    begin, end = predictor.span
    if request.is_range and begin <= times[0] <= end < times[-1]:
        utc, impact = utc[times <= end], iso_of(end)
        notes.append(f"the nominal orbit ends in an impact at {impact}, and so do the positions")
    else:
        predictor.states(np.array([times.min(), times.max()]))  # raises, and names what was hit
    columns = _columns(subject, predictor, Observer.at_site(request.site, utc), request.frequency)
    labels = [text[:-1].rstrip("0").rstrip(".") + "Z" for text in iso_times(utc)]
    columns |= {"time": np.array(labels), "mjd": utc["mjd"] + utc["seconds"] / DAY_S}
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = tuple(Position(**dict(zip(columns, row, strict=True))) for row in cells)
    if curved := [row.time for row in rows if not row.linear]:
        notes.append(
            f"at {len(curved)} of {len(rows)} times, first at {min(curved)}, the uncertainty has "
            "outgrown the linear theory: it is no ellipse there, and each σ is only a guide"
        )
    for note in notes:
        log.warning("%s: %s", subject.name or "the orbit", note)
    return Prediction(
        subject=subject,
        station=request.station,
        frequency=request.frequency,
        H=subject.H,
        impact=impact,
        rows=rows,
        warnings=(*subject.warnings, *notes),
    )


def _columns(
    subject: Subject, predictor: Predictor, observer: Observer, frequency: float
) -> dict[str, np.ndarray]:
    """The fields of Position but its time."""
    spread, view = square_root(covariance_of(subject.orbit)), View.of(predictor, observer)
    shifts = observer.radar.copy()
    shifts["is_doppler"] = 1
    doppler = View.of(predictor, Observer(observer.optical[:0], shifts))
    us_per_km, hz_per_km_d = 2e6 / LIGHT_KM_S, 2e6 * frequency / (LIGHT_KM_S * DAY_S)
    seen, ellipses = view.seen, view.ellipses(spread)
    (x, y, z), up = _direction(subject, predictor, observer, view).T, observer.optical["observer"]
    unknown = np.full(len(seen), None)
    height = (up * np.c_[x, y, z]).sum(axis=1) / (np.linalg.norm(up[0]) or 1)
    return {
        "ra": np.degrees(np.arctan2(y, x)) % 360,
        "dec": np.degrees(np.arctan2(z, np.hypot(x, y))),
        "sigma_major": ellipses.major,
        "sigma_minor": ellipses.minor,
        "position_angle": ellipses.position_angle,
        "linear": is_linear(subject, predictor, observer, view),
        "rate_ra": seen["rate_ra"] / ARCSEC * 60 / DAY_S,
        "rate_dec": seen["rate_dec"] / ARCSEC * 60 / DAY_S,
        "distance": seen["distance"],
        "sun_distance": seen["sun_distance"],
        "V": unknown if subject.H is None else view.magnitude(subject.H),
        "elongation": view.elongation,
        "phase": np.degrees(seen["phase"]),
        "altitude": np.degrees(np.arcsin(height.clip(-1, 1))) if up.any() else unknown,
        "delay": us_per_km * view.echo,
        "delay_sigma": us_per_km * np.linalg.norm(view.echo_partials @ spread, axis=1),
        "doppler": -hz_per_km_d * doppler.echo,
        "doppler_sigma": hz_per_km_d * np.linalg.norm(doppler.echo_partials @ spread, axis=1),
    }


def _direction(
    subject: Subject, predictor: Predictor, observer: Observer, view: View
) -> np.ndarray:
    """Unit vectors with light time alone, as the centres publish. The core's bend at the Sun."""
    times, distance = observer.optical["time"], view.seen["distance"]
    if not np.isfinite(distance).all():
        raise InputError(
            "the light of the asteroid left it before the ephemeris or its orbit begins"
        )
    emitted = predictor.states(times - distance * AU_KM / (LIGHT_KM_S * DAY_S))[:, :3]
    earth = solar_system(subject.settings.ephemeris).states(EARTH, times)[:, :3]
    apart = emitted - earth - observer.optical["observer"]
    return np.asarray(apart / np.linalg.norm(apart, axis=1, keepdims=True))
