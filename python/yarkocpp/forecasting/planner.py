"""The best use of each spell within reach, by telescope and by radar, and what it comes to."""

from dataclasses import dataclass

import numpy as np

from .information import Information
from .plan import POSITIONS_PER_NIGHT, Plan
from .result import FEASIBLE, POSITION_UNCERTAIN, TOO_FAR, Outlook, Spell, Status
from .track import STEP_DAYS, Track

_BEAM_RADIUS = 60.0  # arcsec: half the beam of a 70 m antenna at 3.5 cm
# Far from the Earth the geometry changes slowly, so one time a day is enough to try.
_NEAR_AU, _FAR_STRIDE = 0.05, round(1 / STEP_DAYS)


@dataclass(frozen=True, eq=False)
class Planner:
    plan: Plan
    track: Track
    known: Information
    a2: float | None
    a2_typical: float
    radar_limit: float

    def spells(self) -> tuple[Spell, ...]:
        track, plan = self.track, self.plan
        bright = track.magnitude <= plan.limiting_magnitude
        visible = bright & (track.elongation >= plan.min_elongation)
        in_reach = visible | (track.distance <= self.radar_limit)
        return tuple(self._spell(rows, rows[visible[rows]]) for rows in track.spells(in_reach))

    def _spell(self, rows: np.ndarray, visible: np.ndarray) -> Spell:
        track, seen = self.track, len(visible) > 0
        return Spell(
            first=track.utc(rows[0])[:10],
            last=track.utc(rows[-1])[:10],
            magnitude=float(track.magnitude[visible].min()) if seen else None,
            distance=float(track.distance[rows].min()),
            optical=self._optical(visible) if seen else None,
            radar=self._radar(rows),
        )

    def _optical(self, visible: np.ndarray) -> Outlook:
        """Each night in turn is the one that adds the most to those before it."""
        rows, status = self._findable(visible, self.plan.search_radius)
        known, chosen = self.known, list[int]()
        while len(rows) and len(chosen) < self.plan.nights:
            night = np.tile(self.track.optical_design[rows], (1, POSITIONS_PER_NIGHT, 1))
            night /= self.plan.optical_sigma
            best = known.most_telling(night)
            known = known.plus(night[best])
            chosen.append(rows[best])
            rows = rows[np.abs(self.track.times[rows] - self.track.times[rows[best]]) > 0.9]
        return self._outlook(status, sorted(chosen), known)

    def _radar(self, rows: np.ndarray) -> Outlook:
        distance = self.track.distance[rows]
        if distance.min() > self.radar_limit:
            rows, status = rows[[distance.argmin()]], TOO_FAR
        else:
            rows, status = self._findable(rows[distance <= self.radar_limit], _BEAM_RADIUS)
        ranges = self.track.range_design[rows] / self.plan.range_sigma
        best = self.known.most_telling(ranges)
        return self._outlook(status, [rows[best]], self.known.plus(ranges[best]))

    def _findable(self, rows: np.ndarray, radius: float) -> tuple[np.ndarray, Status]:
        """The rows worth trying, and whether the asteroid would be found at them."""
        found = rows[self.track.sky_uncertainty[rows] <= radius]
        rows, status = (found, FEASIBLE) if len(found) else (rows, POSITION_UNCERTAIN)
        tried = self.track.distance[rows] < _NEAR_AU
        tried[::_FAR_STRIDE] = True
        return rows[tried], status

    def _outlook(self, status: Status, rows: list[int], known: Information) -> Outlook:
        sigma = known.a2_sigma
        return Outlook(
            status=status,
            times=tuple(map(self.track.utc, rows)),
            sky_uncertainty=float(self.track.sky_uncertainty[rows].max()),
            a2_sigma=sigma,
            snr_fitted=None if self.a2 is None else abs(self.a2) / sigma,
            snr_typical=self.a2_typical / sigma,
        )


_Chance = tuple[str, Outlook]


def summarise(planner: Planner, spells: tuple[Spell, ...], min_snr: float) -> str:
    if not spells:
        return _why_none(planner)
    chances = [
        (f"{means} in {outlook.times[-1][:7]}", outlook)
        for each in spells
        for means, outlook in (("optical astrometry", each.optical), ("a range", each.radar))
        if outlook and outlook.status == FEASIBLE
    ]
    if not chances:
        return "Its position is too uncertain to find it, and so these dates are rough."
    sigma = planner.known.a2_sigma
    if planner.a2 is not None and abs(planner.a2) >= min_snr * sigma:
        label, best = min(chances, key=lambda chance: chance[1].a2_sigma)
        return (
            f"A2 is significant already; {label} would divide its σ by {sigma / best.a2_sigma:.3g}."
        )
    return " ".join(
        f"{which} A2 {_first_success(abs(a2), min_snr, sigma, chances)}."
        for which, a2 in (("The fitted", planner.a2), ("A typical", planner.a2_typical))
        if a2 is not None
    )


def _why_none(planner: Planner) -> str:
    track, plan = planner.track, planner.plan
    magnitudes = track.magnitude[track.elongation >= plan.min_elongation]
    if not len(magnitudes):
        return "It stays too near the Sun in this period."
    if track.sky_uncertainty.min() > plan.search_radius:
        return "Its position is too uncertain to say when it returns."
    return f"It stays too faint in this period: at best, V is {magnitudes.min():.1f}."


def _first_success(a2: float, min_snr: float, sigma: float, chances: list[_Chance]) -> str:
    if a2 >= min_snr * sigma:
        return "would have been detected already"
    for label, outlook in chances:
        if a2 >= min_snr * outlook.a2_sigma:
            return f"would be significant with {label}"
    return "would not be significant after any one apparition"
