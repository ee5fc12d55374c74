import dataclasses
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, real_objects, synthetic
from support.oracles import spice_state
from support.synthetic import EPOCH
from yarkocpp.orbit.read import read_orbit

A2 = -2e-13


@pytest.fixture(scope="module")
def drifting():
    return synthetic.observed(synthetic.nea(a2=A2))


@pytest.fixture(scope="module")
def best(drifting):
    return yk.fit(drifting, ["A2"])


def distance_in_sigmas(fit, truth):
    """The Mahalanobis distance of the fitted state and parameters from the true ones."""
    forces = dict(zip(("a1", "a2", "a3", "amr"), truth.parameters, strict=True))
    state = yk.propagate(truth.state, truth.epoch, [fit.orbit.epoch], **forces).states[0]
    errors = [*(fit.orbit.state - state), *(fit.value(k) - forces[k.lower()] for k in fit.solved)]
    return np.linalg.norm(np.linalg.solve(np.linalg.cholesky(fit.covariance), errors))


def assert_same_drift(fit, other, sigmas=0.02):
    assert abs(fit.value("A2") - other.value("A2")) < sigmas * other.sigma("A2")


@pytest.mark.parametrize(
    "forces",
    [{}, {"a2": A2}, {"amr": 0.5, "a2": A2}, {"a1": 5e-11, "a2": A2, "a3": -1e-10}],
    ids="+".join,
)
def test_exact_observations_give_back_the_orbit_and_its_forces(forces):
    truth = synthetic.nea(**forces)
    fit = yk.fit(synthetic.observed(truth, noise=0), list(forces))
    assert fit.converged
    assert fit.rms < 1e-3
    assert distance_in_sigmas(fit, truth) < 0.01
    assert abs(fit.H - synthetic.H) < 0.1


def test_the_covariance_is_the_scatter_of_repeated_fits():
    truth, rows = synthetic.nea(a2=A2), synthetic.tracklets(synthetic.NIGHTS)
    rows["file_sigma_ra"] = rows["file_sigma_dec"] = 0.2
    sets = (synthetic.observed(truth, rows, seed=seed) for seed in range(40))
    fits = [yk.fit(each, ["A2"], orbit=truth, weights="file", reject_chi2=100) for each in sets]
    assert np.mean([distance_in_sigmas(fit, truth) ** 2 for fit in fits]) == pytest.approx(7, abs=2)
    assert np.mean([fit.rms for fit in fits]) == pytest.approx(0.98, abs=0.03)
    elements = np.array([fit.orbit.elements for fit in fits])
    assert elements.std(axis=0) == pytest.approx(fits[0].element_sigmas, rel=0.35)


def test_large_residuals_widen_the_covariance_and_small_ones_do_not_narrow_it():
    quiet, usual, loud = (
        yk.fit(synthetic.observed(synthetic.nea(), noise=noise), ["A2"], reject_chi2=1e6)
        for noise in (0, 0.2, 3)
    )
    assert usual.rms < 1 < loud.rms
    assert usual.sigma("A2") / quiet.sigma("A2") == pytest.approx(1, rel=1e-3)
    assert loud.sigma("A2") / quiet.sigma("A2") == pytest.approx(loud.rms, rel=1e-3)


def test_residuals_are_those_of_the_orbit_with_its_drift():
    observations = synthetic.observed(synthetic.nea(a2=10 * A2), noise=0)
    assert yk.fit(observations).rms > 0.5
    rows = json.loads(json.dumps(yk.fit(observations, ["A2"]).to_dict(), allow_nan=False))
    assert len(rows["residuals"]) == len(observations)
    assert max(abs(row["residual_ra"]) for row in rows["residuals"]) < 1e-3


def test_a_parameter_held_at_its_best_value_leaves_the_best_orbit(drifting, best):
    held = yk.fit(drifting, fix={"A2": best.value("A2")})
    assert (held.solved, held.orbit.a2) == ((), best.value("A2"))
    with pytest.raises(yk.InputError, match="not solved for"):
        held.sigma("A2")
    assert held.chi2 == pytest.approx(best.chi2, abs=1e-3)
    off = yk.fit(drifting, fix={"a2": best.value("A2") + 2 * best.sigma("A2")})
    assert off.chi2 - best.chi2 == pytest.approx(4 * best.variance_factor, rel=0.01)


def test_the_forces_of_a_starting_orbit_are_not_kept_unasked(drifting):
    assert yk.fit(drifting, orbit=synthetic.nea(a1=1e-11, a2=A2)).orbit.parameters == (0, 0, 0, 0)


@pytest.mark.parametrize(
    "options",
    [
        {"solve": ["A4"]},
        {"solve": ["A2"], "fix": {"A2": 0}},
        {"fix": {"A1": np.nan}},
        {"fix": {"DT": 1}},
        {"solve": ["A1", "AMR"]},  # outside shadows, they are one force
        {"orbit": "bennu.oef"},
    ],
)
def test_impossible_requests_are_refused(drifting, options):
    with pytest.raises(yk.InputError):
        yk.fit(drifting, **options)


STARTS = {
    "the truth": synthetic.nea(a2=A2),
    "four digits": yk.Orbit.from_elements(EPOCH, np.round(synthetic.ELEMENTS, 3)),
    "another asteroid": yk.Orbit.from_elements(EPOCH + 4000, (1.458, 0.223, 10.8, 304, 179, 30)),
    "a hyperbola": yk.Orbit.from_elements(EPOCH, (-1.3, 1.2, 122, 24, 241, 10)),
    "inside the Earth": yk.Orbit(EPOCH, spice_state(399, EPOCH) + 1e-6),
}


