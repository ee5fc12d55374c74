"""Drawing simulated bodies, and inferring their properties back from their drift."""

import math

import numpy as np
import pytest

import yarkocpp as yk
from yarkocpp.physical.drift import draw_body
from yarkocpp.physical.inference import DriftInference, infer_from_drift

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


@pytest.mark.parametrize("taxonomy", ["B", None])
def test_bennus_drift_gives_its_density(taxonomy):
    """OSIRIS-REx measured 1,190 kg/m³ and an obliquity of 178° (Lauretta et al. 2019)."""
    found = infer_from_drift(
        -18.99e-4, 0.1e-4, *ORBIT, 20.6, yk.Physical((488, 19), 4.29, taxonomy)
    )
    assert found.spin == "retrograde"
    assert 850 < found.density["p15"] < 1190 < found.density["p85"] < 1400


@pytest.mark.parametrize(
    ("orbit", "H", "body"),
    [(ORBIT, 20.6, yk.Physical((488, 19), 4.29)), ((1.8, 0.6, 5), 26, yk.Physical())],
)
def test_the_percentiles_cover_simulated_truths(orbit, H, body):
    random = np.random.default_rng(0)
    sigma = yk.max_drift(*orbit, H, body).y_max / 50
    below, spins = [], []
    for seed in range(300):
        truth = draw_body(*orbit, H, seed, body)
        found = infer_from_drift(random.normal(truth.dadt, sigma), sigma, *orbit, H, body)
        if found.density:
            quantities = ("density", "thermal_inertia")
            below.append(
                [getattr(truth, k) < x for k in quantities for x in getattr(found, k).values()]
            )
        if found.spin:
            spins.append((found.spin == "retrograde") == (truth.obliquity > 90))
    assert len(below) > 290
    assert np.mean(below, axis=0) == pytest.approx([0.15, 0.5, 0.85] * 2, abs=0.08)
    assert len(spins) > 100
    assert np.mean(spins) > 0.95


def test_a_drift_within_its_error_says_nothing_of_the_spin():
    found = infer_from_drift(1e-4, 1e-2, *ORBIT, 20.6)
    assert found.spin is None
    assert found.thermal_inertia["p50"] == pytest.approx(250, rel=0.05)


def test_an_impossible_drift_gives_no_answer():
    assert infer_from_drift(0.8, 0.02, *ORBIT, 19.7) == DriftInference()


@pytest.mark.parametrize(("dadt", "sigma"), [(math.nan, 1e-4), (1e-3, -1), (1e-3, math.inf)])
def test_an_unusable_measurement_is_refused(dadt, sigma):
    with pytest.raises(yk.InputError, match="drift"):
        infer_from_drift(dadt, sigma, *ORBIT, 20.6)
