"""Fits run in processes of their own, so that a crash or an endless fit costs one object.

Whatever executor a survey runs on, its threads or processes only hand tasks to these workers.
They are started afresh rather than through `multiprocessing`, which would run the user's script
again and cannot be used inside Dask's workers.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from multiprocessing import Pipe

from ..errors import YarkocppError
from .task import Aliases, Job, Outcome, Task, passing_failure

Reply = Outcome | Aliases

START_SECONDS = 300.0  # imports from a cluster's shared disk can be very slow
IDLE_SECONDS = 5.0
ATTEMPTS = 2  # the first crash may have come from outside, such as the out-of-memory killer
_LONGEST_WAIT = 1e6  # s; poll takes no more than 2³¹ ms
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Worker:
    """A process that runs `examine.serve`."""

    def __init__(self) -> None:
        self._connection, theirs = Pipe()
        self.started = False
        handle = theirs.fileno()
        program = f"from {__package__}.examine import serve; serve({handle}, {os.getpid()})"
        search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with theirs, _deaf_to_ctrl_c():
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", program],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[handle],
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": search_path},
            )

    def examine(self, job: Job, tasks: Sequence[Task]) -> Iterator[Reply]:
        """A reply for each task. Raises TimeoutError, or another OSError or EOFError at a crash."""
        if not self.started:
            self._receive(START_SECONDS)
            self.started = True
        self._connection.send((job, tasks))
        for _ in tasks:
            yield self._receive(job.timeout)

    def _receive(self, timeout: float) -> Reply:
        if not self._connection.poll(min(timeout, _LONGEST_WAIT)):
            raise TimeoutError
        reply = self._connection.recv()
        if isinstance(reply, YarkocppError):
            raise reply
        return reply

    def kill(self) -> None:
        self._process.kill()

    def close(self, patience: float = 0.0) -> str:
        """End the process, and say how it ended."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self.kill()
        status = self._process.wait()
        self._connection.close()
        return f"exit status {status}" if status >= 0 else signal.strsignal(-status) or "a signal"


@contextlib.contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A child inherits the blocked signal, so that only the survey itself answers Ctrl-C."""
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


class Workers:
    """As many workers as there are threads calling `run`."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: dict[Worker, float] = {}  # since when
        self._busy: set[Worker] = set()
        self._closed = False

    def start(self, count: int) -> None:
        """Start workers ahead of their first tasks."""
        for _ in range(count):
            self._idle[Worker()] = time.monotonic()

    def run(self, job: Job, tasks: Sequence[Task]) -> list[Reply]:
        """A reply for each task, whatever becomes of the workers."""
        replies: list[Reply] = []
        crashes = [0] * len(tasks)
        while len(replies) < len(tasks):
            worker, sound = self._borrow(), False
            try:
                for reply in worker.examine(job, tasks[len(replies) :]):
                    replies.append(reply)
                sound = True
            except TimeoutError:
                cause = f"timed out: the fit took longer than {job.timeout:g} s"
                replies.append(self._failure(worker, tasks[len(replies)], cause, job))
            except (EOFError, OSError):
                cause = f"the worker crashed ({worker.close(patience=1.0)})"
                crashes[len(replies)] += 1
                if crashes[len(replies)] == ATTEMPTS:
                    replies.append(self._failure(worker, tasks[len(replies)], cause, job))
            finally:
                self._give_back(worker, sound)
        return replies

    def close_idle(self, seconds: float = 0.0) -> None:
        """End the workers that have had nothing to do for so long."""
        with self._lock:
            for worker, since in list(self._idle.items()):
                if since + seconds <= time.monotonic():
                    del self._idle[worker]
                    worker.close()

    def close(self) -> None:
        """End every worker; the calls of `run` that are under way raise."""
        with self._lock:
            self._closed = True
            for worker in (*self._busy, *self._idle):
                worker.kill()
        self.close_idle()

    def _failure(self, worker: Worker, task: Task, cause: str, job: Job) -> Outcome:
        if self._closed or not worker.started:
            raise ChildProcessError(f"cannot start a worker process: {cause}")
        return passing_failure(task, cause, job)

    def _borrow(self) -> Worker:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the survey has stopped")
            worker = self._idle.popitem()[0] if self._idle else Worker()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: Worker, sound: bool) -> None:
        with self._lock:
            self._busy.remove(worker)
            if sound and not self._closed:
                self._idle[worker] = time.monotonic()
            else:
                worker.close()


_guests: dict[int, Workers] = {}  # by process, since a fork must not share its parent's


def run_as_guest(job: Job, tasks: Sequence[Task]) -> list[Reply]:
    """`Workers.run` in an executor that is not ours, where nobody says when the survey ends."""
    workers = _guests.setdefault(os.getpid(), Workers())
    try:
        return workers.run(job, tasks)
    finally:
        timer = threading.Timer(IDLE_SECONDS, workers.close_idle, [IDLE_SECONDS / 2])
        timer.daemon = True
        timer.start()
