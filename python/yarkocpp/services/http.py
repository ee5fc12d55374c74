"""The one way to every service: the cache, then bounded attempts within the rate limit."""

import contextlib
import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, ServiceError
from ..files import cache_folder
from .cache import CachedReply, ReplyCache, age_in_words
from .pacing import rate_limit_of, retry_after_seconds
from .request import JPL, BadReply, Reply, Request, Service, UnknownAsteroid

if TYPE_CHECKING:
    from .transport import Connection

log = logging.getLogger(__name__)

FIRST_PAUSE = 0.5  # s; doubles with each attempt
# After this many failures in a row, optional requests to a service are skipped for a while, so
# that a batch does not wait for it once an object.
FAILURES_BEFORE_REST, REST_SECONDS = 4, 60.0

Digest = Callable[[Reply], bytes]
"""Validates a reply and gives what is to be kept of it.

It raises BadReply for a fault of the service, and UnknownAsteroid for a name that is not known.
"""


class Client:
    """Safe to share between threads. `tell` is given a line for each reply from the cache."""

    def __init__(
        self,
        offline: bool = False,
        refresh: bool = False,
        tell: Callable[[str], None] | None = None,
    ) -> None:
        forbidden = os.environ.get("YARKOCPP_OFFLINE", "").strip().lower()
        self.offline = offline or forbidden not in ("", "0", "false", "no")
        if self.offline and refresh:
            raise InputError("--refresh cannot go with --offline or YARKOCPP_OFFLINE")
        self.refresh = refresh
        self.n_replies: Counter[Service] = Counter()  # good ones, and not from the cache
        self._tell = tell or log.info
        self._cache = ReplyCache()
        self._own: set[str] = set()  # keys that this client downloaded, whose age is no news
        self._lock = threading.Lock()
        self._connections: dict[Service, Connection] = {}
        self._failures: dict[Service, tuple[int, float]] = {}  # how many in a row; the last's time

    def get(
        self,
        request: Request,
        digest: Digest,
        aliases: Callable[[bytes], Iterable[Request]] = lambda content: (),
    ) -> bytes:
        """What `digest` makes of the reply. It is cached for the requests `aliases` too."""
        if (content := self.cached(request)) is not None:
            return content
        try:
            content = self._download(request, digest)
        except BadReply as fault:
            return self._without_service(request, str(fault))
        self.keep(content, request, *aliases(content))
        return content

    def keep(self, content: bytes, *requests: Request) -> None:
        for key, stamp in {request.key: request.stamp for request in requests}.items():
            self._cache.write(key, content, stamp)
            self._own.add(key)

    def cached(self, request: Request) -> bytes | None:
        """The cached content, if it may be used: offline, any age will do."""
        entry = None if self.refresh else self._cache.read(request.key)
        if entry is None or not (self.offline or _is_current(entry, request)):
            return None
        if request.key not in self._own:
            self._tell(_cached_line(request, entry))
        return entry.content

    def has_current(self, request: Request) -> bool:
        """Whether the cache would spare the request, even online."""
        entry = None if self.refresh else self._cache.read(request.key)
        return entry is not None and _is_current(entry, request)

    def _without_service(self, request: Request, cause: str) -> bytes:
        message = f"cannot get {request.what} from {request.service.name}: {cause}"
        entry = self._cache.read(request.key)
        if entry and request.patience.optional and not self.refresh:
            log.warning("%s; using %s", message, _cached_line(request, entry))
            return entry.content
        if entry and not self.offline:
            message += f" (--offline would use a copy that is {age_in_words(entry.age)} old)"
        raise ServiceError(message)

    def _download(self, request: Request, digest: Digest) -> bytes:
        if self.offline:
            raise BadReply("offline, and not in the cache")
        count, last = self._failures.get(request.service, (0, 0.0))
        resting = count >= FAILURES_BEFORE_REST and time.monotonic() < last + REST_SECONDS
        if resting and request.patience.optional:
            raise BadReply("its last requests all failed")
        try:
            content = self._attempts(request, digest)
        except BadReply as fault:
            if fault.retry:
                self._failures[request.service] = (count + 1, time.monotonic())
            raise
        self._failures.pop(request.service, None)
        self.n_replies[request.service] += 1
        return content

    def _attempts(self, request: Request, digest: Digest) -> bytes:
        limit, connection = rate_limit_of(request.service), self._connection(request.service)
        left, attempt = request.patience.deadline, 1
        while True:
            pause = FIRST_PAUSE * 2 ** (attempt - 1)
            try:
                with limit.turn(left):
                    started = time.monotonic()  # the wait behind other threads does not count
                    reply = connection.exchange(request, left)
                    limit.close_for(_asked_wait(reply, pause))
                with reply.file:
                    return _digested(reply, digest)
            except BadReply as fault:
                if not fault.retry or attempt == request.patience.attempts:
                    raise
                pause = max(pause, asked := limit.closed_for())
                left -= time.monotonic() - started + pause
                if left <= 0:
                    wish = f"; it asks for a wait of {asked:.0f} s" if asked >= 1 else ""
                    raise BadReply(f"{fault}{wish}") from fault
                log.info("%s: %s; trying again in %.1f s", request.what, fault, pause)
            time.sleep(pause)
            attempt += 1

    def _connection(self, service: Service) -> "Connection":
        from .transport import Connection

        with self._lock:
            if service not in self._connections:
                if service is JPL and not _contact():
                    _ask_for_contact()
                self._connections[service] = Connection(_contact())
            return self._connections[service]


def _is_current(entry: CachedReply, request: Request) -> bool:
    if request.stamp and entry.stamp:
        return entry.stamp == request.stamp
    expired = entry.age > request.max_age and not request.stamp
    return not (expired or request.is_doubtful(entry.content))


def _asked_wait(reply: Reply, pause: float) -> float:
    if reply.status == 200:
        return 0.0
    return retry_after_seconds(reply.retry_after) or (pause if reply.status == 429 else 0.0)


def _digested(reply: Reply, digest: Digest) -> bytes:
    """Whatever the shape of a reply, its fault is the service's and never a traceback."""
    try:
        return digest(reply)
    except UnknownAsteroid:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        raise BadReply(f"the reply is not as expected ({error})") from error


def _cached_line(request: Request, entry: CachedReply) -> str:
    age = age_in_words(entry.age)
    return f"{request.what} from {request.service.name}, cached {age} ago"


def _contact() -> str:
    """JPL asks for a way to reach whoever sends the requests."""
    words = os.environ.get("YARKOCPP_CONTACT", "").split()
    return " ".join(words).encode("ascii", "ignore").decode()


_told: set[Path] = set()  # for a cache that cannot be written


def _ask_for_contact() -> None:
    """Once for each cache, which is once for each user."""
    marker = cache_folder() / "told-of-contact"
    if marker in _told or os.path.exists(marker):
        return
    _told.add(marker)
    log.warning(
        "JPL asks for a contact address with each request: set YARKOCPP_CONTACT to your e-mail "
        "address. This is said only once"
    )
    with contextlib.suppress(OSError):
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch()
