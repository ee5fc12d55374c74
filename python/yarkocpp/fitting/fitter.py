"""`fit`, and the decisions around it: where to start, when to trust the result, when to give up."""

import contextlib
import dataclasses
import logging
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..constants import J2000_JD
from ..errors import FitError, InputError
from ..observations.astrometry import Astrometry
from ..observations.photometry import absolute_magnitude
from ..observations.prepare import prepare
from ..observations.read import as_observations
from ..observations.table import Observations
from ..orbit.prediction import Model
from ..orbit.solar_system import solar_system
from ..orbit.state import PARAMETERS, Orbit, core_indices, from_core, parameter_names, to_core
from ..settings import DEFAULTS, Settings, with_overrides
from . import linkage
from .result import Fit

if TYPE_CHECKING:
    from ..physical.body import Physical

log = logging.getLogger(__name__)

_ITERATIONS = 30
# A given orbit is set aside, and one sought from the observations, unless it soon does this well.
_TRIAL_ITERATIONS, _TRIAL_RMS, _TRIAL_SHARE_USED = 12, 2.0, 0.85
# Beyond these, no orbit fits: a verdict would rest on a part of the data that we picked.
_LEAST_SHARE_LINKED, POOR_RMS = 0.75, 10.0
_FEWEST_NIGHTS, _SHORTEST_ARC_DAYS = 3, 3.0
# With no diameter, OrbFit takes that of H at an albedo of 0.2; albedos spread it by about 40%.
_RADIUS_AT_H0_KM, _RADIUS_SPREAD = 1413 / math.sqrt(0.2) / 2, 0.4


class ArcTooShortError(FitError):
    """The observations cannot define an orbit."""


def fit(
    observations: Observations,
    solve: str | Iterable[str] = (),
    *,
    orbit: Orbit | None = None,
    fix: Mapping[str, float] | None = None,
    physical: "Physical | None" = None,
    settings: Settings | None = None,
    **overrides: Any,
) -> Fit:
    """Fit an orbit by least squares, with outlier rejection, at the weighted mean epoch.

    `solve` names which of "A1", "A2", "A3" and "AMR" to fit with the state, and `fix` holds any
    of the others at a value; the rest are 0. `orbit` is a start; without one, it is found from the
    observations. Of `physical`, only the diameter is used, for radar echoes from the surface.
    `overrides` are fields of Settings. Raises FitError if no orbit fits.
    """
    solved = parameter_names(solve)
    if {"A1", "AMR"} <= set(solved):
        raise InputError("A1 and AMR cannot both be solved for: in sunlight they are one force")
    held = _held(fix or {}, solved)
    settings = with_overrides(settings, overrides)
    astrometry = prepare(as_observations(observations), settings)
    fitter = Fitter(astrometry, settings, None if physical is None else _diameter(physical))
    result = fitter.start(orbit, solved, held)
    for warning in (*fitter.warnings, *result.caveats()):
        log.warning("%s: %s", result.name, warning)
    return result


