"""Which observations share an error, and how large the shared errors are.

A *night* is one station's batch (`weights.batch_numbers`). An *apparition* is a run of observations
with no long gap. A *visit* is one station's part of one apparition. A Gaia transit takes the
place of a night, and shares only the error that its rows state (fitting/correlated.py adds it).
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..constants import ARCSEC, DAY_S
from ..datafiles import built_in_table
from . import weights
from .astrometry import Astrometry

APPARITION_GAP_DAYS = 100.0  # as in the core's search for a first orbit
NIGHT, VISIT, APPARITION = LEVELS = range(3)


@dataclass(frozen=True, kw_only=True)
class ErrorScales:
    """data/error_scales.toml says what each is."""

    dof: float
    own: float
    night: float
    clock_s: float
    visit: float
    apparition_arcsec: float
    uncatalogued: float

    @classmethod
    def built_in(cls) -> "ErrorScales":
        return cls(**built_in_table("error_scales"))

    @property
    def to_t_scale(self) -> float:
        """The scale of a Student's t whose standard deviation is 1."""
        return math.sqrt(1 - 2 / self.dof)


class Component(NamedTuple):
    """One part of the errors that the groups of a level share."""

    name: str
    """Of its size, in ErrorScales."""
    level: int
    variance: np.ndarray
    """(groups, 2), rad², for a size of 1."""


def apparition_numbers(days: np.ndarray) -> np.ndarray:
    """From 0, for times in any order."""
    ordered = np.sort(days)
    return np.searchsorted(ordered[1:][np.diff(ordered) > APPARITION_GAP_DAYS], days, "right")


@dataclass(frozen=True, eq=False)
class ErrorGroups:
    """The nights, visits and apparitions of the observations that a fit uses."""

    members: np.ndarray
    """(3, n): for each level, the group of each observation, optical then radar; −1 if unused."""
    components: tuple[Component, ...]
    single: np.ndarray
    """Of each optical observation, the σ that it would have alone over the σ that it has."""
    tightness: np.ndarray
    """Of each optical observation, the weight rule's σ over that σ alone, and at least 1."""

    @classmethod
    def of(
        cls, astrometry: Astrometry, predictions: np.ndarray, used: np.ndarray, scheme: str
    ) -> "ErrorGroups":
        """`predictions` give the motion on the sky, and `scheme` is that of the weights."""
        rows, echoes = astrometry.observations.optical, astrometry.observations.radar

        def column(optical: np.ndarray, radar: np.ndarray | float) -> np.ndarray:
            return np.concatenate([optical, np.broadcast_to(radar, len(echoes))])[used]

        # Gaia, occultations and radar owe nothing to the star catalogue of a ground-based image.
        by_stars = ~(weights.is_occultation(rows) | (rows["station"] == weights.GAIA))
        by_rules, batch = np.ones(len(rows), bool), weights.batch_numbers(rows)
        if transits := astrometry.transits:
            by_stars[transits.at] = by_rules[transits.at] = False
            batch[transits.at] = transits.numbers
        is_ruled = column(by_rules, False)
        kind = column(np.where(by_rules, by_stars, 3), 2)
        station = _numbered(column(rows["station"], echoes["receiver"]))
        apparition = _numbered(4 * apparition_numbers(astrometry.times[used]) + kind)
        visit = _numbered(apparition * len(station) + station)
        night = _numbered(column(batch, 0) * len(visit) + visit)

        single = 1 / astrometry.batch_factor
        sigma = np.sqrt(weights.pair(astrometry.optical, "sigma_{}").prod(axis=1)) * single
        tightness = np.ones(len(rows))
        if scheme != "veres":  # observers' own σ do not cover what their observations share
            rule = weights.rule_sigma(rows) * ARCSEC
            tightness = np.maximum(rule / sigma, 1)
            sigma = np.maximum(sigma, rule * by_stars)
        log_sigma = column(np.log(sigma), 0.0)

        def mean(group: np.ndarray, values: np.ndarray) -> np.ndarray:
            return (np.bincount(group, values) / np.bincount(group))[:, None].repeat(2, axis=1)

        def rule_variance(group: np.ndarray) -> np.ndarray:
            return np.exp(2 * mean(group, log_sigma)) * mean(group, is_ruled)

        speed = [
            mean(night, column(abs(predictions[f"rate_{axis}"]) * by_stars, 0.0))[:, 0] / DAY_S
            for axis in ("ra", "dec")
        ]
        uncatalogued = mean(apparition, column(by_stars & (rows["catalogue"] == ""), False))
        components = (
            Component("night", NIGHT, rule_variance(night)),
            Component("clock_s", NIGHT, np.square(speed).T),
            Component("visit", VISIT, rule_variance(visit)),
            Component("apparition_arcsec", APPARITION, mean(apparition, kind == 1) * ARCSEC**2),
            Component("uncatalogued", APPARITION, uncatalogued * rule_variance(apparition)),
        )
        members = np.full((len(LEVELS), len(used)), -1, np.int32)
        members[:, used] = night, visit, apparition
        return cls(members, components, single, tightness)

    def own_deviations(self, scales: ErrorScales) -> np.ndarray:
        """The standard deviation of each optical observation's own error, over the σ that it has.

        The rule's σ are too wide, by 1 / `scales.own`. A tighter σ has less of that slack, or none.
        """
        return self.single * np.clip(scales.own * self.tightness, None, max(scales.own, 1))

    def deviations(self, level: int, scales: ErrorScales) -> np.ndarray:
        """(groups, 2): the standard deviation of each group's offset on each axis, rad."""
        parts = [
            getattr(scales, part.name) ** 2 * part.variance
            for part in self.components
            if part.level == level
        ]
        return np.sqrt(np.sum(parts, axis=0))

    def parents(self, level: int) -> np.ndarray:
        """The group at `level` of each observation (for nights), or else of each group below."""
        if level == NIGHT:
            return self.members[NIGHT]
        below, above = self.members[level - 1 : level + 1, self.members[NIGHT] >= 0]
        parents = np.empty(below.max() + 1, np.int32)
        parents[below] = above
        return parents


def _numbered(keys: np.ndarray) -> np.ndarray:
    return np.unique(keys, return_inverse=True)[1]
