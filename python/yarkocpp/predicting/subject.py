"""The orbit that `predict` and `encounters` study: given, or fitted with the drift in its model."""

import dataclasses
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Annotated, Any, TypedDict

import numpy as np

from .. import records
from ..declarations import About, as_json
from ..errors import FitError, InputError
from ..fitting.fitter import Fitter, check_model, require_sound
from ..fitting.result import Fit
from ..observations.prepare import prepare
from ..observations.read import as_observations
from ..observations.table import Observations
from ..orbit.covariance import stepped, without_forces
from ..orbit.state import Orbit, covariance_of, parameter_names, with_covariance
from ..physical.body import Physical, as_physical, value_and_sigma
from ..provenance import provenance
from ..records import ErrorModel
from ..settings import Settings, with_overrides
from ..solar_system import sun_state
from .drift import DriftModel, Solution, under_errors, with_drift
from .oblateness import oblateness_doubts

log = logging.getLogger(__name__)

Solve = str | Iterable[str] | None
# The paper leaves oblateness out, but it moves Apophis by 25,000 km in 2051.
PREDICTION_DEFAULTS = Settings(oblateness=True)
_SAME_PLACE_AU = 1e-13


class SubjectRecord(TypedDict):
    name: records.Name
    solved: Annotated[list[records.Parameter], About("The forces that the uncertainties include")]
    errors: Annotated[
        ErrorModel | None, About("The model of the observations' errors. Null for a given orbit")
    ]
    drift: DriftModel
    simulated: records.Simulated
    warnings: records.Warnings
    settings: records.SettingsRecord
    provenance: records.ProvenanceRecord


@dataclass(frozen=True, eq=False, repr=False)
class Subject:
    orbit: Orbit
    """Always with a covariance."""
    drift: DriftModel
    settings: Settings
    H: float | None
    fit: Fit | None
    """The fit from which the orbit comes, unless it was given."""
    warnings: tuple[str, ...]
    _gravity_only: Callable[[], Orbit | None] = field(repr=False)

    @property
    def name(self) -> str:
        return self.orbit.name

    @property
    def simulated(self) -> bool:
        return self.orbit._simulated

    @cached_property
    def gravity_only(self) -> Orbit | None:
        """The fit of gravity alone, with its covariance, however poor; None if there is none."""
        orbit = self._gravity_only() if self.orbit.solved else self.orbit
        is_whole = orbit and orbit.covariance is not None and not any(orbit.parameters)
        return orbit if is_whole else None

    def record(self) -> dict[str, Any]:
        """The keys of SubjectRecord."""
        return {
            "name": self.name,
            "solved": list(self.orbit.solved),
            "errors": self.fit and self.fit.errors,
            "drift": as_json(self.drift),
            "simulated": self.simulated,
            "warnings": list(self.warnings),
            "settings": self.settings.to_dict(),
            "provenance": provenance(self.fit.astrometry.observations.sources if self.fit else []),
        }


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study:
    """A result that rests on a Subject."""

    subject: Subject

    @property
    def name(self) -> str:
        return self.subject.name

    @property
    def orbit(self) -> Orbit:
        """The one that was used, with its covariance."""
        return self.subject.orbit

    @property
    def drift(self) -> DriftModel:
        return self.subject.drift


def settings_for(source: Any, settings: Settings | None, overrides: dict[str, Any]) -> Settings:
    """Those that `subject_of` will use, for checking other arguments before the fit is made."""
    usual = source.settings if isinstance(source, Fit) else PREDICTION_DEFAULTS
    return with_overrides(usual if settings is None else settings, overrides)


def subject_of(
    source: Observations | Orbit | Fit | None = None,
    physical: Physical | None = None,
    orbit: Orbit | None = None,
    *,
    solve: Solve = None,
    errors: ErrorModel = "independent",
    settings: Settings | None = None,
    **overrides: Any,
) -> Subject:
    """An Orbit or a Fit is used as it is. Observations are fitted, with `orbit` as the start.

    The parameters in `solve` are free, as in `fit`, and A2 has the thermal model's prior unless it
    is among them. With "none", gravity acts alone.
    """
    settings, body = settings_for(source, settings, overrides), as_physical(physical)
    free = _free_parameters(solve)
    check_model(free or (), errors)
    if source is None:
        source, orbit = orbit, None
    if source is None:
        raise InputError("give observations, or an orbit with its covariance")
    if isinstance(source, Orbit | Fit):
        if orbit is not None:
            raise InputError("give one orbit, or observations and an orbit to start from")
        subject = _given(source, body, free, errors, settings)
    else:
        subject = _fitted(as_observations(source), body, orbit, free, errors, settings)
    for warning in subject.warnings:
        log.warning("%s: %s", subject.name or "the orbit", warning)
    return subject


