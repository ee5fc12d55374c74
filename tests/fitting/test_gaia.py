"""Fits with Gaia's positions. One row is real; the transits are simulated."""

import dataclasses
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import gaia_transits, real_objects, synthetic
from support.gaia_transits import moved_along_scan, saved, transits, without
from yarkocpp.constants import ARCSEC
from yarkocpp.fitting.correlated import correction_of
from yarkocpp.observations.error_model import ErrorScales
from yarkocpp.observations.prepare import prepare
from yarkocpp.observations.transits import on_scan_axes
from yarkocpp.orbit.prediction import Predictor

POINT = yk.Physical(diameter=1.0)
ORBIT = synthetic.nea(a2=-5e-14)
DAYS = np.linspace(1700, 3600, 12) + 0.123456789


def on_scan_mas(observations, orbit):
    astrometry = prepare(observations)
    times = astrometry.times
    predictor = Predictor(orbit, times.min(), times.max(), partials=False)
    sky = predictor.observe(astrometry.optical, astrometry.radar).optical
    residuals = np.array([sky["residual_ra"], sky["residual_dec"]]).T / ARCSEC * 1000
    return (on_scan_axes(observations.optical) * residuals[:, None]).sum(axis=2)


def test_the_real_row_of_phaethon_against_the_orbit_of_jpl(shared):
    row = yk.read_observations(shared / "data/modern/gaia_3200.csv")
    orbit = yk.read_orbit(shared / "data/replies/sbdb_3200_with_radar.json")
    ((along, across),) = on_scan_mas(row, orbit)
    assert along == pytest.approx(-8, abs=2) and across == pytest.approx(191, abs=3)
    assert row.name == "3200" and not prepare(row).observations.notes


def test_the_six_real_occultations_by_eros_are_used_and_fit(shared):
    files = *real_objects.files(shared, "433"), shared / "data/modern/433.occultations.obs"
    fit = yk.fit(yk.read_observations(*files), ["A2"], physical=yk.Physical(diameter=16_891))
    rows = fit.residuals[fit.residuals["station"] == "275"]
    assert len(rows) == 6 and rows["used"].all()
    assert np.hypot(rows["residual_ra"], rows["residual_dec"]).max() < 0.1
    assert "photocentre" not in fit.to_dict()


@pytest.fixture(scope="module")
def toro(shared):
    """The real astrometry, its fit, and a truth that is 1.5 σ from that in A2."""
    real = real_objects.observations(shared, "1685")
    fit = yk.fit(real, ["A2"])
    step = 1.5 * fit.covariance[6] / fit.a2_sigma
    truth = yk.Orbit(fit.orbit.epoch, fit.orbit.state + step[:6], a2=fit.a2 + step[6])
    days = gaia_transits.nearest_days(truth, 1670, 3670, 40, np.random.default_rng(1))
    return real.to_table(), fit, truth, days


@pytest.mark.parametrize("errors", ["independent", "correlated"])
def test_forty_transits_sharpen_the_drift_of_toro(toro, errors):
    real, before, truth, days = toro
    gaia = transits(truth, days, np.random.default_rng(2), radius_km=1.8)
    body = yk.Physical(diameter=3600)
    fit = yk.fit(yk.read_observations(real, gaia), ["A2"], physical=body, errors=errors)
    assert fit.a2_sigma < 0.5 * before.a2_sigma
    assert abs(fit.a2 - truth.a2) < 2.5 * fit.a2_sigma < abs(before.a2 - truth.a2)
    assert fit.residuals["used"][fit.residuals["station"] == "258"].all()
    assert fit.to_dict()["photocentre"] == {"radius_km": 1.8, "source": "diameter"}


def test_a_photocentre_biases_the_drift_unless_it_is_corrected(toro):
    """The bias depends on how the scans fall. At Toro's own size it is about one σ, so the body is
    given the size of Eros, and outlier rejection is kept from discarding the evidence."""
    real, _, _, days = toro
    real = real[real["com"].filled(1) == 1]  # echoes from the surface would tell the true size
    lenient = {"reject_chi2": 1e3, "recover_chi2": 900}
    truth = yk.fit(yk.read_observations(real), ["A2"], **lenient).orbit
    errors = {1: [], 16_800: []}
    for seed in range(5):
        gaia = transits(truth, days, np.random.default_rng(seed), radius_km=8.4)
        planted = yk.read_observations(real, gaia)
        for diameter, found in errors.items():
            body = yk.Physical(diameter=diameter)
            fit = yk.fit(planted, ["A2"], physical=body, **lenient)
            found.append((fit.a2 - truth.a2) / fit.a2_sigma)
    ignored, corrected = (np.sqrt(np.mean(np.square(found))) for found in errors.values())
    assert ignored > 3 and corrected < 1.5


