"""The public `forecast`."""

import dataclasses
from typing import Any

import numpy as np

from ..constants import DAY_S, YEAR_DAYS
from ..detection.procedure import detect
from ..detection.record import GateName
from ..detection.result import Detection
from ..errors import InputError
from ..fitting.result import Fit
from ..observations.formats.dates import mjd_of
from ..observations.table import Observations
from ..observations.timescales import tdb_days
from ..orbit.elements import drift_per_a2
from ..orbit.prediction import Predictor
from ..orbit.state import Orbit
from ..physical.body import Physical
from ..physical.maximum import MaxDrift
from ..physical.population import modelled_period
from ..predicting.times import iso_of
from ..settings import Settings, with_overrides
from .information import Information
from .plan import Plan
from .planner import Planner, summarise
from .result import Forecast
from .track import STEP_DAYS, Track

_SIGNAL_TESTS: tuple[GateName, ...] = ("orbit", "detectable", "significant")


def forecast(
    observations: Observations,
    physical: Physical | None = None,
    orbit: Orbit | None = None,
    *,
    settings: Settings | None = None,
    **options: Any,
) -> Forecast:
    """The coming apparitions, and the σ(A2) that a few nights or one radar range would bring.

    The arguments are those of `detect`. `options` are fields of Settings, and `start` (a date; by
    default today), `years`, `limiting_magnitude`, `min_elongation` (degrees), `search_radius` and
    `optical_sigma` (arcsec), `nights`, `range_sigma` (metres) and `radar_reach` (au).
    """
    planned = [field.name for field in dataclasses.fields(Plan) if field.name in options]
    plan = Plan(**{name: options.pop(name) for name in planned})
    settings = with_overrides(settings, options | {"all_stages": True})
    today = detect(observations, physical, orbit, settings=settings)
    if today.fit_6d is None or today.max_drift is None:
        return Forecast(
            detection=today, plan=plan, summary="There is no bound orbit to forecast from."
        )
    H = today.quantities["H"]
    if H is None and orbit:
        H = orbit.H
    if H is None:
        raise InputError(
            f"{today.name} has no magnitudes, so its brightness is unknown: give its H"
        )
    return _forecast(today, today.fit_6d, today.max_drift, H, plan)


def _forecast(today: Detection, six: Fit, drift: MaxDrift, H: float, plan: Plan) -> Forecast:
    per_a2 = drift_per_a2(drift.a, drift.e)
    a2_max, a2_typical = drift.y_max / per_a2, _median(drift) / per_a2
    seven = _fit_that_measures_a2(today, a2_max)
    fit, a2 = (seven, seven.orbit.a2) if seven else (six, None)

    times = _times(plan)
    observed = np.concatenate([fit.astrometry.optical["time"], fit.astrometry.radar["time"]])
    first, last = min(observed.min(), times[0]), max(observed.max(), times[-1])
    predictor = Predictor(fit.orbit, first, last, ("A2",), today.settings)
    begin, end = predictor.span
    known = Information.of(fit, predictor)
    spread = known.spread(None if seven else a2_max)
    track = Track.along(predictor, times[(begin <= times) & (times <= end)], H, spread)

    period = today.physical.period_h or modelled_period(drift.diameter_p50)
    radar_limit = plan.radar_limit(drift.diameter_p50, period)
    planner = Planner(plan, track, known, a2, a2_typical, radar_limit)
    spells = planner.spells()
    summary = summarise(planner, spells, today.settings.min_snr)
    if impact := iso_of(end) if end < last else None:
        ending = f"The nominal orbit ends in an impact on {impact[:10]}."
        summary = f"{summary} {ending}" if spells else ending
    return Forecast(
        detection=today,
        summary=summary,
        a2=a2,
        a2_sigma=known.a2_sigma,
        a2_typical=a2_typical,
        radar_limit=radar_limit,
        impact=impact,
        apparitions=spells,
        plan=plan,
    )


def _fit_that_measures_a2(today: Detection, a2_max: float) -> Fit | None:
    """The A2 of a short arc is noise, and large enough to send the orbit anywhere."""
    fit = today.fit_7d
    if fit is None or not fit.converged:
        return None
    is_real = all(test.passed for test in today.tests if test.name in _SIGNAL_TESTS)
    return fit if is_real or fit.sigma("A2") < a2_max else None


def _median(drift: MaxDrift) -> float:
    histogram = drift.histogram()
    below = np.cumsum([0, *histogram["probability"]])
    return float(np.interp(below[-1] / 2, below, histogram["edges"]))


def _times(plan: Plan) -> np.ndarray:
    """Round hours of UTC, as TDB days from J2000."""
    days, fraction = np.divmod(np.arange(0, plan.years * YEAR_DAYS, STEP_DAYS), 1)
    return tdb_days(mjd_of(plan.first_day) + days.astype(int), fraction * DAY_S)
