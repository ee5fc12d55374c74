"""Progress on standard error: a bar on a terminal, else a plain line now and then."""

import contextlib
import logging
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import TextIO

import click

BAR_SECONDS, LINE_SECONDS = 0.2, 10.0
RATE_SECONDS = 30.0  # only recent work counts: a resumed run starts with a burst of reused results
FEWEST_FOR_FORECAST = 3

Progress = Callable[[int, int], None]


class _Meter:
    """Calls `show(done, total, text)` every `interval` seconds, and at the end."""

    def __init__(self, show: Callable[[int, int, str], None], interval: float, unit: str) -> None:
        self._show, self._interval, self._unit = show, interval, unit
        self._samples = deque([(time.monotonic(), 0)])
        self._due = time.monotonic() + interval / 5

    def __call__(self, done: int, total: int) -> None:
        now = time.monotonic()
        if now < self._due and done < total:
            return
        self._due = now + self._interval
        while len(self._samples) > 1 and self._samples[1][0] < now - RATE_SECONDS:
            self._samples.popleft()
        then, done_then = self._samples[0]
        self._samples.append((now, done))
        rate = (done - done_then) / max(now - then, 1e-6)
        text = f"{done:,}/{total:,} {self._unit}, {rate:,.1f} a second"
        if done - done_then >= FEWEST_FOR_FORECAST and done < total:
            text += f", {duration((total - done) / rate)} left"
        self._show(done, total, text)


def duration(seconds: float) -> str:
    if seconds < 59.5:
        return f"{seconds:.{0 if seconds >= 10 else 1}f} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


@contextlib.contextmanager
def progress_display(unit: str = "objects") -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Meter(_log_line, LINE_SECONDS, unit)
        return
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn
    from rich.progress import Progress as Bar

    columns = BarColumn(bar_width=24), TextColumn("{task.description}")
    bar = Bar(*columns, console=Console(stderr=True), auto_refresh=False, transient=True)
    terminal = sys.stderr
    with bar, _warnings_above_bar(terminal):
        row = bar.add_task("starting", total=None)

        def show(done: int, total: int, text: str) -> None:
            bar.update(row, completed=done, total=total, description=text, refresh=True)

        yield _Meter(show, BAR_SECONDS, unit)


@contextlib.contextmanager
def _warnings_above_bar(terminal: TextIO) -> Iterator[None]:
    """While its bar shows, rich stands in for sys.stderr; the log must write there too."""
    with contextlib.ExitStack() as restore:
        for handler in logging.getLogger("yarkocpp").handlers:
            if isinstance(handler, logging.StreamHandler) and handler.stream is terminal:
                handler.setStream(sys.stderr)
                restore.callback(handler.setStream, terminal)
        yield


class _LineHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _log_line(0, 0, record.getMessage())


@contextlib.contextmanager
def showing(log_name: str) -> Iterator[None]:
    """Show that log's lines of level INFO, which the others keep to themselves."""
    log, handler = logging.getLogger(log_name), _LineHandler()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def _log_line(done: int, total: int, text: str) -> None:
    with contextlib.suppress(OSError):  # a closed or full log must not stop the work
        click.echo(f"{time.strftime('%H:%M:%S')} {text}", err=True)
