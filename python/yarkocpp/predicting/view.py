"""An orbit as one observer sees it, by the model that fits real observations."""

import numbers
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..constants import ARCSEC, DAY_S
from ..errors import InputError
from ..observations.astrometry import CORE_OPTICAL, CORE_RADAR
from ..observations.observers import Sites, optical_observers, radar_observers
from ..observations.photometry import apparent_magnitude
from ..observations.rows import FIXED_SITE
from ..observations.stations import Site, known_stations
from ..observations.timescales import clock_rate, tdb_days
from ..orbit.prediction import Predictor
from ..settings import Settings

GEOCENTRE = "500"


def station_of(given: Any, settings: Settings) -> tuple[str, Site]:
    """The MPC code as it is listed, and its Earth-fixed place."""
    stations = known_stations(settings.rule_file("stations"))
    if not isinstance(given, str | numbers.Integral):
        raise InputError(f"station must be an MPC code such as 'I41', not {given!r}")
    code = str(given).strip()
    code = code if code in stations else code.zfill(3) if code.isdigit() else code.upper()
    if not (code.replace("-", "").isalnum() and code in stations):
        advice = f"give an MPC code ({GEOCENTRE} is the Earth's centre), or add it with --stations"
        raise InputError(f"unknown station {str(given)[:40]!r}: {advice}")
    if np.isnan(site := stations.site(code)).any():
        raise InputError(f"station {code} is a spacecraft or a rover, and has no fixed place")
    return code, site


class Observer(NamedTuple):
    """Observations yet to be made, as rows for the core, with a σ of 1″ and of 1 km or km/d."""

    optical: np.ndarray
    radar: np.ndarray

    @classmethod
    def at_geocentre(cls, times: np.ndarray) -> "Observer":
        """`times` are TDB days from J2000."""
        optical, radar = np.zeros(len(times), CORE_OPTICAL), np.zeros(len(times), CORE_RADAR)
        optical["time"] = radar["time"] = times
        optical["sigma_ra"] = optical["sigma_dec"] = ARCSEC
        radar["sigma"] = 1.0
        return cls(optical, radar)

    @classmethod
    def at_site(cls, site: Site, utc: np.ndarray) -> "Observer":
        """`utc` has the fields mjd and seconds. The site receives its own echoes."""
        mjd, seconds = utc["mjd"], utc["seconds"]
        optical, radar = cls.at_geocentre(tdb_days(mjd, seconds))
        sites, kinds = np.tile(site, (len(utc), 1)), np.full(len(utc), FIXED_SITE)
        rows = np.rec.fromarrays([mjd, seconds, kinds], names="mjd,seconds,site_kind")  # type: ignore[call-overload]
        optical["observer"], optical["observer_velocity"] = optical_observers(rows, sites)
        antennas = radar_observers(rows, Sites(sites, sites, sites))
        radar["receiver"], radar["transmitter"], radar["earth_spin"] = antennas
        radar["clock_rate"] = clock_rate(mjd + seconds / DAY_S)
        return cls(optical, radar)


class Ellipses(NamedTuple):
    """1σ, in arcsec."""

    major: np.ndarray
    minor: np.ndarray
    position_angle: np.ndarray
    """Of the major axis, in degrees from north through east."""

    @classmethod
    def of(cls, spreads: np.ndarray) -> "Ellipses":
        """Of the covariances S Sᵀ, for (n, 2, k) matrices S whose rows are east and north."""
        (a, b), (_, c) = np.einsum("nik,njk->ijn", spreads, spreads)
        angle = np.arctan2(2 * b, c - a) / 2
        east, north = spreads[:, 0], spreads[:, 1]
        sine, cosine = np.sin(angle)[:, None], np.cos(angle)[:, None]
        # Turning S, and not subtracting variances, keeps the width of a very long ellipse.
        along, across = sine * east + cosine * north, cosine * east - sine * north
        major, minor = np.linalg.norm(along, axis=1), np.linalg.norm(across, axis=1)
        return cls(major, minor, np.degrees(angle) % 180)


@dataclass(frozen=True, eq=False)
class View:
    """Each array has a row for each time. Partials are by the state and the solved parameters."""

    seen: np.ndarray
    """The core's optical predictions: see observations.hpp."""
    echo: np.ndarray
    """The range in km, or its rate in km/d."""
    sky_partials: np.ndarray
    """(n, 2, k), of arcsec to the east and to the north."""
    echo_partials: np.ndarray
    """(n, k)."""

    @classmethod
    def of(cls, predictor: Predictor, observer: Observer) -> "View":
        model, count = predictor.observe(*observer), len(observer.optical)
        on_sky = model.design[: 2 * count].reshape(count, 2, model.design.shape[1])
        return cls(model.optical, model.radar["computed"], on_sky, model.design[2 * count :])

    @property
    def elongation(self) -> np.ndarray:
        """From the Sun, degrees."""
        distance, from_sun, phase = (self.seen[k] for k in ("distance", "sun_distance", "phase"))
        return np.degrees(np.arctan2(from_sun * np.sin(phase), distance - from_sun * np.cos(phase)))

    def magnitude(self, H: float) -> np.ndarray:
        return apparent_magnitude(H, *(self.seen[k] for k in ("sun_distance", "distance", "phase")))

    def ellipses(self, spread: np.ndarray) -> Ellipses:
        """`spread` is a square root of the covariance of the orbit."""
        return Ellipses.of(self.sky_partials @ spread)
