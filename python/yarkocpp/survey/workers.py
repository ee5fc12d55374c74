"""Fits run in processes of their own, so that a crash or an endless fit costs one object.

Whatever executor a survey runs on, its threads or processes only hand tasks to these workers.
They are started afresh rather than through `multiprocessing`, which would run the user's script
again and cannot be used inside Dask's workers.
"""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from multiprocessing import Pipe

from ..errors import YarkocppError
from .task import Aliases, Job, Outcome, Task, passing_failure

Reply = Outcome | Aliases

START_SECONDS = 300.0  # imports from a cluster's shared disk can be very slow
IDLE_SECONDS = 5.0
ATTEMPTS = 2  # the first crash may have come from outside, such as the out-of-memory killer
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Worker:
    """A process that runs `examine.serve`.

    It answers a whole batch at once, since waking us for each object would take a few per cent
    of a core from the fits. Meanwhile it writes a byte for each to a pipe that nobody waits on,
    so that after a crash or a time-out `n_done` tells the culprit.
    """

    def __init__(self) -> None:
        self.started, self.n_done = False, 0
        self._connection, theirs = Pipe()
        self._tally, their_tally = socket.socketpair()
        self._tally.setblocking(False)
        handles = theirs.fileno(), their_tally.fileno()
        program = f"from {__package__}.examine import serve; serve(*{handles}, {os.getpid()})"
        search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with theirs, their_tally, _deaf_to_ctrl_c():
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", program],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=handles,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": search_path},
            )

    def examine(self, job: Job, tasks: Sequence[Task]) -> list[Reply]:
        """A reply for each task. Raises TimeoutError, or another OSError or EOFError at a crash."""
        self.n_done = 0
        if not self.started:
            self._receive(START_SECONDS)
            self.started = True
        self._connection.send((job, tasks))
        return self._receive(job.timeout)

    def _receive(self, timeout: float) -> list[Reply]:
        """The next message, as long as no object takes more than `timeout`."""
        deadline = time.monotonic() + timeout
        while not self._connection.poll(min(timeout / 10, 1.0)):
            if self._count_done():
                deadline = time.monotonic() + timeout
            elif time.monotonic() > deadline:
                raise TimeoutError
        self._count_done()
        message = self._connection.recv()
        if isinstance(message, YarkocppError):
            raise message
        return message

    def _count_done(self) -> int:
        try:
            more = len(self._tally.recv(4096))
        except BlockingIOError:
            more = 0
        self.n_done += more
        return more

    def kill(self) -> None:
        self._process.kill()

    def close(self, patience: float = 0.0) -> str:
        """End the process, and say how it ended."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience)
        self.kill()
        status = self._process.wait()
        self._connection.close()
        self._tally.close()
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
        replies: dict[str, Reply] = {}
        crashes: Counter[str] = Counter()
        while left := [task for task in tasks if task.key not in replies]:
            worker, sound = self._borrow(), False
            try:
                answers = worker.examine(job, left)
                replies.update(zip((task.key for task in left), answers, strict=True))
                sound = True
            except TimeoutError:
                culprit = left[min(worker.n_done, len(left) - 1)]
                cause = f"timed out: the fit took longer than {job.timeout:g} s"
                replies[culprit.key] = self._failure(worker, culprit, cause, job)
            except (EOFError, OSError):
                culprit = left[min(worker.n_done, len(left) - 1)]
                cause = f"the worker crashed ({worker.close(patience=1.0)})"
                crashes[culprit.key] += 1
                if crashes[culprit.key] == ATTEMPTS:
                    replies[culprit.key] = self._failure(worker, culprit, cause, job)
            finally:
                self._give_back(worker, sound)
        return [replies[task.key] for task in tasks]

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
