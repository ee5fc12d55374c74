"""The MPC, JPL, NEOCC, SsODNet and Gaia on one loopback port, with faults on demand.

    from support.mock_services import HTML, services, status

    def test_something(services):
        services.add(mock_asteroids.made_up())
        services.fail("radar", status(500), HTML)   # the next two requests; then it answers
        services.down("card")                       # every request

The fixture turns offline mode off, points all the services at the server, gives the test an empty
cache, and shortens the pauses between attempts.
"""

import gzip
import json
import threading
import time
from dataclasses import dataclass
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest

from support.mock_asteroids import RADAR_FIELDS
from yarkocpp.services import http, pacing, request

ENDPOINTS = {
    "/api/get-obs": "optical",
    "/Extended_Files/nea_extended.json.gz": "neas",
    "/sbdb.api": "orbit",
    "/sb_radar.api": "radar",
    "/sbdb_query.api": "query",
    "/PSDB-portlet/download": "neocc",
    "/webservices/ssodnet/api/ssocard.php": "card",
    "/quaero/1/sso/search": "quaero",
    "/data/ssoBFT-latest_Asteroid.parquet": "bulk",
    "/tap-server/tap/sync": "gaia",
}


# A fault is a function of the handler and of the body that would have been sent.
def status(code, body=b"", **headers):
    return lambda handler, good: handler.send(code, body, headers)


def changed(edit):
    """A complete HTTP reply whose body is edit(the good one)."""
    return lambda handler, good: handler.send(200, edit(good))


def CUT_SHORT(handler, good):
    handler.send(200, good[: len(good) // 2], length=len(good))
    handler.close_connection = True


def DROPPED(handler, good):
    handler.close_connection = True


def STALL(handler, good):
    handler.server.stopping.wait(30)
    handler.close_connection = True


def trickle(start):
    """After `start`, one byte every 20 ms for as long as the client listens."""

    def fault(handler, good):
        handler.close_connection = True
        handler.wfile.write(start)
        while not handler.server.stopping.wait(0.02):
            handler.wfile.write(b"x")

    return fault


EMPTY = status(200)
HTML = status(200, b"<html><body><h1>Down for maintenance</h1></body></html>\n")
HALF = changed(lambda good: good[: len(good) // 2])
FAULTS = {
    "429": status(429),
    "500": status(500, b"Internal Server Error"),
    "empty": EMPTY,
    "html": HTML,
    "cut short": CUT_SHORT,
    "half a body": HALF,
    "dropped": DROPPED,
}


@dataclass
class Seen:
    endpoint: str
    query: dict
    body: dict | None
    headers: dict
    time: float


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def do_GET(self):
        url = urlsplit(self.path)
        body = json.loads(self.rfile.read(int(self.headers.get("Content-Length", 0))) or "null")
        query = dict(parse_qsl(url.query))
        seen = Seen(ENDPOINTS[url.path], query, body, dict(self.headers), time.monotonic())
        fault = self.server.record(seen)
        code, good = self.server.answer(seen)
        try:
            fault(self, good) if fault else self.send(code, good)
        except OSError:
            self.close_connection = True  # the client gave up

    def send(self, code, body, headers=None, length=None):
        self.send_response(code)
        self.send_header("Content-Length", str(length or len(body)))
        for name, value in (headers or {}).items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


class MockServices(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.asteroids, self.requests = [], []
        self.fixed = {}  # endpoint -> the body to serve, for "bulk", "query" or any other
        self.stopping = threading.Event()
        self._queued, self._lasting, self._lock = {}, {}, threading.Lock()

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self.stopping.set()
        self.shutdown()
        self.server_close()

    @property
    def environment(self):
        everyone = (request.MPC, request.JPL, request.NEOCC, request.SSODNET, request.GAIA)
        urls = {service.variable: self.url for service in everyone}
        return {**urls, "YARKOCPP_OFFLINE": "0", "no_proxy": "127.0.0.1"}

    def add(self, asteroid):
        self.asteroids.append(asteroid)
        return asteroid

    def fail(self, endpoint, *faults):
        self._queued.setdefault(endpoint, []).extend(faults)

    def down(self, *endpoints, fault=FAULTS["500"]):
        """All of them if none is named. `fault=None` brings them back."""
        self._lasting.update(dict.fromkeys(endpoints or ENDPOINTS.values(), fault))

    def asked(self, endpoint):
        return [seen for seen in self.requests if seen.endpoint == endpoint]

    def record(self, seen):
        with self._lock:
            self.requests.append(seen)
            queued = self._queued.get(seen.endpoint)
            return queued.pop(0) if queued else self._lasting.get(seen.endpoint)

    def answer(self, seen):
        if seen.endpoint in self.fixed:
            return 200, self.fixed[seen.endpoint]
        code, body = getattr(self, "_" + seen.endpoint, lambda seen: (404, b""))(seen)
        return code, body if isinstance(body, bytes) else json.dumps(body).encode()

    def _called(self, name):
        return next((it for it in self.asteroids if name.lower() in it.lower_labels), None)

    def _optical(self, seen):
        if asteroid := self._called(seen.body["desigs"][0]):
            return 200, asteroid.optical
        return 500, {"message": "Bad Label from designation identifier"}

    def _neas(self, seen):
        return 200, gzip.compress(json.dumps([it.list_record() for it in self.asteroids]).encode())

    def _orbit(self, seen):
        if (asteroid := self._called(seen.query["sstr"])) and asteroid.sbdb:
            return 200, asteroid.sbdb
        return 200, {"code": "200", "message": "specified object was not found"}

    def _radar(self, seen):
        filed = [(it.radar_label or it.key, it) for it in self.asteroids]
        chosen = [(des, it) for des, it in filed if seen.query.get("des", des) == des]
        if not chosen:
            return 400, {"code": "400", "message": "invalid designation"}
        rows = [[des, *row[1:]] for des, it in chosen for row in it.radar]
        table = {"fields": RADAR_FIELDS, "data": rows} if rows else {}
        return 200, {"signature": {"version": "1.1"}, "count": str(len(rows)), **table}

    def _neocc(self, seen):
        if seen.query["file"] == "allneo.lst":
            lines = (
                f"{it.number:10}{it.name or it.designation.replace(' ', ''):20}\n"
                for it in self.asteroids
            )
            return 200, "".join(lines).encode()
        stem, _, suffix = seen.query["file"].partition(".")
        files = next((it.neocc for it in self.asteroids if it.key.replace(" ", "") == stem), {})
        return 200, files.get(suffix, b"")

    def _card(self, seen):
        return 200, next((it.card for it in self.asteroids if it.card_id == seen.query["q"]), None)

    def _quaero(self, seen):
        it = self._called(seen.query["q"].split('"')[-2])
        found = (
            [{"id": it.card_id, "name": it.name or it.designation, "aliases": it.labels}]
            if it
            else []
        )
        return 200, {"data": found}


@pytest.fixture
def services(monkeypatch, tmp_path_factory):
    with MockServices() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        monkeypatch.setenv("YARKOCPP_CACHE", str(tmp_path_factory.mktemp("replies")))
        monkeypatch.setenv("YARKOCPP_CONTACT", "tests@example.org")
        monkeypatch.setattr(http, "FIRST_PAUSE", 0.001)
        unpaced = request.Service("unpaced", "", "", parallel=8, interval=0.0)
        limits = {
            (it, server.url): pacing.RateLimit(unpaced)
            for it in (request.MPC, request.SSODNET, request.GAIA)
        }
        monkeypatch.setattr(pacing, "_limits", limits)
        yield server
