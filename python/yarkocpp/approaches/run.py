"""The public `encounters`."""

import logging
import math
from typing import Any, NamedTuple, get_args

from ..errors import InputError
from ..fitting.result import Fit
from ..limits import Limits
from ..observations.table import Observations
from ..orbit.state import Orbit
from ..orbit.swarm import Progress
from ..physical.body import Physical
from ..predicting.subject import Solve, Subject, settings_for, subject_of
from ..predicting.times import iso_of, tdb_of
from ..records import ErrorModel
from ..settings import Settings
from .clones import Clones
from .gaussian import mass_in_disc
from .impacts import LONGEST_STRAIGHT, Choice, search_impacts
from .line import SOUGHT
from .listing import Listing, list_encounters
from .result import NOTICE, Encounter, Encounters, Impact

log = logging.getLogger(__name__)

WITHIN_AU, CLONES = 0.05, 10_000
_WITHIN = Limits(1e-6, 5, "au")
_CLONES = Limits(100, 10_000_000, whole=True)


class Request(NamedTuple):
    """What to look for, checked before any fit is made."""

    span: tuple[float, float]
    within: float
    impacts: bool
    method: Choice
    clones: int

    @classmethod
    def of(
        cls,
        settings: Settings,
        *,
        start: Any,
        stop: Any,
        within: Any,
        impacts: bool,
        method: Any,
        clones: Any,
    ) -> "Request":
        if start is None or stop is None:
            raise InputError("say when: give both start and stop")
        span = tdb_of("start", start, settings), tdb_of("stop", stop, settings)
        if span[1] <= span[0]:
            raise InputError(f"stop, {stop}, must be after start, {start}")
        if method not in get_args(Choice):
            raise InputError(f"method must be one of {', '.join(get_args(Choice))}, not {method!r}")
        if not impacts and (method, clones) != ("auto", CLONES):
            raise InputError("method and clones belong to the search for impacts: ask for that too")
        within, clones = _WITHIN.checked("within", within), _CLONES.checked("clones", clones)
        return cls(span, within, bool(impacts), method, clones)


def encounters(
    source: Observations | Orbit | Fit | None = None,
    physical: Physical | None = None,
    orbit: Orbit | None = None,
    *,
    start: Any = None,
    stop: Any = None,
    within: float = WITHIN_AU,
    impacts: bool = False,
    method: Choice = "auto",
    clones: int = CLONES,
    solve: Solve = None,
    errors: ErrorModel = "independent",
    progress: Progress | None = None,
    settings: Settings | None = None,
    **overrides: Any,
) -> Encounters:
    """Approaches to the planets and the Moon within `within` au, from `start` to `stop` (UTC).

    `source`, `physical`, `orbit`, `solve`, `errors` and the times are as in `predict`.

    With `impacts`, the orbits that the covariance allows are searched for impacts on the Earth:
    along the line of variations, or with `clones` random clones where that does not serve.
    `method` can force either. `progress(done, planned)` counts the orbits as they are followed.
    The result is a study of one orbit, and no official risk assessment.
    """
    settings = settings_for(source, settings, overrides)
    asked: dict[str, Any] = {
        "within": within,
        "impacts": impacts,
        "method": method,
        "clones": clones,
    }
    request = Request.of(settings, start=start, stop=stop, **asked)
    subject = subject_of(source, physical, orbit, solve=solve, errors=errors, settings=settings)
    return encounters_of(subject, request, progress)


def encounters_of(
    subject: Subject, request: Request, progress: Progress | None = None
) -> Encounters:
    orbit, span = subject.orbit, request.span
    listing = list_encounters(orbit, subject.gravity_only, span, request.within, subject.settings)
    clones = Clones(orbit, subject.settings, progress)
    notes = _notes_on(listing, clones.epoch)
    impacts: tuple[Impact, ...] = ()
    search = None
    if request.impacts and span[1] <= clones.epoch:
        notes.append(
            f"no impact was sought: the span ends before the epoch, {iso_of(clones.epoch)}"
        )
    elif request.impacts:
        known_until = max(clones.epoch, _last_observed(subject.fit))
        impacts, search = search_impacts(clones, span, known_until, request.method, request.clones)
        notes += _unsought(listing)
        if clones.relative_axis_sigma > LONGEST_STRAIGHT:
            notes.append(
                f"the semi-major axis is uncertain by {clones.relative_axis_sigma:.0%}, so a "
                "Gaussian describes the possible orbits poorly, and any probability is rough"
            )
    for note in notes:
        log.warning("%s: %s", subject.name or "the orbit", note)
    return Encounters(
        subject=subject,
        start=iso_of(span[0]),
        stop=iso_of(span[1]),
        within=request.within,
        encounters=listing.encounters,
        impacts=impacts,
        impact_search=search,
        warnings=(*subject.warnings, *notes),
    )


def _last_observed(fit: Fit | None) -> float:
    return float(fit.astrometry.optical["time"].max()) if fit else -float("inf")


def _notes_on(listing: Listing, epoch: float) -> list[str]:
    notes = [
        f"the nominal orbit hits {_named(body)} at {iso_of(time)}, so nothing follows. That "
        f"alone does not say how likely an impact is. {NOTICE}"
        if time >= epoch
        else f"the nominal orbit comes out of {_named(body)} at {iso_of(time)}: nothing precedes"
        for body, time in listing.ends
    ]
    if curved := [each.time[:10] for each in listing.encounters if not each.linear]:
        notes.append(
            f"at {len(curved)} of {len(listing.encounters)} approaches, first on {curved[0]}, the "
            "uncertainty has outgrown the linear theory: each σ there is only a guide, and the "
            "asteroid may make other approaches than the nominal orbit does"
        )
    return notes


def _unsought(listing: Listing) -> list[str]:
    """The search is for the Earth alone, which must not read as a miss of everything else."""
    return [
        f"it may hit {_named(each.body)} on {each.time[:10]}, with a probability of about "
        f"{chance:.2g} by the linear theory. The search is for impacts on the Earth alone"
        for each in listing.encounters
        if each.body != "Earth" and (chance := _linear_probability(each)) > SOUGHT
    ]


def _linear_probability(encounter: Encounter) -> float:
    radius, angle = encounter.capture_radius_km, math.radians(encounter.ellipse_angle)
    along = encounter.xi_km * math.cos(angle) + encounter.zeta_km * math.sin(angle)
    across = encounter.zeta_km * math.cos(angle) - encounter.xi_km * math.sin(angle)
    sigmas = encounter.sigma_major_km / radius, encounter.sigma_minor_km / radius
    return mass_in_disc(along / radius, across / radius, *sigmas)


def _named(body: str) -> str:
    return f"the {body}" if body in ("Sun", "Earth", "Moon") else body