def has_prior(solve: Solve) -> bool:
    free = _free_parameters(solve)
    return free is None or (bool(free) and "A2" not in free)


def _free_parameters(solve: Solve) -> tuple[str, ...] | None:
    """None by default, and empty for gravity alone."""
    if solve is None:
        return None
    if not isinstance(solve, Iterable):
        raise InputError(f"solve must be 'none' or parameters such as 'A1,A2', not {solve!r}")
    words = solve.split(",") if isinstance(solve, str) else list(solve)
    is_none = [str(word).strip().lower() for word in words] == ["none"]
    return () if is_none else parameter_names(words)


def _given(
    source: Orbit | Fit,
    body: Physical,
    free: tuple[str, ...] | None,
    errors: ErrorModel,
    settings: Settings,
) -> Subject:
    fit, orbit = (source, source.orbit) if isinstance(source, Fit) else (None, source)
    covariance, planets = covariance_of(orbit), settings.ephemeris
    if free is not None and (free != orbit.solved or (not free and any(orbit.parameters))):
        has = ", ".join(orbit.solved) or "no force"
        cause = f"this orbit was solved for {has} and is used as it is"
        raise InputError(f"{cause}: to solve for anything else, give its observations")
    # Each ephemeris has its own barycentre, some 100 km from the others'.
    shift = orbit.heliocentric_state + sun_state(orbit.epoch, planets) - orbit.state
    if np.abs(shift).max() > _SAME_PLACE_AU:
        orbit = with_covariance(stepped(orbit, shift, (), planets), covariance, orbit.solved)
    warnings = tuple(fit.caveats()) if fit else (*body.doubts(orbit.H), *settings.doubts())
    warnings += oblateness_doubts(orbit, settings)
    if errors == "correlated" and not (fit and fit.errors == errors):
        warnings += ("the orbit is used as it is, so errors='correlated' has no effect",)
    drift, gravity_only = DriftModel.of(orbit, "orbit"), partial(without_forces, orbit, planets)
    return Subject(orbit, drift, settings, _magnitude(body, orbit), fit, warnings, gravity_only)


def _fitted(
    observations: Observations,
    body: Physical,
    start: Orbit | None,
    free: tuple[str, ...] | None,
    errors: ErrorModel,
    settings: Settings,
) -> Subject:
    fitter = Fitter(prepare(observations, settings), settings, body)
    try:
        first = fitter.start(start, free or ())
        if not has_prior(free):
            require_sound(first)
            fit = under_errors(first, errors)
            solution = Solution(fit.orbit, "data", fit)
        else:
            solution = with_drift(first, body, _magnitude(body, first.orbit, start), errors)
            require_sound(solution.fit)
    except FitError:
        for note in fitter.astrometry.observations.notes:  # often the cause
            log.warning("%s: %s", observations.name, note)
        raise
    orbit, basis, fit, notes = solution
    if orbit.covariance is None:
        raise FitError("the observations leave the orbit undetermined: it has no covariance")
    fit = dataclasses.replace(fit, doubts=(*body.doubts(fit.H), *settings.doubts(), *notes))
    gravity_only = partial(_gravity_only, fitter, first, start, errors)
    drift, H = DriftModel.of(orbit, basis), _magnitude(body, orbit, start)
    return Subject(orbit, drift, settings, H, fit, tuple(fit.caveats()), gravity_only)


def _gravity_only(
    fitter: Fitter, first: Fit, start: Orbit | None, errors: ErrorModel
) -> Orbit | None:
    try:
        return under_errors(fitter.start(start) if first.solved else first, errors).orbit
    except FitError:
        return None


def _magnitude(body: Physical, *orbits: Orbit | None) -> float | None:
    known = [value_and_sigma(body.H)[0], *(orbit.H for orbit in orbits if orbit)]
    return next((H for H in known if H is not None), None)
