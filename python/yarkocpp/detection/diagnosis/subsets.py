"""The ways of splitting the used observations into subsets that could share a fault."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...fitting.result import Fit
from ...observations.astrometry import MJD_1950
from ...observations.timescales import iso_utc
from ...observations.weights import batch_numbers

APPARITION_GAP_DAYS = 90.0
RADAR_GAP_DAYS = 30.0  # the echoes of one approach are one epoch


@dataclass(frozen=True, eq=False)
class Split:
    """Subsets of one kind."""

    kind: str
    group: np.ndarray
    """Of each observation, optical then radar: its subset counted from 0, or −1 for none."""
    _describe: Callable[[np.ndarray], str]

    @cached_property
    def sizes(self) -> np.ndarray:
        return np.bincount(self.group + 1)[1:]

    def __len__(self) -> int:
        return len(self.sizes)

    def members(self, subset: int) -> np.ndarray:
        return np.flatnonzero(self.group == subset)

    def label(self, subset: int) -> str:
        return self._describe(self.members(subset))


class Subsets:
    """Every split of one fit's observations."""

    def __init__(self, fit: Fit) -> None:
        observations = fit.astrometry.observations
        optical, radar = observations.optical, observations.radar
        self._used, self._stations = fit.used, optical["station"]
        self._mjd = np.r_[optical["mjd"], radar["mjd"]]
        is_optical = np.arange(len(fit.used)) < len(optical)
        station = np.unique(self._stations, return_inverse=True)[1]
        apparition = _runs(optical["mjd"], APPARITION_GAP_DAYS)

        self.is_old = is_optical & (self._mjd < MJD_1950)
        self.tracklets = self._split("tracklet", batch_numbers(optical), self._visit)
        self.stations = self._split("station", station, self._station)
        self.apparitions = self._split("apparition", apparition, self._apparition)
        self.visits = self._split("visit", station * len(optical) + apparition, self._visit)
        """One station's observations in one apparition."""
        epoch = np.r_[np.full(len(optical), -1), _runs(radar["mjd"], RADAR_GAP_DAYS)]
        self.radar_epochs = self._split("radar_epoch", epoch, self._radar)
        self.old = self._split("before_1950", self.is_old - 1, lambda _: "data before 1950")

    def removable(self) -> tuple[Split, ...]:
        """Those whose influence is reported. Of two equal subsets, the earlier gives the name."""
        return self.tracklets, self.radar_epochs, self.old, self.stations, self.apparitions

    def _split(self, kind: str, keys: np.ndarray, describe: Callable[[np.ndarray], str]) -> Split:
        """`keys` are equal within a subset and −1 outside all; they may stop before the radar."""
        members = np.flatnonzero((keys >= 0) & self._used[: len(keys)])
        group = np.full(len(self._used), -1)
        group[members] = np.unique(keys[members], return_inverse=True)[1]
        return Split(kind, group, describe)

    def _station(self, members: np.ndarray) -> str:
        return f"station {self._stations[members[0]]}"

    def _visit(self, members: np.ndarray) -> str:
        first, last = self._dates(members)
        if np.ptp(self._mjd[members]) <= 1:
            return f"tracklet of {first} from {self._stations[members[0]]}"
        return f"{self._station(members)} from {first} to {last}"

    def _apparition(self, members: np.ndarray) -> str:
        return f"apparition of {_span(*(date[:7] for date in self._dates(members)))}"

    def _radar(self, members: np.ndarray) -> str:
        return f"radar of {_span(*self._dates(members))}"

    def _dates(self, members: np.ndarray) -> tuple[str, str]:
        days = self._mjd[members]
        return iso_utc(int(days.min()), 0.0)[:10], iso_utc(int(days.max()), 0.0)[:10]


def _runs(mjd: np.ndarray, gap_days: float) -> np.ndarray:
    """For days in order, the number of longer gaps before each."""
    return np.cumsum(np.diff(mjd, prepend=mjd[:1]) > gap_days)


def _span(first: str, last: str) -> str:
    return first if first == last else f"{first} to {last}"
