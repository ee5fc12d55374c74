"""`fit`, and the fitter behind it. Where a fit starts is the core's choice: see fit/start.cpp."""

import contextlib
import dataclasses
import logging
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from ..errors import FitError, InputError
from ..observations.astrometry import Astrometry
from ..observations.prepare import prepare
from ..observations.read import as_observations
from ..observations.table import Observations
from ..orbit.state import PARAMETERS, Orbit, core_indices, parameter_names, to_core
from ..records import ERROR_MODELS, ErrorModel
from ..settings import DEFAULTS, Settings, with_overrides
from ..solar_system import solar_system
from . import body_size, linkage
from .correlated import with_correlated_errors
from .result import Fit

if TYPE_CHECKING:
    from ..physical.body import Physical

log = logging.getLogger(__name__)


class ArcTooShortError(FitError):
    """The observations cannot define an orbit."""


def fit(
    observations: Observations,
    solve: str | Iterable[str] = (),
    *,
    orbit: Orbit | None = None,
    fix: Mapping[str, float] | None = None,
    physical: "Physical | None" = None,
    errors: ErrorModel = "independent",
    settings: Settings | None = None,
    **overrides: Any,
) -> Fit:
    """Fit an orbit by least squares, with outlier rejection, at the weighted mean epoch.

    `solve` names which of "A1", "A2", "A3" and "AMR" to fit with the state, and `fix` holds any
    of the others at a value; the rest are 0. `orbit` is a start; without one, it is found from the
    observations. Of `physical`, only the size is used: for echoes from the surface, and for the
    photocentre in Gaia's positions.
    With `errors="correlated"`, nights, stations and apparitions share heavy-tailed errors.
    `overrides` are fields of Settings. Raises FitError if no orbit fits, or if the best one leaves
    absurd residuals or rejects much of the data.
    """
    solved = parameter_names(solve)
    check_model(solved, errors)
    held = _held(fix or {}, solved)
    settings = with_overrides(settings, overrides)
    astrometry = prepare(as_observations(observations), settings)
    fitter = Fitter(astrometry, settings, _checked(physical))
    warnings: Iterable[str] = astrometry.observations.notes  # often the cause, if no orbit fits
    try:
        result = fitter.start(orbit, solved, held)
        doubts = (*(physical.doubts(result.H) if physical else ()), *settings.doubts())
        result = dataclasses.replace(result, doubts=doubts)
        require_sound(result)
        if errors == "correlated":
            result = with_correlated_errors(result)
        warnings = result.caveats()
    finally:
        for warning in warnings:
            log.warning("%s: %s", astrometry.observations.name, warning)
    return result


def check_model(solved: Sequence[str], errors: ErrorModel) -> None:
    if {"A1", "AMR"} <= set(solved):
        raise InputError("A1 and AMR cannot both be solved for: in sunlight they are one force")
    if errors not in ERROR_MODELS:
        raise InputError(f"errors must be one of {', '.join(ERROR_MODELS)}, not {errors!r}")


def require_sound(fit: Fit) -> None:
    """Raise FitError if `fit` does not explain the observations, whether or not it converged.

    Gravity alone fits a body with a strong drift poorly, and is excused if A2 mends it.
    """
    if not fit.poor:
        return
    if not fit.solved:
        with contextlib.suppress(FitError):
            if not Fitter.refit(fit, ["A2"]).poor:
                return
    forces = f" with {', '.join(fit.solved)}" if fit.solved else ""
    cause = (
        f"no orbit fits{forces}: the best rejects {sum(fit.rejected())} of "
        f"{fit.astrometry.usable.sum()} observations, and leaves an RMS of {fit.rms:.3g} σ"
    )
    raise FitError("; ".join([cause, *fit.spared_notes()[:1]]))


