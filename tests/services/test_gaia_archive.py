"""--gaia against a mock of the archive, whose rows are simulated."""

import json

import numpy as np
import pytest

import yarkocpp as yk
from support import gaia_transits, mock_asteroids, real_objects
from support.mock_services import FAULTS, changed, status
from support.survey_runs import catalogue
from yarkocpp.services import gaia
from yarkocpp.services.http import Client

NO_ROWS = changed(lambda table: table.splitlines(keepends=True)[0])
REFUSAL = b'<VOTABLE><INFO name="QUERY_STATUS" value="ERROR">no such table</INFO></VOTABLE>\n'


@pytest.fixture(scope="module")
def table(shared, tmp_path_factory):
    orbit = real_objects.detection(shared, "101955").fit_7d.orbit
    days = [2700.1234567, 3100.7654321]
    columns = gaia_transits.transits(orbit, days, np.random.default_rng(0), 101955, 0.245)
    return gaia_transits.saved(tmp_path_factory.mktemp("gaia") / "gaia.csv", columns).read_bytes()


@pytest.fixture
def archive(services, shared, table):
    services.add(mock_asteroids.bennu(shared))
    services.fixed["gaia"] = table
    return services


def queries(archive):
    return [seen.query["QUERY"] for seen in archive.asked("gaia")]


def n_gaia(inputs):
    return np.count_nonzero(inputs.observations.optical["station"] == "258")


def test_it_is_asked_only_on_request_by_number_and_once(archive, cli, tmp_path):
    assert n_gaia(yk.fetch("Bennu")) == 0
    assert n_gaia(yk.fetch("Bennu", gaia=True)) == 18
    record = json.loads(cli("detect", "Bennu", "--gaia", "--json")[1])
    assert record["verdict"] == "accepted" and record["photocentre"]["source"] == "diameter"
    assert cli("fetch", "Bennu", "--gaia", "--out", tmp_path)[0] == 0
    assert (tmp_path / "101955.gaia.csv").exists()
    from_file = json.loads(cli("fit", tmp_path / "101955.mpc.json", "--gaia", "--json")[1])
    assert from_file["n_optical"] == record["n_optical"]
    assert queries(archive) == ["SELECT * FROM gaiafpr.sso_observation WHERE number_mp = 101955"]


def test_a_survey_asks_for_its_names_and_refits_them(archive, cli, tmp_path):
    (tmp_path / "names").write_text("101955\n")
    command = "survey", tmp_path / "names", "--out", tmp_path / "run", "--workers", 1
    assert cli(*command)[0] == 0 and not queries(archive)
    (before,) = catalogue(tmp_path / "run")
    archive.down("gaia")
    assert cli(*command, "--gaia")[0] == 3
    archive.down("gaia", fault=None)
    assert cli(*command, "--gaia")[0] == 0
    (after,) = catalogue(tmp_path / "run")
    assert after["n_optical"] == before["n_optical"] + 18
    assert after["photocentre"]["source"] == "diameter"


def test_a_survey_of_files_refuses_what_it_would_not_ask(table, tmp_path):
    (tmp_path / "gaia.csv").write_bytes(table)
    with pytest.raises(yk.InputError, match="give its table as a further source"):
        yk.run_survey(tmp_path / "gaia.csv", tmp_path / "run", workers=1, gaia=True)


def test_dr3_stands_in_where_fpr_has_no_rows(archive):
    archive.fail("gaia", NO_ROWS)
    assert n_gaia(yk.fetch("Bennu", gaia=True)) == 18 and "gaiadr3" in queries(archive)[1]


def test_no_rows_in_either_release_is_said(archive):
    archive.down("gaia", fault=NO_ROWS)
    assert "Gaia archive has no observations" in yk.fetch("Bennu", gaia=True).observations.notes[0]


@pytest.mark.parametrize(
    "fault", [*FAULTS.values(), status(200, REFUSAL), status(200, b"busy\n"), status(404)]
)
def test_an_outage_is_never_no_data(archive, fault):
    archive.down("gaia", fault=fault)
    with pytest.raises(yk.ServiceError, match="Gaia archive"):
        yk.fetch("Bennu", gaia=True)
    assert "gaiadr3" not in " ".join(queries(archive))


def test_a_name_stays_text_in_the_query(archive):
    gaia.astrometry("O'Brien", Client())
    assert queries(archive)[0].endswith("WHERE denomination = 'o''brien'")
