"""Where batches of tasks run: on this machine, on a Dask cluster, or in the caller's executor.

Whichever it is, its threads or processes only hand the tasks to a pool of our own workers.
"""

import contextlib
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..errors import InputError, ServiceError
from ..pool import WORKER_LIMITS, WorkerPool, available_cores
from . import RESUME
from .task import Job, Task, TaskAnswer, passing_failure

logger = logging.getLogger(__name__)

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 2.0
IDLE_SECONDS = 5.0
_WORK = f"{__package__}.detect_object.detect_object"


@dataclass(frozen=True)
class Backend:
    submit: Callable[[Job, Sequence[Task]], Future[list[TaskAnswer]]]
    slots: Callable[[], int]
    """How many batches can run at once."""
    shares_disk: bool = False
    warm_up: Callable[[int], None] = lambda count: None
    """Says that so many objects are coming."""


def open_backend(
    workers: int | None, scheduler: str | None, executor: Executor | None
) -> contextlib.AbstractContextManager[Backend]:
    if workers is not None:
        workers = WORKER_LIMITS.checked("workers", workers)
    if scheduler is not None and executor is not None:
        raise InputError("give a scheduler or an executor, not both")
    if scheduler is not None:
        return _dask(scheduler, workers)
    count = workers or available_cores()
    if executor is None:
        return _local(count)
    guest = Backend(lambda job, tasks: executor.submit(run_as_guest, job, tasks), lambda: count)
    return contextlib.nullcontext(guest)


@contextlib.contextmanager
def _local(count: int) -> Iterator[Backend]:
    pool: WorkerPool[Task, TaskAnswer] = WorkerPool(_WORK)
    with pool.threads(count) as threads:
        yield Backend(
            lambda job, tasks: threads.submit(_run, pool, job, tasks),
            lambda: count,
            shares_disk=True,
            warm_up=lambda objects: pool.start(min(objects, count)),
        )


def _run(pool: WorkerPool[Task, TaskAnswer], job: Job, tasks: Sequence[Task]) -> list[TaskAnswer]:
    return pool.run(job, tasks, partial(passing_failure, settings=job.settings), job.timeout)


# By process, since a fork must not share its parent's.
_guest_pools: dict[int, WorkerPool[Task, TaskAnswer]] = {}


def run_as_guest(job: Job, tasks: Sequence[Task]) -> list[TaskAnswer]:
    """Run a batch in an executor that is not ours, where nobody says when the survey ends."""
    pool = _guest_pools.setdefault(os.getpid(), WorkerPool(_WORK))
    try:
        return _run(pool, job, tasks)
    finally:
        timer = threading.Timer(IDLE_SECONDS, pool.close_idle, [IDLE_SECONDS / 2])
        timer.daemon = True
        timer.start()


@contextlib.contextmanager
def _dask(address: str, workers: int | None) -> Iterator[Backend]:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("a scheduler needs Dask: pip install 'dask[distributed]'") from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"is not a scheduler's address ({error})", address) from error
    except OSError as error:
        raise ServiceError(f"cannot reach the Dask scheduler at {address}") from error
    with client:
        executor = client.get_executor(pure=False)

        def submit(job: Job, tasks: Sequence[Task]) -> Future[list[TaskAnswer]]:
            # Inside a partial, the tasks are one object that Dask does not search for futures.
            with _while_connected(address):
                return executor.submit(_call, partial(run_as_guest, job, tasks))

        threads = _ThreadCount(client, address)
        yield Backend(submit, lambda: max(threads(), workers or 1))


@contextlib.contextmanager
def _while_connected(address: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Dask's errors for a lost connection have no common base
        raise ServiceError(f"lost the Dask scheduler at {address}. {RESUME}") from error


def _call(function: Callable[[], list[TaskAnswer]]) -> list[TaskAnswer]:
    return function()


class _ThreadCount:
    """The size of a cluster, which changes as batch jobs start and end."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._count, self._due = 1, 0.0

    def __call__(self) -> int:
        if time.monotonic() >= self._due:
            with _while_connected(self._address):
                count = sum(self._client.nthreads().values())
            if self._count and not count:
                logger.warning("the scheduler at %s has no workers; waiting", self._address)
            self._count, self._due = count, time.monotonic() + RECOUNT_SECONDS
        return self._count
