"""A simulated catalogue on disk: observations, starting orbits and the truth."""

import contextlib
import logging
import os
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from ..errors import FitError, InputError
from ..limits import Limits
from ..observations.formats.obs80_writer import format_obs80
from ..pool import WORKER_LIMITS, WorkerPool
from ..records import ERROR_MODELS, ErrorModel, SimulationRecord
from .campaign import plan_campaign
from .catalogue import catalogue_targets
from .folder import Entry, archive_writer, entry_of, make_room, write_observations, write_tables
from .measurement import Faults, observe
from .population import MAX_COUNT, draw_target
from .starting_orbit import starting_orbit
from .target import Target, with_thermal_drift

log = logging.getLogger(__name__)

DEFAULT_COUNT = 1000
_BATCH = 20  # objects sent to a worker at a time
_OBJECTS_PER_WORKER = 50  # fewer do not pay for starting one

Order = tuple[int, Target | None]
"""An object's number, which seeds it, and its target unless that is still to be drawn."""
Plan = tuple[Path | None, int, Faults]
"""What all objects share: the folder for their files, the seed and the kind of errors."""
Made = tuple[Entry | str, bytes]
"""An object's entry for the tables, or its name if it is unseen, and its part of the archive."""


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
        record: SimulationRecord = {
            "simulated": True,
            "folder": os.fspath(self.folder),
            "n_objects": self.n_objects,
            "n_multi_apparition": self.n_multi_apparition,
            "n_optical": self.n_optical,
            "n_radar": self.n_radar,
            "skipped": list(self.skipped),
        }
        return dict(record)


def simulate(
    out: str | os.PathLike[str],
    count: int | None = None,
    seed: int = 0,
    orbits: str | os.PathLike[str] | None = None,
    *,
    workers: int = 1,
    progress: Callable[[int, int], None] | None = None,
    errors: ErrorModel = "independent",
    archive: bool = False,
) -> Simulation:
    """Write simulated `observations/`, rough `orbits.csv` and `truth.csv` in the folder `out`.

    The asteroids are `count` (by default 1,000) of a built-in population, or else those of the
    catalogue file `orbits`: all, or a random `count` of them. An earlier simulation in `out` is
    replaced. The files depend on `seed` but not on `workers`. `progress` is called with the number
    done and the total. `errors` are "independent", as the weights have them, or "correlated" like
    real ones: smaller, shared by nights, stations and apparitions, and with heavy tails. With
    `archive`, one file `observations.obs.gz` takes the place of `observations/`.
    """
    if errors not in ERROR_MODELS:
        raise InputError(f"errors must be one of {', '.join(ERROR_MODELS)}, not {errors!r}")
    seed = Limits(0, 2**63 - 1, whole=True).checked("seed", seed)
    workers = WORKER_LIMITS.checked("workers", workers)
    if count is not None:
        count = Limits(1, MAX_COUNT, whole=True).checked("count", count)
    orders: Sequence[Order]
    if orbits is None:
        orders = [(number, None) for number in range(1, (count or DEFAULT_COUNT) + 1)]
    else:
        orders = catalogue_targets(orbits, count, np.random.default_rng(seed))
    folder = Path(out)
    make_room(folder, orbits, archive)

    results: list[Entry | str] = []
    workers = min(workers, len(orders) // _OBJECTS_PER_WORKER)
    plan = None if archive else folder, seed, Faults(correlated=errors == "correlated")
    with (
        archive_writer(folder) if archive else contextlib.nullcontext() as write,
        contextlib.closing(_simulate_all(plan, orders, workers)) as simulated,
    ):
        for result, records in simulated:
            if write:
                write(records)
            results.append(result)
            if progress:
                progress(len(results), len(orders))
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


def _simulate_one(plan: Plan, order: Order) -> Made:
    """Write one object's file, unless the plan has no folder for it."""
    (folder, seed, faults), (number, target) = plan, order
    rng = np.random.default_rng([number, seed])
    target = with_thermal_drift(target or draw_target(number, rng), rng)
    try:
        campaign = plan_campaign(target, rng)
    except FitError:
        return target.name, b""
    observations = observe(campaign, rng, faults)
    entry = entry_of(campaign, *starting_orbit(campaign, observations))
    if folder is None:
        return entry, format_obs80(observations).encode()
    write_observations(folder, observations)
    return entry, b""


def _simulate_all(plan: Plan, orders: Sequence[Order], workers: int) -> Generator[Made, None, None]:
    if workers <= 1:
        yield from (_simulate_one(plan, order) for order in orders)
        return
    pool: WorkerPool[Order, Made] = WorkerPool(f"{__name__}.{_simulate_one.__name__}")
    batches = (orders[first : first + _BATCH] for first in range(0, len(orders), _BATCH))
    with pool.threads(workers) as threads:
        for done in threads.map(lambda batch: pool.run(plan, batch, _give_up), batches):
            yield from done


def _give_up(order: Order, cause: str) -> NoReturn:
    raise ChildProcessError(f"{cause} at object {order[0]}; the simulation is incomplete")
