"""A simulated catalogue on disk: observations, starting orbits and the truth."""

import contextlib
import functools
import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import FitError, InputError
from .campaign import plan_campaign
from .catalogue import catalogue_targets
from .folder import Entry, entry_of, make_room, write_observations, write_tables
from .measurement import observe
from .population import MAX_COUNT, draw_target
from .starting_orbit import starting_orbit
from .target import Target, with_thermal_drift

log = logging.getLogger(__name__)

DEFAULT_COUNT = 1000
_BATCH = 20  # objects sent to a worker at a time
_OBJECTS_PER_WORKER = 50  # fewer do not pay for starting one

Task = tuple[int, Target | None]
"""An object's number, which seeds it, and its target unless that is still to be drawn."""


@dataclass(frozen=True)
class Simulation:
    """What `simulate` wrote."""

    folder: Path
    n_objects: int
    n_multi_apparition: int
    n_optical: int
    n_radar: int
    skipped: tuple[str, ...]
    """Objects that no telescope could see."""

    def to_dict(self) -> dict[str, Any]:
        plain = {"folder": os.fspath(self.folder), "skipped": list(self.skipped)}
        return {"simulated": True} | vars(self) | plain


def simulate(
    out: str | os.PathLike[str],
    count: int | None = None,
    seed: int = 0,
    orbits: str | os.PathLike[str] | None = None,
    *,
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Write simulated `observations/`, rough `orbits.csv` and `truth.csv` in the folder `out`.

    The asteroids are `count` (by default 1,000) of a built-in population, or else those of the
    catalogue file `orbits`: all, or a random `count` of them. An earlier simulation in `out` is
    replaced. The files depend on `seed` but not on `workers`; a script that asks for more than one
    needs the usual `if __name__ == "__main__"` guard. `progress` is called with (done, total).
    """
    _check_whole("seed", seed, 0, 2**63 - 1)
    _check_whole("workers", workers, 1, 4096)
    if count is not None:
        _check_whole("count", count, 1, MAX_COUNT)
    tasks: Sequence[Task]
    if orbits is None:
        tasks = [(number, None) for number in range(1, (count or DEFAULT_COUNT) + 1)]
    else:
        tasks = catalogue_targets(orbits, count, np.random.default_rng(seed))
    folder = Path(out)
    make_room(folder, keep=orbits)

    results: list[Entry | str] = []
    with _mapper(min(workers, len(tasks) // _OBJECTS_PER_WORKER)) as each:
        for result in each(functools.partial(_simulate_one, folder, seed), tasks):
            results.append(result)
            if progress:
                progress(len(results), len(tasks))
    entries = [result for result in results if isinstance(result, Entry)]
    skipped = tuple(result for result in results if isinstance(result, str))
    if skipped:
        log.warning("skipped, as no telescope could see them: %s", ", ".join(skipped))
    write_tables(folder, entries)
    return Simulation(
        folder,
        n_objects=len(entries),
        n_multi_apparition=sum(entry.n_apparitions > 1 for entry in entries),
        n_optical=sum(entry.n_optical for entry in entries),
        n_radar=sum(entry.n_radar for entry in entries),
        skipped=skipped,
    )


def _check_whole(name: str, value: object, low: int, high: int) -> None:
    if not (isinstance(value, int | np.integer) and low <= value <= high):
        raise InputError(f"{name} must be a whole number from {low} to {high:,}, not {value!r}")


def _simulate_one(folder: Path, seed: int, task: Task) -> Entry | str:
    """Write one object's file and give its entry for the tables, or its name if it is unseen."""
    number, target = task
    rng = np.random.default_rng([number, seed])
    target = with_thermal_drift(target or draw_target(number, rng), rng)
    try:
        campaign = plan_campaign(target, rng)
    except FitError:
        return target.name
    observations = observe(campaign, rng)
    write_observations(folder, observations)
    return entry_of(campaign, *starting_orbit(campaign, observations))


@contextlib.contextmanager
def _mapper(workers: int) -> Iterator[Callable[..., Iterator[Entry | str]]]:
    if workers <= 1:
        yield map
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _follow_parent)
    try:
        yield functools.partial(pool.map, chunksize=_BATCH)
    except BrokenExecutor as error:
        raise ChildProcessError("a worker process died; the simulation is incomplete") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _follow_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
