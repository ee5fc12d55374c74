"""The observations that a forecast supposes. No NumPy here: `--help` shows these defaults."""

import datetime
from dataclasses import dataclass
from typing import Annotated

from ..declarations import About
from ..limits import Limits, check_fields, doubt_fields
from ..settings import checked_day

POSITIONS_PER_NIGHT = 3

_LIMITS = {
    "years": Limits(0.01, 100, "years"),
    "limiting_magnitude": Limits(0, 40, "mag", usual=(12, 32)),
    "min_elongation": Limits(0, 180, "degrees"),
    "search_radius": Limits(0.001, 648_000, "arcsec", usual=(5, 648_000)),
    "nights": Limits(1, 30, whole=True),
    "optical_sigma": Limits(1e-4, 1e3, "arcsec", usual=(1e-3, 5)),
    "range_sigma": Limits(0.1, 1e7, "m", usual=(1, 1e5)),
    "radar_reach": Limits(0, 100, "au", usual=(0, 2)),
}


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The observations that a forecast supposes. Each is the option of the same name."""

    start: Annotated[
        str | datetime.date | None, About("The first UTC day, as YYYY-MM-DD", type="string")
    ] = None
    years: float = 10.0
    limiting_magnitude: float = 22.5
    min_elongation: Annotated[float, About("From the Sun", "deg")] = 60.0
    search_radius: Annotated[
        float, About("The largest 3σ uncertainty at which a telescope finds the object", "arcsec")
    ] = 1800.0
    nights: int = 3
    optical_sigma: Annotated[float, About("Of each coordinate of each position", "arcsec")] = 0.3
    range_sigma: Annotated[float, About("The default is a microsecond of delay", "m")] = 150.0
    radar_reach: Annotated[
        float, About("The farthest echo from a body of 1 km that turns in 4 h", "au")
    ] = 0.13

    def __post_init__(self) -> None:
        check_fields(self, _LIMITS)
        start = datetime.datetime.now(datetime.UTC) if self.start is None else self.start
        object.__setattr__(self, "start", checked_day("start", start).isoformat())

    def doubts(self) -> tuple[str, ...]:
        return doubt_fields(self, _LIMITS)

    @property
    def first_day(self) -> datetime.date:
        return datetime.date.fromisoformat(str(self.start))

    def radar_limit(self, diameter_m: float, period_h: float) -> float:
        """The farthest echo from this body, au. An echo's S/N goes as D^1.5 P^0.5 / Δ⁴."""
        return self.radar_reach * (diameter_m / 1000) ** (3 / 8) * (period_h / 4) ** (1 / 8)
