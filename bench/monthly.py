"""The monthly job from archives: one catalogue from every source, and its cost at Rubin's scale.

    python bench/monthly.py --data sim      # all rows; an hour on two cores, and 15 GB of disk
    python bench/monthly.py --count 200 --gigabytes 0.1 --copies 3    # a trial; start-up weighs
    python bench/monthly.py --data sim --rows picking archive

`--data` is the folder of bench/survey.py. The archives made from it are kept in its `monthly/`.
All observations are SIMULATED, and each survey is the `yarkocpp` command in a new process.
"""

import argparse
import contextlib
import csv
import functools
import io
import itertools
import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

import yarkocpp as yk
from large_site import measure_site
from survey import CATALOGUE, children_cpu_seconds, judge, simulate, survey
from yarkocpp.files import replacing
from yarkocpp.survey.store import Store
from yarkocpp.text.names import canonical_name, pack

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from support import postgres

WORKERS = 2
FIRST_COPY_NUMBER = 2_000_000  # beyond every real number
SAME_SIGMAS = 1e-3  # tables hold angles in degrees, so their last bit differs
# All that a survey does before its first fit.
PICK = """
import sys
from pathlib import Path
from yarkocpp.survey.opening import open_objects

with open_objects(sys.argv[1], sys.argv[2], (), Path(sys.argv[3]), None, False) as (objects, _):
    objects.gather()
    print(len(objects))
"""


class Data:
    """A simulated folder, and the archives that are made from it when first needed."""

    def __init__(self, folder):
        self.observations, self.orbits = folder / "observations", folder / "orbits.csv"
        self.truth, self._made = folder / "truth.csv", folder / "monthly"
        self.files = sorted(self.observations.iterdir())
        self._made.mkdir(exist_ok=True)

    def archive(self, name, pieces):
        if not (path := self._made / name).exists():
            with (
                replacing(path) as partial,
                partial.open("wb") as file,
                subprocess.Popen(["gzip"], stdin=subprocess.PIPE, stdout=file) as packer,
            ):
                packer.stdin.writelines(pieces)
        return path

    def plain(self):
        return self.archive("neas.txt.gz", map(Path.read_bytes, self.files))

    def copies(self):
        """Without end: the file that each is a copy of, its new number, and its lines."""
        for number, path in enumerate(itertools.cycle(self.files), FIRST_COPY_NUMBER):
            header, text = path.read_bytes().split(b"\n", 1)
            label = pack(str(number)).ljust(12).encode()
            yield path, number, header + b"\n" + text.replace(text[:12], label)

    def among_others(self, size):
        """The NEAs spread evenly among copies, up to `size` bytes."""
        own = sum(path.stat().st_size for path in self.files)
        ratio, copies = max(size / own - 1, 0), self.copies()

        def pieces():
            owed = 0
            for path in self.files:
                yield (text := path.read_bytes())
                owed += ratio * len(text)
                while owed > 0:
                    yield (text := next(copies)[2])
                    owed -= len(text)

        return self.archive(f"{size}-bytes.txt.gz", pieces())

    def multiplied(self, times, scratch):
        """The archive of `times` copies of each object, and their starting orbits."""
        count = times * len(self.files)
        pieces = (text for *_, text in itertools.islice(self.copies(), count))
        header, *rows = self.orbits.read_text().splitlines(True)
        elements = dict(row.split(",", 1) for row in rows)
        names = itertools.cycle([canonical_name(path.stem) for path in self.files])
        numbered = enumerate(itertools.islice(names, count), FIRST_COPY_NUMBER)
        with (orbits := scratch / "copied-orbits.csv").open("w") as file:
            file.write(header)
            file.writelines(f"{number},{elements[name]}" for number, name in numbered)
        return self.archive(f"{times}-copies.txt.gz", pieces), orbits


def one_catalogue(data, scratch, options):
    files = data.files[:: math.ceil(len(data.files) / options.compared)]
    (folder := scratch / "some").mkdir()
    for path in files:
        (folder / path.name).symlink_to(path.resolve())
    sources = {"archive": scratch / "some.txt", "Parquet": scratch / "some.parquet"}
    sources["archive"].write_bytes(b"".join(map(Path.read_bytes, files)))
    rows = shuffled_rows(files)
    table = pa.Table.from_pandas(rows, preserve_index=False)
    pq.write_table(table.replace_schema_metadata({"simulated": "true"}), sources["Parquet"])

    def results(kind, source):
        survey(source, data.orbits, scratch / f"run-{kind}", WORKERS)
        with Store.open(scratch / f"run-{kind}") as store:
            return {record["name"]: record for record in store.records()}

    expected = results("folder", folder)
    with replica_of(rows) as sources["PostgreSQL"]:
        for kind, source in sources.items():
            found = results(kind, source)
            unlike = [it for it in expected | found if not is_same(expected.get(it), found.get(it))]
            print(*(f"{kind} differs on {name}\n" for name in unlike[:10]), sep="", end="")
            yield f"{kind}: unlike the folder, of {len(files):,}", len(unlike), None, 0


