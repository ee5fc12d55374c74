"""The search for impacts, beside published values and beside Monte Carlo."""

import math

import numpy as np
import pytest

import yarkocpp as yk
from support import flybys
from support.flybys import SPAN
from support.oracles import spice_state
from yarkocpp.approaches.clones import Clones
from yarkocpp.approaches.gaussian import mass_in_disc
from yarkocpp.orbit.covariance import at_epoch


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


def test_the_clones_of_a_short_arc_still_fit_it(shared):
    fit = yk.fit(yk.read_observations(shared / "data/short-arcs/1979XB.rwo"))
    offsets = np.random.default_rng(0).normal(size=(50, 6))
    states = [fit.orbit.state, *Clones(fit.orbit, yk.Settings()).rows(offsets)[:, :6]]
    first_night = 2_444_219.0
    path = yk.propagate(np.array(states), fit.orbit.epoch, [first_night])
    seen = path.states[:, 0, :3] - spice_state(399, first_night)[:3]
    seen /= np.linalg.norm(seen, axis=1, keepdims=True)
    assert np.median(206_265 * np.linalg.norm(seen[1:] - seen[0], axis=1)) < 10


def test_the_probability_does_not_depend_on_the_orbits_epoch(shared, tmp_path):
    lines = (shared / "data/short-arcs/2023DW.obs").read_text().splitlines(keepends=True)
    (tmp_path / "early.obs").write_text("".join(x for x in lines if x[15:25] <= "2023 03 08"))
    orbit = yk.fit(yk.read_observations(tmp_path / "early.obs")).orbit
    span = {"start": "2046-01-01", "stop": "2046-06-01", "impacts": True}
    (own,), (later,) = (
        yk.encounters(each, **span).impacts for each in (orbit, at_epoch(orbit, orbit.epoch + 3652))
    )
    assert later.probability == pytest.approx(own.probability, rel=0.01)


def test_a_span_that_divides_an_impact_divides_its_probability():
    orbit = flybys.impactor(sigma_km=100)
    (whole,) = yk.encounters(orbit, impacts=True, **SPAN).impacts
    moment = str(np.datetime64(whole.time.rstrip("Z")) + 2)
    (before,), (after,) = (
        yk.encounters(orbit, impacts=True, clones=1000, **SPAN | {end: moment}).impacts
        for end in ("stop", "start")
    )
    assert 0.1 < after.probability < 0.5
    assert before.probability + after.probability == pytest.approx(1, abs=0.05)


def test_a_possible_impact_on_the_moon_is_not_passed_over(shared):
    orbit = yk.read_orbit(shared / "data/orbits/2024YR4.sbdb.json")
    result = yk.encounters(orbit, start="2032-01-01", stop="2033-01-01", impacts=True)
    assert result.impacts == ()
    assert "the Moon on 2032-12-22, with a probability of about 0.04" in result.warnings[-1]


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
    inside = mass_in_disc(0, 0, sigma, sigma)
    assert inside == pytest.approx(-math.expm1(-0.5 / sigma**2), rel=1e-7)
