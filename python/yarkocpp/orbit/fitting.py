"""The public `fit`."""

import logging
import math
import numbers
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..observations.prepare import prepare
from ..observations.read import as_observations
from ..observations.table import Observations
from ..settings import Settings, with_overrides
from .fit_result import Fit
from .fitter import Fitter
from .state import Orbit, parameter_names

if TYPE_CHECKING:
    from ..physical.body import Physical

log = logging.getLogger(__name__)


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
