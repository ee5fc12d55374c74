"""Each verdict on simulated observations, and each threshold as a setting."""

import dataclasses
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp.detection import gates
from yarkocpp.detection.record import failed_record

A2 = -5e-14
BODY = yk.Physical(diameter=(490, 20), period=4.3, taxonomy="B")
ECHOES = made_up.radar(6, mjd=[51_443, 51_445, 53_632, 53_634, 55_830, 55_832])


def with_radar(a2):
    return synthetic.observed(synthetic.nea(a2=a2), radar=ECHOES)


@pytest.fixture(scope="module")
def drifting():
    return with_radar(A2)


@pytest.fixture(scope="module")
def accepted(drifting):
    return yk.detect(drifting, BODY)


def test_a_plausible_drift_is_accepted_and_measured(accepted):
    assert accepted.verdict == "accepted"
    assert abs(accepted.a2 - A2) < 2 * accepted.a2_sigma < abs(A2) / 10
    assert accepted.dadt == pytest.approx(-21e-4, rel=0.05)  # Bennu's is −19e-4 for −4.55e-14
    assert accepted.arc_years == pytest.approx(np.ptp(synthetic.NIGHTS) / 365.25, abs=1e-3)


def test_what_gravity_alone_rejects_is_recovered_with_the_drift(accepted):
    assert accepted.n_radar_rejected_6d + accepted.n_optical_rejected_6d > 0
    assert accepted.n_radar_rejected == accepted.n_optical_rejected == 0


def test_no_drift_is_not_significant():
    assert yk.detect(with_radar(0), BODY).verdict == "not_significant"


@pytest.mark.parametrize("a2", [1e-12, -3e-11])
def test_a_drift_that_gravity_cannot_fit_is_measured_and_too_large(a2):
    result = yk.detect(with_radar(a2), BODY)
    assert result.verdict == "too_large"
    assert abs(result.a2 - a2) < 3 * result.a2_sigma


def test_a_huge_body_s_drift_is_undetectable():
    observations = synthetic.observed(synthetic.nea(), synthetic.tracklets(synthetic.NIGHTS[:10]))
    result = yk.detect(observations, yk.Physical(diameter=30_000), max_sigma_a=1)
    assert (result.verdict, result.a2) == ("drift_undetectable", None)
    assert result.sigma_a >= result.arc_years * 1e-6 * result.y_max


@pytest.mark.parametrize(("nights", "size"), [(1, 1), (1, 2), (1, 3), (2, 3), (4, 3)])
@pytest.mark.parametrize("all_stages", [False, True])
def test_a_short_arc_is_too_uncertain(nights, size, all_stages):
    rows = synthetic.tracklets(55_800 + np.arange(nights), size=size)
    result = yk.detect(synthetic.observed(synthetic.nea(), rows), all_stages=all_stages)
    assert result.verdict == "orbit_too_uncertain"
    json.dumps([result.to_dict(), result.evidence()], allow_nan=False)


def test_radar_alone_gives_no_orbit():
    result = yk.detect(synthetic.observed(synthetic.nea(), made_up.optical(0), ECHOES), BODY)
    assert result.verdict == "orbit_too_uncertain"


def test_positions_of_no_asteroid_fail_without_raising():
    rows = synthetic.tracklets(55_800 + 3 * np.arange(8))
    rows["ra"], rows["dec"] = np.random.default_rng(0).uniform(0, 60, (2, len(rows)))
    result = yk.detect(yk.Observations("2020 XX", rows, made_up.radar(0)), BODY)
    assert (result.verdict, result.a2) == ("failed", None)
    assert "no orbit fits" in result.reason.lower()
    assert result.to_dict().keys() == failed_record("", "", yk.Settings()).keys()


@pytest.mark.parametrize(
    ("setting", "figure", "inside", "outside", "verdict"),
    [
        ("max_sigma_a", "sigma_a", 1.01, 0.99, "orbit_too_uncertain"),
        ("min_snr", "snr", 0.99, 1.01, "not_significant"),
    ],
)
def test_a_threshold_decides_at_its_value(
    drifting, accepted, setting, figure, inside, outside, verdict
):
    value = getattr(accepted, figure)
    assert yk.detect(drifting, BODY, **{setting: inside * value}).verdict == "accepted"
    result = yk.detect(drifting, BODY, **{setting: outside * value})
    assert result.verdict == verdict
    assert result.to_dict()["settings"][setting] == outside * value


@pytest.mark.parametrize(
    ("test_at", "threshold", "passes_above"),
    [
        (lambda sigma_a: gates.orbit_is_precise(sigma_a, yk.Settings()), 1e-5, False),
        # 20 years at 25e-4 au/My
        (lambda sigma_a: gates.drift_is_detectable(sigma_a, 20, 25e-4), 5e-8, False),
        (lambda snr: gates.is_significant(snr, yk.Settings()), 3, True),
        (lambda dadt: gates.is_plausible(-dadt, 10e-4, 25e-4, yk.Settings()), 41.45e-4, False),
        (lambda snr: gates.survives_without_tracklets(snr, yk.Settings()), 3, True),
    ],
    ids=["orbit", "detectable", "significant", "plausible", "tracklets"],
)
def test_each_test_turns_at_the_papers_threshold(test_at, threshold, passes_above):
    assert test_at(1.001 * threshold).passed is passes_above
    assert test_at(0.999 * threshold).passed is not passes_above