@pytest.mark.parametrize("start", STARTS)
def test_the_starting_orbit_does_not_matter(drifting, best, start):
    fit = yk.fit(drifting, ["A2"], orbit=STARTS[start])
    assert_same_drift(fit, best)
    assert fit.orbit.epoch == pytest.approx(best.orbit.epoch, abs=1e-6)
    assert np.array_equal(fit.used, best.used)


@pytest.mark.parametrize("arcsec", [8, 600, 36_000])
@pytest.mark.parametrize("rows", [[0], [4, 40, 89]])
def test_outliers_are_rejected_however_gross(drifting, rows, arcsec):
    fit = yk.fit(synthetic.moved(drifting, rows, arcsec), ["A2"])
    assert np.flatnonzero(~fit.used).tolist() == rows
    without = dataclasses.replace(drifting, optical=np.delete(drifting.optical, rows))
    assert_same_drift(fit, yk.fit(without, ["A2"]))


@pytest.mark.parametrize("night", [0, 14, 29])
@pytest.mark.parametrize("arcsec", [30, 5000])
def test_a_tracklet_of_another_object_is_rejected_whole(drifting, night, arcsec):
    rows = list(range(3 * night, 3 * night + 3))
    fit = yk.fit(synthetic.moved(drifting, rows, arcsec + 20 * np.arange(3)), ["A2"])
    assert np.flatnonzero(~fit.used).tolist() == rows


def test_the_threshold_of_rejection_is_a_setting(drifting):
    spoilt = synthetic.moved(drifting, [40], 8)
    assert yk.fit(spoilt, ["A2"], reject_chi2=1000).used.all()


def test_a_wrong_radar_range_is_rejected():
    echoes = made_up.radar(8, mjd=np.repeat([51_444, 53_633], 4) + np.tile(np.arange(4), 2))
    observations = synthetic.observed(synthetic.nea(), radar=echoes)
    observations.radar["value"][5] += 30
    assert np.flatnonzero(~yk.fit(observations).used).tolist() == [len(observations.optical) + 5]


def test_echoes_from_the_surface_use_the_diameter():
    echoes = made_up.radar(4, mjd=53_631 + np.arange(4), surface=[True, False] * 2, sigma=0.01)
    observations = synthetic.observed(synthetic.nea(), radar=echoes, noise=0)
    observations.radar["value"][::2] -= 0.4
    assert yk.fit(observations, physical=yk.Physical(diameter=800)).chi2 < 1e-3
    assert yk.fit(observations).chi2 > 1


@pytest.mark.parametrize("number", [1, 4])
def test_a_perturber_is_fitted_from_its_observations(number):
    truth = yk.Orbit(EPOCH, spice_state(2_000_000 + number, EPOCH))
    nights = np.concatenate([54_000 + 470 * k + np.arange(0, 90, 15) for k in range(6)])
    fit = yk.fit(synthetic.observed(truth, synthetic.tracklets(nights), H=3.3))
    assert fit.used.all()
    assert distance_in_sigmas(fit, truth) < 4


@pytest.mark.parametrize(
    "elements",
    [
        (2.7, 0.12, 9, 100, 40, 200),
        (5.2, 0.05, 20, 300, 10, 70),
        (0.64, 0.32, 25, 100, 250, 10),
        (1.27, 0.89, 22, 265, 322, 100),
    ],
    ids=["main belt", "Trojan", "Atira", "Phaethon"],
)
def test_other_kinds_of_orbit_are_found(elements):
    truth = yk.Orbit.from_elements(EPOCH, elements)
    nights = np.concatenate([start + np.arange(0, 40, 8) for start in (52_000, 55_500, 56_900)])
    fit = yk.fit(synthetic.observed(truth, synthetic.tracklets(nights)))
    assert fit.used.all()
    assert distance_in_sigmas(fit, truth) < 4


def test_2009_bd_has_its_published_area_to_mass_ratio(shared):
    fit = yk.fit(real_objects.observations(shared, "2009 BD"), ["AMR", "A2"])
    assert fit.value("AMR") == pytest.approx(0.244, abs=0.5 * 0.045)
    assert fit.sigma("AMR") == pytest.approx(0.045, rel=0.1)


@pytest.mark.parametrize("start", ["101955.ke1", "99942.ke1"])
def test_bennu_is_the_same_from_a_published_orbit_even_of_apophis(shared, start):
    orbit = read_orbit(shared / "data/orbits" / start)
    fit = yk.fit(real_objects.observations(shared, "101955"), ["A2"], orbit=orbit)
    assert_same_drift(fit, real_objects.detection(shared, "101955").fit_7d, sigmas=0.05)


def test_a_mistyped_century_is_rejected_and_leaves_the_fit_alone():
    clean = synthetic.observed(synthetic.nea(a2=-4.5e-13))
    optical = clean.optical.copy()
    optical["mjd"][-1] += 219_146  # 600 years
    fit = yk.fit(dataclasses.replace(clean, optical=optical), solve=["A2"])
    assert fit.converged and not fit.residuals["used"][-1]
    assert abs(fit.a2 - yk.fit(clean, solve=["A2"]).a2) < 0.5 * fit.a2_sigma
