import dataclasses
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import real_objects, synthetic
from yarkocpp.detection.diagnosis.forces import A1_PER_AMR
from yarkocpp.orbit.elements import drift_per_a2

REAL = {
    "101955": "yarkovsky",
    "99942": "yarkovsky",
    "1685": "yarkovsky",
    "469219": "yarkovsky",  # since confirmed, though the paper's tests reject it
    "29075": "unexplained",  # one station's plates of 1950 make its signal
    "2010 RF12": "outgassing",
    "2009 BD": "radiation_pressure",
    "523599": "outgassing",
    "433": "astrometry",
}
NIGHTS = np.r_[synthetic.NIGHTS, 57_990 + np.arange(0, 120, 12)]
ROWS = np.r_[synthetic.tracklets(NIGHTS[::2], "F51"), synthetic.tracklets(NIGHTS[1::2], "568")]


def diagnosed(observations, **options):
    result = yk.detect(observations, orbit=synthetic.nea(), diagnose=True, draws=20_000, **options)
    json.dumps(result.to_dict(), allow_nan=False)
    return result


def drifting(a2, H=synthetic.H):
    return synthetic.observed(synthetic.nea(a2=a2), ROWS, noise=0.15, H=H)


@pytest.mark.parametrize("name", REAL)
def test_real_asteroids_get_the_causes_that_the_paper_worked_out(shared, name):
    result = real_objects.detection(shared, name, diagnose=True)
    assert result.diagnosis["explanation"] == REAL[name]


@pytest.mark.parametrize("name", ["2009 BD", "433"])
def test_the_causes_need_no_physical_data_and_no_cut_in_time(shared, name):
    result = yk.detect(yk.read_observations(*real_objects.files(shared, name)), diagnose=True)
    assert result.diagnosis["explanation"] == REAL[name]


def test_the_figures_agree_with_an_independent_fit(shared):
    pressure = real_objects.detection(shared, "2009 BD", diagnose=True).diagnosis
    assert pressure["radiation_pressure"]["amr"] == pytest.approx(0.244, abs=0.015)
    assert pressure["radiation_pressure"]["amr_sigma"] == pytest.approx(0.045, rel=0.05)
    assert pressure["other_forces"][0]["delta_chi2"] == pytest.approx(29.5, rel=0.1)
    plates = real_objects.detection(shared, "433", diagnose=True).diagnosis["most_influential"]
    assert (plates["kind"], plates["snr"]) == ("before_1950", pytest.approx(1.35, abs=0.05))


def test_bennus_drift_allows_the_spin_and_density_that_a_spacecraft_found(shared):
    diagnosis = real_objects.detection(shared, "101955", diagnose=True).diagnosis
    assert diagnosis["spin"] == "retrograde"
    assert diagnosis["density"]["p50"] == pytest.approx(1190, rel=0.25)


@pytest.mark.parametrize(("a2", "spin"), [(-3e-13, "retrograde"), (3e-13, "prograde")])
def test_a_plausible_drift_is_thermal_and_tells_the_spin(a2, spin):
    result = diagnosed(drifting(a2, H=25))
    assert result.verdict == "accepted"
    assert (result.diagnosis["explanation"], result.diagnosis["spin"]) == ("yarkovsky", spin)


def test_a_drift_far_too_large_is_outgassing_and_tells_nothing_of_the_body():
    diagnosis = diagnosed(drifting(3e-12)).diagnosis
    assert diagnosis["explanation"] == "outgassing"
    assert diagnosis["spin"] is diagnosis["density"] is None


def test_a_secure_drift_a_little_above_y_max_is_thermal():
    y_max = diagnosed(drifting(0.0, H=25)).y_max
    result = diagnosed(drifting(2.4 * y_max / drift_per_a2(*synthetic.ELEMENTS[:2]), H=25))
    assert (result.verdict, result.robust["confidence"]) == ("too_large", "secure")
    assert result.diagnosis["explanation"] == "yarkovsky"


def test_no_cause_suits_a_strong_force_on_a_body_of_100_km():
    result = diagnosed(drifting(3e-13), physical=yk.Physical(diameter=100e3), all_stages=True)
    assert (result.diagnosis["explanation"], result.diagnosis["forces"]) == ("unexplained", ["A2"])
    assert "No cause suits" in result.diagnosis["reason"]


