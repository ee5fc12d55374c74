"""`run_survey`: the detection procedure on many objects."""

import dataclasses
import datetime
import logging
import math
import os
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..limits import Limits
from ..provenance import differences, differing_keys, installation
from ..settings import Settings, checked_day, with_overrides
from . import DEFAULT_TIMEOUT
from .dispatch import Dispatcher
from .executors import open_backend
from .lookups import FilePath, Lookups, file_identity
from .objects import Objects
from .recorder import Recorder
from .sources import Folder, named_tasks, printable, read_list
from .store import Store
from .summary import SurveySummary, summarise
from .task import Job

if TYPE_CHECKING:
    from ..services.http import Client
    from .downloads import Downloader

logger = logging.getLogger(__name__)


def run_survey(
    source: FilePath | Iterable[str | int] | None = None,
    out: FilePath | None = None,
    *,
    all_neas: bool = False,
    physical: FilePath | None = None,
    orbits: FilePath | None = None,
    until: str | datetime.date | None = None,
    strict: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    ssodnet: bool = False,
    origin: str = "mpc",
    offline: bool = False,
    refresh: bool = False,
    progress: Callable[[int, int], None] | None = None,
    settings: Settings | None = None,
    **overrides: Any,
) -> SurveySummary:
    """Run `detect` on every object of `source`, and store the results in the folder `out`.

    `source` is a folder of observation files, a file of names, or names; `all_neas` takes the
    MPC's list instead. Calling again resumes an interrupted run, or refits what has changed.

    `physical` is a CSV table and `orbits` a catalogue of starting orbits. A folder needs no
    network, unless `ssodnet` asks for physical data; names are downloaded from `origin`.

    The fits use `workers` processes (by default all cores), a Dask `scheduler`, or any `executor`,
    which `workers` then says the size of. An object that takes over `timeout` seconds fails.
    `progress` is called with the number done and the total. `overrides` are fields of Settings.
    """
    started = time.monotonic()
    if out is None:
        raise InputError("a survey needs `out`, the folder for its results")
    if (source is not None) == all_neas:
        raise InputError("give a folder or a list of names, or ask for all NEAs, but not both")
    job = _job(with_overrides(settings, overrides), until, strict, timeout)
    context, lookups = _context(job), Lookups(physical, orbits)
    objects, label = _objects(source, Path(out), offline, refresh)

    with (
        open_backend(workers, scheduler, executor) as backend,
        Recorder.open(Path(out)) as recorder,
    ):
        objects.gather()
        total = len(objects)
        if recorder.is_empty():
            backend.warm_up(total)
        if not recorder.has_used(lookups.provenance):
            lookups.check_orbits()
        downloader = None
        if ssodnet or objects.named:
            downloader = _downloader(_client(offline, refresh), origin, total, bool(objects.named))
        if not backend.shares_disk:
            files = context["files"].items()
            digests = {getattr(job.settings, name): file["sha256"] for name, file in files}
            job = dataclasses.replace(job, file_digests=digests)
        _tell_what_changed(recorder.last_context(), context)
        recorder.begin(label, context, lookups.provenance)
        tick = (lambda done: progress(done, total)) if progress else (lambda done: None)
        dispatcher = Dispatcher(job, objects, backend, recorder, lookups, downloader, tick)
        dispatcher.run()
        if objects.folders and not recorder.n_objects():
            raise objects.folders[0].holds_nothing()
        recorder.finish()
    lookups.warn_of_unmatched(job.settings)

    with Store.open(out, recorder.run) as store:
        skipped = [name for folder in objects.folders for name in folder.skipped]
        return summarise(store, dispatcher.n_reused, skipped, time.monotonic() - started)


def _job(settings: Settings, until: Any, strict: bool, timeout: float) -> Job:
    timeout = Limits(1e-6, math.inf, "s").checked("timeout", timeout)
    if settings.ephemeris:
        from ..solar_system import solar_system

        solar_system(settings.ephemeris)  # a bad file must stop the survey, not fail each object
    day = None if until is None else checked_day("until", until).isoformat()
    return Job(settings, day, bool(strict), timeout, installation(), {})


def _context(job: Job) -> dict[str, Any]:
    """All that a result depends on, besides the object's own data."""
    large_files = {name: getattr(job.settings, name) for name in ("ephemeris", "granvik_grid")}
    return {
        "settings": job.settings.to_dict(),
        **job.installation,
        "until": job.until,
        "strict": job.strict,
        "files": {name: file_identity(path) for name, path in large_files.items() if path},
    }


def _tell_what_changed(before: dict[str, Any] | None, now: dict[str, Any]) -> None:
    if before is None:
        return
    options = [
        {**it["settings"], "until": it["until"], "strict": it["strict"]} for it in (before, now)
    ]
    names = differing_keys(*options) + differing_keys(before.get("files", {}), now["files"])
    if changed := differences(before, now) + [f"the setting {it}" for it in dict.fromkeys(names)]:
        logger.warning(
            "the last run's results are not reused but refitted, after a change in %s",
            ", ".join(changed),
        )


def _objects(source: Any, out: Path, offline: bool, refresh: bool) -> tuple[Objects, str]:
    """The objects to survey, and what to call them in the store."""
    if source is None:
        from .downloads import AllNeas

        return Objects(named=list(AllNeas(_client(offline, refresh)))), "the MPC's list of NEAs"
    if not isinstance(source, str | os.PathLike):
        named = named_tasks(enumerate(map(str, source), 1), "the list of names")
        return Objects(named=named), "a list of names"
    label = printable(os.path.basename(os.path.abspath(source)))
    if os.path.isdir(source):
        return Objects([Folder(source, out)]), label
    return Objects(named=read_list(source)), label


def _client(offline: bool, refresh: bool) -> "Client":
    from ..services.http import Client

    return Client(offline, refresh)


def _downloader(client: "Client", origin: str, count: int, with_astrometry: bool) -> "Downloader":
    from .downloads import Downloader

    return Downloader(client, origin, count, with_astrometry)
