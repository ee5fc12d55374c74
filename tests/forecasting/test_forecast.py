import dataclasses
import datetime
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, real_objects, synthetic
from yarkocpp.observations.formats.dates import parse_time
from yarkocpp.orbit.elements import drift_per_a2
from yarkocpp.solar_system import EARTH, solar_system

START = "2013-01-01"


@pytest.fixture(scope="module")
def two_apparitions():
    return synthetic.observed(
        synthetic.nea(a2=-4.5e-14), synthetic.tracklets(synthetic.NIGHTS[10:])
    )


@pytest.fixture(scope="module")
def ahead(two_apparitions):
    return yk.forecast(two_apparitions, start=START, years=25)


def mjds(outlook):
    return np.array([mjd + seconds / 86_400 for mjd, seconds in map(parse_time, outlook.times)])


def refit(observations, result, optical=None, radar=None):
    """A real fit, with the planned observations simulated from real stations."""
    truth = (result.detection.fit_6d if result.a2 is None else result.detection.fit_7d).orbit
    optical = made_up.optical(0) if optical is None else optical
    optical["file_sigma_ra"] = optical["file_sigma_dec"] = result.plan.optical_sigma
    new = synthetic.observed(truth, optical, radar, noise=0.05)
    return yk.fit(synthetic.joined(observations, new), ["A2"], orbit=truth, weights="file")


def check_against_refits(observations, result):
    assert result.apparitions
    for apparition in result.apparitions:
        mjd, fraction = np.divmod(mjds(apparition.radar), 1)
        echo = made_up.radar(mjd=mjd, seconds=fraction * 86_400, sigma=0.15)
        pairs = [(apparition.radar, refit(observations, result, radar=echo))]
        if optical := apparition.optical:
            rows = synthetic.tracklets(mjds(optical))
            pairs.append((optical, refit(observations, result, rows)))
        for outlook, fit in pairs:
            assert outlook.a2_sigma == pytest.approx(fit.sigma("A2"), rel=0.1, abs=0)
            if result.a2 is not None and outlook.snr_fitted > 3:
                assert outlook.snr_fitted == pytest.approx(fit.drift()["snr"], rel=0.1)


def test_the_forecast_is_what_a_refit_gives(two_apparitions, ahead):
    check_against_refits(two_apparitions, ahead)
    assert min(each.optical.a2_sigma for each in ahead.apparitions) < ahead.a2_sigma / 10


@pytest.mark.parametrize("name", ["101955", "4581", "2010 RF12", "469219"])
def test_the_forecast_is_what_a_refit_gives_for_real_asteroids(shared, name):
    observations = real_objects.observations(shared, name)
    years = 25 if name == "2010 RF12" else 7
    result = yk.forecast(observations, start="2024-01-01", years=years, limiting_magnitude=26)
    assert result.a2_sigma == pytest.approx(result.detection.a2_sigma, rel=0.01, abs=0)
    check_against_refits(observations, result)


def test_apparitions_are_when_astropy_finds_it_bright_and_far_from_the_sun(two_apparitions):
    from astropy.coordinates import get_body_barycentric
    from astropy.time import Time

    limits = {"limiting_magnitude": 21, "min_elongation": 75}
    result = yk.forecast(two_apparitions, start="1998-01-01", years=15, radar_reach=0, **limits)
    time = Time(np.arange(2_450_815.0, 2_456_290.0, 5), format="jd", scale="tdb")
    earth, sun = (
        get_body_barycentric(body, time).xyz.to_value("au").T for body in ("earth", "sun")
    )
    orbit = result.detection.fit_7d.orbit
    asteroid = yk.propagate(orbit.state, orbit.epoch, time.jd).states[:, :3]
    distance, r, R = (
        np.linalg.norm(v, axis=1) for v in (asteroid - earth, asteroid - sun, earth - sun)
    )
    elongation = np.degrees(np.arccos((R**2 + distance**2 - r**2) / (2 * R * distance)))
    half = np.tan(np.arccos((r**2 + distance**2 - R**2) / (2 * r * distance)) / 2)
    lit = 0.85 * np.exp(-3.33 * half**0.63) + 0.15 * np.exp(-1.87 * half**1.22)
    v = result.detection.H + 5 * np.log10(r * distance) - 2.5 * np.log10(lit)

    days = np.array([text[:10] for text in time.iso])
    listed = np.any([(e.first <= days) & (days <= e.last) for e in result.apparitions], axis=0)
    visible = (v < 21) & (elongation > 75)
    assert visible.sum() > 60
    assert np.count_nonzero(listed != visible) <= 3  # the first or last day of an apparition
    brightest = min(each.magnitude for each in result.apparitions)
    assert brightest == pytest.approx(v[visible].min(), abs=0.3)


def test_sky_uncertainty_is_the_scatter_of_orbits_drawn_from_the_covariance():
    ahead = yk.forecast(synthetic.observed(synthetic.nea()), start=START)
    fit, outlook = ahead.detection.fit_7d, ahead.apparitions[0].radar
    jd = mjds(outlook) + 2_400_000.5
    earth = solar_system().states(EARTH, jd - 2_451_545)[0, :3]

    def direction(change):
        state, a2 = fit.orbit.state + change[:6], fit.orbit.a2 + change[6]
        apart = yk.propagate(state, fit.orbit.epoch, jd, a2=a2).states[0, :3] - earth
        return apart / np.linalg.norm(apart)

    shifts = [
        direction(axis) - direction(0 * axis) for axis in np.linalg.cholesky(fit.covariance).T
    ]
    expected = 3 * np.degrees(np.linalg.norm(shifts, 2)) * 3600
    assert ahead.a2 is not None
    assert outlook.sky_uncertainty == pytest.approx(expected, rel=0.02)


