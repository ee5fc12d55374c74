"""The way of each object through a survey: download, then reuse or fit, then the store.

All of it runs in the calling thread, which does little for each object: the workers read, hash,
fit and compress.
"""

import contextlib
import dataclasses
import json
import queue
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from functools import partial
from typing import TYPE_CHECKING, Any

from ..errors import InputError, ServiceError, YarkocppError
from . import RESUME
from .executors import Backend
from .lookups import Lookups
from .objects import Objects
from .recorder import Earlier, Recorder, physical_text
from .sources import contents_of
from .task import (
    SHORT_ARC,
    Aliases,
    Job,
    Outcome,
    Task,
    TaskAnswer,
    digest_in_place,
    digest_of,
    passing_failure,
)

if TYPE_CHECKING:
    from .downloads import Downloader

BATCH_SIZE = 24
BATCH_BYTES = 2**21  # of files that are shipped; a batch ends with the object that passes this
BATCHES_PER_SLOT = 2  # one running and one waiting, so that no worker waits for us
DOWNLOADS_AHEAD = 8
OUTAGES_BEFORE_STOP = 10
TICK_SECONDS = 0.25


@dataclasses.dataclass
class Dispatcher:
    job: Job
    objects: Objects
    backend: Backend
    recorder: Recorder
    lookups: Lookups
    downloader: "Downloader | None"
    tick: Callable[[int], None]
    """Told how many objects are done, after each and while waiting."""

    def __post_init__(self) -> None:
        self.n_done = self.n_reused = 0
        self._ready: deque[Task] = deque()
        self._running: dict[Future[Any], Callable[[Future[Any]], None]] = {}
        self._finished: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()
        self._n_batches = self._n_downloads = self._n_outages = self._n_replies = 0
        self._outage: ServiceError | None = None

    def run(self) -> None:
        try:
            for task in self.objects:
                if self.downloader:
                    self._download(task, self.downloader)
                else:
                    self._reuse_or_queue(task)
                while self._is_full():
                    self._advance()
            while self._ready or self._running:
                self._advance()
        finally:
            for future in self._running:
                future.cancel()
            if self.downloader:
                self.downloader.close()
        if self._outage and self._n_outages == self.n_done:
            raise self._outage

    def _is_full(self) -> bool:
        enough = BATCHES_PER_SLOT * BATCH_SIZE * self.backend.slots()
        return len(self._ready) >= enough or self._n_downloads >= DOWNLOADS_AHEAD

    def _advance(self) -> None:
        """Keep the workers supplied, and deal with the next thing that finishes."""
        wanted = BATCHES_PER_SLOT * self.backend.slots()
        while self._ready and self._n_batches < wanted:
            # Batches shrink as the queue empties, so that the workers end together.
            self._submit(self._take(min(max(len(self._ready) // wanted, 1), BATCH_SIZE)))
        try:
            future = self._finished.get(timeout=TICK_SECONDS)
        except queue.Empty:
            self._note_progress(0)
        else:
            self._running.pop(future)(future)

    def _watch(self, future: Future[Any], then: Callable[[Future[Any]], None]) -> None:
        self._running[future] = then
        future.add_done_callback(self._finished.put)

    def _download(self, task: Task, downloader: "Downloader") -> None:
        stamped = {
            earlier.stamp: earlier
            for earlier in self.recorder.earlier(task.key)
            if earlier.stamp and self._has_same_physical(task, earlier)
        }
        task = self.lookups.completed(task)
        future = downloader.submit(task, stamped)
        self._n_downloads += 1
        self._watch(future, partial(self._downloaded, downloader, task, stamped))

    def _downloaded(
        self,
        downloader: "Downloader",
        task: Task,
        stamped: dict[str, Earlier],
        future: Future[Task | None],
    ) -> None:
        self._n_downloads -= 1
        try:
            fetched = future.result()
        except InputError as error:
            self._fail(task, str(error))
        except ServiceError as error:
            self._outage, self._n_outages = error, self._n_outages + 1
            if self._n_outages >= OUTAGES_BEFORE_STOP and not downloader.offline:
                raise ServiceError(f"{error}. {RESUME}") from error
            self._fail(task, str(error))
        else:
            if downloader.n_replies > self._n_replies:  # an unchanged object ends no outage
                self._n_outages, self._n_replies = 0, downloader.n_replies
            if fetched is None:
                self._leave_out(dataclasses.replace(task, stamp=None))
            elif fetched.contents is None and fetched.stamp in stamped:
                self._reuse(fetched, stamped[fetched.stamp])
            else:
                self._reuse_or_queue(fetched)

    def _leave_out(self, task: Task) -> None:
        for earlier in self.recorder.earlier(task.key):
            if earlier.inputs == SHORT_ARC.inputs:
                return self._reuse(task, earlier)
        return self._store(task, SHORT_ARC)

    def _reuse_or_queue(self, task: Task) -> None:
        if candidates := self.recorder.earlier(task.key):
            with contextlib.suppress(InputError):  # an unreadable file: the worker will say so
                for inputs in self._digests(task):
                    for earlier in candidates:
                        if earlier.inputs == inputs and self._has_same_physical(task, earlier):
                            self._reuse(task, earlier)
                            return
        self.objects.expect(task)
        self._ready.append(self.lookups.completed(task))

    def _digests(self, task: Task) -> Iterator[bytes]:
        yield (digest := digest_of(task, contents_of(task)))
        if task.holding:
            yield digest_in_place(digest, self.objects.excerpts(task, only_files=True))

    def _has_same_physical(self, task: Task, earlier: Earlier) -> bool:
        row = self.lookups.physical((*task.names, *json.loads(earlier.aliases)))
        return physical_text(row) == earlier.physical

    def _take(self, count: int) -> list[Task]:
        batch: list[Task] = []
        size = 0
        while len(batch) < count and size < BATCH_BYTES:
            task = self._ready.popleft()
            try:
                if task.holding and not task.excerpts:
                    task = dataclasses.replace(task, excerpts=self.objects.excerpts(task))
                if task.paths and not self.backend.shares_disk:
                    task = dataclasses.replace(task, contents=contents_of(task), paths=())
            except InputError as error:
                self._fail(task, str(error))
                break
            size += sum(len(content) for _, content in task.contents or ())
            size += sum(len(excerpt.content) for excerpt in task.excerpts)
            batch.append(task)
        return batch

    def _submit(self, batch: list[Task]) -> None:
        if not batch:
            return
        try:
            future = self.backend.submit(self.job, batch)
        except RuntimeError as error:  # broken, or shut down
            raise ServiceError(f"the executor takes no more work ({error}). {RESUME}") from error
        self._n_batches += 1
        self._watch(future, partial(self._fitted, batch))

    def _fitted(self, batch: list[Task], future: Future[list[TaskAnswer]]) -> None:
        self._n_batches -= 1
        try:
            answers = future.result()
        except (YarkocppError, ChildProcessError):
            raise
        except BrokenExecutor as error:
            raise ServiceError(f"the executor broke down ({error}). {RESUME}") from error
        except Exception as error:
            self._isolate(batch, f"the worker was lost ({type(error).__name__}: {error})")
            return
        for task, answer in zip(batch, answers, strict=True):
            if isinstance(answer, Aliases):
                self._ready.appendleft(self.lookups.completed(task, answer.names))
            else:
                self._store(task, answer)

    def _isolate(self, batch: list[Task], reason: str) -> None:
        """The executor lost a batch: send its objects again one by one, to find the culprit."""
        for task in batch:
            if task.was_lost:
                self._fail(task, reason)
            else:
                self._submit([dataclasses.replace(task, was_lost=True)])

    def _reuse(self, task: Task, earlier: Earlier) -> None:
        self.recorder.reuse(task, earlier)
        self.lookups.note_surveyed((*task.names, *json.loads(earlier.aliases)))
        self.n_reused += earlier.name is not None
        self._note_progress(1)

    def _fail(self, task: Task, reason: str) -> None:
        self._store(task, passing_failure(task, reason, self.job.settings))

    def _store(self, task: Task, outcome: Outcome) -> None:
        self.recorder.add(task, outcome)
        self.lookups.note_surveyed((*task.names, *json.loads(outcome.aliases)))
        self._note_progress(1)

    def _note_progress(self, count: int) -> None:
        self.n_done += count
        self.recorder.commit_if_due()
        self.tick(self.n_done)