@pytest.mark.parametrize(
    ("force", "H", "cause", "name"),
    [
        ({"a3": 1e-10}, 25, "outgassing", "A3"),
        ({"a1": 3e-10}, 22, "outgassing", "A1"),
        ({"a1": -3e-10}, 30, "outgassing", "A1"),
        ({"amr": 0.4}, 30, "radiation_pressure", "AMR"),
        ({"a3": 1e-9}, 25, "outgassing", "A3"),  # so strong that no fit of A2 alone is sound
    ],
)
def test_other_forces_are_found_whatever_the_snr_of_a2(force, H, cause, name):
    seen = synthetic.observed(synthetic.nea(**force), ROWS, noise=0.1, H=H)
    diagnosis = diagnosed(seen).diagnosis
    assert (diagnosis["explanation"], diagnosis["forces"]) == (cause, [name])
    fit = next(each for each in diagnosis["other_forces"] if name in each["solved"])
    assert abs(fit["robust_values"][name] - force[name.lower()]) < 3 * fit["robust_sigmas"][name]


def test_sunlight_on_an_area_is_the_radial_force_that_the_core_gives_it():
    seen = synthetic.observed(synthetic.nea(amr=0.4), ROWS, noise=0.0)
    assert yk.fit(seen, "A1").value("A1") == pytest.approx(0.4 * A1_PER_AMR, rel=1e-3, abs=0)


def test_2010_rf12_is_the_dark_comet_that_others_found(shared):
    diagnosis = real_objects.detection(shared, "2010 RF12", diagnose=True).diagnosis
    assert diagnosis["forces"] == ["A3"]
    fit = next(each for each in diagnosis["other_forces"] if each["solved"] == ["A2", "A3"])
    assert fit["robust_values"]["A3"] == pytest.approx(-1.68e-11, abs=0.21e-11)  # Seligman+ 2023


def test_a_wrong_clock_is_named_though_the_papers_tests_accept_its_drift():
    rows = ROWS.copy()
    wrong = (rows["mjd"] > 53_000) & (rows["mjd"] < 54_000)
    rows["station"][wrong] = "691"
    true = synthetic.observed(synthetic.nea(), rows, noise=0.15, H=25)
    optical = true.optical.copy()
    optical["seconds"][optical["station"] == "691"] += 30
    result = diagnosed(dataclasses.replace(true, optical=optical))
    assert result.verdict == "accepted"
    assert result.diagnosis["explanation"] in ("astrometry", "unexplained")
    assert "station 691 from 2005" in result.diagnosis["reason"]


def test_without_a_signal_there_is_nothing_to_explain():
    diagnosis = diagnosed(drifting(0.0)).diagnosis
    assert diagnosis["explanation"] == "unexplained"
    assert "no signal" in diagnosis["reason"]
    assert diagnosis["false_alarm_probability"] > 0.01


@pytest.mark.parametrize("all_stages", [False, True])
@pytest.mark.parametrize("nights", [2, 3, 6])
def test_a_short_arc_still_has_every_key(nights, all_stages):
    rows = synthetic.tracklets(51_435 + 2 * np.arange(nights))
    result = diagnosed(synthetic.observed(synthetic.nea(), rows), all_stages=all_stages)
    assert result.diagnosis["explanation"] == "unexplained"
    assert result.diagnosis.keys() == diagnosed(drifting(0.0)).diagnosis.keys()


def test_no_force_is_claimed_from_an_orbit_that_is_too_uncertain():
    result = diagnosed(drifting(3e-12), all_stages=True, max_sigma_a=1e-15)
    assert result.snr > 5
    assert result.diagnosis["explanation"] == "unexplained"


def test_a_real_drift_that_a_bad_tracklet_inflates_is_not_outgassing(shared):
    observations = yk.read_observations(*real_objects.files(shared, "2010 VQ"))
    rows = observations.optical
    is_later = rows["mjd"] > rows["mjd"][0] + 100
    rows = np.r_[rows[:4], rows[is_later]]
    rows["ra"][:4] += 60 / 3600
    result = yk.detect(dataclasses.replace(observations, optical=rows), diagnose=True, draws=5000)
    assert result.diagnosis["explanation"] == "astrometry"


def test_diagnosing_changes_nothing_else():
    observations = drifting(3e-12)
    plain = yk.detect(observations, orbit=synthetic.nea(), draws=20_000).to_dict()
    record = diagnosed(observations).to_dict()
    del record["diagnosis"], record["settings"], plain["settings"]
    assert record == plain


@pytest.mark.parametrize(("count", "words"), [(len(ROWS), "Outgassing is"), (9, "no signal")])
def test_the_text_and_the_page_give_the_explanation(cli, tmp_path, count, words):
    observations = drifting(3e-12)
    observations = dataclasses.replace(observations, optical=observations.optical[:count])
    source, page = synthetic.saved(observations, tmp_path / "a.obs"), tmp_path / "a.html"
    status, text, _ = cli("detect", source, "--diagnose", "--html", page)
    assert status == 0
    assert words in text
    assert words in page.read_text("utf-8")
