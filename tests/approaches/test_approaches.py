"""Approaches beside JPL's, NEOCC's, and those of simulated orbits."""

import csv
import dataclasses
import json
import math

import numpy as np
import pytest

import yarkocpp as yk
from support import flybys, real_objects, synthetic
from support.flybys import JD, SPAN
from support.oracles import AU_KM, spice_state

APRIL_2029 = {"start": "2029-04-01", "stop": "2029-05-01"}


def by(body, result):
    return [each for each in result.encounters if each.body == body]


def test_jpls_apophis(shared):
    table = (shared / "data/encounters/99942.sol220.cad.csv").read_text().splitlines()
    orbit = yk.read_orbit(shared / "data/orbits/99942.sbdb.json")
    ours = by("Earth", yk.encounters(orbit, start="2025-01-01", stop="2052-01-01"))
    for each, row, limit in zip(ours, csv.DictReader(table), (0.5, 10_000), strict=True):
        sigma = AU_KM * (float(row["dist_max_au"]) - float(row["dist_min_au"])) / 6
        assert each.distance_km == pytest.approx(AU_KM * float(row["dist_au"]), abs=limit)
        assert each.distance_sigma_km == pytest.approx(sigma, rel=0.02)
        assert each.jd == pytest.approx(float(row["jd_tdb"]), abs=each.time_sigma_s / 86_400)
        assert each.v_infinity_km_s == pytest.approx(float(row["v_inf_km_s"]), rel=1e-3)
    assert 3 * ours[1].time_sigma_s / 60 == pytest.approx(8 * 60 + 7, rel=0.01)


def test_neoccs_apophis(shared):
    row = (shared / "data/encounters/99942.2026.clolin").read_text().splitlines()[3].split()
    (ours,) = by(
        "Earth", yk.encounters(yk.read_orbit(shared / "data/orbits/99942.ke1"), **APRIL_2029)
    )
    assert ours.distance_km == pytest.approx(AU_KM * float(row[4]), abs=0.01)
    assert ours.distance_sigma_km == pytest.approx(AU_KM * float(row[6]), rel=0.01)


def test_every_approach_of_solution_199_on_both_sides_of_its_epoch(shared):
    path = shared / "data/encounters/99942.sol199.sbdb.json"
    result = yk.encounters(yk.read_orbit(path), start="1980-01-01", stop="2029-05-01", within=0.5)
    listed = [
        row for row in json.loads(path.read_text())["ca_data"] if "1980" < row["cd"] < "2029-B"
    ]
    assert len(listed) == 29
    for row in listed:
        (ours,) = (x for x in by(row["body"], result) if abs(x.jd - float(row["jd"])) < 0.01)
        assert ours.distance_km == pytest.approx(AU_KM * float(row["dist"]), abs=50)
        sigma = AU_KM * (float(row["dist_max"]) - float(row["dist_min"])) / 6
        assert ours.distance_sigma_km == pytest.approx(sigma, rel=0.001) and ours.linear
        if float(row["dist"]) < 0.001:
            assert ours.time_sigma_s == pytest.approx(60 * float(row["sigma_t"]), rel=0.01)
            assert ours.sigma_major_km == pytest.approx(float(row["unc_major"]), rel=0.01)
    assert len(by("Earth", result)) == sum(row["body"] == "Earth" for row in listed)


@pytest.mark.parametrize(
    ("name", "year", "distance", "sigma", "shift"),
    [("99942", 2029, 38_012.3, 1.4, -118), ("101955", 2060, 749_199, 13, -1878)],
)
def test_what_the_drift_changes(shared, name, year, distance, sigma, shift):
    observations = yk.read_observations(*real_objects.files(shared, name))
    (ours,) = by("Earth", yk.encounters(observations, start=f"{year}-01-01", stop=f"{year}-12-31"))
    assert ours.distance_km == pytest.approx(distance, abs=sigma)
    assert (ours.distance_sigma_km, ours.drift_shift_km) == pytest.approx((sigma, shift), rel=0.1)
    assert ours.linear


def test_the_temporary_moon_2024_pt5(shared):
    observations = yk.read_observations(shared / "data/short-arcs/2024PT5.obs")
    result = yk.encounters(observations, start="2024-06-01", stop="2025-06-01")
    assert [each.time[:10] for each in by("Earth", result)] == ["2024-08-08", "2025-01-09"]
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_flyby_is_where_it_was_aimed():
    (ours,) = by("Earth", yk.encounters(flybys.flyby(30_000), **SPAN))
    v_infinity = math.sqrt(12**2 - 2 * 398_600.4355 / 30_000)
    assert (ours.jd, ours.distance_km) == pytest.approx((JD, 30_000), abs=1e-3)
    assert ours.v_infinity_km_s == pytest.approx(v_infinity)
    assert math.hypot(ours.xi_km, ours.zeta_km) == pytest.approx(30_000 * 12 / v_infinity)
    assert (ours.linear, ours.hits, ours.drift_shift_km) == (True, False, 0)


