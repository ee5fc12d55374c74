"""The approaches of the nominal orbit, each with its uncertainty and what the drift does to it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..constants import AU_KM, DAY_S, J2000_JD
from ..orbit.state import Orbit
from ..orbit.swarm import BODIES
from ..predicting.times import iso_of
from ..settings import Settings
from ..solar_system import solar_system
from .bplane import SAME_APPROACH_DAYS, Gradients, Plane, counterpart, plane_of
from .clones import PLANETS, Clones
from .result import Encounter, Passage

_FARTHER_AU = 0.1  # how much farther another orbit's counterpart of an approach is looked for
_TESTED_SIGMAS = 3
_UNSEEN_KM = 0.1  # a departure from the linear theory that nobody would notice
_KM_S = AU_KM / DAY_S


class Listing(NamedTuple):
    encounters: tuple[Encounter, ...]
    ends: list[tuple[str, float]]
    """The body and the time of each impact of the nominal orbit, even outside the span."""


class _Nominal(NamedTuple):
    approaches: np.ndarray
    plane: Plane
    gradients: Gradients

    @classmethod
    def of(cls, clones: Clones, span: tuple[float, float], reach: float) -> "_Nominal":
        found = clones.follow(clones.nominal, span, PLANETS, reach, partials=True).approaches
        return cls(found, plane_of(found), clones.gradients(found, clones.nominal))

    def passage(self, index: int) -> Passage:
        time, by_offsets = float(self.approaches["time"][index]), self.gradients.place[index]
        axes, halves, _ = np.linalg.svd(AU_KM * by_offsets)
        xi, zeta = (AU_KM * self.plane.place[index]).tolist()
        return Passage(
            time=iso_of(time),
            jd=time + J2000_JD,
            time_sigma_s=DAY_S * math.hypot(*self.gradients.time[index]),
            distance_km=AU_KM * float(self.plane.distance[index]),
            distance_sigma_km=AU_KM * math.hypot(*self.gradients.distance[index]),
            xi_km=xi,
            zeta_km=zeta,
            xi_sigma_km=AU_KM * math.hypot(*by_offsets[0]),
            zeta_sigma_km=AU_KM * math.hypot(*by_offsets[1]),
            sigma_major_km=float(halves[0]),
            sigma_minor_km=float(halves[1]),
            ellipse_angle=math.degrees(math.atan2(axes[1, 0], axes[0, 0])) % 180,
        )


def list_encounters(
    orbit: Orbit,
    gravity_only: Orbit | None,
    span: tuple[float, float],
    within: float,
    settings: Settings,
    bodies: Sequence[str] = PLANETS,
    most: int | None = None,
) -> Listing:
    """The first `most` of them. `span` is in TDB days from J2000, and `within` in au."""
    clones = Clones(orbit, settings)
    nominal = _Nominal.of(clones, span, within)
    found = nominal.approaches
    ends = [(BODIES[row["body"]], float(row["time"])) for row in found[found["hit"]]]
    is_asked = np.isin(found["body"], [BODIES.index(body) for body in bodies])
    listed = np.flatnonzero(is_asked & (span[0] <= found["time"]) & (found["time"] <= span[1]))[
        :most
    ]
    if len(listed) == 0:
        return Listing((), ends)

    wider, reach = _around(found["time"][listed], settings), within + _FARTHER_AU
    other = None
    if gravity_only is not None and gravity_only is not orbit:
        other = _Nominal.of(Clones(gravity_only, settings), wider, reach)
    linear = _is_linear(clones, nominal, listed, wider, reach)
    encounters = []
    for index, is_linear in zip(listed, linear, strict=True):
        row, passage, energy = found[index], nominal.passage(index), nominal.plane.energy[index]
        without = passage if gravity_only is orbit else _same_passage(other, row)
        encounters.append(
            Encounter(
                **vars(passage),
                body=BODIES[row["body"]],
                speed_km_s=_KM_S * math.hypot(*row["state"][3:]),
                v_infinity_km_s=_KM_S * math.sqrt(energy) if energy > 0 else None,
                capture_radius_km=AU_KM * float(nominal.plane.capture_radius[index]),
                hits=bool(row["hit"]),
                linear=is_linear,
                drift_shift_km=passage.distance_km - without.distance_km if without else None,
                gravity_only=without,
            )
        )
    return Listing(tuple(encounters), ends)


def _around(times: np.ndarray, settings: Settings) -> tuple[float, float]:
    """A span that holds other orbits' counterparts of the approaches at `times`."""
    first, last = solar_system(settings.ephemeris).span
    days = SAME_APPROACH_DAYS
    return max(times.min() - days, first), min(times.max() + days, last)


def _same_passage(other: _Nominal | None, approach: np.void) -> Passage | None:
    if other is None:
        return None
    index = counterpart(other.approaches, approach["body"], approach["time"])
    return None if index is None else other.passage(index)


def _is_linear(
    clones: Clones, nominal: _Nominal, listed: np.ndarray, span: tuple[float, float], reach: float
) -> list[bool]:
    """Whether the orbits at both ends of each approach's 3σ ellipse pass within 1σ of the time
    and the distance that the linear theory gives them."""
    longest = np.linalg.svd(nominal.gradients.place[listed])[2][:, 0]
    offsets = _TESTED_SIGMAS * np.stack([longest, -longest], axis=1).reshape(-1, clones.unknowns)
    found = clones.follow(offsets, span, PLANETS, reach).approaches
    each = np.split(found, np.searchsorted(found["orbit"], range(1, len(offsets))))

    def holds(index: int, clone: int) -> bool:
        row, own, offset = nominal.approaches[index], each[clone], offsets[clone]
        by_time, by_distance = nominal.gradients.time[index], nominal.gradients.distance[index]
        time = row["time"] + by_time @ offset
        if (same := counterpart(own, row["body"], time)) is None:
            return False
        distance = nominal.plane.distance[index] + by_distance @ offset
        unseen, speed = _UNSEEN_KM / AU_KM, math.hypot(*row["state"][3:])
        return bool(
            abs(plane_of(own[[same]]).distance[0] - distance) < math.hypot(*by_distance, unseen)
            and abs(own["time"][same] - time) < math.hypot(*by_time, unseen / speed)
        )

    return [holds(index, 2 * k) and holds(index, 2 * k + 1) for k, index in enumerate(listed)]
