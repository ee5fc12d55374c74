import dataclasses
import email.utils
import gzip
import itertools
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.mock_services import FAULTS, HTML, STALL, MockServices, status, trickle
from yarkocpp.errors import InputError, ServiceError
from yarkocpp.services import cache, http, pacing
from yarkocpp.services.http import Client
from yarkocpp.services.request import JPL, MPC, NEEDED, WANTED, Patience, Request

GOOD = b'{"count": "1234567890"}'
REQUEST = Request(JPL, "a table", "/sbdb_query.api")


def digest(reply):
    reply.json()
    return reply.read()


def get(client=None, **changes):
    return (client or Client()).get(dataclasses.replace(REQUEST, **changes), digest)


def cached_files():
    return [path for path in Path(os.environ["YARKOCPP_CACHE"]).rglob("*") if path.is_file()]


@pytest.fixture(autouse=True)
def table(services):
    services.fixed["query"] = GOOD


@pytest.mark.parametrize("fault", FAULTS)
def test_a_passing_fault_is_retried(services, fault):
    services.fail("query", FAULTS[fault], FAULTS[fault])
    assert get() == GOOD
    assert len(services.requests) == 3


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lasting_fault_is_an_outage_and_is_never_cached(services, fault):
    services.down(fault=FAULTS[fault])
    with pytest.raises(ServiceError, match="cannot get a table from JPL"):
        get()
    assert len(services.requests) == NEEDED.attempts
    assert not cached_files()


def test_a_refusal_is_not_retried(services):
    services.down(fault=status(403))
    with pytest.raises(ServiceError, match="HTTP 403"):
        get()
    assert len(services.requests) == 1


def test_a_closed_port_is_an_outage(monkeypatch):
    with MockServices() as gone:
        monkeypatch.setenv(JPL.variable, gone.url)
    with pytest.raises(ServiceError, match="no connection"):
        get()


def test_a_stall_is_retried(services):
    services.fail("query", STALL)
    assert get(patience=Patience(attempts=4, silence=0.3, deadline=20)) == GOOD


@pytest.mark.parametrize(
    "start", [b"HTTP/1.1 200 OK\r\nContent-Length: 99999\r\n\r\n", b"HTTP/1.1 200 OK\r\nX-Slow: "]
)
def test_the_deadline_ends_a_trickle_of_body_or_headers(services, start):
    services.down(fault=trickle(start))
    with pytest.raises(ServiceError, match="timed out"):
        get(patience=Patience(attempts=4, silence=10, deadline=0.3))
    assert len(services.requests) <= 1


def test_a_large_reply_that_keeps_coming_may_outlast_the_deadline(services):
    def slowly(handler, good):
        handler.send(200, b" " * 500_000, length=500_000 + len(good))
        time.sleep(0.7)
        handler.wfile.write(good)

    services.fail("query", slowly)
    assert get(patience=Patience(attempts=1, silence=10, deadline=0.6)).strip() == GOOD


def test_a_chunked_reply_without_its_last_chunk_is_cut_short(services):
    def unfinished(handler, good):
        handler.wfile.write(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\n{}\r\n")
        handler.close_connection = True

    services.down(fault=unfinished)
    with pytest.raises(ServiceError, match="cut short"):
        get()


def test_the_size_limit_counts_unpacked_bytes(services):
    services.down(fault=status(200, gzip.compress(GOOD + b" " * 10**6), Content_Encoding="gzip"))
    with pytest.raises(ServiceError, match=r"larger than 0\.1 MB"):
        get(max_bytes=100_000)
    assert get().strip() == GOOD


@pytest.mark.parametrize("code", [429, 503])
def test_retry_after_is_waited_for(services, code):
    services.fail("query", status(code, Retry_After="0.3"))
    assert get() == GOOD
    first, second = services.requests
    assert second.time - first.time >= 0.3


def test_a_long_retry_after_ends_this_request_and_holds_back_the_next(services):
    services.fail("query", status(429, Retry_After=3600))
    for _ in range(2):
        with pytest.raises(ServiceError, match=r"asks for a wait of 3\d\d\d s"):
            get()
    assert len(services.requests) == 1


def test_retry_after_may_be_a_date_or_nonsense():
    date = email.utils.formatdate(time.time() + 1000, usegmt=True)
    assert pacing.retry_after_seconds(date) == pytest.approx(1000, abs=30)
    assert pacing.retry_after_seconds("-5") == 0
    assert {pacing.retry_after_seconds(text) for text in ("soon", "nan", "inf", "", None)} == {None}


def test_jpl_gets_one_request_at_a_time_from_all_threads_and_clients(services):
    busy, overlaps = threading.Lock(), []

    def slowly(handler, good):
        overlaps.append(busy.locked())
        with busy:
            time.sleep(0.02)
        handler.send(200, good)

    services.down(fault=slowly)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda page: get(query={"page": str(page)}), range(6)))
    assert overlaps == [False] * 6


