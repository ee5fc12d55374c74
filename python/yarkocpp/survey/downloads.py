"""Getting each object's data from the services, in threads beside the fits."""

import dataclasses
import hashlib
import logging
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future
from multiprocessing.pool import ThreadPool

from ..errors import ServiceError
from ..observations.identities import is_official
from ..physical.body import Physical
from ..services import jpl, mpc, ssodnet
from ..services.download import check_origin, download, find_radar, gaia_of, labelled
from ..services.http import Client
from ..services.request import MPC, NEOCC
from ..services.ssodnet_bulk import bulk_table
from . import PLANS_LOG
from .nea_list import AllNeas, Standing
from .objects import Objects
from .task import Contents, Task

logger = logging.getLogger(__name__)

# From so many objects on, one request for a whole table costs less than one for each object.
RADAR_TABLE_FROM, BULK_TABLE_FROM = 50, 500
THREADS = 4
SLOW_REPLY_SECONDS = 1.7  # others have timed the MPC's get-obs at 0.6 to 1.7 s an object
_RADAR_ADVICE = (
    ". Radar decides the best detections: without it, Bennu's S/N falls from 191 to 3. Run again "
    "when JPL can be asked, or add a saved copy of its table as a source"
)


class Downloader:
    """The client keeps the threads within the services' limits.

    Objects asked for by name get all their data from the services. If there is a source of many,
    all others get radar and physical data too; if not, only physical data, and only `with_cards`.
    """

    def __init__(
        self,
        client: Client,
        origin: str,
        objects: Objects,
        neas: AllNeas | None,
        with_cards: bool,
        with_gaia: bool = False,
    ) -> None:
        check_origin(origin)
        self.offline = client.offline
        self.warnings: list[str] = []
        """What the whole run lacks, for its summary."""
        self._client, self._origin, self._objects, self._neas = client, origin, objects, neas
        self._with_gaia = with_gaia
        self._standings: dict[str, Standing] = {}
        # Real radar and sizes must not join simulated copies of real asteroids.
        self._completes_sources = bool(objects.sources) and not _is_simulated(objects)
        self._with_cards = with_cards or self._completes_sources
        self._radar, self._bulk = self._radar_table(), self._bulk_table()
        # Unlike a ThreadPoolExecutor's, these threads let Ctrl-C end us during a stalled request.
        self._threads = ThreadPool(THREADS)

    @property
    def n_replies(self) -> int:
        """How often an observation service has answered, which the cache does not show."""
        return self._client.n_replies[MPC] + self._client.n_replies[NEOCC]

    def plan(self, stored_stamps: Callable[[str], Collection[str]]) -> None:
        """Set each listed object beside the sources, and say how long the downloads will take."""
        if self._neas is None:
            return
        count = 0
        for task in self._objects:
            standing = self._standings[task.key] = self._neas.standing(task)
            if standing.is_held or (standing.is_short_arc and not self._is_in_radar_table(task)):
                continue
            count += not (self.offline or self._is_known(task, stored_stamps(task.key)))
        if not self.offline:
            logging.getLogger(PLANS_LOG).info(
                "%s", _forecast(count, len(self._objects), self._origin)
            )

    def submit(self, task: Task, stamps: Collection[str]) -> Future[Task | None]:
        """`task` with its data, or None for a short arc that is left out.

        It has no `contents` if it needs none, as when its stamp is one of `stamps`.
        """
        future: Future[Task | None] = Future()
        future.set_running_or_notify_cancel()
        self._threads.apply_async(
            self._fetch, (task, stamps), {}, future.set_result, future.set_exception
        )
        return future

    def close(self) -> None:
        self._threads.terminate()

    def _radar_table(self) -> jpl.RadarTable | None:
        objects, by_name = self._objects, bool(self._objects.named)
        many = len(objects) >= RADAR_TABLE_FROM and (self._origin == "mpc" or self._neas)
        if not (self._completes_sources or (by_name and (many or objects.sources))):
            if objects.sources:
                self._warn_of_no_radar("JPL is not asked about simulated observations")
            return None
        try:
            return jpl.radar_table(self._client)
        except ServiceError as error:
            cause = str(error)
        asks_singly = by_name and not self.offline
        if asks_singly:
            logger.warning("%s; asking for each object's radar instead", cause)
        elif (table := _older_radar_table()) is not None:
            self._warn(f"{cause}; that copy is used, so the latest radar may be missing")
            return table
        if objects.sources and not (asks_singly and self._neas):
            self._warn_of_no_radar(cause, _RADAR_ADVICE)
        return None

    def _warn_of_no_radar(self, cause: str, advice: str = "") -> None:
        records = [source.record() for source in self._objects.sources]
        if any(0 < it["n_records"] == it["n_radar_records"] for it in records):
            return  # the user's own copy of the table
        count = sum(it["n_radar_records"] for it in records)
        self._warn(f"NO RADAR SOURCE: {cause}. The sources hold {count:,} radar records{advice}")

    def _bulk_table(self) -> Mapping[str, Physical] | None:
        objects = self._objects
        if len(objects) < BULK_TABLE_FROM or not (self._with_cards or objects.named):
            return None
        try:
            return bulk_table(self._client)
        except ServiceError as error:
            if objects.sources:
                self._warn(f"{error}; the population model stands in for what was not given")
            else:
                logger.warning("%s; asking for each object's card instead", error)
            return None

    def _warn(self, message: str) -> None:
        self.warnings.append(message)
        logger.warning("%s", message)

    def _is_in_radar_table(self, task: Task) -> bool:
        return any(name in (self._radar or ()) for name in task.names)

    def _is_known(self, task: Task, stamps: Collection[str]) -> bool:
        """Whether the store or the cache is expected to spare the download."""
        if task.stamp is None or self._origin != "mpc" or self._client.refresh:
            return False
        stored = any(stamp.startswith(f"{task.stamp}|") for stamp in stamps)
        return (stored and not _is_local(task)) or mpc.is_cached(task.key, self._client, task.stamp)

    def _fetch(self, task: Task, stamps: Collection[str]) -> Task | None:
        standing = self._standings.get(task.key, Standing())
        if standing.is_short_arc and self._surely_has_no_radar(task):
            return None
        if standing.is_held or not task.wants_download:
            return self._as_held(task)
        try:
            return self._downloaded(task, stamps)
        except ServiceError as error:
            if not (self.offline and _is_local(task)):
                raise
            return _noting(self._as_held(task), f"observations may be missing: {error}")

    def _surely_has_no_radar(self, task: Task) -> bool:
        try:
            return not find_radar(task.names, self._client, self._radar).content
        except ServiceError:
            if self.offline:
                return False
            raise

    def _as_held(self, task: Task) -> Task:
        """`task` with what the services add to the observations of the survey's own sources."""
        task, radar = dataclasses.replace(task, stamp=None), jpl.Radar()
        if self._completes_sources or (task.wants_download and not task.holding):
            if self._radar is not None or (task.wants_download and not self.offline):
                radar = find_radar(task.names, self._client, self._radar)
            task = dataclasses.replace(task, published=self._published(task))
        elif self._with_cards:
            task = dataclasses.replace(task, published=self._published(task))
        transits, lack = self._gaia_of(task)
        contents = labelled(task.key, {"radar.json": radar.content}) + transits
        task = dataclasses.replace(task, contents=contents, notes=(*task.notes, *lack))
        return _noting(task, radar.doubt) if radar.doubt else task

    def _downloaded(self, task: Task, stamps: Collection[str]) -> Task:
        listed, task = task.stamp, dataclasses.replace(task, stamp=None)
        if listed is None or self._origin != "mpc":  # the MPC's list is no guide to NEOCC
            task = self._with_astrometry(task, "")
            return dataclasses.replace(task, published=self._published(task))

        task = dataclasses.replace(task, published=self._published(task))
        if not _is_local(task):  # then the stamp covers all that the result depends on
            radar = find_radar(task.names, self._client, self._radar)
            others = f"{radar.doubt}{task.published and task.published.to_dict()}".encode()
            others += repr(self._gaia_of(task)).encode() * self._with_gaia
            digest = hashlib.sha256(radar.content + others).hexdigest()
            task = dataclasses.replace(task, stamp=f"{listed}|{digest[:16]}")
            if task.stamp in stamps and not self._client.refresh:
                return task
        task = self._with_astrometry(task, listed)
        if self.offline and not mpc.is_cached(task.key, self._client, listed):
            note = f"the cached observations of {task.key} differ from what the MPC's list says"
            return _noting(dataclasses.replace(task, stamp=None), note)
        return task

    def _gaia_of(self, task: Task) -> tuple[Contents, tuple[str, ...]]:
        is_wanted = self._with_gaia and task.wants_download and is_official(task.key)
        return gaia_of(task.key, self._client) if is_wanted else ((), ())

    def _with_astrometry(self, task: Task, stamp: str) -> Task:
        found = download(
            task.key,
            self._client,
            self._origin,
            aliases=task.aliases,
            stamp=stamp,
            radar_table=self._radar,
            with_orbit=task.orbit is None,
            with_physical=False,
            with_gaia=self._with_gaia,
        )
        task = dataclasses.replace(
            task,
            contents=found.contents,
            orbit=task.orbit or found.orbit,
            aliases=tuple(dict.fromkeys((*task.aliases, *found.designations))),
        )
        return _noting(task, *found.notes)

    def _published(self, task: Task) -> Physical | None:
        if self._bulk and (name := next(filter(self._bulk.__contains__, task.names), None)):
            return self._bulk[name]
        if self._objects.sources:  # an archive is surveyed offline too, and may hold a million
            too_many = len(self._objects) >= BULK_TABLE_FROM
            if too_many or (self.offline and not ssodnet.is_cached(task.key, self._client)):
                return None
        return ssodnet.physical_of(task.key, task.aliases, self._client, task.physical)


def _is_local(task: Task) -> bool:
    return bool(task.holding or task.paths)


def _is_simulated(objects: Objects) -> bool:
    first = next((task for task in objects if task.holding), None)
    return first is not None and any(excerpt.simulated for excerpt in objects.excerpts(first))


def _noting(task: Task, *notes: str) -> Task:
    for note in notes:
        logger.warning("%s", note)
    return dataclasses.replace(task, notes=(*task.notes, *notes))


def _older_radar_table() -> jpl.RadarTable | None:
    try:
        return jpl.radar_table(Client(offline=True))
    except ServiceError:
        return None


def _forecast(count: int, total: int, origin: str) -> str:
    if not count:
        return f"None of the {total:,} listed NEAs has to be downloaded."
    start = f"Downloading {count:,} of the {total:,} listed NEAs, the likeliest detections first"
    if origin != "mpc":
        return f"{start}. NEOCC is asked for one at a time: {_about(count)} at one a second."
    least, most = _about(count * MPC.interval), _about(count * SLOW_REPLY_SECONDS / MPC.parallel)
    return f"{start}. At the MPC's pace, that will take {least} to {most}."


def _about(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.{0 if seconds >= 10 else 1}f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
