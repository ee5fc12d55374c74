"""The services, what is asked of them, and what comes back."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import IO, Any
from urllib.parse import quote, urlencode, urlsplit

from ..constants import DAY_S
from ..errors import InputError


@dataclass(frozen=True)
class Service:
    name: str
    host: str
    variable: str
    """The environment variable that replaces the scheme and host."""
    parallel: int
    """Most requests in flight."""
    interval: float
    """Least time between the starts of two requests, s."""

    def base_url(self, host: str = "") -> str:
        replacement = os.environ.get(self.variable, "").strip().rstrip("/")
        if not replacement:
            return f"https://{host or self.host}"
        try:
            parts = urlsplit(replacement)
            if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
                return replacement
        except ValueError:
            pass
        raise InputError(f"{self.variable} must be a URL such as https://host, not {replacement!r}")


# The MPC allows five requests a second, and JPL one at a time. The others state no limit.
MPC = Service("the MPC", "data.minorplanetcenter.net", "YARKOCPP_MPC_URL", 4, 0.22)
JPL = Service("JPL", "ssd-api.jpl.nasa.gov", "YARKOCPP_JPL_URL", 1, 0.0)
NEOCC = Service("NEOCC", "neo.ssa.esa.int", "YARKOCPP_NEOCC_URL", 1, 0.0)
SSODNET = Service("SsODNet", "ssp.imcce.fr", "YARKOCPP_SSODNET_URL", 2, 0.1)
GAIA = Service("the Gaia archive", "gea.esac.esa.int", "YARKOCPP_GAIA_URL", 2, 0.1)


@dataclass(frozen=True)
class Patience:
    """How hard a request is tried. Times are in seconds."""

    attempts: int
    silence: float
    """Longest wait for the next byte."""
    deadline: float
    """For all the attempts and the pauses between them."""
    optional: bool = False
    """The work goes on without the reply, so an expired copy is better than none."""


NEEDED = Patience(attempts=4, silence=60.0, deadline=100.0)
WANTED = Patience(attempts=3, silence=10.0, deadline=15.0, optional=True)
BRIEF = Patience(attempts=2, silence=4.0, deadline=4.0, optional=True)


@dataclass(frozen=True)
class Request:
    service: Service
    what: str
    """For messages: "the radar astrometry of 433"."""
    path: str
    query: dict[str, str] = field(default_factory=dict)
    body: dict[str, Any] | None = None
    """JSON; the MPC wants it on a GET."""
    host: str = ""
    """If not the service's usual one."""
    patience: Patience = NEEDED
    max_age: float = DAY_S
    max_bytes: int = 200_000_000
    stamp: str = ""
    """What a catalogue says of the data. A reply holds, at any age, for as long as it says so."""
    is_doubtful: Callable[[bytes], bool] = lambda content: False
    """Tells, of what was cached with no stamp, whether it is wrong. That counts as expired."""
    extras: dict[str, str] = field(default_factory=dict)
    """More of the query, without which a cached reply still serves."""

    @property
    def url(self) -> str:
        return self._url(self.query | self.extras)

    @property
    def key(self) -> str:
        """Holds the host that is really asked, so a mirror or a mock has entries of its own."""
        url = self._url(self.query)
        return url if self.body is None else f"{url} {json.dumps(self.body)}"

    def _url(self, query: dict[str, str]) -> str:
        tail = "?" + urlencode(query, quote_via=quote) if query else ""
        return self.service.base_url(self.host) + self.path + tail


class BadReply(Exception):
    """One attempt failed. The client tries again if `retry`, and in the end raises ServiceError."""

    def __init__(self, cause: str, *, retry: bool = True) -> None:
        super().__init__(cause)
        self.retry = retry


class UnknownAsteroid(InputError):
    """The service answered, and has nothing under that name."""


@dataclass(frozen=True)
class Reply:
    status: int
    retry_after: str | None
    file: IO[bytes]

    def check_status(self) -> None:
        if self.status != 200:
            raise BadReply(
                f"HTTP {self.status}", retry=self.status in (408, 429) or self.status >= 500
            )

    def read(self) -> bytes:
        self.file.seek(0)
        return self.file.read()

    def content(self) -> bytes:
        """The body of a successful reply that is neither empty nor a web page."""
        self.check_status()
        content = self.read()
        if not content.strip():
            raise BadReply("the reply is empty")
        if content.lstrip().startswith(b"<"):
            raise BadReply("the reply is a web page, not data")
        return content

    def json(self) -> Any:
        """The JSON of a successful reply."""
        try:
            return json.loads(self.content())
        except (ValueError, RecursionError):
            raise BadReply("the reply is cut short, or is not JSON") from None

    def json_object(self) -> dict[str, Any]:
        """The JSON object of a reply of any status, or an empty one: errors come as such."""
        try:
            value = json.loads(self.read())
        except (ValueError, RecursionError):
            return {}
        return value if isinstance(value, dict) else {}
