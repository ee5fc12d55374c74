"""A fit written as OEF and .rwo, and one A2 from every format. The demo's data are simulated."""

import datetime
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import astrometry_files as files
from support.astrometry_files import parse
from yarkocpp.fitting.oef_writer import format_oef
from yarkocpp.fitting.rwo_writer import format_rwo
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.orbit.read import parse_orbit
from yarkocpp.simulation.demo import bennu_like


@pytest.fixture(scope="module")
def observations():
    return parse(format_obs80(bennu_like(0)))


@pytest.fixture(scope="module")
def fit(observations):
    return yk.fit(observations, solve=["A2"])


@pytest.fixture(scope="module")
def bennu(shared):
    paths = (shared / "data/objects" / name for name in ("101955.obs", "101955.radar.txt"))
    return yk.fit(yk.read_observations(*paths), solve=["A2"])


def numbers(text, keyword):
    lines = (line.removeprefix(keyword) for line in text.splitlines() if line.startswith(keyword))
    return np.array(" ".join(lines).split(), float)


def matrix(text, keyword, size):
    upper = np.zeros((size, size))
    upper[np.triu_indices(size)] = numbers(text, keyword)
    return upper + np.triu(upper, 1).T


def test_one_set_of_observations_gives_one_a2_in_every_format(observations, fit):
    records = [
        files.Record(
            files.MJD_ZERO + datetime.timedelta(int(row["mjd"])),
            round(row["seconds"] / 0.0864),
            round(row["ra"] * 240_000),
            round(row["dec"] * 360_000),
            str(row["station"]),
        )
        for row in observations.optical
    ]
    echoes = format_obs80(yk.Observations("", observations.optical[:0], observations.radar))
    fits = [
        yk.fit(parse(write(records), echoes, strict=True), solve=["A2"], orbit=fit.orbit)
        for write in files.WRITERS.values()
    ]
    assert abs(fits[0].value("A2")) > 5 * fits[0].sigma("A2")
    assert np.ptp([each.value("A2") for each in fits]) < 0.01 * fits[0].sigma("A2")


def test_bennu_gives_one_a2_from_the_mpcs_files_a_rwo_a_table_and_a_csv(bennu):
    table = bennu.astrometry.observations.to_table()
    csv = table.to_pandas().to_csv(index=False)
    for again in (parse(format_rwo(bennu)), yk.read_observations(table), parse(csv)):
        assert len(again) == 609
        a2 = yk.fit(again, solve=["A2"]).value("A2")
        assert abs(a2 - bennu.value("A2")) < 0.02 * bennu.sigma("A2")


def test_an_oef_file_and_the_json_give_back_the_orbit(fit):
    for text in (format_oef(fit), json.dumps(fit.to_dict())):
        orbit = parse_orbit("a", text.encode())
        assert orbit.epoch == pytest.approx(fit.orbit.epoch, abs=1e-9)
        assert orbit.state == pytest.approx(fit.orbit.state, abs=1e-11)
        assert orbit.a2 == pytest.approx(fit.orbit.a2, rel=1e-13, abs=0)


def test_the_oef_covariance_is_in_the_formats_order_and_units(observations, fit):
    wider = yk.fit(observations, solve=["A1", "A2", "A3"], orbit=fit.orbit)
    both = yk.fit(observations, solve=["A2", "AMR"], orbit=fit.orbit)
    read_back = parse_orbit("a", format_oef(wider).encode()).parameters
    assert read_back == pytest.approx(wider.orbit.parameters, rel=1e-13, abs=0)
    assert len(numbers(format_oef(wider), " COV")) == 28
    text = format_oef(both)
    assert numbers(text, " LSP").tolist() == [1, 2, 8, 1, 2]
    covariance = matrix(text, " COV", 8)
    sigmas = np.sqrt(covariance.diagonal())
    expected = both.sigma_a, both.sigma("AMR"), both.sigma("A2") / 1e-10
    assert sigmas[[0, 6, 7]] == pytest.approx(expected, rel=1e-3, abs=0)
    product = matrix(text, " NOR", 8) @ covariance * np.outer(sigmas, 1 / sigmas)
    assert product == pytest.approx(np.eye(8), abs=1e-3)


def test_bennus_element_sigmas_are_near_neoccs(shared, bennu):
    published = numbers((shared / "data/orbits/101955.ke0").read_text(), "! RMS")
    ratios = numbers(format_oef(bennu), "! RMS") / published
    assert ((ratios[1:] > 0.5) & (ratios[1:] < 2)).all()  # that of a varies with the epoch


def test_a_rwo_file_holds_the_observations_weights_and_residuals(observations, fit):
    text = format_rwo(fit)
    again = parse(text, strict=True)
    assert again.simulated
    for name in ("mjd", "seconds", "ra", "dec", "station", "catalogue", "technique"):
        assert again.optical[name].tolist() == observations.optical[name].tolist()
    assert again.radar["value"] == pytest.approx(observations.radar["value"], abs=1e-5)
    sigmas = np.degrees(fit.astrometry.optical["sigma_dec"]) * 3600
    assert again.optical["file_sigma_dec"] == pytest.approx(sigmas, abs=5.1e-4)
    rows = [line for line in text.splitlines() if line[11:13] == "O "]
    residuals = np.degrees(fit.model.optical["residual_ra"]) * 3600
    assert [float(row[93:102]) for row in rows] == pytest.approx(residuals, abs=5.1e-4)
    assert [row[194] == "1" for row in rows] == fit.used[: len(rows)].tolist()


def test_a_rwo_file_has_neoccs_columns_and_second_lines(shared):
    path = shared / "data/short-arcs/2016YC8.rwo"
    observations = yk.read_observations(path)
    text = format_rwo(yk.fit(observations))

    def reported(text):
        rows = (line for line in text.splitlines() if line[11:14] in ("O C", "S S"))
        return sorted(row[:73] + row[103:126] + row[178:183] for row in rows)

    assert reported(text) == reported(path.read_text())
    np.testing.assert_array_equal(parse(text).optical["site"], observations.optical["site"])


def test_an_oef_file_says_if_its_errors_are_correlated(observations, fit):
    correlated = yk.fit(observations, ["A2"], orbit=fit.orbit, errors="correlated")
    assert "! Fitted under correlated" in format_oef(correlated)
    assert "correlated" not in format_oef(fit)
    assert parse_orbit("a.oef", format_oef(correlated).encode()).a2 == pytest.approx(
        correlated.a2, abs=1e-22
    )
