"""The expected drift and `infer` on observations: which drifts are trusted, and which are not."""

import functools

import numpy as np
import pytest

import yarkocpp as yk
from support import real_objects, synthetic
from yarkocpp.report.page import object_page

NIGHTS = np.r_[synthetic.NIGHTS, 57_990 + np.arange(0, 120, 12)]
ROWS = np.r_[synthetic.tracklets(NIGHTS[::2], "F51"), synthetic.tracklets(NIGHTS[1::2], "568")]
QUICK = {"orbit": synthetic.nea(), "draws": 20_000}


@functools.cache
def drifting(a2=-3e-13):
    return synthetic.observed(synthetic.nea(a2=a2), ROWS, noise=0.15, H=25)


@functools.cache
def detected(**body):
    return yk.detect(drifting(), yk.Physical(**body), diagnose=True, **QUICK)


def real(shared, name):
    return yk.read_observations(*real_objects.files(shared, name))


@pytest.mark.parametrize(
    ("obliquity", "agrees", "cause", "words"),
    [
        (170, True, "yarkovsky", "agrees with the spin axis"),
        (10, False, "unexplained", "wrong sign"),
        (91, False, "unexplained", "far too large"),
    ],
)
def test_the_axis_tests_the_drift_and_changes_no_verdict(obliquity, agrees, cause, words):
    plain = detected().to_dict()
    found = detected(obliquity=obliquity, density=(2000, 500), thermal_inertia=(40, 20)).to_dict()
    assert plain["expected_drift"] is None and found["expected_drift"]["agrees"] is agrees
    assert found["diagnosis"]["explanation"] == cause and words in found["diagnosis"]["reason"]
    assert (found["diagnosis"]["density"] is not None) is agrees
    assert {key for key in plain if plain[key] != found[key]} == {"expected_drift", "diagnosis"}


def test_a_disagreement_shows_in_the_page_and_the_table():
    found = detected(obliquity=10)
    assert "does not agree with the spin axis" in object_page(found.record(), found.evidence())
    assert "DOES NOT AGREE" in found._repr_html_()
    row = found.to_table()[0]
    assert not row["drift_agrees"] and row["expected_dadt_p50"] == found.expected_drift["p50"] > 0


def test_a_tables_contradiction_costs_only_the_axis():
    found = detected(obliquity=10, pole=(0, -90), source="table")
    assert (found.verdict, found.expected_drift) == ("accepted", None)
    assert any("disagree" in warning for warning in found.warnings)


def test_the_diagnosis_gives_the_percentiles_of_infer():
    found, diagnosis = yk.infer(drifting(), **QUICK), detected().diagnosis
    assert found.reliable and found.simulated
    for name in ("density", "thermal_inertia"):
        assert diagnosis[name].items() <= getattr(found, name).items()


def test_no_drift_is_a_limit_and_no_fault():
    found = yk.infer(drifting(0.0), **QUICK)
    assert found.measurement["verdict"] == "not_significant"
    assert found.reliable and found.thermal_inertia["modes"] == []


def test_observations_and_a_drift_exclude_each_other():
    with pytest.raises(yk.InputError, match="the observations give dadt"):
        yk.infer(drifting(), dadt=(1e-3, 1e-4))


def test_bennus_drift_agrees_with_its_pole(shared):
    body = yk.Physical((488, 19), 4.296, pole=(71.067, -83.322, 0.1))
    expected = yk.detect(real(shared, "101955"), body).expected_drift
    assert expected["agrees"] and expected["p95"] < 0
    assert expected["physical"]["obliquity"]["value"] == pytest.approx(177.6, abs=0.1)


def test_the_drift_that_old_plates_give_eros_is_caught(shared):
    eros, body = real(shared, "433"), yk.Physical(16_840, 5.27, obliquity=89, density=2670)
    expected = yk.detect(eros, body).expected_drift
    assert (expected["agrees"], expected["robust_agrees"]) == (False, True)
    found = yk.infer(eros, body)
    assert not (found.reliable or found.informative)
    assert any("Faulty astrometry" in warning for warning in found.warnings)


def test_an_outgassing_body_is_not_weighed(shared):
    found = yk.infer(real(shared, "523599"))
    assert found.density is None and "Outgassing" in found.reason


def test_radiation_pressure_is_fitted_beside_the_drift(shared):
    found = yk.infer(real(shared, "2009 BD"))
    assert set(found.measurement["solved"]) == {"A2", "AMR"} and not found.reliable
