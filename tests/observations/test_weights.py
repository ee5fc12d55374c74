import csv
import datetime
import itertools

import numpy as np
import pytest

from support.made_up import optical, prepared, radar
from yarkocpp.constants import ARCSEC
from yarkocpp.observations.formats.dates import mjd_of
from yarkocpp.observations.prepare import prepare
from yarkocpp.observations.read import read_observations
from yarkocpp.observations.rows import ROVING_SITE, SPACE_SITE
from yarkocpp.observations.weights import pair, rule_sigma

IN_ORBIT = {"site_kind": SPACE_SITE, "site": (1.5e6, 0, 0), "technique": "S"}


def sigmas(rows, **settings):
    return pair(prepared(rows, **settings).optical, "sigma_{}") / ARCSEC


def covariance(row):
    ra, dec = row["sigma_ra"] / ARCSEC, row["sigma_dec"] / ARCSEC
    shared = row["correlation"] * ra * dec
    return np.array([[ra * ra, shared], [shared, dec * dec]])


@pytest.mark.parametrize(
    ("columns", "sigma"),
    [
        ({}, 1.0),
        ({"catalogue": "V"}, 0.6),
        ({"station": "F51"}, 0.2),
        ({"station": "703", "mjd": 56_658}, 1.0),
        ({"station": "703", "mjd": 56_658, "seconds": 1.0}, 0.8),
        ({"station": "568", "catalogue": "V", "program": "2"}, 0.1),
        ({"station": "568", "catalogue": "V"}, 0.5),
        ({"technique": "", "mjd": 10_000}, 10.0),
        ({"technique": "P", "mjd": 20_000}, 5.0),
        ({"technique": "M", "mjd": 14_500}, 3.0),
    ],
)
def test_published_weights(columns, sigma):
    assert sigmas(optical(**columns)) == pytest.approx(sigma)


def test_the_last_digit_floors_each_coordinate_before_the_batch_factor():
    assert sigmas(optical(16, dec_precision=60.0))[0] == pytest.approx([2.0, 120.0])


def test_a_batch_is_one_stations_chain_of_live_observations():
    hours = np.array([0, 1, 2, 2.5, 3, 10, 11, 19.5])
    rows = optical(8, seconds=hours * 3600)
    rows["station"][2], rows["deleted"][3] = "001", True
    five = np.sqrt(5 / 4)
    assert sigmas(rows)[:, 0] == pytest.approx([five, five, 1, 999, five, five, five, 1])
    assert prepared(rows).optical["usable"].tolist() == [1, 1, 1, 0, 1, 1, 1, 1]


@pytest.mark.parametrize("weights", ["veres", "file", "ades"])
def test_the_batch_factor_is_given_beside_the_sigma_that_includes_it(weights):
    assert prepared(optical(16), weights=weights).batch_factor.tolist() == [2.0] * 16


def test_spacecraft_and_rovers_are_not_batched():
    assert sigmas(optical(9, station="C51", **IN_ORBIT)) == pytest.approx(1.0)
    rover = optical(9, station="247", technique="V", site_kind=ROVING_SITE, site=(6378, 0, 0))
    assert sigmas(rover) == pytest.approx(1.0)


def test_radar_keeps_its_sigma_down_to_a_metre():
    assert prepared(None, radar(2, sigma=[0.015, 1e-5])).radar["sigma"].tolist() == [0.015, 1e-3]


@pytest.mark.parametrize(
    ("name", "n_equal"),
    [
        ("replies/neocc_1979XB.rwo", 18),
        ("replies/neocc_2016YC8.rwo", 86),
        ("replies/neocc_2020BX12.rwo", 164),
        # These two are from 2023, when M22, W68 and a few others had no rule yet.
        ("objects/433.rwo", 13_680 - 158),
        ("objects/1685.rwo", 4_468 - 202),
    ],
)
def test_weights_are_those_that_neocc_prints(shared, name, n_equal):
    result = prepare(read_observations(shared / "data" / name))
    printed = pair(result.observations.optical, "file_sigma_{}")
    ours = pair(result.optical, "sigma_{}") / ARCSEC
    assert np.isclose(ours, printed, rtol=1e-3, atol=6e-4).all(axis=1).sum() == n_equal


def test_the_rules_agree_with_orbfits_table_on_every_row(shared):
    with open(shared / "reference/veres2017.csv") as file:
        table = list(csv.DictReader(file))
    dates = ["1880-06-01", "1920-06-01", "1990-06-01", "2003-06-01", "2014-06-01", "2020-06-01"]
    kinds = [(technique, "V", "") for technique in "cBPANVnEHTeMSO"]
    kinds += itertools.product("C", ["", *"UtqLos"], ["", *"9&_2^31"])
    for station in {row["station"] for row in table}:
        rules = [row for row in table if row["station"] in (station, "*")]
        cases = list(itertools.product(dates, kinds))
        rows = optical(len(cases), station=station)
        rows["mjd"] = [mjd_of(datetime.date.fromisoformat(date)) for date, _ in cases]
        rows["technique"], rows["catalogue"], rows["program"] = np.array([c[1] for c in cases]).T
        assert rule_sigma(rows).tolist() == [first_match(rules, *case) for case in cases], station


