import dataclasses

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, real_objects, synthetic

ROWS = np.r_[
    synthetic.tracklets(synthetic.NIGHTS[::2], "F51"),
    synthetic.tracklets(synthetic.NIGHTS[1::2], "568"),
]


def detected(observations, **options):
    return yk.detect(observations, yk.Physical(diameter=30), draws=5000, **options)


def shifted(observations, station, arcsec):
    optical = observations.optical.copy()
    optical["ra"][optical["station"] == station] += arcsec / 3600
    return dataclasses.replace(observations, optical=optical)


def test_a_drift_that_two_stations_see_in_every_apparition_is_secure():
    robust = detected(synthetic.observed(synthetic.nea(a2=-4e-13), ROWS, noise=0.1)).robust
    assert robust["confidence"] == "secure"
    assert abs(robust["a2"] + 4e-13) < 2 * robust["a2_sigma"]
    assert robust["snr"] == abs(robust["a2"]) / robust["a2_sigma"]
    assert "without the astrometry of station F51 from" in robust["reason"]


def test_no_drift_is_absent():
    robust = detected(synthetic.observed(synthetic.nea(), ROWS, noise=0.1)).robust
    assert robust["confidence"] == "absent"
    assert "rests most on the astrometry of station" in robust["reason"]


def test_a_signal_that_one_visit_alone_fixes_is_fragile_though_the_paper_accepts_it():
    rows = np.r_[synthetic.tracklets(synthetic.NIGHTS[:10], "691"), ROWS[ROWS["mjd"] > 53_000]]
    result = detected(synthetic.observed(synthetic.nea(a2=-4e-13), rows, noise=0.1))
    assert (result.verdict, result.robust["confidence"]) == ("accepted", "fragile")
    assert "rests on the astrometry of station 691 from 1999-09-14" in result.robust["reason"]


def test_a_crowd_of_biased_observations_fools_the_paper_alone():
    crowd = synthetic.tracklets(51_435.5 + np.arange(110), "691", size=4)
    clean = synthetic.observed(synthetic.nea(), np.r_[ROWS, crowd], noise=0.1)
    result = detected(shifted(clean, "691", 1.0), diagnose=True)
    assert (result.verdict, result.robust["confidence"]) == ("accepted", "absent")
    assert "station 691 from 1999-09-14 to 2000-01-01 adds most" in result.robust["reason"]
    assert (result.diagnosis["explanation"], result.diagnosis["forces"]) == ("astrometry", [])
    assert result.diagnosis["density"] is None


def test_one_radar_season_is_a_visit_too():
    echoes = made_up.radar(6, mjd=[51_443, 51_445, 53_632, 53_634, 55_830, 55_832])
    robust = detected(synthetic.observed(synthetic.nea(a2=-1e-14), radar=echoes)).robust
    assert robust["confidence"] == "fragile"
    assert "rests on the radar of station 253" in robust["reason"]


def test_a_real_drift_that_one_visit_makes_several_times_larger_is_fragile():
    echoes = made_up.radar(3, mjd=[51_443, 51_444, 51_445])
    observations = synthetic.observed(synthetic.nea(a2=-1e-13), ROWS, echoes, noise=0.1)
    assert detected(observations).robust["confidence"] == "secure"
    observations.radar["value"] += 400
    robust = detected(observations).robust
    assert robust["confidence"] == "fragile"
    assert "rests on the radar of station 253" in robust["reason"]
    assert "under half the value" in robust["reason"]


def test_it_is_null_unless_a2_was_fitted():
    result = detected(synthetic.observed(synthetic.nea(), ROWS), max_sigma_a=0)
    assert result.a2 is result.robust is result.to_dict()["robust"] is None


@pytest.mark.parametrize(
    ("name", "confidence", "later"),
    [
        ("433", "absent", 0.0),
        ("1685", "secure", -2.426e-15),
        ("469219", "secure", -1.570e-13),
        ("101955", "secure", -4.5256e-14),
        ("99942", "secure", -2.9018e-14),
    ],
)
def test_real_asteroids_agree_with_what_was_measured_later(shared, name, confidence, later):
    result = real_objects.detection(shared, name)
    assert result.robust["confidence"] == confidence
    assert abs(result.robust["a2"] - later) < 2 * result.robust["a2_sigma"] < 2.6 * result.a2_sigma


def test_1950_da_rests_on_its_plates(shared):
    robust = real_objects.detection(shared, "29075").robust
    assert robust["confidence"] == "fragile"
    assert "station 662 from 1950" in robust["reason"]
