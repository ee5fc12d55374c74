"""The site of a catalogue ten times today's: the memory to build it, and the time to open it.

    python bench/large_site.py RUN                  # 408,740 relabelled copies of its results
    python bench/large_site.py RUN --count 20000    # a trial

It needs Chromium, and about 7 GB of disk.
"""

import argparse
import contextlib
import functools
import http.server
import itertools
import os
import shutil
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from survey import YARKOCPP, judge
from yarkocpp.survey.integrity import seal
from yarkocpp.survey.schema import STORE_NAME

TEN_CATALOGUES = 408_740
OPENINGS = 3


def relabelled(run, out, count):
    """A store with the results of a survey's first run over and over, under new designations."""
    out.mkdir()
    shutil.copy(run / STORE_NAME, out)
    with contextlib.closing(sqlite3.connect(out / STORE_NAME)) as store, store:
        query = "SELECT result FROM members WHERE run = 1 AND name IS NOT NULL"
        originals = itertools.cycle(store.execute(query).fetchall())
        columns = ", ".join(row[1] for row in store.execute("PRAGMA table_info(results)") if row[0])
        store.executescript("DELETE FROM members; DELETE FROM runs WHERE id > 1")
        for number in range(1, count + 1):
            copy = f"INSERT INTO results ({columns}) SELECT {columns} FROM results WHERE id = ?"
            result = store.execute(copy, next(originals)).lastrowid
            name = f"2030 AB{number}"
            store.execute("UPDATE results SET key = ? WHERE id = ?", [name, result])
            store.execute("INSERT INTO members VALUES (1, ?, ?)", [result, name])
    seal(out / STORE_NAME)
    return out


def build(source, site):
    """The CPU seconds and the peak resident megabytes of `yarkocpp report`."""
    process = subprocess.Popen([*YARKOCPP, "report", source, "--out", site], stdout=sys.stderr)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("the site could not be built")
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6


@contextlib.contextmanager
def served(site):
    class Quiet(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    handler = functools.partial(Quiet, directory=site)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


def seconds_to_open(browser, address):
    """With an empty cache, from asking for the page to the frame that shows its table."""
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(address)
        page.wait_for_selector("#rows tr")
        drawn = "new Promise((done) => requestAnimationFrame(() => done(performance.now())))"
        return page.evaluate(drawn) / 1e3


def slowest_action(browser, address, count):
    """Seconds. It also checks that the sort, the filter and the search see every object."""
    page, times = browser.new_page(), []
    page.goto(address)
    for act in (
        lambda: page.get_by_role("button", name="Arc").click(),
        lambda: page.get_by_role("button", name="Object").click(),
        lambda: page.get_by_role("button", name="Object").click(),
        lambda: page.locator("#verdict").select_option(index=1),
        lambda: page.locator("#verdict").select_option(index=0),
    ):
        started = time.perf_counter()
        act()
        shown = page.locator("#shown").inner_text()
        times.append(time.perf_counter() - started)
    last = page.locator("#rows td").first.inner_text()
    started = time.perf_counter()
    page.get_by_label("Search").fill(last)
    found = page.locator("#rows td").first.inner_text()
    times.append(time.perf_counter() - started)
    if not shown.endswith(f"of {count:,}") or found != last:
        sys.exit(f"the table misses objects: it shows {shown}, and {found} for {last}")
    return max(times)


def measure_site(run, scratch, count):
    """For a survey of `count` objects: prints what was seen, and gives rows of
    (what, value, lowest, highest)."""
    site = scratch / "site"
    cpu_seconds, megabytes = build(run, site)
    rows = [(f"Memory to build the site of {count:,}, MB", megabytes, None, 1000)]
    with sync_playwright() as playwright, served(site) as server:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for place, root in (("disk", site.resolve().as_uri()), ("a server", server)):
            times = [seconds_to_open(browser, f"{root}/index.html") for _ in range(OPENINGS)]
            rows.append((f"Opening it from {place}, s", statistics.median(times), None, 2))
        slowest = slowest_action(browser, f"{server}/index.html", count)
    data_mb = (site / "catalogue-data.js").stat().st_size / 1e6
    print(f"Site: built in {cpu_seconds:.0f} s of CPU; its table's data are {data_mb:.1f} MB")
    print(f"Slowest sort, filter or search: {slowest:.2f} s")
    return rows


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("run", type=Path, help="a survey, such as one of `yarkocpp simulate`")
    parser.add_argument("--count", type=int, default=TEN_CATALOGUES)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        copies = relabelled(options.run, Path(scratch, "copies"), options.count)
        rows = measure_site(copies, Path(scratch), options.count)
    return judge(rows)


if __name__ == "__main__":
    sys.exit(main())