def test_the_mpc_gets_at_most_five_requests_a_second(services):
    pacing._limits.clear()
    start = time.monotonic()
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda page: get(service=MPC, query={"page": str(page)}), range(6)))
    assert all(seen.time - start >= 0.2 * count for count, seen in enumerate(services.requests))


def test_a_failing_optional_service_is_left_alone_but_a_needed_one_is_asked(services):
    services.down()
    client = Client()
    for _ in range(10):
        with pytest.raises(ServiceError):
            get(client, patience=WANTED)
    assert len(services.requests) == http.FAILURES_BEFORE_REST * WANTED.attempts
    services.down(fault=None)
    assert get(client) == GOOD


def test_requests_say_who_sends_them(services, monkeypatch):
    monkeypatch.setenv("YARKOCPP_CONTACT", "me@example.org\n")
    get()
    agent = services.requests[0].headers["User-Agent"]
    assert agent.startswith("yarkocpp/") and agent.endswith(" (me@example.org)")


def test_the_cache_serves_with_its_age_until_it_expires(services, days_pass):
    lines = []
    get()
    days_pass(0.5)
    assert get(Client(tell=lines.append)) == GOOD
    assert lines == ["a table from JPL, cached 12 hours ago"]
    assert len(services.requests) == 1
    days_pass(1)
    get()
    assert len(services.requests) == 2


def test_offline_serves_any_age_and_asks_nothing(services, days_pass, monkeypatch):
    with pytest.raises(ServiceError, match="offline, and not in the cache"):
        get(Client(offline=True))
    get()
    days_pass(400)
    monkeypatch.setenv("YARKOCPP_OFFLINE", "1")
    assert get() == GOOD
    assert len(services.requests) == 1


def test_refresh_replaces_the_entry_unless_it_fails(services):
    get()
    services.fixed["query"] = b"[2]"
    assert get(Client(refresh=True)) == b"[2]"
    services.down(fault=HTML)
    with pytest.raises(ServiceError):
        get(Client(refresh=True), patience=WANTED)
    assert get() == b"[2]"


def test_refresh_cannot_go_with_offline():
    with pytest.raises(InputError, match="--refresh"):
        Client(offline=True, refresh=True)


def test_an_expired_copy_stands_in_only_for_an_optional_reply(services, days_pass, caplog):
    get()
    days_pass(3)
    services.down()
    with pytest.raises(ServiceError, match="--offline would use a copy that is 3 days old"):
        get()
    assert get(patience=WANTED) == GOOD
    assert "cached 3 days ago" in caplog.text


def test_a_mirror_and_the_real_service_have_separate_entries(monkeypatch):
    get()
    monkeypatch.delenv(JPL.variable)
    assert REQUEST.url == "https://ssd-api.jpl.nasa.gov/sbdb_query.api"
    assert Client(offline=True).cached(REQUEST) is None


@pytest.mark.parametrize("url", ["127.0.0.1:80", "ftp://127.0.0.1", "http://", "http://[::1"])
def test_a_malformed_service_url_is_bad_input(monkeypatch, url):
    monkeypatch.setenv(JPL.variable, url)
    with pytest.raises(InputError, match=JPL.variable):
        get(Client(offline=True))


@pytest.mark.parametrize(
    "damage",
    [
        lambda stored: b"",
        lambda stored: stored[:-3],
        lambda stored: b"[]\n" + stored,
        lambda stored: stored.replace(b'"format": 1', b'"format": 2'),
    ],
)
def test_a_damaged_or_foreign_entry_is_downloaded_again(services, damage):
    get()
    [path] = cached_files()
    path.write_bytes(damage(path.read_bytes()))
    assert get() == GOOD
    assert len(services.requests) == 2


def test_a_cache_that_cannot_be_written_is_done_without(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("YARKOCPP_CACHE", str(tmp_path / "file" / "cache"))
    assert get() == GOOD


def test_readers_see_whole_entries_while_others_write():
    versions = [bytes([letter]) * 100_000 for letter in b"abc"]

    def write_and_read(content):
        store = cache.ReplyCache()
        store.write("key", content)
        return store.read("key").content

    with ThreadPoolExecutor(4) as pool:
        seen = set(pool.map(write_and_read, itertools.islice(itertools.cycle(versions), 60)))
    assert seen <= set(versions)
    assert len(cached_files()) == 1
