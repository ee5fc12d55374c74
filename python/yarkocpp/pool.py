"""Work done in processes of our own, so that a crash or an endless fit costs one item.

They are started afresh rather than through `multiprocessing`, which would run the user's script
again and cannot be used inside Dask's workers.
"""

import contextlib
import math
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from multiprocessing.connection import Connection, Pipe
from typing import Any, Generic, TypeVar

from .limits import Limits

Item = TypeVar("Item")
Answer = TypeVar("Answer")

WORKER_LIMITS = Limits(1, 100_000, whole=True)
START_SECONDS = 300.0  # imports from a cluster's shared disk can be very slow
PARENT_POLL_SECONDS = 0.2
ATTEMPTS = 2  # the first crash may have come from outside, such as the out-of-memory killer
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def available_cores() -> int:
    """The cores that this process may use, which under SLURM are not all of the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class WorkerPool(Generic[Item, Answer]):
    """As many processes as there are threads calling `run`.

    Each calls `function(common, item)`. The function is given by its full name, so that the
    caller need not import what only the workers use.
    """

    def __init__(self, function: str) -> None:
        self._function = function
        self._lock = threading.Lock()
        self._idle: dict[_Worker, float] = {}  # since when
        self._busy: set[_Worker] = set()
        self._closed = False

    @contextlib.contextmanager
    def threads(self, count: int) -> Iterator[Executor]:
        """Threads from which to call `run`. They and the workers end with the block."""
        threads = ThreadPoolExecutor(count, "yarkocpp-pool")
        try:
            yield threads
        finally:
            self._close()
            threads.shutdown(cancel_futures=True)

    def start(self, count: int) -> None:
        """Start workers ahead of their first items."""
        for _ in range(count):
            self._idle[_Worker(self._function)] = time.monotonic()

    def run(
        self,
        common: object,
        items: Sequence[Item],
        on_failure: Callable[[Item, str], Answer],
        timeout: float = math.inf,
    ) -> list[Answer]:
        """An answer for each item. What the function raises is raised here.

        `on_failure` is given the cause, and answers for an item that crashes its worker or takes
        over `timeout` seconds. The other items of that batch are done again.
        """
        answers: dict[int, Answer] = {}
        crashes: Counter[int] = Counter()
        while left := [index for index in range(len(items)) if index not in answers]:
            worker, message, cause = self._borrow(), None, ""
            try:
                message = worker.ask(common, [items[index] for index in left], timeout)
            except (EOFError, OSError) as error:
                culprit = left[min(worker.n_done, len(left) - 1)]
                crashes[culprit] += 1
                if isinstance(error, TimeoutError):
                    cause = f"timed out: the fit took longer than {timeout:g} s"
                elif crashes[culprit] >= ATTEMPTS:
                    cause = f"the worker crashed ({worker.close(patience=1.0)})"
            finally:
                self._give_back(worker, sound=isinstance(message, list))
            if isinstance(message, Exception):
                raise message
            if message is not None:
                answers.update(zip(left, message, strict=True))
            elif cause:
                if self._closed or not worker.started:
                    raise ChildProcessError(f"cannot start a worker process: {cause}")
                answers[culprit] = on_failure(items[culprit], cause)
        return [answers[index] for index in range(len(items))]

    def close_idle(self, seconds: float = 0.0) -> None:
        """End the workers that have had nothing to do for so long."""
        with self._lock:
            for worker, since in list(self._idle.items()):
                if since + seconds <= time.monotonic():
                    del self._idle[worker]
                    worker.close()

    def _close(self) -> None:
        """End every worker; the calls of `run` that are under way raise."""
        with self._lock:
            self._closed = True
            for worker in (*self._busy, *self._idle):
                worker.kill()
        self.close_idle()

    def _borrow(self) -> "_Worker":
        with self._lock:
            if self._closed:
                raise ChildProcessError("the workers have been stopped")
            worker = self._idle.popitem()[0] if self._idle else _Worker(self._function)
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: "_Worker", sound: bool) -> None:
        with self._lock:
            self._busy.remove(worker)
            if sound and not self._closed:
                self._idle[worker] = time.monotonic()
            else:
                worker.close()


class _Worker:
    """A process that runs `serve`.

    It answers a whole batch at once, since waking us for each item would take a few per cent of a
    core from the work. Meanwhile it writes a byte for each to a pipe that nobody waits on, so that
    after a crash or a time-out `n_done` tells the culprit.
    """

    def __init__(self, function: str) -> None:
        self.started, self.n_done = False, 0
        self._connection, theirs = Pipe()
        self._tally, their_tally = socket.socketpair()
        self._tally.setblocking(False)
        handles = theirs.fileno(), their_tally.fileno()
        module, _, name = function.rpartition(".")
        program = (
            f"from {__name__} import serve; from {module} import {name}; "
            f"serve({name}, *{handles}, {os.getpid()})"
        )
        search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
        with theirs, their_tally, _deaf_to_ctrl_c():
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", program],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=handles,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": search_path},
            )

    def ask(self, common: object, items: Sequence[Any], timeout: float) -> list[Any] | Exception:
        """Raises TimeoutError, or at a crash another OSError or EOFError."""
        self.n_done = 0
        if not self.started:
            self._receive(START_SECONDS)
            self.started = True
        self._connection.send((common, items))
        return self._receive(timeout)

    def _receive(self, timeout: float) -> Any:
        """The next message, as long as no item takes more than `timeout`."""
        deadline = time.monotonic() + timeout
        while not self._connection.poll(min(timeout / 10, 1.0)):
            if self._count_done():
                deadline = time.monotonic() + timeout
            elif time.monotonic() > deadline:
                raise TimeoutError
        self._count_done()
        return self._connection.recv()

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
    """A child inherits the blocked signal, so that only its parent answers Ctrl-C."""
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)


def serve(function: Callable[[Any, Any], Any], handle: int, tally: int, parent: int) -> None:
    """The inside of a worker: answer batches until the connection closes or `parent` dies."""
    threading.Thread(target=_exit_with, args=[parent], daemon=True).start()
    connection = Connection(handle)
    with contextlib.suppress(EOFError, ConnectionError):
        connection.send(None)
        while True:
            common, items = connection.recv()
            answers = []
            try:
                for item in items:
                    answers.append(function(common, item))
                    os.write(tally, b".")
            except Exception as error:
                connection.send(error)
            else:
                connection.send(answers)


def _exit_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(PARENT_POLL_SECONDS)
    os._exit(1)
