import json

import pytest

from support import mock_asteroids
from support.mock_asteroids import made_up
from support.mock_services import HTML

BENNU_A2, BENNU_A2_SIGMA = -4.52555e-14, 2.3686e-16  # Fenucci et al. (2024), table B.1


@pytest.fixture
def detect(cli):
    def run(*arguments):
        status, out, err = cli("detect", *arguments, "--json")
        assert status == 0, err
        return json.loads(out)

    return run


@pytest.fixture
def bennu(services, shared):
    return services.add(mock_asteroids.bennu(shared))


@pytest.mark.parametrize("down", ["neocc", "orbit"])
def test_a_name_is_all_that_it_takes(services, bennu, detect, down):
    services.down(down)
    record = detect("Bennu")
    assert (record["name"], record["verdict"]) == ("101955", "accepted")
    assert record["a2"] == pytest.approx(BENNU_A2, abs=BENNU_A2_SIGMA)
    assert record["diameter_p50"] == pytest.approx(488, rel=0.01)


def test_saved_files_give_the_result_of_the_name(bennu, cli, detect, tmp_path):
    assert cli("fetch", "Bennu", "--out", tmp_path)[0] == 0
    tables = ("--orbit", tmp_path / "orbits.csv", "--physical", tmp_path / "physical.csv")
    saved, named = detect(*tmp_path.glob("101955.*"), *tables), detect("Bennu")
    assert saved["a2"] == pytest.approx(named["a2"], abs=0.01 * named["a2_sigma"])
    assert saved["y_max"] == pytest.approx(named["y_max"], rel=1e-3)


def test_an_outage_of_ssodnet_is_in_the_result(services, bennu, detect, shared):
    services.down("card", fault=HTML)
    record = detect(*(shared / "data/objects").glob("101955.*"))
    assert record["diameter_modelled"]
    assert any("SsODNet" in warning for warning in record["warnings"])


@pytest.mark.parametrize(
    ("arguments", "down", "expected"),
    [
        (["Exemplar"], "optical", 3),
        (["Exemplar"], "radar", 3),
        (["Exemplar", "--offline"], "bulk", 3),
        (["54321", "--from", "neocc"], "neocc", 3),
        (["Nosuch"], "bulk", 2),
        (["54321.obs"], "bulk", 2),
    ],
)
def test_exit_statuses(services, cli, arguments, down, expected):
    services.add(made_up())
    services.down(down)
    status, out, err = cli("detect", *arguments, "--json")
    assert (status, out) == (expected, "")
    assert err.startswith("error: ") and err.count("\n") == 1
