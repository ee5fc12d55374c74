"""The MPC's list of NEAs as a survey's objects, and what it shows need not be downloaded."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from ..errors import InputError
from ..observations.formats.dates import iso_times
from ..observations.read import parse_observations
from ..services.http import Client
from ..services.mpc import ListedAsteroid, all_neas
from .prospects import is_short_arc, promise
from .sources import contents_of
from .task import Holding, Task


class Standing(NamedTuple):
    """How a listed object stands with the survey's own sources."""

    is_held: bool = False
    """They have all that the list tells of."""
    is_short_arc: bool = False
    """It is to be left out, unless JPL has radar of it."""


class AllNeas:
    """One task for each listed object, the likeliest detections first."""

    def __init__(self, client: Client, skip_short_arcs: bool = False) -> None:
        self.skip_short_arcs = skip_short_arcs
        self._listed = sorted(all_neas(client), key=promise, reverse=True)
        self._by_name = {listed.name: listed for listed in self._listed}

    def __iter__(self) -> Iterator[Task]:
        for name, listed in self._by_name.items():
            aliases, stamp = listed.names[1:], listed.stamp or None
            yield Task(name, aliases=aliases, stamp=stamp, orbit=listed.orbit, wants_download=True)

    def standing(self, task: Task) -> Standing:
        listed = next(filter(None, map(self._by_name.get, task.names)), None)
        if listed is None:
            return Standing()
        short = self.skip_short_arcs and is_short_arc(listed)
        if not (task.holding or task.paths):
            return Standing(is_short_arc=short)
        count, last_day, has_radar = _extent(task)
        # The list counts only what the MPC's orbit used, so an archive often has a few more.
        is_held = (
            bool(listed.stamp) and count >= (listed.n_obs or 0) and last_day >= listed.last_obs
        )
        return Standing(is_held, short and not (has_radar or _exceeds(count, last_day, listed)))


def _exceeds(count: int, last_day: str, listed: ListedAsteroid) -> bool:
    """Whether the sources may have a longer arc than the list knows of."""
    return count > (listed.n_obs or 0) or last_day > listed.last_obs


def _extent(task: Task) -> tuple[int, str, bool]:
    """The number of an object's own records, the date of the last, and whether any is radar."""
    count, last_day, _, has_radar = task.holding or Holding(0, "", b"")
    if task.paths:
        with contextlib.suppress(InputError):  # the worker will say so
            filed = parse_observations(contents_of(task))
            day = max(iso_times(filed.optical[-1:]) + iso_times(filed.radar[-1:]))[:10]
            count, last_day = max(count, len(filed)), max(last_day, day)
            has_radar |= len(filed.radar) > 0
    return count, last_day, has_radar
