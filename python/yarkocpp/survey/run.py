"""`run_survey`: the detection procedure on many objects."""

import dataclasses
import datetime
import logging
import math
import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..limits import Limits
from ..provenance import differences, differing_keys, installation
from ..settings import Settings, checked_day, with_overrides
from ..text.database_url import may_hold_password
from . import DEFAULT_TIMEOUT
from .dispatch import Dispatcher
from .executors import open_backend
from .lookups import FilePath, Lookups, file_identity
from .objects import Objects
from .opening import Sources, open_objects
from .recorder import Recorder
from .store import Store
from .summary import SurveySummary, summarise
from .task import Job

if TYPE_CHECKING:
    from ..services.http import Client
    from .downloads import Downloader
    from .nea_list import AllNeas

logger = logging.getLogger(__name__)


def run_survey(
    source: Sources | None = None,
    out: FilePath | None = None,
    *,
    all_neas: bool = False,
    skip_short_arcs: bool = False,
    only: Sources | None = None,
    identifications: FilePath | Iterable[FilePath] = (),
    physical: FilePath | None = None,
    orbits: FilePath | None = None,
    until: str | datetime.date | None = None,
    strict: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
    executor: Executor | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    ssodnet: bool = False,
    gaia: bool = False,
    origin: str = "mpc",
    offline: bool = False,
    refresh: bool = False,
    progress: Callable[[int, int], None] | None = None,
    settings: Settings | None = None,
    **overrides: Any,
) -> SurveySummary:
    """Run `detect` on every object of `source`, and store the results in the folder `out`.

    `source` is a file of many objects' observations, a folder of files, a file of names, the
    postgresql:// URL of the MPC's database, a list of such sources, or names. `only` picks from it:
    names, a file of names, or "neas" for the MPC's list. `identifications` are the MPC's files that
    say which designations are one object.
    `all_neas` takes the MPC's list, and downloads what `source` lacks; `skip_short_arcs` then
    leaves out those that cannot be candidates. Calling again resumes, or refits what has changed.

    `physical` is a CSV table and `orbits` a catalogue of starting orbits. A folder needs no
    network, unless `ssodnet` asks for physical data; names are downloaded from `origin`, and
    `gaia` adds the Gaia archive's rows to those and to the MPC's list.

    The fits use `workers` processes (by default all cores), a Dask `scheduler`, or any `executor`,
    which `workers` then says the size of. An object that takes over `timeout` seconds fails.
    `progress` is called with the number done and the total. `overrides` are fields of Settings.
    """
    started = time.monotonic()
    if out is None:
        raise InputError("a survey needs `out`, the folder for its results")
    if source is None and not all_neas:
        raise InputError("give observations or a list of names, or ask for all NEAs")
    if any(may_hold_password(str(it)) for it in (out, only, identifications, physical, orbits)):
        raise InputError("a database's URL can only be a source")
    if all_neas and only is not None:
        raise InputError("ask for all NEAs or for only some, but not both")
    if skip_short_arcs and not all_neas:
        raise InputError("short arcs can be skipped only with all NEAs, whose list shows the arcs")
    job = _job(with_overrides(settings, overrides), until, strict, timeout)
    context, lookups = _context(job), Lookups(physical, orbits)
    neas = None
    if all_neas or (isinstance(only, str) and only.lower() == "neas"):
        neas = _neas(_client(offline, refresh), skip_short_arcs)

    with (
        open_objects(source, only, identifications, Path(out), neas, all_neas) as (objects, label),
        open_backend(workers, scheduler, executor) as backend,
        Recorder.open(Path(out)) as recorder,
    ):
        if not recorder.has_used(lookups.provenance):
            lookups.check_orbits()
        objects.gather()
        if gaia and not objects.named:
            raise InputError(
                "the Gaia archive is asked only about a list of names or all NEAs; "
                "for other objects, give its table as a further source"
            )
        total = len(objects)
        if recorder.is_empty():
            backend.warm_up(total)
        downloader = None
        if ssodnet or objects.named or objects.sources:
            client, listed = _client(offline, refresh), neas if all_neas else None
            downloader = _downloader(client, origin, objects, listed, ssodnet, gaia)
        if not backend.shares_disk:
            files = context["files"].items()
            digests = {getattr(job.settings, name): file["sha256"] for name, file in files}
            job = dataclasses.replace(job, file_digests=digests)
        _tell_what_changed(recorder.last_context(), context)
        recorder.begin(label, context, lookups.provenance)
        if downloader:
            downloader.plan(recorder.stamps)
        tick = (lambda done: progress(done, total)) if progress else (lambda done: None)
        dispatcher = Dispatcher(job, objects, backend, recorder, lookups, downloader, tick)
        dispatcher.run()
        if objects.folders and not recorder.n_objects():
            raise objects.folders[0].holds_nothing()
        recorder.finish()
    lookups.warn_of_unmatched(job.settings)

    with Store.open(out, recorder.run) as store:
        seconds, warnings = time.monotonic() - started, downloader.warnings if downloader else []
        return summarise(store, dispatcher.n_reused, objects, seconds, warnings)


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


def _client(offline: bool, refresh: bool) -> "Client":
    from ..services.http import Client

    return Client(offline, refresh)


def _neas(client: "Client", skip_short_arcs: bool) -> "AllNeas":
    from .nea_list import AllNeas

    return AllNeas(client, skip_short_arcs)


def _downloader(
    client: "Client",
    origin: str,
    objects: Objects,
    neas: "AllNeas | None",
    with_cards: bool,
    with_gaia: bool,
) -> "Downloader":
    from .downloads import Downloader

    return Downloader(client, origin, objects, neas, with_cards, with_gaia)
