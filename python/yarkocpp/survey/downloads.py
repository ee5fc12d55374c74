"""Getting each object's data from the services, in threads beside the fits."""

import dataclasses
import hashlib
import logging
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import Future
from multiprocessing.pool import ThreadPool

from ..errors import ServiceError
from ..physical.body import Physical
from ..services import jpl, ssodnet
from ..services.download import check_origin, download, find_radar
from ..services.http import Client
from ..services.mpc import all_neas
from ..services.ssodnet_bulk import bulk_table
from .task import Task

logger = logging.getLogger(__name__)

# From so many objects on, one request for a whole table costs less than one for each object.
RADAR_TABLE_FROM, BULK_TABLE_FROM = 50, 500
THREADS = 4


class AllNeas:
    """The MPC's list. Its count and last date of observations show which objects changed."""

    def __init__(self, client: Client) -> None:
        self._listed = {asteroid.name: asteroid for asteroid in all_neas(client)}

    def __len__(self) -> int:
        return len(self._listed)

    def __iter__(self) -> Iterator[Task]:
        for name, listed in self._listed.items():
            aliases = tuple(filter(None, (listed.designation, listed.proper_name)))
            aliases += tuple(listed.other_designations)
            known = listed.n_obs is not None or listed.last_obs
            stamp = listed.fingerprint if known else None
            yield Task(name, aliases=aliases, stamp=stamp, orbit=listed.orbit, wants_download=True)


class Downloader:
    """The client keeps the threads within the services' limits."""

    def __init__(self, client: Client, origin: str, count: int, with_astrometry: bool) -> None:
        check_origin(origin)
        self.offline = client.offline
        self._client, self._origin = client, origin
        self._uncached = client if client.offline else Client(refresh=True)
        self._radar: jpl.RadarTable | None = None
        self._bulk: Mapping[str, Physical] | None = None
        try:
            if with_astrometry and origin == "mpc" and count >= RADAR_TABLE_FROM:
                self._radar = jpl.radar_table(client)
        except ServiceError as error:
            logger.warning("%s; asking for each object's radar instead", error)
        try:
            if count >= BULK_TABLE_FROM:
                self._bulk = bulk_table(client)
        except ServiceError as error:
            logger.warning("%s; asking for each object's card instead", error)
        # Unlike a ThreadPoolExecutor's, these threads let Ctrl-C end us during a stalled request.
        self._threads = ThreadPool(THREADS)

    def submit(self, task: Task, stamps: Collection[str], last_stamp: str | None) -> Future[Task]:
        """`task` with its data; without `contents` if it has files, or one of the `stamps`."""
        future: Future[Task] = Future()
        future.set_running_or_notify_cancel()
        arguments = task, stamps, last_stamp
        self._threads.apply_async(
            self._fetch, arguments, {}, future.set_result, future.set_exception
        )
        return future

    def close(self) -> None:
        self._threads.terminate()

    def _fetch(self, task: Task, stamps: Collection[str], last_stamp: str | None) -> Task:
        if not task.wants_download:
            return dataclasses.replace(task, published=self._published(task))
        if task.stamp is None or self._origin != "mpc":  # the MPC's list is no guide to NEOCC
            task = self._with_astrometry(dataclasses.replace(task, stamp=None), self._client)
            return dataclasses.replace(task, published=self._published(task))

        # A copy cached before the list changed would be stored as if it were current.
        outdated = last_stamp is not None and not last_stamp.startswith(f"{task.stamp}|")
        published = self._published(task)
        radar = find_radar(task.names, self._client, self._radar)
        digest = hashlib.sha256(radar.content + f"{radar.doubt}{published.to_dict()}".encode())
        stamp = f"{task.stamp}|{digest.hexdigest()[:16]}"
        task = dataclasses.replace(task, published=published, stamp=stamp)
        if stamp in stamps and not self._client.refresh:
            return task
        task = self._with_astrometry(task, self._uncached if outdated else self._client)
        return dataclasses.replace(task, stamp=None) if outdated and self.offline else task

    def _with_astrometry(self, task: Task, client: Client) -> Task:
        found = download(
            task.key,
            client,
            self._origin,
            aliases=task.aliases,
            radar_table=self._radar,
            with_orbit=task.orbit is None,
            with_physical=False,
        )
        for note in found.notes:
            logger.warning("%s", note)
        return dataclasses.replace(
            task,
            contents=found.contents,
            notes=found.notes,
            orbit=task.orbit or found.orbit,
            aliases=tuple(dict.fromkeys((*task.aliases, *found.designations))),
        )

    def _published(self, task: Task) -> Physical:
        if self._bulk and (name := next(filter(self._bulk.__contains__, task.names), None)):
            return self._bulk[name]
        return ssodnet.physical_of(task.key, task.aliases, self._client, task.physical)
