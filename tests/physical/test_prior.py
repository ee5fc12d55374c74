"""Drawing bodies from what is known of them."""

import numpy as np
import pytest
from astropy.coordinates.matrix_utilities import rotation_matrix

import yarkocpp as yk
from yarkocpp.physical.drift import draw_body
from yarkocpp.physical.expected import ExpectedDrift
from yarkocpp.physical.prior import OrbitShape, drift_draws, prior_of

ORBIT = (1.126, 0.204, 6.03)


def test_drawn_bodies_are_the_population_behind_y_max():
    bodies = [draw_body(*ORBIT, 22, seed) for seed in range(3000)]
    names = ("diameter", "density", "period", "thermal_inertia")
    largest = [
        yk.thermal_drift(*ORBIT[:2], **{k: getattr(b, k) for k in names}).dadt for b in bodies
    ]
    expected = yk.max_drift(*ORBIT, 22)
    assert np.mean(np.array(largest) < expected.y_max) == pytest.approx(0.95, abs=0.015)
    assert np.median([b.diameter for b in bodies]) == pytest.approx(expected.diameter_p50, rel=0.03)
    assert np.mean([b.obliquity < 60 for b in bodies]) == pytest.approx(0.25, abs=0.03)
    assert bodies[7] == draw_body(*ORBIT, 22, 7)


def prior(orbit, H=20.0, model=None, **body):
    return prior_of(OrbitShape(*orbit), H, yk.Physical(**body), yk.Settings(), **(model or {}))


@pytest.mark.parametrize("orbit", [ORBIT, (1.271, 0.89, 22.3)])
def test_the_fast_drift_is_that_of_the_vector_force(orbit):
    plain = {"any_inertia": True, "model_error": 0.0, "inertia_exponent": 0.0}
    draws = prior(orbit, 27.0, plain).draws()
    names = list(draws)[:6]
    exact = [
        yk.thermal_drift(*orbit[:2], **{name: draws[name][k] for name in names}) for k in range(300)
    ]
    errors = [
        abs(fast - it.dadt) / (abs(it.diurnal) + abs(it.seasonal))
        for fast, it in zip(draws["dadt"], exact, strict=False)
    ]
    assert max(errors) < 0.01


def test_the_inertia_follows_the_temperature():
    """Against a plain time average of the large-body formula, on Phaethon's orbit."""
    a, e, period, inertia = 1.271, 0.89, 3.6, 600
    anomaly = (np.arange(4000) + 0.5) * np.pi / 4000
    r = a * (1 - e * np.cos(anomaly))

    def average(exponent):
        theta = inertia * r**-exponent * np.sqrt(2 * np.pi / (3600 * period)) * r**1.5 / 3.444174
        return np.mean(theta / (2 + 2 * theta + theta**2) / r**2)

    def modelled(exponent):
        body = {"diameter": 5100, "period": period, "density": 1700, "thermal_inertia": inertia}
        model = {"model_error": 0.0, "inertia_exponent": exponent}
        return prior((a, e, 22.3), model=model, obliquity=0, **body).draws()["dadt"][0]

    assert modelled(0.75) / modelled(0) == pytest.approx(average(0.75) / average(0), rel=0.002)
    assert modelled(0.75) / modelled(0) > 1.6


def test_an_unknown_axis_has_the_observed_obliquities():
    cosines = np.cos(np.radians(prior(ORBIT).draws()["obliquity"]))
    edges = np.linspace(-1, 1, 6)
    integral = np.polyval(np.polyint([1.12, -0.32, 0.13]), edges)
    shares = np.histogram(cosines, edges)[0] / len(cosines)
    assert shares == pytest.approx(np.diff(integral) / np.ptp(integral), abs=0.01)
    assert np.mean(drift_draws(ORBIT, 20.0) < 0) == pytest.approx(0.66, abs=0.02)


def test_a_pole_is_referred_to_the_orbit():
    pole, elements = (200.0, -20.0), (1.4, 0.5, 35, 110, 250)
    turn = rotation_matrix(250, "z") @ rotation_matrix(35, "x") @ rotation_matrix(110, "z")
    lon, lat = np.radians(pole)
    x, y, z = turn @ [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    found = prior(elements, pole=pole)
    draws = found.draws()
    assert draws["obliquity"] == pytest.approx(np.degrees(np.arccos(z)))
    assert draws["spin_longitude"] == pytest.approx(np.degrees(np.arctan2(y, x)))
    assert found.body["obliquity"]["value"] == pytest.approx(np.degrees(np.arccos(z)))


def test_bennus_pole_gives_its_published_obliquity():
    found = prior((*ORBIT, 2.06, 66.2), pole=(71.067, -83.322, 0.1))
    assert found.body["obliquity"]["value"] == pytest.approx(177.6, abs=0.05)
    assert np.std(found.draws()["obliquity"]) == pytest.approx(0.1, rel=0.05)


def test_without_the_node_a_pole_gives_a_range_and_says_so():
    found = prior((1.4, 0.3, 20), pole=(10, 60))
    obliquities = found.draws()["obliquity"]
    assert (obliquities.min(), obliquities.max()) == pytest.approx((10, 50), abs=0.01)
    assert "10.0° to 50.0°" in found.warnings[0]


def test_a_pole_and_an_obliquity_must_agree():
    orbit, pole = (*ORBIT, 2.06, 66.2), (71.067, -83.322)
    assert prior(orbit, pole=pole, obliquity=176).has_axis
    with pytest.raises(yk.InputError, match=r"disagree.*177\.6°, not 20 degrees"):
        prior(orbit, pole=pole, obliquity=20)
    from_table = prior(orbit, pole=pole, obliquity=20, source="table")
    assert not from_table.has_axis and "neither is used" in from_table.warnings[0]


def test_the_expected_drift_tells_the_sign_and_the_size():
    body = {"diameter": (488, 19), "period": 4.296, "density": 1191, "thermal_inertia": (310, 70)}
    measured = (-18.99e-4, 0.1e-4)
    agreement = {
        obliquity: ExpectedDrift(prior(ORBIT, obliquity=obliquity, **body)).agrees(measured)
        for obliquity in (177.6, 95, 2.4)
    }
    assert agreement == {177.6: True, 95: False, 2.4: False}
    assert ExpectedDrift(prior(ORBIT, obliquity=2.4, **body)).agrees((-18.99e-4, 50e-4))
