"""Against Fenucci et al. (2024), and a separate fit of the same files that was made with ASSIST."""

import csv
import json
import math

import pytest

import yarkocpp as yk
from support.real_objects import detection

NAMES = [
    *("101955", "99942", "1685", "29075", "4581", "433", "523599", "469219"),
    *("2010 VQ", "2009 BD", "2011 CL50", "2010 RF12"),
]


@pytest.fixture(scope="module")
def expected(shared):
    with (shared / "data/expected.csv").open() as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def test_bennu(shared):
    bennu = detection(shared, "101955")
    assert (bennu.verdict, bennu.n_radar, bennu.n_radar_rejected) == ("accepted", 29, 0)
    assert bennu.a2_sigma / 0.0237e-14 == pytest.approx(1, rel=0.1)
    assert bennu.rms_7d == pytest.approx(0.405, rel=0.1)
    assert bennu.y_max == pytest.approx(23.2e-4, rel=0.15)


@pytest.mark.parametrize("name", NAMES)
def test_the_verdict_and_the_drift(shared, expected, name):
    result, row = detection(shared, name), expected[name]
    assert result.verdict in (row["verdict"], row["close_call"])
    a2, sigma = float(row["a2_check"]), float(row["a2_sigma_check"])
    assert abs(result.a2 - a2) < 0.5 * sigma
    assert result.a2_sigma / sigma == pytest.approx(1, rel=0.1)
    if row["a2_paper"]:
        both = math.hypot(result.a2_sigma, float(row["a2_sigma_paper"]))
        assert abs(result.a2 - float(row["a2_paper"])) < both


@pytest.mark.parametrize("name", NAMES)
def test_a_hundred_times_stricter_integrator_changes_nothing(shared, name):
    usual = detection(shared, name)
    strict = detection(shared, name, tolerance=usual.settings.tolerance / 100)
    assert abs(strict.a2 - usual.a2) < 0.02 * usual.a2_sigma


@pytest.mark.parametrize(("name", "snr"), [("469219", 2.4), ("29075", 5.1)])
def test_the_signal_without_isolated_tracklets(shared, name, snr):
    assert detection(shared, name).snr_without_isolated == pytest.approx(snr, rel=0.1)


def test_eros_is_too_large_with_the_weights_of_its_file(shared):
    assert detection(shared, "433", weights="file").verdict == "too_large"


@pytest.mark.parametrize("all_stages", [False, True])
def test_no_short_arc_or_impactor_fails_or_is_accepted(shared, all_stages):
    files = [path for path in (shared / "data/short-arcs").iterdir() if path.suffix != ".tsv"]
    assert len(files) > 10
    for path in files:
        result = yk.detect(yk.read_observations(path), all_stages=all_stages)
        assert result.verdict not in ("failed", "accepted"), path.name
        json.dumps([result.to_dict(), result.evidence()], allow_nan=False)


@pytest.mark.parametrize(
    ("file", "sigma_a"),
    [
        ("2023DW.obs", 2.3e-5),
        ("2024YR4.rwo", 2.9e-4),
        ("2016YC8.rwo", 6.5e-7),
        ("2020NB1.obs", 2.6e-7),
        ("2024PT5.obs", 5.2e-9),
    ],
)
def test_the_uncertainty_of_short_arcs(shared, file, sigma_a):
    fit = yk.fit(yk.read_observations(shared / "data/short-arcs" / file))
    assert fit.sigma_a == pytest.approx(sigma_a, rel=0.1)
