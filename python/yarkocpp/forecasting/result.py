"""The result of `forecast`."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from ..detection.result import Detection
from .plan import Plan

if TYPE_CHECKING:
    from astropy.table import Table

FEASIBLE, TOO_FAR, TOO_UNCERTAIN = "feasible", "too_far", "position_uncertain"

_SCALARS = ("name", "summary", "a2", "a2_sigma", "a2_typical", "radar_limit", "impact")
_FROM_DETECTION = ("verdict", "reason", "simulated", "warnings", "settings", "provenance")
# The columns of the table: a blank of each one's type, and its unit.
_APPARITION_COLUMNS = {
    **dict.fromkeys(("first", "last"), ("", None)),
    "magnitude": (0.0, "mag"),
    "distance": (0.0, "AU"),
}
_OUTLOOK_COLUMNS = {
    "status": ("", None),
    "sky_uncertainty": (0.0, "arcsec"),
    "a2_sigma": (0.0, "AU / d2"),
    **dict.fromkeys(("snr_fitted", "snr_typical"), (0.0, None)),
}


@dataclass(frozen=True)
class Outlook:
    """What the observations so far would give, with those planned for one apparition alone."""

    status: str
    """"feasible", "position_uncertain" or, for radar, "too_far". The figures suppose success."""
    times: tuple[str, ...]
    """UTC, ISO 8601."""
    sky_uncertainty: float
    """The largest at those times: 3σ, arcsec."""
    a2_sigma: float
    snr_fitted: float | None
    snr_typical: float


@dataclass(frozen=True)
class Apparition:
    """A spell within the reach of the telescope or of radar."""

    first: str
    last: str
    magnitude: float | None
    """The brightest V. It and `optical` are None if only radar reaches the asteroid."""
    distance: float
    """The least, au."""
    optical: Outlook | None
    radar: Outlook


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """The coming apparitions of one asteroid. A2 is in au/d². With no orbit, figures are None."""

    detection: Detection
    """Where things stand today."""
    plan: Plan
    summary: str
    apparitions: tuple[Apparition, ...] = ()
    a2: float | None = None
    """The fitted value; None while the arc cannot tell it from any plausible one."""
    a2_sigma: float | None = None
    a2_typical: float | None = None
    """The thermal model's median |A2| for this body, with its axis normal to its orbit."""
    radar_limit: float | None = None
    """The farthest echo from this body, au."""
    impact: str | None = None
    """The UTC at which the nominal orbit hits something, and the forecast ends."""

    @property
    def name(self) -> str:
        return self.detection.name

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp forecast --json` prints."""
        today = self.detection.to_dict()
        return {
            **{name: getattr(self, name) for name in _SCALARS},
            "apparitions": [asdict(each, dict_factory=_json_object) for each in self.apparitions],
            "plan": asdict(self.plan),
            **{name: today[name] for name in _FROM_DETECTION},
        }

    def to_table(self) -> "Table":
        """An astropy Table with units: a row for each apparition."""
        from astropy.table import MaskedColumn, Table

        table = Table()
        for prefix, columns, rows in (
            ("", _APPARITION_COLUMNS, self.apparitions),
            ("optical_", _OUTLOOK_COLUMNS, [each.optical for each in self.apparitions]),
            ("radar_", _OUTLOOK_COLUMNS, [each.radar for each in self.apparitions]),
        ):
            for name, (blank, unit) in columns.items():
                values = [getattr(row, name, None) for row in rows]
                table[prefix + name] = MaskedColumn(
                    [blank if value is None else value for value in values],
                    mask=[value is None for value in values],
                    dtype=type(blank),
                    unit=unit,
                )
        return table

    def __repr__(self) -> str:
        return f"<Forecast {self.name}{' (simulated)' * self.detection.simulated}: {self.summary}>"


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: list(value) if isinstance(value, tuple) else value for key, value in pairs}