def first_match(rules, date, kind):
    for row in rules:
        sets = zip(kind, (row["note2"], row["catalogues"], row["programs"]), strict=True)
        in_era = row["after_utc"] < date <= (row["until_utc"] or "9")
        if in_era and all(allowed == "*" or letter in set(allowed) for letter, allowed in sets):
            return float(row["sigma_arcsec"])
    return None


def test_file_weights_are_as_printed_and_fall_back_with_a_warning(caplog):
    rows = optical(3, catalogue="c")
    rows[["file_sigma_ra", "file_sigma_dec", "file_bias_ra", "file_bias_dec"]][0] = 2, 3, 0.5, 0
    rows[["rms_ra", "rms_dec", "rms_correlation"]][1] = 0.02, 0.03, -0.4
    result = prepared(rows, weights="file")
    assert "no σ for 1 of 3" in caplog.text
    expected = np.array([[2, 3], [0.02, 0.03], [1, 1]])
    assert pair(result.optical, "sigma_{}") / ARCSEC == pytest.approx(expected)
    assert result.optical["correlation"].tolist() == [0, -0.4, 0]
    assert result.bias[0].tolist() == [0.5, 0]
    assert np.array_equal(result.bias[1:], prepared(rows).bias[1:])


def test_the_default_ignores_what_the_file_says():
    rows = optical(file_sigma_ra=5, file_sigma_dec=5, rms_ra=0.1, rms_dec=0.1, rms_time=3)
    assert prepared(rows).optical == prepared(optical()).optical


def test_ades_adds_a_stations_floor_to_the_reported_covariance():
    rows = optical(station="F51", rms_ra=0.02, rms_dec=0.1, rms_correlation=0.5)
    expected = np.array([[0.02**2, 0.001], [0.001, 0.1**2]]) + 0.05**2 * np.eye(2)
    assert covariance(prepared(rows, weights="ades").optical[0]) == pytest.approx(expected)


def test_ades_uses_the_rules_as_floor_elsewhere_and_where_nothing_is_reported():
    rows = optical(3, station=["000", "F51", "F51"], rms_ra=[0.1, np.nan, 0], rms_dec=[2, 1, 0])
    assert sigmas(rows, weights="ades") == pytest.approx(np.array([[1, 2], [0.2, 0.2], [0.2, 0.2]]))


def test_ades_timing_errors():
    nan = np.nan
    rows = optical(4, rms_time=[nan, 0.3, 0.3, nan], unc_time=[nan, nan, 0.2, nan])
    rows["time_precision"][3] = 0.01
    expected = [1.0, 0.3, 0.5, np.hypot(1, 864 / np.sqrt(12))]
    assert prepared(rows, weights="ades").optical["time_sigma"] == pytest.approx(expected)


def test_a_gaia_transit_keeps_its_narrow_ellipse_and_shares_one_error():
    seconds = [*range(0, 45, 5), 6390]
    rows = optical(10, seconds=seconds, station="258", rms_ra=0.4, rms_dec=0.4, **IN_ORBIT)
    rows["rms_correlation"] = 1 - (0.002 / 0.4) ** 2  # 2 mas along the scan
    result = prepared(rows, weights="ades").optical
    narrow = np.array([np.linalg.eigvalsh(covariance(row))[0] for row in result])
    assert 1 / (1 / narrow[:9]).sum() == pytest.approx(0.002**2 / 9 + 0.001**2)
    assert narrow[9] == pytest.approx(0.002**2 + 0.001**2)
    assert not result["time_sigma"].any()


@pytest.mark.parametrize("weights", ["veres", "file", "ades"])
def test_only_gaia_gets_the_full_deflection(weights):
    rows = optical(2, station=["258", "C51"], **IN_ORBIT)
    assert prepared(rows, weights=weights).optical["full_deflection"].tolist() == [1, 0]


def test_occultations_keep_their_full_precision():
    rows = optical(6, station="244", technique="E", rms_ra=0.002, rms_dec=0.003, dec_precision=0.01)
    rows["rms_correlation"] = 0.6
    first = prepared(rows, weights="ades").optical[0]
    assert covariance(first) == pytest.approx(1e-6 * np.array([[4, 3.6], [3.6, 9]]), rel=0.003)
    assert first["time_sigma"] == 0


def test_rubin_has_a_rule_of_its_own():
    rows = optical(2, station=["X05", "X06"], catalogue="V", mjd=61_000)
    assert rule_sigma(rows).tolist() == [0.1, 0.6]
