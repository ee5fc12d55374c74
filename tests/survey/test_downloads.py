import json

import pytest

import yarkocpp as yk
from support.mock_asteroids import Asteroid, ades_rows, card, mpc_reply, quantity
from support.survey_runs import catalogue
from yarkocpp.survey import dispatch
from yarkocpp.survey.sources import read_list


@pytest.fixture
def neas(surveyed, services):
    """Three simulated asteroids with orbits, as the services would have them."""
    records = [record for record in surveyed.catalogue() if record["orbit"]]
    for record in sorted(records, key=lambda one: -one["arc_years"])[:3]:
        rows = ades_rows(yk.read_observations(surveyed.file_of(record)), "", record["name"])
        asteroid = Asteroid("", "", record["name"], mpc_reply(rows))
        asteroid.card = card("", "", record["name"], diameter=quantity(0.3, 0.01, 0.01))
        asteroid.epoch = record["orbit"]["epoch"]
        asteroid.elements = tuple(record["orbit"]["elements"].values())
        services.add(asteroid)
    return services.asteroids


def test_a_list_takes_any_spelling_comments_and_a_header(tmp_path):
    text = 'name,note\n433,x\n\n# comment\n2009BD  # again:\n"K09B00D"\n(99942) Apophis\nBennu\n'
    (tmp_path / "list").write_bytes(text.encode("utf-16"))
    names = [task.key for task in read_list(tmp_path / "list")]
    assert names == ["2009 BD", "433", "99942", "Bennu"]
    (tmp_path / "list").write_text("My targets\nnote;Name\nfirst;433\n")
    assert [task.key for task in read_list(tmp_path / "list")] == ["433"]
    (tmp_path / "list").write_text("433\n../x\n../y\n")
    with pytest.raises(yk.InputError, match="line 2"):
        read_list(tmp_path / "list")


def test_a_malformed_name_fails_alone(neas, tmp_path):
    summary = yk.run_survey([neas[0].key, "../x_1"], tmp_path, workers=1)
    assert [failure["name"] for failure in summary.failures] == ["../x_1"]
    assert "not an asteroid's name" in summary.failures[0]["reason"]
    assert len(catalogue(tmp_path)) == 2


def test_names_are_downloaded_and_an_unknown_one_fails_alone(neas, tmp_path):
    names = [*(asteroid.key for asteroid in neas), "Nosuch"]
    summary = yk.run_survey(names, tmp_path, workers=1)
    assert [failure["name"] for failure in summary.failures] == ["Nosuch"]
    assert {record["diameter_modelled"] for record in catalogue(tmp_path)[:3]} == {False}
    assert yk.run_survey(names, tmp_path, workers=1, offline=True).n_reused == 3


def test_all_neas_downloads_only_what_the_list_shows_to_have_changed(
    neas, services, tmp_path, monkeypatch, cli
):
    def next_month(name):
        monkeypatch.setenv("YARKOCPP_CACHE", str(tmp_path / name))
        services.requests.clear()
        output = cli("survey", "--all-neas", "--out", tmp_path / "run", "--workers", 1, "--json")[1]
        asked = [seen.body["desigs"][0] for seen in services.asked("optical")]
        return json.loads(output)["n_fitted"], sorted(asked)

    assert next_month("january") == (3, sorted(asteroid.key for asteroid in neas))
    assert not [record for record in catalogue(tmp_path / "run") if record["orbit"] is None]
    assert next_month("february") == (0, [])
    neas[1].optical = mpc_reply(json.loads(neas[1].optical)[0]["ADES_DF"][:-1])
    assert next_month("march") == (1, [neas[1].key])
    neas[2].card["parameters"]["physical"]["diameter"]["value"] = 0.4
    assert next_month("april") == (1, [neas[2].key])


def test_an_outage_stops_the_survey_and_is_not_remembered(neas, services, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "OUTAGES_BEFORE_STOP", 2)
    services.down("optical")
    with pytest.raises(yk.ServiceError, match="to resume"):
        yk.run_survey(out=tmp_path, all_neas=True, workers=1)
    services.down("optical", fault=None)
    summary = yk.run_survey(out=tmp_path, all_neas=True, workers=1)
    assert (summary.run, summary.n_objects, summary.n_failed) == (1, 3, 0)


def test_a_list_of_which_nothing_can_be_had_is_an_unreachable_service(tmp_path, cli):
    (tmp_path / "list").write_text("433\n")
    status, _, errors = cli("survey", tmp_path / "list", "--out", tmp_path / "run", "--offline")
    assert status == 3
    assert "offline" in errors


@pytest.mark.parametrize("listed", [False, True])
def test_radar_that_may_be_missing_is_in_the_stored_result(neas, services, tmp_path, listed):
    def warned():
        names = None if listed else [asteroid.key for asteroid in neas]
        yk.run_survey(names, tmp_path, all_neas=listed, workers=1)
        return ["may be missing" in " ".join(one["warnings"]) for one in catalogue(tmp_path)]

    neas[0].radar_label = "1900 AA"
    assert sum(warned()) == sum(warned()) == 1
    neas[0].radar_label = ""
    assert not any(warned())