def shuffled_rows(files):
    frame = pd.concat(yk.read_observations(file).to_table().to_pandas() for file in files)
    frame["obsTime"] = pd.to_datetime(frame["obsTime"])
    for column in {"permID", "provID", "deprecated", "sys"} - set(frame):
        frame[column] = None
    return frame.sample(frac=1, random_state=1)


@contextlib.contextmanager
def replica_of(rows):
    """The URL of a server on loopback whose obs_sbn has these rows."""
    if not postgres.server_programs():
        sys.exit("the comparison of sources needs a PostgreSQL server (initdb)")
    rows = rows.assign(permID=rows["permID"].fillna(rows.get("trkSub", "")))  # made-up names
    rows = rows.assign(obsTime=rows["obsTime"].dt.round("us"))
    header, *cells = csv.reader(io.StringIO(rows.to_csv(index=False)))
    with postgres.running_server() as server, server.connect() as connection:
        postgres.fill(connection, list(map(str.lower, header)), cells, simulated=True)
        yield server.url("postgres")


def is_same(one, other):
    keys = "verdict", "n_optical", "n_radar", "n_optical_rejected"
    if not (one and other) or any(one[key] != other[key] for key in keys):
        return False
    if None in (one["a2"], other["a2"]):
        return one["a2"] == other["a2"]
    return abs(one["a2"] - other["a2"]) <= SAME_SIGMAS * one["a2_sigma"]


def timed(command, **options):
    started, cpu_before = time.perf_counter(), children_cpu_seconds()
    output = subprocess.run(command, check=True, **options).stdout
    return time.perf_counter() - started, children_cpu_seconds() - cpu_before, output


def picking(data, scratch, options):
    archive = data.among_others(int(options.gigabytes * 1e9))
    gzip, gzip_cpu, _ = timed(["gzip", "-dc", archive], stdout=subprocess.DEVNULL)
    command = [sys.executable, "-c", PICK, archive, data.truth, scratch]
    ours, cpu, count = timed(command, stdout=subprocess.PIPE)
    print(f"Picking from {options.gigabytes:g} GB: {ours:.1f} s ({cpu:.1f} s of CPU)")
    print(f"gzip -dc: {gzip:.1f} s ({gzip_cpu:.1f} s of CPU)")
    yield "Picked, less those asked for", int(count) - len(data.files), 0, 0
    yield "Picking against gzip -dc", ours / gzip, None, 1.5


def archive_and_folder(data, scratch, options):
    folder = survey(data.observations, data.orbits, scratch / "run-of-folder", WORKERS)
    archive = baseline(data, scratch)
    print(f"Folder: {folder.seconds:.1f} s ({folder.cpu_seconds:.1f} s of CPU)")
    yield "An archive against a folder", archive.seconds / folder.seconds, None, 1.2


@functools.cache
def baseline(data, scratch):
    measured = survey(data.plain(), data.orbits, scratch / "run-of-archive", WORKERS)
    show(measured)
    return measured


def show(measured):
    print(
        f"Archive of {measured.summary['n_objects']:,}: {measured.seconds:.1f} s "
        f"({measured.cpu_seconds:.1f} s of CPU), {measured.total_mb:.0f} MB in all, "
        f"{measured.parent_mb:.0f} MB the parent's own"
    )


def scale(data, scratch, options):
    times, run = options.copies, scratch / "run-of-copies"
    archive, orbits = data.multiplied(times, scratch)
    once, many = baseline(data, scratch), survey(archive, orbits, run, WORKERS)
    show(many)
    missing = times * once.summary["n_objects"] - many.summary["n_objects"]
    yield f"{times} times as many: objects missing", missing, 0, 0
    yield "  time against once", many.seconds / once.seconds, None, 1.1 * times
    yield "  memory of all processes, MB", many.total_mb, None, 1000
    yield from measure_site(run, scratch, many.summary["n_objects"])


ROWS = {"sources": one_catalogue, "picking": picking, "archive": archive_and_folder, "scale": scale}


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--count", type=int, help="NEAs to simulate (default: all)")
    parser.add_argument("--compared", type=int, default=2000, help="most objects in every source")
    parser.add_argument("--gigabytes", type=float, default=2.0, help="to pick from, unpacked")
    parser.add_argument("--copies", type=int, default=10, help="of each NEA, for the scale")
    parser.add_argument("--data", type=Path, help="a folder of `yarkocpp simulate`, made if absent")
    parser.add_argument("--catalogue", type=Path, default=CATALOGUE, help="the orbits to follow")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    os.environ["YARKOCPP_OFFLINE"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.data or Path(scratch, "simulated")
        simulate(folder, options)
        data = Data(folder)
        return judge([row for it in options.rows for row in ROWS[it](data, Path(scratch), options)])


if __name__ == "__main__":
    sys.exit(main())
