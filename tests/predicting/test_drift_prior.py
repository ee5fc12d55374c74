import dataclasses

import numpy as np
import pytest

import yarkocpp as yk
from support import real_objects, synthetic
from yarkocpp.orbit.covariance import without_forces
from yarkocpp.predicting.drift import posterior_of
from yarkocpp.predicting.subject import subject_of


def sigmas_apart(orbit, other):
    """Of the states, by the covariance of `other`."""
    scale = np.sqrt(other.covariance.diagonal()[:6])
    offset = (orbit.state - other.state) / scale
    return np.sqrt(
        offset @ np.linalg.solve(other.covariance[:6, :6] / np.outer(scale, scale), offset)
    )


@pytest.mark.parametrize("sigma", [1e-4, 1.0, 30.0])
def test_a_gaussian_prior_gives_the_weighted_mean(sigma):
    draws = np.random.default_rng(0).normal(-1, 2, 20_000)
    variance = 1 / (1 / 4 + 1 / sigma**2)
    mean, spread = posterior_of(draws, 2.0, sigma)
    assert mean == pytest.approx(variance * (-1 / 4 + 2 / sigma**2), abs=0.03 * spread)
    assert spread == pytest.approx(variance**0.5, rel=0.03)
    assert posterior_of(draws, -1 + 3.3 * np.hypot(2, sigma), sigma) is None


def test_an_unmeasured_drift_widens_the_prediction_enough_to_hold_the_truth():
    """Simulated: two apparitions cannot tell a drift from another period."""
    truth = synthetic.nea(a2=-6e-13)
    known = synthetic.observed(truth, synthetic.tracklets(synthetic.NIGHTS[10:]), H=26)
    (later,) = synthetic.observed(truth, synthetic.tracklets([60_200], "500", 1), noise=0).optical
    for solve, is_inside in ((None, True), ("none", False)):
        (row,) = yk.predict(known, at="MJD 60200", solve=solve).rows
        east = (row.ra - later["ra"]) * np.cos(np.radians(row.dec))
        assert (3600 * np.hypot(east, row.dec - later["dec"]) < 3 * row.sigma_major) == is_inside


@pytest.mark.parametrize(
    ("nights", "basis"), [(slice(20, None), "prior"), (slice(10, None), "data_and_prior")]
)
def test_the_orbit_is_the_best_one_for_its_a2(nights, basis):
    tracklets = synthetic.tracklets(synthetic.NIGHTS[nights])
    known = synthetic.observed(synthetic.nea(), tracklets, H=27)
    subject = subject_of(known, yk.Physical(obliquity=180))
    held = yk.fit(known, fix={"A2": subject.drift.a2}, oblateness=True).orbit
    assert (subject.drift.basis, subject.drift.a2 < 0) == (basis, True)
    assert sigmas_apart(subject.orbit, held) < 0.05
    conditional = without_forces(subject.orbit, None)
    assert sigmas_apart(conditional, subject.gravity_only) < 0.05
    assert conditional.covariance.diagonal() / held.covariance.diagonal() == pytest.approx(
        1, abs=0.05
    )


@pytest.mark.parametrize("errors", ["independent", "correlated"])
@pytest.mark.parametrize("file", ["2008TC3.obs", "2018LA.obs", "2024BX1.obs", "2024YR4.rwo"])
def test_a_short_arc_keeps_the_orbit_of_gravity_alone(shared, file, errors):
    subject = subject_of(yk.read_observations(shared / "data/short-arcs" / file), errors=errors)
    assert (subject.drift.basis, subject.orbit.solved) == ("prior", ("A2",))
    assert 1e-14 < subject.drift.a2_sigma < 1e-12
    assert sigmas_apart(subject.orbit, subject.gravity_only) < 0.01


def test_a_measured_drift_is_kept_whatever_the_prior_says(shared):
    bennu = real_objects.observations(shared, "101955")
    free = yk.fit(bennu, "A2", oblateness=True)
    for body, basis in ((None, "data_and_prior"), (yk.Physical(obliquity=0), "data_over_prior")):
        drift = subject_of(bennu, body).drift
        assert drift.basis == basis
        assert drift.a2 == pytest.approx(free.a2, abs=0.1 * free.a2_sigma)
        assert drift.a2_sigma / free.a2_sigma == pytest.approx(1, abs=0.02)


def test_a_force_far_beyond_the_prior_shows_even_in_data_too_weak_for_the_prior():
    one_apparition = synthetic.tracklets(synthetic.NIGHTS[20:])
    drift = subject_of(synthetic.observed(synthetic.nea(a2=2e-8), one_apparition)).drift
    assert (drift.basis, drift.a2) == ("data_over_prior", pytest.approx(2e-8, rel=0.3))


def test_other_forces_are_free_beside_the_prior(shared):
    observations = real_objects.observations(shared, "2009 BD")
    subject = subject_of(observations, solve="AMR")
    assert (subject.orbit.solved, subject.drift.basis) == (("A2", "AMR"), "data_and_prior")
    assert subject.orbit.amr == pytest.approx(0.244, abs=0.045)
    assert subject.gravity_only.parameters == (0, 0, 0, 0)
    assert subject_of(observations, solve="AMR,A2").drift.basis == "data"


def test_a_body_of_unknown_size_has_no_prior_and_says_so():
    seen = synthetic.observed(synthetic.nea(), synthetic.tracklets(synthetic.NIGHTS[20:]))
    optical = seen.optical.copy()
    optical["magnitude"] = np.nan
    prediction = yk.predict(dataclasses.replace(seen, optical=optical), at="2012-06-01")
    assert (prediction.drift.basis, prediction.rows[0].V) == ("none", None)
    assert "size is unknown" in prediction.warnings[0]