class Fitter:
    """Fits one asteroid's astrometry, as often as asked."""

    def __init__(
        self,
        astrometry: Astrometry,
        settings: Settings = DEFAULTS,
        diameter_m: float | None = None,
    ) -> None:
        self.astrometry, self.settings = astrometry, settings
        self.warnings: list[str] = []
        self._ephemeris = solar_system(settings.ephemeris)
        self._unlinked: list[int] = []
        self._first_orbit: Orbit | None = None
        self._radius_known = not astrometry.observations.radar["surface"].any()
        self._check_dates()
        if diameter_m is not None and not self._radius_known:
            self._set_radius(diameter_m / 2000, 0.0)

    def start(
        self,
        orbit: Orbit | None = None,
        solve: Sequence[str] = (),
        fixed: Mapping[str, float] | None = None,
    ) -> Fit:
        """The first fit, from `orbit` or from nothing. Other parameters are 0 unless `fixed`."""
        if not isinstance(orbit, Orbit | None):
            raise InputError(f"orbit must be an Orbit, such as a fit's, not {type(orbit).__name__}")
        solved = parameter_names(solve)
        held = {name: 0.0 for name in PARAMETERS if name not in solved} | dict(fixed or {})
        values: dict[str, Any] = {name.lower(): value for name, value in held.items()}
        if not self.astrometry.observations.unlinked:
            return self._start(orbit, solved, values)
        with contextlib.suppress(FitError):
            alone = Fitter(linkage.longest_arc_alone(self.astrometry), self.settings)
            linkage.check_prediction(alone._start(orbit, solved, values))
        try:
            fit = self._start(orbit, solved, values)
        except ArcTooShortError:
            raise
        except FitError as error:
            raise linkage.refusal(self.astrometry) from error
        linkage.check_fit(fit)
        return fit

    def _start(self, orbit: Orbit | None, solved: tuple[str, ...], values: dict[str, Any]) -> Fit:
        trial = orbit and self._trial(dataclasses.replace(orbit, **values), solved)
        if trial and self._is_good(trial):
            return trial
        try:
            self._first_orbit = self._find_first_orbit(orbit)
        except FitError:
            # Scattered nights may be too few to link, and yet fit the orbit that was given.
            if trial and self._is_good(trial, POOR_RMS, _LEAST_SHARE_LINKED):
                return trial
            raise
        start = dataclasses.replace(self._first_orbit, **values)
        return self._sized_fit(start, solved, _ITERATIONS)

    def refit(
        self,
        fit: Fit,
        solve: Sequence[str],
        *,
        without: np.ndarray | None = None,
        reject: bool = True,
    ) -> Fit:
        """Solve for other parameters, or `without` some observations, reconsidering all the rest.

        With `reject` off, the observations that `fit` rejected stay out and no others go.
        """
        if not reject:
            without = ~fit.used if without is None else without | ~fit.used
        solved, epoch = parameter_names(solve), fit.orbit.epoch - J2000_JD
        result = self._fit(fit.orbit, solved, _ITERATIONS, epoch, without, reject)
        rough = self._first_orbit
        if rough is None or not rough.a2 or fit.solved or self._is_good(result):
            return result
        # Gravity alone fitted too badly to start from, but the first orbit has a drift already.
        start = dataclasses.replace(rough, a1=fit.orbit.a1, a3=fit.orbit.a3)
        other = self._fit(start, solved, _ITERATIONS, epoch, without, reject)
        return other if "A2" in solved and self._is_good(other) else result

    def _trial(self, orbit: Orbit, solved: tuple[str, ...]) -> Fit | None:
        try:
            return self._sized_fit(orbit, solved, _TRIAL_ITERATIONS)
        except FitError:
            return None

    def _is_good(self, fit: Fit, rms: float = _TRIAL_RMS, share: float = _TRIAL_SHARE_USED) -> bool:
        """An arc of days may leave a valley too flat to converge in; its residuals still tell."""
        usable = self.astrometry.optical["usable"].sum() + len(self.astrometry.radar)
        settled = fit.converged or self._is_too_short()
        return settled and fit.rms < rms and fit.used.sum() >= share * usable

    def _find_first_orbit(self, hint: Orbit | None) -> Orbit:
        found = _core.first_orbit(
            self._ephemeris,
            self.astrometry.optical,
            None if hint is None else to_core(hint),
            self.settings.tolerance,
            self.settings.oblateness,
        )
        share = 0.0
        if found is not None:
            orbit, share_of_nights, unlinked = found
            share = min(
                share_of_nights, 1 - len(unlinked) / self.astrometry.optical["usable"].sum()
            )
            if share >= _LEAST_SHARE_LINKED:
                self._unlinked = unlinked
                return from_core(orbit)
        if self._is_too_short():
            raise ArcTooShortError("the arc is too short to give an orbit")
        raise FitError(
            f"no orbit fits: the best explains {share:.0%} of the observations. "
            "If they are all of one asteroid, a starting orbit may help"
        )

    def _is_too_short(self) -> bool:
        times = self.astrometry.optical["time"][self.astrometry.optical["usable"] > 0]
        nights = 1 + np.count_nonzero(np.diff(times) > 0.5)
        return bool(nights < _FEWEST_NIGHTS or np.ptp(times) < _SHORTEST_ARC_DAYS)

    def _sized_fit(self, start: Orbit, solved: tuple[str, ...], iterations: int) -> Fit:
        """Echoes from the surface need a radius, which needs H, which needs an orbit."""
        fit = self._fit(start, solved, iterations)
        if self._radius_known or not (fit.converged and fit.H is not None):
            return fit
        radius = _RADIUS_AT_H0_KM * 10 ** (-fit.H / 5)
        self._set_radius(radius, _RADIUS_SPREAD * radius)
        self.warnings.append(
            f"radar echoes from the surface assume a radius of {radius:.3g} km, from H"
        )
        return self._fit(fit.orbit, solved, iterations)

    def _set_radius(self, radius_km: float, sigma_km: float) -> None:
        radar, surface = self.astrometry.radar.copy(), self.astrometry.observations.radar["surface"]
        radar["bounce_radius"][surface] = radius_km
        ranges = surface & (radar["is_doppler"] == 0)
        radar["sigma"][ranges] = np.hypot(radar["sigma"][ranges], sigma_km)
        self.astrometry = dataclasses.replace(self.astrometry, radar=radar)
        self._radius_known = True

    def _fit(
        self,
        start: Orbit,
        solved: tuple[str, ...],
        iterations: int,
        epoch: float | None = None,
        without: np.ndarray | None = None,
        reject: bool = True,
    ) -> Fit:
        optical, radar, settings = self.astrometry.optical, self.astrometry.radar, self.settings
        if without is not None:
            optical, radar = optical.copy(), radar.copy()
            optical["usable"][without[: len(optical)]] = 0
            radar["usable"][without[len(optical) :]] = 0
        result = _core.fit(
            self._ephemeris,
            optical,
            radar,
            to_core(start),
            core_indices(solved),
            epoch,
            (settings.reject_chi2, settings.recover_chi2) if reject else None,
            self._unlinked if reject else [],
            iterations,
            settings.tolerance,
            settings.oblateness,
        )
        unknowns, observations = 6 + len(solved), self.astrometry.observations
        model, used = Model.from_core(result["model"], unknowns), result["used"].view(bool)
        geometry = (model.optical[name] for name in ("sun_distance", "distance", "phase"))
        H, scatter = absolute_magnitude(observations.optical, used, *geometry) or (None, None)
        return Fit(
            orbit=from_core(result["orbit"], settings.ephemeris, name=observations.name, H=H),
            solved=solved,
            covariance=result["covariance"][:unknowns, :unknowns],
            H_scatter=scatter,
            astrometry=self.astrometry,
            model=model,
            used=used,
            chi2_each=result["chi2_each"].reshape(-1),
            settings=settings,
            **{name: result[name] for name in ("rms", "chi2", "converged", "variance_factor")},
        )

    def _check_dates(self) -> None:
        first, last = self._ephemeris.span
        observations = self.astrometry.observations
        for core, rows in (
            (self.astrometry.optical, observations.optical),
            (self.astrometry.radar, observations.radar),
        ):
            if len(core) and not first <= core["time"][0] <= core["time"][-1] <= last:
                row = rows[0 if core["time"][0] < first else -1]
                source = observations.sources[row["source"]].name if observations.sources else None
                years = " to ".join(f"{2000 + day / 365.25:.0f}" for day in (first, last))
                cause = f"the date is outside the ephemeris, which covers {years}"
                raise InputError(cause, source, int(row["line"]))


def _diameter(physical: "Physical") -> float | None:
    if not hasattr(physical, "diameter_m"):
        raise InputError(f"physical must be a Physical, not {type(physical).__name__}")
    return physical.diameter_m


def _held(fixed: Mapping[str, float], solved: tuple[str, ...]) -> dict[str, float]:
    held: dict[str, float] = {}
    for word, value in fixed.items():
        for name in parameter_names([word]):
            if name in solved:
                raise InputError(f"{name} cannot be both solved for and fixed")
            if not isinstance(value, numbers.Real) or not math.isfinite(value):
                raise InputError(f"{name} must be fixed at a finite number, not {value!r}")
            held[name] = float(value)
    return held
