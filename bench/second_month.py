"""What a second month of `survey --all-neas` asks of the MPC, on a loopback server.

    python bench/second_month.py              # 600 SIMULATED copies of real NEAs
    python bench/second_month.py --count 100  # a trial

Between the months the cache grows 31 days older, 3% of the objects gain an observation, and one
setting changes. The server is the tests' own, and the command keeps its usual pace with it.
"""

import argparse
import gzip
import io
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import pyarrow.parquet

import yarkocpp as yk
from reference_data import SHARED
from yarkocpp.orbit.read import read_orbit_catalogue

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support.mock_asteroids import Asteroid, ades_rows, made_up, mpc_reply
from support.mock_services import MockServices

CATALOGUE = SHARED / "data/catalogues/nea_orbits.csv.gz"
CHANGED_SHARE, MONTH_SECONDS = 0.03, 31 * 86_400


def simulated(folder, count):
    """The objects as the MPC would serve them, and the text of their archive."""
    yk.simulate(folder, count, orbits=CATALOGUE)
    orbits = read_orbit_catalogue(folder / "orbits.csv")
    asteroids, texts = [], []
    for path in sorted((folder / "observations").iterdir()):
        observations = yk.read_observations(path)
        name, orbit = observations.name, orbits[observations.name]
        number, designation = (name, "") if name.isdigit() else ("", name)
        reply = mpc_reply(ades_rows(observations, number, designation))
        asteroid = Asteroid(number, "", designation or name, reply)
        asteroid.epoch, asteroid.elements = orbit.epoch, tuple(orbit.elements)
        asteroids.append(asteroid)
        texts.append(path.read_text())
    return asteroids, "".join(texts)


def bulk_table(asteroids):
    blank = dict.fromkeys(("diameter.value", "spins.period.value", "taxonomy.complex"))
    rows = [{"number": it.number, "name": it.designation, "class": "NEA"} for it in asteroids]
    file = io.BytesIO()
    pyarrow.parquet.write_table(pyarrow.Table.from_pylist([row | blank for row in rows]), file)
    return file.getvalue()


def observe_again(asteroid):
    """The last position once more, as a neighbouring station might have reported it."""
    rows = json.loads(asteroid.optical)[0]["ADES_DF"]
    twin = rows[-1] | {"stn": "G96" if rows[-1]["stn"] == "703" else "703"}
    last_day = f"{max(row['obstime'] for row in rows)[:10]}T23:59:59.000Z"
    asteroid.optical = mpc_reply([*rows, twin | {"obstime": last_day}])
    asteroid.listed["Num_obs"] += 1


def age(cache):
    for path in (cache / "replies").iterdir():
        line, _, content = path.read_bytes().partition(b"\n")
        header = json.loads(line)
        header["time"] -= MONTH_SECONDS
        path.write_bytes(json.dumps(header).encode() + b"\n" + content)


def survey(server, label, folder, *arguments):
    """Prints a row of the table, and gives the names for which the MPC was asked."""
    server.requests.clear()
    command = [sys.executable, "-m", "yarkocpp", "survey", "--all-neas", *arguments]
    variables = {"YARKOCPP_CACHE": str(folder / "cache"), "YARKOCPP_CONTACT": "bench@example.org"}
    started = time.monotonic()
    done = subprocess.run(
        [*command, "--out", folder / "run", "--json"],
        env=os.environ | server.environment | variables,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stderr)
    forecast = next(line for line in done.stderr.splitlines() if "listed NEAs" in line)
    others = Counter(seen.endpoint for seen in server.requests)
    print(
        f"| {label} | {others.pop('optical', 0)} | {others.total()} "
        f"| {json.loads(done.stdout)['n_fitted']} | {forecast.partition('take ')[2].rstrip('.')} "
        f"| {time.monotonic() - started:.0f} s |",
        flush=True,
    )
    return sorted(seen.body["desigs"][0] for seen in server.asked("optical"))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, default=600)
    count = parser.parse_args().count
    with tempfile.TemporaryDirectory() as name, MockServices() as server:
        folder = Path(name)
        asteroids, text = simulated(folder / "simulated", count)
        (folder / "archive.txt.gz").write_bytes(gzip.compress(text.encode()))
        server.asteroids += [*asteroids, made_up()]  # JPL's table must hold something
        server.fixed["bulk"] = bulk_table(asteroids)
        ways = {"no archive": [], "archive": [folder / "archive.txt.gz"]}
        for asteroid in asteroids:
            asteroid.listed = asteroid.list_record()

        def month(number, *options):
            server.fixed["neas"] = json.dumps([it.listed for it in asteroids]).encode()
            return [
                survey(server, f"Month {number}, {way}", folder / way, *sources, *options)
                for way, sources in ways.items()
            ]

        print("| Run | Objects requested | Other requests | Fitted | Forecast | Time |")
        print("|---|---|---|---|---|---|")
        first = month(1)
        changed = random.Random(0).sample(asteroids, round(CHANGED_SHARE * len(asteroids)))
        for asteroid in changed:
            observe_again(asteroid)
        for way in ways:
            age(folder / way / "cache")
        second = month(2, "--min-snr", "3.5")
    holds = first[1] == [] and second == [sorted(it.key for it in changed)] * 2
    print(f"Only the {len(changed)} changed objects were requested: {'yes' if holds else 'NO'}")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
