"""Approaches and impacts beside JPL's values, and the speed of many clones beside ASSIST.

Exits with 1 if a requirement is missed. Times are CPU times.
"""

import argparse
import logging
import math
import sys
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

import yarkocpp as yk
from assist_clones import run_assist_clones
from markdown_tables import duration, print_table
from reference_data import BENNU, SHARED, observations_of, rows_of
from yarkocpp.approaches import wording
from yarkocpp.constants import AU_KM, YEAR_DAYS

DATA = SHARED / "data"
IMPACTORS = {"2008TC3": "2008-10-06", "2018LA": "2018-06-02", "2024BX1": "2024-01-20"}
T = TypeVar("T")


class Row(NamedTuple):
    case: str
    found: str
    required: str
    holds: bool


def timed(work: Callable[[], T]) -> tuple[T, float]:
    started = time.process_time()
    return work(), time.process_time() - started


def apophis_in_2029() -> Iterator[Row]:
    jpl = rows_of("data/encounters/99942.sol220.cad.csv")[0]
    distance = AU_KM * float(jpl["dist_au"])
    sigma = AU_KM * (float(jpl["dist_max_au"]) - float(jpl["dist_min_au"])) / 6
    orbit = yk.read_orbit(DATA / "orbits/99942.sbdb.json")
    ours = yk.encounters(orbit, start="2029-04-13", stop="2029-04-14").encounters[0]
    miss, ratio = abs(ours.distance_km - distance), ours.distance_sigma_km / sigma
    found = f"{miss:.2f} km from JPL's; σ {ours.distance_sigma_km:.3f} km, JPL's {sigma:.3f}"
    holds = miss < 0.5 and abs(ratio - 1) < 0.02
    yield Row("JPL's Apophis in 2029", found, "Within 0.5 km; σ within 2%", holds)


def _beside_monte_carlo(
    name: str, line: yk.Orbit, year: int, probability: float, clones: int
) -> Row:
    span = {"start": f"{year}-01-01", "stop": f"{year + 1}-01-01"}
    counted = yk.encounters(line, impacts=True, method="monte-carlo", clones=clones, **span).impacts
    found = ", ".join(map(wording.probability, counted)) or "none"
    share = sum(impact.probability for impact in counted)
    holds = abs(share - probability) < 3 * math.sqrt(probability / clones)
    return Row(f"{name}, {clones:,} random clones", found, "The line's, within 3σ", holds)


def likely_impacts(clones: int) -> Iterator[Row]:
    observations = yk.read_observations(DATA / "short-arcs/2024YR4.rwo")
    span = {"start": "2032-01-01", "stop": "2033-01-01"}
    result = yk.encounters(observations, impacts=True, weights="file", **span)
    (impact,) = result.impacts
    case, holds = "2024 YR4 in 2032, the file's weights", abs(impact.probability - 0.023) < 0.003
    yield Row(case, wording.probability(impact), "2.3 ± 0.3%", holds)
    yield _beside_monte_carlo("The same", result.orbit, 2032, impact.probability, clones)

    observations = yk.read_observations(DATA / "objects/2010RF12.obs")
    result = yk.encounters(observations, impacts=True, start="2095-01-01", stop="2096-01-01")
    (impact,) = result.impacts
    yield Row("2010 RF12 in 2095", wording.probability(impact), "", True)
    yield _beside_monte_carlo("The same", result.orbit, 2095, impact.probability, clones // 4)


def impactors() -> Iterator[Row]:
    for name, day in IMPACTORS.items():
        observations = yk.read_observations(DATA / f"short-arcs/{name}.obs")
        stop = str(np.datetime64(day) + 30)
        (impact,) = yk.encounters(observations, start=day, stop=stop, impacts=True).impacts
        found = f"{wording.probability(impact)}, at {impact.time}"
        yield Row(f"{name[:4]} {name[4:]}", found, "Over 99%", impact.probability > 0.99)


def keyhole() -> Iterator[Row]:
    orbit = yk.read_orbit(DATA / "encounters/99942.sol199.sbdb.json")
    span = {"start": "2020-01-01", "stop": "2070-01-01"}
    result, seconds = timed(lambda: yk.encounters(orbit, impacts=True, **span))
    wanted = [impact for impact in result.impacts if impact.time.startswith("2068-04-12")]
    found = "; ".join(f"{wording.keyhole(each)}, {wording.probability(each)}" for each in wanted)
    found += f"; {result.impact_search.orbits:,} orbits in {duration(seconds)}"
    holds = seconds < 60 and any(0.002 <= each.keyhole_width_km <= 0.003 for each in wanted)
    yield Row("Apophis solution 199, for 2068", found, "2 to 3 m, in under a minute", holds)


def clones_of_bennu(count: int, years: float) -> Iterator[Row]:
    orbit = yk.fit(observations_of(BENNU), solve="A2").orbit
    sigmas = np.sqrt(orbit.covariance.diagonal())
    correlation = orbit.covariance / np.outer(sigmas, sigmas)
    offsets = sigmas * np.random.default_rng(0).multivariate_normal(np.zeros(7), correlation, count)
    states, a2 = orbit.state + offsets[:, :6], orbit.a2 + offsets[:, 6]
    stop = orbit.epoch + years * YEAR_DAYS
    yk.propagate(states[0], orbit.epoch, [stop])  # both sides start with the ephemeris in memory
    run_assist_clones(states[:1], a2[:1], orbit.epoch, stop)

    path, ours = timed(lambda: yk.propagate(states, orbit.epoch, [stop], a2=a2))
    theirs, expected = run_assist_clones(states, a2, orbit.epoch, stop)
    case = f"{count:,} clones of Bennu over {years:g} years"
    found = f"{theirs / ours:.0f} times as fast: {duration(ours)}, ASSIST {duration(theirs)}"
    yield Row(case, found, "At least 30 times; aim for 100", theirs / ours >= 30)
    apart = AU_KM * np.linalg.norm(path.states[:, 0, :3] - expected[:, :3], axis=1)
    spread = AU_KM * np.linalg.norm(expected[:, :3].std(axis=0))
    found = f"median {np.median(apart):.2g} km, at most {apart.max():.2g}; their σ {spread:,.0f} km"
    yield Row("Their distance from ASSIST's", found, "Under σ / 1000", apart.max() < spread / 1000)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clones", type=int, default=1000, help="of Bennu (ASSIST takes minutes)")
    parser.add_argument("--years", type=float, default=100, help="over which they are carried")
    parser.add_argument("--random", type=int, default=20_000, help="clones for Monte Carlo")
    arguments = parser.parse_args()
    logging.getLogger("yarkocpp").setLevel(logging.ERROR)
    rows = [
        *apophis_in_2029(),
        *likely_impacts(arguments.random),
        *impactors(),
        *keyhole(),
        *clones_of_bennu(arguments.clones, arguments.years),
    ]
    cells = [(*row[:3], ("holds" if row.holds else "MISSED") * bool(row.required)) for row in rows]
    print_table("Approaches and impacts", ("Case", "Found", "Required", ""), cells)
    return int(not all(row.holds for row in rows))


if __name__ == "__main__":
    sys.exit(main())