class Fitter:
    """Fits one asteroid's astrometry, as often as asked. No fit changes it."""

    def __init__(
        self,
        astrometry: Astrometry,
        settings: Settings = DEFAULTS,
        physical: "Physical | None" = None,
    ) -> None:
        _check_dates(astrometry, settings)
        self._physical, diameter_m = physical, physical.diameter_m if physical else None
        has_surface = bool(astrometry.observations.radar["surface"].any())
        if has_surface and diameter_m is not None:
            astrometry = body_size.with_surface(astrometry, diameter_m / 2000, 0.0)
        self.astrometry, self.settings = astrometry, settings
        self._needs_radius = has_surface and diameter_m is None

    def start(
        self,
        orbit: Orbit | None = None,
        solve: Sequence[str] = (),
        fixed: Mapping[str, float] | None = None,
    ) -> Fit:
        """The first fit, from `orbit` or from nothing. Other parameters are 0 unless `fixed`."""
        if not isinstance(orbit, Orbit | None):
            raise InputError(f"orbit must be an Orbit, such as a fit's, not {type(orbit).__name__}")
        solved, held = parameter_names(solve), [(fixed or {}).get(name, 0.0) for name in PARAMETERS]
        if not self.astrometry.observations.unlinked:
            return self._start(orbit, solved, held)
        with contextlib.suppress(FitError):
            alone = Fitter(linkage.longest_arc_alone(self.astrometry), self.settings)
            linkage.check_prediction(alone._start(orbit, solved, held))
        try:
            fit = self._start(orbit, solved, held)
        except ArcTooShortError:
            raise
        except FitError as error:
            raise linkage.refusal(self.astrometry) from error
        linkage.check_fit(fit)
        return fit

    def _start(self, orbit: Orbit | None, solved: tuple[str, ...], held: list[float]) -> Fit:
        astrometry, settings = self.astrometry, self.settings
        has_photocentre = body_size.needs_photocentre(astrometry)
        result = _core.determine_orbit(
            solar_system(settings.ephemeris),
            (body_size.before_photocentre(astrometry) if has_photocentre else astrometry).optical,
            astrometry.radar,
            core_options(solved, settings),
            None if orbit is None else to_core(orbit),
            held,
        )
        if result is None:
            raise ArcTooShortError("the arc is too short to give an orbit")
        fit = Fit.from_core(result, solved, astrometry, settings)
        # Without a diameter the radius needs H, which needs an orbit, as does the distance.
        sized, radius = astrometry, None
        if self._needs_radius and fit.converged and fit.H is not None:
            radius = body_size.radius_of(fit.H)
            sized = body_size.with_surface(sized, radius, body_size.RADIUS_SPREAD * radius)
        if has_photocentre:
            from ..physical.body import value_and_sigma

            body = self._physical
            magnitudes = (
                value_and_sigma(body.H)[0] if body else None,
                fit.H,
                orbit.H if orbit else None,
            )
            H = next((each for each in magnitudes if each is not None), None)
            distance, diameter_m = fit.model.optical["distance"], body.diameter_m if body else None
            sized = body_size.with_photocentre(sized, distance, diameter_m, H)
        if sized is astrometry:
            return fit
        return self.refit(dataclasses.replace(fit, astrometry=sized, radius_from_H=radius), solved)

    @staticmethod
    def refit(
        fit: Fit,
        solve: Sequence[str],
        *,
        without: np.ndarray | None = None,
        reject: bool = True,
    ) -> Fit:
        """Solve for other parameters, or `without` some observations, reconsidering all the rest.

        The astrometry, the settings and the epoch are those of `fit`. With `reject` off, the
        observations that it rejected stay out and no others go.
        """
        if not reject:
            without = ~fit.used if without is None else without | ~fit.used
        optical, radar = fit.astrometry.optical, fit.astrometry.radar
        if without is not None:
            optical, radar = optical.copy(), radar.copy()
            optical["usable"][without[: len(optical)]] = 0
            radar["usable"][without[len(optical) :]] = 0
        solved, settings = parameter_names(solve), fit.settings
        result = _core.refit_orbit(
            solar_system(settings.ephemeris),
            optical,
            radar,
            core_options(solved, settings, reject),
            to_core(fit.orbit),
            fit.first_orbit,
        )
        return Fit.from_core(result, solved, fit.astrometry, settings, fit.radius_from_H)


def core_options(
    solved: Sequence[str], settings: Settings, reject: bool = True
) -> _core.FitOptions:
    limits = (settings.reject_chi2, settings.recover_chi2) if reject else None
    return _core.FitOptions(core_indices(solved), limits, settings.tolerance, settings.oblateness)


def _check_dates(astrometry: Astrometry, settings: Settings) -> None:
    first, last = solar_system(settings.ephemeris).span
    times = astrometry.times
    if len(outside := np.flatnonzero((times < first) | (times > last))):
        years = " to ".join(f"{2000 + day / 365.25:.0f}" for day in (first, last))
        cause = f"the date is outside the ephemeris, which covers {years}"
        raise InputError(cause, *astrometry.place_of(outside[0]))


def _checked(physical: "Physical | None") -> "Physical | None":
    if physical is not None and not hasattr(physical, "diameter_m"):
        raise InputError(f"physical must be a Physical, not {type(physical).__name__}")
    return physical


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
