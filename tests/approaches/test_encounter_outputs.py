"""The text, the JSON, the page and the plot of `encounters`."""

import dataclasses
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import flybys, synthetic
from support.flybys import SPAN
from yarkocpp.approaches.result import NOTICE
from yarkocpp.report.page import object_page

DATES = ("--start", SPAN["start"], "--stop", SPAN["stop"])


@pytest.fixture
def orbit_file(tmp_path):
    return flybys.saved(flybys.flyby(7500, sigma_km=3000), tmp_path / "orbit.json")


def test_every_output_of_impacts_gives_its_notice_and_its_limit(cli, orbit_file, tmp_path):
    page, asked = tmp_path / "page.html", ("encounters", "--orbit", orbit_file, *DATES, "--impacts")
    status, text, errors = cli(*asked, "--html", page)
    assert status == 0 and "outgrown the linear theory" in errors
    for output in (text, page.read_text()):
        assert NOTICE in output and "may have been missed" in " ".join(output.split())
    record = json.loads(cli(*asked, "--json")[1])
    assert record["impact_search"]["notice"] == NOTICE
    assert record["impacts"][0]["time"][:16].replace("T", " ") in text.partition("Possible")[2]
    result = yk.encounters(yk.read_orbit(orbit_file), impacts=True, **SPAN)
    assert result.to_dict()["impacts"] == record["impacts"]
    assert NOTICE in repr(result) and NOTICE in result.plot().get_suptitle()


def test_the_page_does_not_overwrite_the_orbit(cli, orbit_file):
    status, _, errors = cli("encounters", "--orbit", orbit_file, *DATES, "--html", orbit_file)
    assert status != 0 and "would overwrite" in errors


def test_the_plot_has_both_ellipses_where_the_figures_put_them():
    orbit = flybys.flyby(30_000, a2_sigma=1e-13)
    orbit = yk.Orbit(
        orbit.epoch, orbit.state, a2=-1e-11, covariance=orbit.covariance, solved=("A2",)
    )
    result = yk.encounters(orbit, **SPAN)
    (ours,) = (each for each in result.encounters if each.body == "Earth")
    without, with_drift = (patch.get_xy() for patch in result.plot().axes[1].patches)
    assert np.ptp(with_drift[:, 1]) == pytest.approx(6 * ours.zeta_sigma_km, rel=0.01)
    middle = (without[:, 1].min() + without[:, 1].max()) / 2
    assert middle == pytest.approx(ours.gravity_only.zeta_km - ours.zeta_km, rel=0.01)
    with pytest.raises(yk.InputError, match="index"):
        result.plot(99)


def test_a_name_stays_text_and_an_empty_list_is_said():
    orbit = dataclasses.replace(flybys.flyby(30_000), name="<script>$\\frac$")
    assert "<script>" not in yk.encounters(orbit, **SPAN).to_html()
    none = yk.encounters(orbit, within=1e-5, **SPAN)
    assert "makes no such approach" in none.to_html()
    with pytest.raises(yk.InputError, match="no approach to plot"):
        none.plot()


def test_an_accepted_objects_page_lists_its_next_approaches():
    observations = synthetic.observed(synthetic.nea(a2=-4e-13))
    detection = yk.detect(observations, yk.Physical(diameter=30), draws=5000)
    record, evidence = detection.record(), detection.evidence()
    result = yk.encounters(
        detection.fit_7d.orbit, start="2012-01-01", stop="2070-01-01", within=0.1
    )
    first = next(each for each in result.encounters if each.body != "Moon")
    section = object_page(record, evidence).partition("Next approaches")[2]
    assert first.time[:10] in section and "after 2011-12-" in section
    assert "Next approaches" not in object_page(record | {"verdict": "too_large"}, evidence)
    assert NOTICE not in section
    labels = {"covariance_labels": ["x", "y", "z", "vx", "vy", "vz"]}
    doomed = flybys.impactor()
    stored = doomed.to_dict() | labels | {"covariance": doomed.covariance.tolist()}
    assert NOTICE in object_page(record | {"orbit": record["orbit"] | stored}, evidence)