def test_typical_a2_is_the_median_of_the_thermal_model(two_apparitions):
    body = yk.Physical(diameter=(490, 20), period=4.3)
    result = yk.forecast(two_apparitions, body, start=START)
    a, e, i = result.detection.fit_6d.orbit.elements[:3]
    median = yk.max_drift(a, e, i, result.detection.H, body, percentile=50).y_max
    assert result.a2_typical * drift_per_a2(a, e) == pytest.approx(median, rel=0.03)
    outlook = result.apparitions[0].optical
    assert outlook.snr_typical == pytest.approx(result.a2_typical / outlook.a2_sigma)


def test_radar_is_feasible_only_within_its_reach(two_apparitions):
    ahead = yk.forecast(two_apparitions, start="2005-01-01")
    statuses = {each.radar.status == "too_far" for each in ahead.apparitions}
    assert statuses == {True, False}
    for each in ahead.apparitions:
        assert (each.radar.status == "too_far") == (each.distance > ahead.radar_limit)


def test_radar_reaches_what_is_too_faint_for_the_telescope(two_apparitions):
    result = yk.forecast(two_apparitions, start="2005-01-01", years=1, limiting_magnitude=10)
    (only,) = result.apparitions
    assert (only.optical, only.magnitude, only.radar.status) == (None, None, "feasible")
    assert result.to_table()["optical_a2_sigma"].mask.all()


def test_more_nights_and_better_positions_give_more(two_apparitions):
    def sigma(**plan):
        return (
            yk.forecast(two_apparitions, start=START, years=6, **plan)
            .apparitions[0]
            .optical.a2_sigma
        )

    assert sigma(nights=1) > sigma() > sigma(nights=10) > sigma(nights=10, optical_sigma=0.05)


def test_a_short_arc_has_no_fitted_a2_and_cannot_be_found():
    week = synthetic.observed(synthetic.nea(), synthetic.tracklets(55_800 + np.arange(0, 8, 2)))
    result = yk.forecast(week, start=START, years=30, limiting_magnitude=24)
    assert result.a2 is None
    assert {each.optical.status for each in result.apparitions} == {"position_uncertain"}
    assert all(each.optical.snr_fitted is None for each in result.apparitions)
    assert "too uncertain" in result.summary


def test_one_night_gives_an_answer_in_strict_json():
    result = yk.forecast(synthetic.observed(synthetic.nea(), synthetic.tracklets([55_800])))
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert record["verdict"] == "orbit_too_uncertain"
    assert all(each.optical.status != "feasible" for each in result.apparitions if each.optical)


@pytest.mark.parametrize(("name", "day"), [("2008TC3", "2008-10-07"), ("2024BX1", "2024-01-21")])
def test_an_impactor_has_no_future(shared, name, day):
    observations = yk.read_observations(shared / f"data/short-arcs/{name}.obs")
    result = yk.forecast(observations, start="2025-01-01")
    assert (result.impact[:10], result.apparitions, result.a2) == (day, (), None)
    assert day in result.summary
    assert len(result.to_table()) == 0


def test_a_detected_drift_is_said_to_be_so():
    result = yk.forecast(
        synthetic.observed(synthetic.nea(a2=-8e-14), noise=0.01), start=START, min_snr=1
    )
    assert result.summary.startswith("A2 is significant already")


def test_an_object_out_of_reach_says_how_faint_it_stays(two_apparitions):
    result = yk.forecast(two_apparitions, start=START, limiting_magnitude=15)
    assert not result.apparitions
    assert "too faint" in result.summary


def test_the_start_date_fixes_the_result(two_apparitions, ahead):
    again = yk.forecast(two_apparitions, start=datetime.date(2013, 1, 1), years=25)
    assert again.to_dict() == ahead.to_dict() == json.loads(json.dumps(ahead.to_dict()))


def test_the_table_has_units(ahead):
    table = ahead.to_table()
    assert list(table["radar_a2_sigma"]) == [each.radar.a2_sigma for each in ahead.apparitions]
    assert table["optical_sky_uncertainty"].unit == "arcsec"


def test_brightness_needs_magnitudes_or_h(two_apparitions):
    optical = two_apparitions.optical.copy()
    optical["magnitude"] = np.nan
    dark = dataclasses.replace(two_apparitions, optical=optical)
    with pytest.raises(yk.InputError, match="give its H"):
        yk.forecast(dark, yk.Physical(diameter=490), start=START)
    assert yk.forecast(dark, yk.Physical(H=20.6), start=START).apparitions


@pytest.mark.parametrize(
    "option",
    [
        {"start": "next year"},
        {"start": "2700-01-01"},
        {"years": 0},
        {"years": float("nan")},
        {"nights": 1.5},
        {"optical_sigma": 0},
        {"min_elongation": "60"},
    ],
)
def test_impossible_plans_are_refused(two_apparitions, option):
    with pytest.raises(yk.InputError):
        yk.forecast(two_apparitions, **option)