@pytest.fixture(scope="module")
def ground():
    return synthetic.observed(ORBIT, name="101955").to_table()


@pytest.fixture(scope="module")
def gaia():
    return transits(ORBIT, DAYS, np.random.default_rng(5), 101955, systematic=(3.0, 5.0))


def fitted(*tables, physical=POINT, **options):
    return yk.fit(yk.read_observations(*tables), ["A2"], orbit=ORBIT, physical=physical, **options)


def test_the_photocentre_is_that_of_a_lommel_seeliger_sphere(ground):
    far, near = (
        transits(ORBIT, DAYS, np.random.default_rng(5), 101955, radius_km=r) for r in (0.0, 50.0)
    )
    fit = fitted(ground, near, physical=yk.Physical(diameter=100_000))
    optical = fit.astrometry.optical[fit.astrometry.transits.at]
    predictor = Predictor(ORBIT, optical["time"].min(), optical["time"].max(), partials=False)
    sky = predictor.observe(optical, fit.astrometry.radar).optical
    errors = on_scan_mas(yk.read_observations(far), ORBIT)[:, 0]
    angle = np.radians(near["position_angle_scan"])
    along = (sky["residual_ra"] * np.sin(angle) + sky["residual_dec"] * np.cos(angle)) / ARCSEC
    shift = on_scan_mas(yk.read_observations(near), ORBIT)[:, 0] - errors
    assert abs(shift).max() > 15 and abs(1000 * along - errors).max() < 0.02 * abs(shift).max()
    assert errors.std() == pytest.approx(np.hypot(0.6, 0.4), rel=0.25)


def test_the_shape_is_allowed_for_as_an_error_of_the_whole_transit(ground, gaia):
    fit = fitted(ground, gaia, physical=yk.Physical(diameter=20_000))
    at = fit.astrometry.transits.at
    radius = 10 / 149_597_870.7 / fit.model.optical["distance"][at] / ARCSEC
    expected = np.sqrt(0.0006**2 + 9 * (0.003**2 + (0.3 * radius) ** 2))
    assert np.array(fit.residuals["sigma_along_scan"][at]) == pytest.approx(expected, rel=1e-3)


def test_without_a_diameter_the_radius_is_from_H_and_the_result_says_so(ground, gaia):
    seen = fitted(ground, gaia, physical=None).to_dict()
    given = fitted(ground, gaia, physical=yk.Physical(H=15.6)).to_dict()
    assert seen["photocentre"] == {"radius_km": pytest.approx(0.12, rel=0.05), "source": "H"}
    assert given["photocentre"] == {"radius_km": pytest.approx(1.2, rel=0.01), "source": "H"}
    assert any("1.2 km, from H" in warning for warning in given["warnings"])
    alone = fitted(gaia, physical=None).to_dict()
    assert alone["photocentre"]["source"] == "none" and "not corrected" in alone["warnings"][0]


def exact_solution(fit, columns):
    """The step of A2 and its σ by generalised least squares, with each transit's full matrix."""
    sky, angle = fit.model.optical, np.radians(columns["position_angle_scan"])
    ellipse = np.linalg.cholesky(fit.astrometry.transits.total) * 1000
    design = ellipse @ fit.model.design.reshape(len(sky), 2, -1)
    residual = np.array([sky["residual_ra"], sky["residual_dec"]]).T[:, :, None] / ARCSEC * 1000
    turn = np.array([[np.sin(angle), np.cos(angle)], [np.cos(angle), -np.sin(angle)]])
    both = turn.transpose(2, 0, 1) @ np.concatenate([design, residual], axis=2)
    full = np.kron(np.eye(9), np.diag([0.6**2, 400**2])) + np.kron(
        np.ones((9, 9)), np.diag([9, 25])
    )
    white = np.linalg.solve(np.linalg.cholesky(full), both.reshape(-1, 18, 8)).reshape(-1, 8)
    scale = np.linalg.norm(white[:, :7], axis=0)
    inverse = np.linalg.pinv(white[:, :7] / scale)[6] / scale[6]
    return inverse @ white[:, 7], np.linalg.norm(inverse)


