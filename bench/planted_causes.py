"""Simulated asteroids, each with one known cause of an apparent drift, for bench/diagnosis.py.

The orbits, arcs and numbers of observations are those of a real catalogue.
"""

import dataclasses
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import yarkocpp
from yarkocpp.constants import YEAR_DAYS
from yarkocpp.observations.weights import veres_errors
from yarkocpp.orbit.elements import drift_per_a2
from yarkocpp.physical.drift import draw_body
from yarkocpp.simulation.campaign import Campaign, plan_campaign
from yarkocpp.simulation.catalogue import catalogue_targets
from yarkocpp.simulation.measurement import Faults, observe
from yarkocpp.simulation.target import Target, with_thermal_drift

CAUSES = ("drift", "none", "old tracklet", "clock", "radiation pressure", "outgassing")

# Sizes are log-uniform between these limits.
TRACKLET_BIAS_SIGMAS = (2.0, 10.0)  # of one observation, in any direction
CLOCK_ERROR_S = (2.0, 60.0)
OUTGASSING_Y_MAX = (3.0, 50.0)  # A2; half of the bodies also have A1 and A3 of that order

PRECOVERY_SHARE, PRECOVERY_YEARS = 0.3, (1.5, 40.0)
MOST_OBSERVATIONS = 600
SMALL_H = 24.0
# Of the objects with any cause but radiation pressure, lest size or orbit alone tell the cause.
SMALL_SHARE, COMPANION_SHARE = 0.3, 0.05
DRAWS = 20_000  # Y_M to 2%


@dataclass(frozen=True)
class Case:
    cause: str
    campaign: Campaign
    faults: Faults

    def detect(self, rng: np.random.Generator, **overrides) -> yarkocpp.Detection:
        """Observe with fresh errors, and run the procedure from the true state."""
        observations = observe(self.campaign, rng, self.faults)
        return yarkocpp.detect(observations, orbit=self.campaign.truth, draws=DRAWS, **overrides)


class Nursery:
    """Draws cases from the catalogue's NEAs whose arcs are long enough to show a force."""

    def __init__(self, catalogue: Path, correlated: bool) -> None:
        self._correlated = correlated
        targets = [t for _, t in catalogue_targets(catalogue, None, np.random.default_rng(0))]
        self._long = [t for t in targets if t.n_apparitions >= 3 and _years(t) >= 10]
        self._small = [t for t in targets if t.n_apparitions >= 2 and t.H >= SMALL_H]
        self._companions = [
            dataclasses.replace(t, radar_chance=1.0) for t in self._small if _is_companion(t)
        ]

    def draw(self, cause: str, rng: np.random.Generator) -> Case:
        while True:
            lot = rng.random()
            pool = self._small if lot < COMPANION_SHARE + SMALL_SHARE else self._long
            if cause == "radiation pressure" or lot < COMPANION_SHARE:
                pool = self._companions
            target = with_force(pool[rng.integers(len(pool))], cause, rng)
            target = dataclasses.replace(target, n_optical=min(target.n_optical, MOST_OBSERVATIONS))
            precovered = cause == "old tracklet" or rng.random() < PRECOVERY_SHARE
            try:
                campaign = (with_precovery if precovered else plan_campaign)(target, rng)
            except yarkocpp.FitError:
                continue
            if campaign is not None and np.ptp(campaign.apparition):
                return Case(cause, campaign, faults_of(campaign, cause, self._correlated, rng))


def with_force(target: Target, cause: str, rng: np.random.Generator) -> Target:
    a, e, i = target.orbit.elements[:3]
    if cause == "drift":
        return with_thermal_drift(target, rng)
    if cause == "radiation pressure":
        body = draw_body(a, e, i, (target.H, 0.0), int(rng.integers(2**63)))
        return target.with_forces(amr=1500 / (body.density * body.diameter))
    if cause == "outgassing":
        y_max = yarkocpp.max_drift(a, e, i, target.H, draws=DRAWS).y_max
        a2 = _signed(OUTGASSING_Y_MAX, rng) * y_max / drift_per_a2(a, e)
        a1, a3 = abs(a2) * rng.normal(size=2) * rng.integers(2)
        return target.with_forces(a1=abs(a1), a2=a2, a3=a3)
    return target


def with_precovery(target: Target, rng: np.random.Generator) -> Campaign | None:
    """The usual campaign, and one tracklet from years before it; None if none could be had."""
    first = target.first - abs(_signed(PRECOVERY_YEARS, rng)) * YEAR_DAYS
    longer = dataclasses.replace(target, first=first, n_apparitions=target.n_apparitions + 1)
    campaign = plan_campaign(longer, rng)
    later = campaign.optical["mjd"] >= target.first
    if later[0] or len(set(campaign.apparition[later])) < 2:
        return None
    kept = later | (campaign.tracklet == campaign.tracklet[0])
    return dataclasses.replace(
        campaign,
        **{name: getattr(campaign, name)[kept] for name in ("optical", "tracklet", "apparition")},
        radar=campaign.radar[campaign.radar["mjd"] >= target.first],
    )


def faults_of(campaign: Campaign, cause: str, correlated: bool, rng: np.random.Generator) -> Faults:
    rows = campaign.optical
    station = np.unique(rows["station"], return_inverse=True)[1]
    offset = np.zeros((len(rows), 2))
    clock_error = np.zeros(len(rows))
    if cause == "old tracklet":
        angle = rng.uniform(0, 2 * math.pi)
        bias = _signed(TRACKLET_BIAS_SIGMAS, rng) * np.array([math.cos(angle), math.sin(angle)])
        offset[campaign.tracklet == campaign.tracklet[0]] += bias
    if cause == "clock":
        clock_error[station == rng.choice(station)] = _signed(CLOCK_ERROR_S, rng)
    return Faults(
        correlated=correlated,
        offset=offset * veres_errors(rows).sigma,
        clock_error=clock_error,
    )


def _signed(limits: tuple[float, float], rng: np.random.Generator) -> float:
    return rng.choice((-1, 1)) * math.exp(rng.uniform(*np.log(limits)))


def _is_companion(target: Target) -> bool:
    """Metres across and on an orbit like the Earth's: elsewhere sunlight hardly ever mimics A2."""
    a, e = target.orbit.elements[:2]
    return target.H >= 27 and abs(a - 1) < 0.1 and e < 0.15


def _years(target: Target) -> float:
    return (target.last - target.first) / YEAR_DAYS
