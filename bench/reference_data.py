"""Where the benchmarks find real astrometry and reference values."""

import csv
import gzip
import math
from functools import cache
from pathlib import Path

import yarkocpp as yk
from yarkocpp.observations.read import parse_observations
from yarkocpp.physical.table import read_physical_table

SHARED = Path(__file__).resolve().parents[2] / "shared"
UNTIL = "2023-08-07"  # the last day of the paper's data
BENNU, APOPHIS, EROS = "101955", "99942", "433"
NO_DRIFT = SHARED / "data/no-drift"


def rows_of(table: str) -> list[dict[str, str]]:
    with (SHARED / table).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@cache
def expected() -> dict[str, dict[str, str]]:
    """By name: the paper's values, and those of a separate fit of the same files."""
    return {row["name"]: row for row in rows_of("data/expected.csv")}


def files_of(name: str) -> list[Path]:
    return sorted((SHARED / "data/objects").glob(name.replace(" ", "") + ".*"))


def observations_of(name: str) -> yk.Observations:
    return yk.read_observations(*files_of(name), until=UNTIL)


def main_belt() -> list[yk.Observations]:
    """Numbered asteroids picked at random, whose true drift is far below its σ."""
    header, *lines = gzip.decompress((NO_DRIFT / "main_belt_49.csv.gz").read_bytes()).splitlines()
    files: dict[bytes, list[bytes]] = {}
    for line in lines:
        files.setdefault(line.partition(b",")[0], [header]).append(line)
    return [parse_observations([(n.decode(), b"\n".join(rows))]) for n, rows in files.items()]


def neas_without_drift() -> list[yk.Observations]:
    """Eros to 2026, and three whose drift is too small to measure."""
    names = ("433.2026.rwo.gz", "2024MK.obs", "5011.obs", "85585.obs")
    return [yk.read_observations(NO_DRIFT / name) for name in names]


def physical_of(name: str) -> yk.Physical | None:
    return read_physical_table(SHARED / "data/expected.csv").get(name)


def chi_from_paper(name: str, a2: float, sigma: float) -> float:
    """|ΔA2| over the two σ in quadrature."""
    row = expected()[name]
    return abs(a2 - float(row["a2_paper"])) / math.hypot(sigma, float(row["a2_sigma_paper"]))
