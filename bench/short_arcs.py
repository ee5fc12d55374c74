"""What --skip-short-arcs leaves out of the real list of NEAs, and whether that loses a candidate.

    python bench/short_arcs.py               # simulates and surveys every object that it leaves out
    python bench/short_arcs.py --count 500   # a trial
    python bench/short_arcs.py --data sim    # takes them from the folder of bench/survey.py

It also shows how early the paper's detections come in the order of download.
"""

import argparse
import csv
import gzip
import sys
import tempfile
from pathlib import Path

import yarkocpp as yk
from reference_data import SHARED
from yarkocpp.pool import available_cores
from yarkocpp.services.mpc import ListedAsteroid
from yarkocpp.survey.prospects import is_short_arc, promise
from yarkocpp.survey.store import Store

CATALOGUE = SHARED / "data/catalogues/nea_orbits.csv.gz"
ELEMENTS = ("epoch_jd_tt", "a_au", "e", "i_deg", "node_deg", "peri_deg", "M_deg")
KNOWN = {"paper/table_b1.csv": "name", "paper/table_b3.csv": "name"}
KNOWN["data/catalogues/sbdb_a2.csv"] = "pdes"


def rows_of(path):
    with (gzip.open if path.suffix == ".gz" else open)(path, "rt", newline="") as file:
        return list(csv.DictReader(file))


def as_listed(row):
    def optional(kind, column):
        return kind(row[column]) if row[column] not in ("", "E") else None

    return ListedAsteroid(
        row["number"] or row["designation"],
        row["designation"],
        row["name"],
        int(row["n_obs"]),
        row["last_obs"],
        optional(float, "H"),
        [float(row[column]) for column in ELEMENTS],
        arc_days=optional(float, "arc_days"),
        first_year=optional(int, "first_obs_year"),
        uncertainty=optional(int, "U"),
    )


def real_losses(listed):
    known = {row[column] for path, column in KNOWN.items() for row in rows_of(SHARED / path)}
    lost = [it.name for it in listed if known & set(it.names) and is_short_arc(it)]
    print(f"Left out, of {len(known)} with an A2 in the paper or from JPL: {lost or 'none'}")
    rows = rows_of(SHARED / "paper/table_b1.csv")
    accepted = {row["name"] for row in rows if row["accepted"] == "1"}
    in_order = sorted(listed, key=promise, reverse=True)
    places = [place for place, it in enumerate(in_order, 1) if accepted & set(it.names)]
    for share in (0.5, 0.9, 1.0):
        place = places[round(share * len(places)) - 1]
        print(f"{share:.0%} of the paper's {len(places)} detections are in the first {place:,}")
    return lost


def simulated_losses(rows, data, count, folder):
    if data is None:
        data = folder / "simulated"
        with (folder / "short.csv").open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        yk.simulate(data, count, orbits=folder / "short.csv", workers=available_cores())
    picked = folder / "picked"
    picked.mkdir()
    for row in rows:
        if (path := data / f"observations/{row['designation'].replace(' ', '')}.obs").exists():
            (picked / path.name).symlink_to(path.resolve())
    yk.run_survey(picked, folder / "run")
    with Store.open(folder / "run") as store:
        optical = [record for record in store.records() if not record["n_radar"]]
    tests = [(it["name"], test) for it in optical for test in it["tests"]]
    reach = [(name, test) for name, test in tests if test["name"] == "detectable"]
    lost = [name for name, test in reach if test["passed"]]
    print(f"Candidates among {len(optical):,} SIMULATED short arcs with no radar: {lost or 'none'}")
    if reach:
        margin = min(test["value"] / test["threshold"] for _, test in reach)
        print(f"The nearest has a σ(a) that is {margin:.0f} times too large")
    return lost


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--count", type=int, help="simulate only so many")
    parser.add_argument("--data", type=Path, help="a simulation of the catalogue")
    options = parser.parse_args()
    rows = rows_of(CATALOGUE)
    listed = list(map(as_listed, rows))
    short = [row for row, it in zip(rows, listed, strict=True) if is_short_arc(it)]
    print(f"Short arcs: {len(short):,} of {len(rows):,}; those with radar would be kept")
    lost = real_losses(listed)
    with tempfile.TemporaryDirectory() as folder:
        lost += simulated_losses(short, options.data, options.count, Path(folder))
    return 1 if lost else 0


if __name__ == "__main__":
    sys.exit(main())