def test_both_error_models_agree_with_the_full_covariance_of_each_transit(gaia):
    fit = fitted(gaia)
    step, sigma = exact_solution(fit, gaia)
    assert abs(step) < 0.01 * sigma
    assert fit.a2_sigma / np.sqrt(fit.variance_factor) == pytest.approx(sigma, rel=1e-3)
    gaussian = correction_of(fit, scales=dataclasses.replace(ErrorScales.built_in(), dof=np.inf))
    assert gaussian.estimate("A2") == pytest.approx((fit.a2 + step, sigma), abs=0.01 * sigma)
    assert sigma < correction_of(fit).estimate("A2")[1] < 1.6 * sigma


def test_every_weight_scheme_leaves_them_their_own_errors(gaia):
    observations = yk.read_observations(gaia)
    first, *others = (
        prepare(observations, yk.Settings(weights=name)).optical
        for name in ("veres", "file", "ades")
    )
    assert all((first == other).all() for other in others) and not first["time_sigma"].any()


def test_a_wrong_transit_is_rejected_whole_and_a_wrong_row_alone(ground):
    days = np.linspace(1700, 3600, 40) + 0.123456789
    gaia = transits(ORBIT, days, np.random.default_rng(5), 101955, systematic=(3.0, 5.0))
    # 20 mas is 7 σ of the transit's mean, but little over 2 of the σ that each of its rows carries.
    spoilt = moved_along_scan(moved_along_scan(gaia, slice(180, 189), 20), 94, 200)
    fit = fitted(ground, spoilt)
    used = fit.used[fit.astrometry.transits.at]
    clean = fitted(ground, gaia).used[fit.astrometry.transits.at]
    assert np.flatnonzero(clean & ~used).tolist() == [94, *range(180, 189)]
    assert fit.converged and not fit.spared.any()


def test_it_is_said_if_much_of_gaia_is_rejected_among_many_other_observations(toro):
    real, _, truth, days = toro
    gaia = transits(truth, days[::4], np.random.default_rng(2))
    late = gaia | {"epoch_utc": gaia["epoch_utc"] + 87 / 86_400}  # TCB, taken for UTC
    found = yk.detect(yk.read_observations(real, late), orbit=truth).to_dict()
    assert any("of Gaia's 90 positions" in warning for warning in found["warnings"])


def test_residuals_are_given_along_and_across_the_scan(cli, ground, gaia, tmp_path):
    files = [synthetic.saved(yk.read_observations(ground), tmp_path / "ground.obs")]
    files += [saved(tmp_path / "gaia.csv", without(gaia, "geocentric")), "--diameter", 490]
    rows = json.loads(cli("fit", *files, "--solve", "A2", "--json")[1])["residuals"]
    scans = [row for row in rows if "residual_along_scan" in row]
    assert {row["station"] for row in scans} == {"258"} and len(scans) == 108
    assert np.std([row["residual_along_scan"] for row in scans]) < 0.004
    assert np.std([row["residual_across_scan"] for row in scans]) == pytest.approx(0.4, rel=0.2)
    assert "mas along the scan" in cli("fit", *files, "--residuals")[1]
    status, out, _ = cli("detect", *files, "--diagnose", "--html", tmp_path / "page.html")
    assert status == 0 and "radius of 0.245 km, from the diameter" in out
    assert "Along the scan (mas)" in (tmp_path / "page.html").read_text()


def test_written_files_hold_what_they_can_and_say_what_they_cannot(cli, ground, gaia, tmp_path):
    mpc = synthetic.saved(yk.read_observations(ground), tmp_path / "ground.obs")
    table, rwo, prepared = (
        saved(tmp_path / "gaia.csv", gaia),
        tmp_path / "a.rwo",
        tmp_path / "a.txt",
    )
    status, _, err = cli("fit", table, mpc, "--diameter", 490, "--rwo", rwo, "--prepared", prepared)
    assert status == 0 and "cannot hold" in err and "cannot hold" in rwo.read_text()
    both = yk.read_observations(rwo, table)
    assert both.n_duplicates == 108 and (both.optical["shared_ra"] > 0).sum() == 108
    lines = prepared.read_text().splitlines()
    assert lines[0] == "yarkocpp-prepared 2" and lines[-200] == "extras 198"
    assert (lines[-108], lines[-1]) == ("0.245 1", "0.245 12")