def test_a_late_asteroid_has_a_larger_zeta_and_the_same_xi():
    orbit = flybys.flyby(300_000, days=5)
    sun = spice_state(10, orbit.epoch + 0.001) - spice_state(10, orbit.epoch)
    late = yk.Orbit(orbit.epoch + 0.001, orbit.state + sun, covariance=orbit.covariance)
    first, second = (by("Earth", yk.encounters(each, **SPAN))[0] for each in (orbit, late))
    assert second.zeta_km - first.zeta_km > 20 * abs(second.xi_km - first.xi_km)


def test_each_sigma_is_the_scatter_of_random_orbits():
    orbit = flybys.flyby(30_000, a2_sigma=1e-12)
    draws = np.random.default_rng(0).normal(size=(100, 7))
    draws -= draws.mean(axis=0)
    draws = draws @ np.linalg.inv(np.linalg.cholesky(np.cov(draws.T))).T  # exactly standard
    names = {"distance_km": "distance_sigma_km", "xi_km": "xi_sigma_km", "zeta_km": "zeta_sigma_km"}
    scattered = []
    for step in draws * np.sqrt(orbit.covariance.diagonal()):
        clone = yk.Orbit(
            orbit.epoch, orbit.state + step[:6], a2=step[6], covariance=np.eye(6) * 1e-24
        )
        (each,) = by("Earth", yk.encounters(clone, **SPAN))
        scattered.append([*(getattr(each, name) for name in names), 86_400 * (each.jd - JD)])
    (ours,) = by("Earth", yk.encounters(orbit, **SPAN))
    expected = [getattr(ours, name) for name in (*names.values(), "time_sigma_s")]
    assert np.std(scattered, axis=0, ddof=1) == pytest.approx(expected, rel=0.01)


def test_a_wide_ellipse_is_not_linear():
    result = yk.encounters(flybys.flyby(30_000, sigma_km=5000), **SPAN)
    assert not by("Earth", result)[0].linear
    assert "outgrown the linear theory" in result.warnings[-1]


def test_a_captured_orbit_uses_the_plane_normal_to_its_velocity():
    result = yk.encounters(flybys.flyby(50_000, speed_km_s=3.8, days=2, sigma_km=0.1), **SPAN)
    ours = by("Earth", result)[-1]
    assert ours.v_infinity_km_s is None and ours.linear
    assert math.hypot(ours.xi_km, ours.zeta_km) == pytest.approx(50_000)


def test_nothing_follows_an_impact():
    orbit = flybys.impactor()
    result = yk.encounters(orbit, start="2028-08-01", stop="2060-01-01", within=2)
    last = result.encounters[-1]
    assert (last.body, last.hits) == ("Earth", True)
    assert math.hypot(last.xi_km, last.zeta_km) < last.capture_radius_km
    state = yk.propagate(orbit.state, orbit.epoch, [last.jd - 30 / 86_400], oblateness=True).states[
        0
    ]
    height = (
        AU_KM * np.linalg.norm((state - spice_state(399, last.jd - 30 / 86_400))[:3]) - 6378.137
    )
    assert 0 < height < 30 * last.speed_km_s
    later = yk.encounters(orbit, start="2030-01-01", stop="2031-01-01", within=2, impacts=True)
    assert (later.encounters, later.impacts) == ((), ())
    assert "hits the Earth at 2028-08-17" in later.warnings[-1]


def test_observations_or_an_orbit_in_either_place():
    observations = synthetic.observed(synthetic.nea(a2=-4e-13))
    asked = {"start": "2017-01-01", "stop": "2018-01-01", "within": 0.5}
    fitted = yk.encounters(observations, solve="A2", **asked)
    for given in (yk.encounters(fitted.orbit, **asked), yk.encounters(orbit=fitted.orbit, **asked)):
        for ours, theirs in zip(given.encounters, fitted.encounters, strict=True):
            assert ours.distance_km == pytest.approx(theirs.distance_km)
            assert ours.drift_shift_km == pytest.approx(theirs.drift_shift_km, rel=0.2)
    assert yk.encounters(observations, solve="none", **asked).encounters[0].drift_shift_km == 0
    assert len(fitted.to_table()) == len(fitted.encounters) > 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"stop": "2880-03-16"}, "outside the ephemeris"),
        ({"stop": "2020-01-01"}, "must be after start"),
        ({"stop": None}, "give both start and stop"),
        ({"within": -1}, "within must be a number"),
        ({"impacts": True, "method": "guess"}, "method must be one of"),
        ({"impacts": True, "clones": 5}, "clones must be a number"),
        ({"method": "line"}, "belong to the search for impacts"),
    ],
)
def test_bad_requests(change, words):
    with pytest.raises(yk.InputError, match=words):
        yk.encounters(flybys.flyby(30_000), **SPAN | change)


def test_an_orbit_needs_its_covariance():
    with pytest.raises(yk.InputError, match="covariance"):
        yk.encounters(dataclasses.replace(flybys.flyby(30_000), covariance=None), **SPAN)
