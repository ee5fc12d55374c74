"""The search for impacts, beside published values and beside Monte Carlo."""

import math

import numpy as np
import pytest

import yarkocpp as yk
from support import flybys
from support.flybys import SPAN
from yarkocpp.approaches.gaussian import chords, mass_between


def agree(line, counted):
    (first,), (second,) = line.impacts, counted.impacts
    return abs(first.probability - second.probability) < 3 * second.probability_error


def test_2024_yr4_as_jpl_had_it(shared):
    observations = yk.read_observations(shared / "data/short-arcs/2024YR4.rwo")
    span = {"start": "2025-03-01", "stop": "2033-01-01", "impacts": True}
    result = yk.encounters(observations, weights="file", **span)
    assert result.impacts[0].time[:10] == "2032-12-22"
    assert result.impacts[0].probability == pytest.approx(0.023, abs=0.003)
    assert agree(result, yk.encounters(result.orbit, method="monte-carlo", clones=2000, **span))


@pytest.mark.parametrize(
    ("name", "minute"),
    [
        ("2008TC3", "2008-10-07T02:45"),
        ("2018LA", "2018-06-02T16:44"),
        ("2024BX1", "2024-01-21T00:32"),
    ],
)
def test_those_that_hit(shared, name, minute):
    observations = yk.read_observations(shared / f"data/short-arcs/{name}.obs")
    result = yk.encounters(observations, start=f"{name[:4]}-01-01", stop="2030-01-01", impacts=True)
    (impact,) = result.impacts
    assert impact.probability > 0.99 and impact.time.startswith(minute)
    assert impact.keyhole_width_km is None


def test_the_keyholes_of_apophis(shared):
    orbit = yk.read_orbit(shared / "data/encounters/99942.sol199.sbdb.json")
    result = yk.encounters(orbit, start="2030-01-01", stop="2069-01-01", impacts=True)
    found = {impact.time[:10]: impact for impact in result.impacts}
    impact = found["2068-04-12"]
    assert 0.002 < impact.keyhole_width_km < 0.003 and impact.keyhole_time[:10] == "2029-04-13"
    assert impact.probability == pytest.approx(1.1e-6, rel=0.1)
    assert found["2036-04-13"].keyhole_width_km == pytest.approx(0.6, rel=0.1)
    assert result.impact_search.smallest_probability == 1e-7


def test_an_arc_of_days_is_left_to_monte_carlo(shared):
    observations = yk.read_observations(shared / "data/short-arcs/1979XB.rwo")
    result = yk.encounters(
        observations, start="1980-01-01", stop="1990-01-01", impacts=True, clones=100
    )
    search = result.impact_search
    assert (search.methods, search.smallest_probability) == (("monte-carlo",), 0.03)
    assert "any probability is rough" in result.warnings[-1]


@pytest.mark.parametrize("sigma_km", [1000, 5000])
def test_a_near_miss_by_both_methods(sigma_km):
    orbit = flybys.flyby(7500, sigma_km=sigma_km)
    found = yk.encounters(orbit, impacts=True, **SPAN)
    assert 0.01 < found.impacts[0].probability < 0.9
    assert agree(
        found, yk.encounters(orbit, impacts=True, method="monte-carlo", seed=1, clones=2000, **SPAN)
    )


def test_a_round_cloud_is_counted_because_no_line_serves():
    orbit = flybys.flyby(9000, sigma_km=4000, days=1)
    found = yk.encounters(orbit, impacts=True, clones=2000, **SPAN)
    assert found.impacts[0].method == "monte-carlo"
    assert agree(
        found, yk.encounters(orbit, impacts=True, method="monte-carlo", seed=1, clones=2000, **SPAN)
    )


def test_a_clear_miss_and_a_span_before_the_epoch():
    orbit, seen = flybys.flyby(30_000), []
    result = yk.encounters(orbit, impacts=True, progress=lambda *a: seen.append(a), **SPAN)
    assert result.impacts == () and result.impact_search.smallest_probability == 1e-7
    assert seen[-1][0] == result.impact_search.orbits
    past = yk.encounters(orbit, impacts=True, start="2000-01-01", stop="2001-01-01")
    assert past.impact_search is None and "no impact was sought" in past.warnings[-1]


@pytest.mark.parametrize("sigma", [0.3, 1, 100])
def test_the_integral_over_the_disc_is_rayleighs(sigma):
    half, weights = chords(np.array(0.0), sigma)
    inside = mass_between(-half / sigma, half / sigma) @ weights
    assert inside == pytest.approx(-math.expm1(-0.5 / sigma**2), rel=1e-7)
