"""One HTTP exchange, bounded in time and size. Only this module imports `requests`."""

import threading
import time
from concurrent.futures import Future
from tempfile import SpooledTemporaryFile
from typing import IO

import requests
import urllib3

from .._version import __version__
from .request import BadReply, Reply, Request

USER_AGENT = f"yarkocpp/{__version__}"
CONNECT_SECONDS = 10.0
# A reply earns one more second for this many bytes, so a large one may outlast the deadline on a
# slow line while a trickle may not.
SLOWEST_BYTES_PER_SECOND = 20_000
_IN_MEMORY_BYTES = 32 << 20
_CHUNK_BYTES = 1 << 16


class Connection:
    """A pool of connections to one service."""

    def __init__(self, contact: str) -> None:
        self._session = requests.Session()
        self._session.max_redirects = 3
        self._session.headers["User-Agent"] = f"{USER_AGENT} ({contact})" if contact else USER_AGENT

    def exchange(self, request: Request, seconds: float) -> Reply:
        """The complete reply, of any status, within `seconds`; else BadReply."""
        return _Transfer(self._session, request, seconds).result()


class _Transfer:
    """Runs in a thread of its own, as no socket time-out bounds a name look-up or slow headers."""

    def __init__(self, session: requests.Session, request: Request, seconds: float) -> None:
        self._session, self._request = session, request
        self._deadline = time.monotonic() + seconds
        self._abandoned = False
        self._outcome: Future[Reply] = Future()

    def result(self) -> Reply:
        thread = threading.Thread(target=self._run, daemon=True)
        thread.start()
        try:
            while not self._outcome.done():
                if (left := self._deadline - time.monotonic()) <= 0:
                    raise BadReply("timed out")
                thread.join(left)
            return self._outcome.result()
        finally:
            self._abandoned = True

    def _run(self) -> None:
        body = SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115  (the Reply owns it)
        try:
            self._outcome.set_result(self._receive(body))
        except (OSError, ValueError, urllib3.exceptions.HTTPError) as error:
            body.close()
            self._outcome.set_exception(BadReply(_in_words(error)))
        except Exception as error:
            body.close()
            self._outcome.set_exception(error)

    def _receive(self, body: IO[bytes]) -> Reply:
        request = self._request
        timeout = (CONNECT_SECONDS, request.patience.silence)
        with self._session.get(request.url, json=request.body, timeout=timeout, stream=True) as got:
            # urllib3 raises if the body ends before its declared length or its last chunk.
            while chunk := got.raw.read1(_CHUNK_BYTES, decode_content=True):
                if self._abandoned:
                    raise BadReply("timed out")
                body.write(chunk)
                if body.tell() > request.max_bytes:
                    limit = f"{request.max_bytes / 1e6:g} MB"
                    raise BadReply(f"the reply is larger than {limit}", retry=False)
                self._deadline += len(chunk) / SLOWEST_BYTES_PER_SECOND
            return Reply(got.status_code, got.headers.get("Retry-After"), body)


def _in_words(error: Exception) -> str:
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return "timed out"
    if isinstance(error, requests.exceptions.SSLError):
        return "no trusted TLS connection"
    if isinstance(error, requests.ConnectionError):
        return "no connection"
    if isinstance(error, urllib3.exceptions.ProtocolError):
        return "the reply was cut short"
    return str(error)
