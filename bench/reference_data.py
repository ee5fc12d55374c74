"""Where the benchmarks find real astrometry and reference values."""

import csv
import math
from functools import cache
from pathlib import Path

import yarkocpp as yk
from yarkocpp.physical.table import read_physical_table

SHARED = Path(__file__).resolve().parents[2] / "shared"
UNTIL = "2023-08-07"  # the last day of the paper's data
BENNU, APOPHIS, EROS = "101955", "99942", "433"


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


def physical_of(name: str) -> yk.Physical | None:
    return read_physical_table(SHARED / "data/expected.csv").get(name)


def chi_from_paper(name: str, a2: float, sigma: float) -> float:
    """|ΔA2| over the two σ in quadrature."""
    row = expected()[name]
    return abs(a2 - float(row["a2_paper"])) / math.hypot(sigma, float(row["a2_sigma_paper"]))