def test_the_second_test_decides_where_the_arc_times_y_max_meets_sigma_a():
    observations = synthetic.observed(synthetic.nea(), synthetic.tracklets(synthetic.NIGHTS[:20]))

    def detected(diameter):
        return yk.detect(observations, yk.Physical(diameter, 4.3), draws=5000)

    first = detected(1000)
    # For a large body, Y_M goes as 1 / diameter.
    turning = 1000 * (first.arc_years / 1e6 * first.y_max) / first.sigma_a
    assert detected(0.95 * turning).verdict == "not_significant"
    assert detected(1.05 * turning).verdict == "drift_undetectable"


def test_a_drift_that_spoils_the_fit_of_gravity_alone_does_not_hide_behind_it():
    result = yk.detect(synthetic.observed(synthetic.nea(a2=-2e-11)))
    assert result.fit_6d.poor
    assert result.verdict == "too_large"


@pytest.mark.parametrize("all_stages", [False, True])
@pytest.mark.parametrize(
    ("max_sigma_a", "verdict"), [(1, "drift_undetectable"), (1e-12, "orbit_too_uncertain")]
)
def test_a_hyperbola_that_fits_well_gets_a_verdict(max_sigma_a, verdict, all_stages):
    orbit = yk.Orbit.from_elements(synthetic.EPOCH, (-1.3, 2.0, 40, 20, 80, 0))
    seen = synthetic.observed(orbit, synthetic.tracklets(55_500 + 6 * np.arange(20)))
    result = yk.detect(seen, max_sigma_a=max_sigma_a, all_stages=all_stages, diagnose=True)
    assert (result.verdict, result.a2) == (verdict, None)
    assert result.rms_6d < 1


def test_no_drift_is_accepted_on_a_point_that_rejection_only_spares():
    rows = np.r_[synthetic.tracklets([47_050], "F51", 1), synthetic.tracklets(synthetic.NIGHTS)]
    clean = synthetic.observed(synthetic.nea(), rows)
    optical = clean.optical.copy()
    optical["ra"][0] += 12 / 3600
    spoilt, body = dataclasses.replace(clean, optical=optical), yk.Physical(diameter=30)
    assert yk.fit(spoilt, "A2").snr > 3
    result = yk.detect(spoilt, body, draws=5000)
    assert (result.verdict, result.n_optical_rejected) == ("not_significant", 1)
    assert result.arc_years == pytest.approx(np.ptp(synthetic.NIGHTS) / 365.25, abs=1e-3)
    assert any("1987-09-12" in each and "steered A2" in each for each in result.warnings)


def test_the_percentile_and_the_margin_decide_what_is_too_large(drifting):
    strict = yk.detect(drifting, BODY, percentile=20)
    assert strict.verdict == "too_large"
    margin = (abs(strict.dadt) - strict.y_max) / strict.dadt_sigma
    for factor, verdict in ((0.99, "too_large"), (1.01, "accepted")):
        assert (
            yk.detect(drifting, BODY, percentile=20, drift_sigmas=factor * margin).verdict
            == verdict
        )


def test_the_draws_and_their_seed_are_settings(drifting, accepted):
    few, other = (yk.detect(drifting, BODY, draws=2000, seed=seed).y_max for seed in (0, 1))
    assert len({few, other, accepted.y_max}) == 3
    assert few == pytest.approx(accepted.y_max, rel=0.1)


def test_all_stages_goes_on_but_keeps_the_first_failure(drifting, accepted):
    assert yk.detect(drifting, BODY, max_sigma_a=0).a2 is None
    result = yk.detect(drifting, BODY, max_sigma_a=0, min_snr=1e6, all_stages=True)
    assert (result.verdict, result.a2) == ("orbit_too_uncertain", accepted.a2)
    assert [test.passed for test in result.tests] == [False, True, False, True]


def test_a_size_is_needed(drifting):
    optical = drifting.optical.copy()
    optical["magnitude"] = np.nan
    dark = dataclasses.replace(drifting, optical=optical)
    with pytest.raises(yk.InputError, match="give its H or its diameter"):
        yk.detect(dark)
    assert yk.detect(dark, BODY).verdict == "accepted"


def test_the_record_the_table_and_the_attributes_agree(accepted):
    record, row = accepted.to_dict(), accepted.to_table()[0]
    assert record == json.loads(json.dumps(record, allow_nan=False))
    robust = {"robust_a2": "a2", "robust_a2_sigma": "a2_sigma"}
    robust |= {"confidence": "confidence", "confidence_reason": "reason"}
    expected = {"expected_dadt_p05", "expected_dadt_p50", "expected_dadt_p95", "drift_agrees"}
    assert record["expected_drift"] is None and all(row[name] is np.ma.masked for name in expected)
    for name in set(row.colnames) - set(robust) - expected:
        assert record[name] == getattr(accepted, name)
        assert row[name] is np.ma.masked if record[name] is None else row[name] == record[name]
    for name, key in robust.items():
        assert row[name] == record["robust"][key] == accepted.robust[key]
