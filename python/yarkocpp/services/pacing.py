"""Each service's rate limit, kept across all the threads and clients of a process."""

import contextlib
import math
import threading
import time
from collections.abc import Iterator

from .request import BadReply, Service


class RateLimit:
    def __init__(self, service: Service) -> None:
        self._interval = service.interval
        self._slots = threading.Semaphore(service.parallel)
        self._lock = threading.Lock()
        self._next_start = self._closed_until = -math.inf

    @contextlib.contextmanager
    def turn(self, longest_wait: float) -> Iterator[None]:
        """Hold a place among the requests in flight, from the first moment that one may start."""
        with self._slots:
            while (wait := self._claim(longest_wait)) > 0:
                time.sleep(wait)
            yield

    def close_for(self, seconds: float) -> None:
        """Hold back every thread, as a Retry-After is meant for the whole address."""
        with self._lock:
            self._closed_until = max(self._closed_until, time.monotonic() + seconds)

    def closed_for(self) -> float:
        return max(self._closed_until - time.monotonic(), 0.0)

    def _claim(self, longest_wait: float) -> float:
        with self._lock:
            now = time.monotonic()
            if (closed := self._closed_until - now) > longest_wait:
                raise BadReply(f"it asks for a wait of {closed:.0f} s", retry=False)
            wait = max(closed, self._next_start - now)
            if wait <= 0:
                self._next_start = now + self._interval
            return wait


_limits: dict[tuple[Service, str], RateLimit] = {}


def rate_limit_of(service: Service) -> RateLimit:
    return _limits.setdefault((service, service.base_url()), RateLimit(service))


def retry_after_seconds(header: str | None) -> float | None:
    """The wait that a Retry-After header asks for, as seconds or as a date (RFC 9110, 10.2.3)."""
    from email.utils import mktime_tz, parsedate_tz

    if header is None:
        return None
    try:
        date = parsedate_tz(header)
        seconds = mktime_tz(date) - time.time() if date else float(header)
    except (ValueError, OverflowError):
        return None
    return max(seconds, 0.0) if math.isfinite(seconds) else None
