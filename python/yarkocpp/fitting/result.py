"""The result of a fit."""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from .. import _core
from ..constants import ARCSEC
from ..errors import InputError
from ..observations.astrometry import Astrometry
from ..observations.error_model import APPARITION_GAP_DAYS
from ..observations.photometry import absolute_magnitude
from ..orbit.elements import Elements, elements_of, jacobian
from ..orbit.prediction import Model
from ..orbit.state import (
    PARAMETERS,
    STATE_LABELS,
    Orbit,
    core_indices,
    from_core,
    to_core,
    with_covariance,
)
from ..provenance import provenance
from ..records import (
    ErrorModel,
    FitRecord,
    LeftOutRecord,
    OrbitRecord,
    Parameter,
    StopReason,
)
from ..settings import Settings
from ..solar_system import solar_system
from .residuals import residual_rows, residual_table

if TYPE_CHECKING:
    from astropy.table import Table

_MANY_REJECTED, _LARGE_RMS = 0.2, 2.0  # worth a warning
_MOST_NAMED = 5
_LONE_LENGTHENING = 10
_STRAY_ARCSEC, _STRAY_ECHO_SIGMAS = 180, 1000


@dataclass(frozen=True, eq=False)
class Fit:
    """An orbit at the weighted mean epoch, with its uncertainty and residuals."""

    orbit: Orbit
    solved: tuple[str, ...]
    """The parameters fitted with the state, in the order A1, A2, A3, AMR."""
    covariance: np.ndarray = field(repr=False)
    """Of the state, then the solved parameters; scaled up, never down, by the residuals."""
    rms: float
    """Of the normalised residuals of the used observations."""
    chi2: float
    stop_reason: StopReason
    """Why the iterations ended: "converged", "iteration_limit" or "stalled"."""
    H_scatter: float | None = field(repr=False)
    settings: Settings = field(repr=False)
    # The rest serves the package itself. Observations count optical first, then radar.
    variance_factor: float = field(repr=False)
    """By which the residuals scaled up the covariance, under independent errors."""
    astrometry: Astrometry = field(repr=False)
    model: Model = field(repr=False)
    used: np.ndarray = field(repr=False)
    chi2_each: np.ndarray = field(repr=False)
    doubts: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    """Warnings of options that are likely to be slips."""
    poor: bool = field(repr=False)
    """Whether the orbit fails to explain the observations: see FitResult::poor in fit.hpp."""
    first_orbit: "_core._FirstOrbit | None" = field(repr=False)
    """If the fit began from one. A refit doubts what it missed, and may start from it again."""
    radius_from_H: float | None = field(repr=False)
    """In km, if echoes from the surface had no diameter to go by."""
    errors: ErrorModel = "independent"
    """Under "correlated", the rejections and `chi2_each` are still those of independent errors."""

    def __post_init__(self) -> None:
        vars(self).update(orbit=with_covariance(self.orbit, self.covariance, self.solved))

    @classmethod
    def from_core(
        cls,
        result: dict[str, Any],
        solved: tuple[str, ...],
        astrometry: Astrometry,
        settings: Settings,
        radius_from_H: float | None = None,
    ) -> "Fit":
        unknowns, observations = 6 + len(solved), astrometry.observations
        model, used = Model.from_core(result["model"], unknowns), result["used"].view(bool)
        geometry = (model.optical[name] for name in ("sun_distance", "distance", "phase"))
        H, scatter = absolute_magnitude(observations.optical, used, *geometry) or (None, None)
        return cls(
            orbit=from_core(
                result["orbit"],
                settings.ephemeris,
                name=observations.name,
                H=H,
                _simulated=observations.simulated,
                _spherical_arc=0.0 if settings.oblateness else float(np.ptp(astrometry.times)),
            ),
            solved=solved,
            covariance=result["covariance"][:unknowns, :unknowns],
            rms=result["rms"],
            chi2=result["chi2"],
            stop_reason=result["stop_reason"],
            H_scatter=scatter,
            settings=settings,
            variance_factor=result["variance_factor"],
            astrometry=astrometry,
            model=model,
            used=used,
            chi2_each=result["chi2_each"],
            poor=result["poor"],
            first_orbit=result["first_orbit"],
            radius_from_H=radius_from_H,
        )

    @property
    def converged(self) -> bool:
        return self.stop_reason == "converged"

    @property
    def name(self) -> str:
        return self.orbit.name

    @property
    def H(self) -> float | None:
        """The absolute magnitude, from the used observations."""
        return self.orbit.H

    @property
    def a2(self) -> float | None:
        """In au/d². Like `a2_sigma` and `snr`, it is None unless A2 was solved for."""
        return self.drift()["a2"]

    @property
    def a2_sigma(self) -> float | None:
        return self.drift()["a2_sigma"]

    @property
    def snr(self) -> float | None:
        return self.drift()["snr"]

    def value(self, name: str) -> float:
        """Of "A1", "A2" or "A3" in au/d², or of "AMR" in m²/t."""
        if name.upper() not in PARAMETERS:
            raise InputError(f"{name!r} is no parameter: choose from {', '.join(PARAMETERS)}")
        return self.orbit.parameters[PARAMETERS.index(name.upper())]

    def sigma(self, name: str) -> float:
        """Of a solved parameter."""
        if name.upper() not in self.solved:
            raise InputError(f"{name} was not solved for, so it has no σ")
        index = 6 + self.solved.index(name.upper())
        return math.sqrt(self.covariance[index, index])

    @cached_property
    def _axis(self) -> tuple[float, float, float]:
        """σ(a) in au; da/dt and its σ in au/My, or NaN."""
        ephemeris, solved = solar_system(self.settings.ephemeris), core_indices(self.solved)
        return _core.semi_major_axis(ephemeris, to_core(self.orbit), self.covariance, solved)

    @property
    def sigma_a(self) -> float:
        """Of the semi-major axis, au."""
        return self._axis[0]

    @cached_property
    def element_sigmas(self) -> Elements:
        """Of `orbit.elements`, in au and degrees."""
        change = jacobian(elements_of, self.orbit.heliocentric_state, slice(2, 6))
        variances = ((change @ self.covariance[:6, :6]) * change).sum(axis=1)
        return Elements(self.sigma_a, *np.sqrt(np.abs(variances[1:])).tolist())

    @cached_property
    def residuals(self) -> "Table":
        """An astropy Table with units: one row for each observation, optical then radar."""
        return residual_table(self.astrometry, self.model, self.used, self.chi2_each)

    def drift(self) -> dict[str, Any]:
        """a2, snr, dadt (au/My) and their σ; each None unless A2 was solved for."""
        figures: dict[str, Any] = dict.fromkeys(("a2", "a2_sigma", "snr", "dadt", "dadt_sigma"))
        if "A2" in self.solved:
            a2, sigma, (_, dadt, dadt_sigma) = self.value("A2"), self.sigma("A2"), self._axis
            figures |= {"a2": a2, "a2_sigma": sigma, "snr": abs(a2) / sigma}
            if not math.isnan(dadt):
                figures |= {"dadt": dadt, "dadt_sigma": dadt_sigma}
        return figures

    def rejected(self) -> tuple[int, int]:
        """How many optical and how many radar observations were rejected."""
        rejected, count = self.astrometry.usable & ~self.used, len(self.astrometry.optical)
        return int(rejected[:count].sum()), int(rejected[count:].sum())

    @cached_property
    def row_owners(self) -> np.ndarray:
        """The observation that each row of `model.design` belongs to."""
        count = len(self.model.optical)
        return np.r_[np.arange(count).repeat(2), np.arange(count, len(self.used))]

    @property
    def spared(self) -> np.ndarray:
        """Which observations are used although their χ² is above the threshold of rejection.

        Rejection spares the last one within 180 days, the last radar one, and the last few of all.
        """
        return self.used & (self.chi2_each > self.settings.reject_chi2)

    def whiten(self, offsets: np.ndarray) -> np.ndarray:
        """(n, 2) offsets on the sky (rad) of the optical observations, as `model.whitened`."""
        return _core.whiten(self.astrometry.optical, self.model.optical, offsets)

    def caveats(self) -> list[str]:
        """What a reader of this fit should be told."""
        notes = [*self.astrometry.observations.notes, *self.doubts]
        usable, count = self.astrometry.usable, len(self.astrometry.optical)
        if self.radius_from_H is not None:
            radius = f"{self.radius_from_H:.3g} km"
            notes.append(f"radar echoes from the surface assume a radius of {radius}, from H")
        if self.poor:
            hint = "" if self.solved else ": gravity alone is too little, so solve for A2"
            notes.append(f"this orbit does not explain the observations{hint}")
        if not self.converged:
            why = "it stalled" if self.stop_reason == "stalled" else "its iterations ran out"
            notes.append(f"the fit did not converge ({why}), so its uncertainties are rough")
        if self.rms > _LARGE_RMS:
            notes.append(f"the residuals are {self.rms:.3g} times as large as their σ")
        optical, radar = self.rejected()
        if optical + radar > _MANY_REJECTED * usable.sum():
            notes.append(f"the fit rejects {optical + radar} of {usable.sum()} observations")
        if radar > _MANY_REJECTED * usable[count:].sum():
            notes.append(f"the fit rejects {radar} of {usable[count:].sum()} radar observations")
        if transits := self.astrometry.transits:
            offered, used = usable[transits.at].sum(), self.used[transits.at].sum()
            if offered - used > _MANY_REJECTED * offered:
                notes.append(f"the fit rejects {offered - used} of Gaia's {offered} positions")
        return notes + self._stray_notes() + self._lone_notes() + self.spared_notes()

    def _lone_notes(self) -> list[str]:
        """An arc of days fits almost any one position years away, a mistyped one too."""
        rows = np.flatnonzero(self.used)
        rows = rows[np.argsort(self.astrometry.times[rows])]
        times = self.astrometry.times[rows]
        whole = np.ptp(times)
        return [
            f"{self.astrometry.label_of(row)} alone lengthens the arc from {rest:.3g} to "
            f"{whole:.0f} days, and the others can hardly check it: make sure of its date"
            for row, rest in ((rows[0], np.ptp(times[1:])), (rows[-1], np.ptp(times[:-1])))
            if whole > max(_LONE_LENGTHENING * rest, APPARITION_GAP_DAYS)
        ]

    def _stray_notes(self) -> list[str]:
        """Of rejected observations so far off that they are likely to be mistyped."""
        sky, is_rejected = self.model.optical, self.astrometry.usable & ~self.used
        near = np.hypot(sky["residual_ra"], sky["residual_dec"]) < _STRAY_ARCSEC * ARCSEC
        is_far = np.r_[~near, self.chi2_each[len(sky) :] > _STRAY_ECHO_SIGMAS**2]
        strays = np.flatnonzero(is_rejected & is_far)
        kinds = {
            "observations arcminutes or more": strays[strays < len(sky)],
            f"echoes over {_STRAY_ECHO_SIGMAS:,} σ": strays[strays >= len(sky)],
        }
        return [
            f"rejected {kind} from the orbit: {len(rows)}, "
            + ("the first being " if len(rows) > 1 else "namely ")
            + self.astrometry.label_of(rows[0])
            for kind, rows in kinds.items()
            if len(rows)
        ]

    def spared_notes(self) -> list[str]:
        """A sentence that names each of the `spared` observations, the worst first."""
        worst = sorted(np.flatnonzero(self.spared).tolist(), key=lambda k: -self.chi2_each[k])
        notes = [
            f"{self.astrometry.label_of(index)} is {math.sqrt(self.chi2_each[index]):.3g} σ from "
            "the orbit that the others give, and may steer the fit: outlier rejection spares it, "
            "as it does the last observation within 180 days"
            for index in worst[:_MOST_NAMED]
        ]
        if more := len(worst[_MOST_NAMED:]):
            notes.append(f"outlier rejection spares {more} more that are beyond its threshold")
        return notes

    def orbit_dict(self) -> OrbitRecord:
        uncertainty = {
            "element_sigmas": self.element_sigmas._asdict(),
            "covariance": self.covariance.tolist(),
            "covariance_labels": [*STATE_LABELS, *self.solved],
        }
        return cast(OrbitRecord, self.orbit.to_dict() | uncertainty)

    def record(self) -> FitRecord:
        observations, rejected = self.astrometry.observations, self.rejected()
        counts, drift = self.astrometry.figures(self.used), self.drift()
        record: FitRecord = {
            "name": self.name,
            "solved": cast(list[Parameter], list(self.solved)),
            "errors": self.errors,
            "a2": drift["a2"],
            "a2_sigma": drift["a2_sigma"],
            "snr": drift["snr"],
            "dadt": drift["dadt"],
            "dadt_sigma": drift["dadt_sigma"],
            "arc_years": counts["arc_years"],
            "n_optical": counts["n_optical"],
            "n_optical_old": counts["n_optical_old"],
            "n_radar": counts["n_radar"],
            "n_deleted": counts["n_deleted"],
            "n_duplicates": counts["n_duplicates"],
            "n_left_out": counts["n_left_out"],
            "simulated": counts["simulated"],
            "n_optical_rejected": rejected[0],
            "n_radar_rejected": rejected[1],
            "rms": self.rms,
            "chi2": self.chi2,
            "converged": self.converged,
            "stop_reason": self.stop_reason,
            "sigma_a": self.sigma_a,
            "H": self.H,
            "H_scatter": self.H_scatter,
            "orbit": self.orbit_dict(),
            "residuals": residual_rows(self.astrometry, self.model, self.used, self.chi2_each),
            "left_out": [cast(LeftOutRecord, asdict(each)) for each in observations.left_out],
            "warnings": self.caveats(),
            "settings": self.settings.to_dict(),
            "provenance": provenance(observations.sources),
        }
        if self.astrometry.photocentre:
            record["photocentre"] = self.astrometry.photocentre.copy()
        for name in self.solved:
            keys = {name.lower(): self.value(name), f"{name.lower()}_sigma": self.sigma(name)}
            record.update(cast(FitRecord, keys))
        return record

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp fit --json` prints."""
        return dict(self.record())
