import dataclasses
import io
import subprocess
import sys
from pathlib import Path

import pytest

from support.mock_asteroids import ELEMENTS, made_up
from support.mock_services import HTML
from yarkocpp import InputError, Physical, read_observations
from yarkocpp.inputs import gather
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.physical.table import read_physical_table
from yarkocpp.services.http import Client


@pytest.fixture(autouse=True)
def folder(services, tmp_path, monkeypatch):
    """Work in a folder that holds mine.json, the optical rows of a served asteroid."""
    monkeypatch.chdir(tmp_path)
    Path("mine.json").write_bytes(services.add(made_up()).optical)
    services.add(made_up("", "", "2020 AA1", radar=False))


def test_a_file_gets_its_card_and_nothing_else(services):
    found = gather(["mine.json"], client=Client())
    assert (len(found.observations), found.orbit, found.physical.taxonomy) == (5, None, "S")
    assert not services.asked("optical") + services.asked("radar")


def test_standard_input_is_a_source(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(made_up().optical)))
    assert len(gather(["-"], client=Client(), with_physical=False).observations) == 5


def test_a_file_is_merged_with_a_name_but_not_with_another_asteroid(services):
    services.add(made_up("777", "Other", "2002 CD"))
    Path("mine.json").write_bytes(made_up().optical.replace(b"2020-03-05", b"2020-03-09"))
    assert len(gather(["mine.json", "Exemplar"], client=Client()).observations.optical) == 6
    with pytest.raises(InputError):
        gather(["mine.json", "2002", "CD"], client=Client())


def test_a_file_wins_over_a_name(services):
    Path("mine.json").rename("433")
    assert gather(["433"], client=Client(), with_physical=False).observations.name == "54321"


@pytest.mark.parametrize(
    "sources", [["mine.jsn"], ["data/54321"], ["Exemplar", "x.obs"], ["Exemplar", "433"], ["."]]
)
def test_a_mistyped_path_is_bad_input_before_anything_is_asked(services, sources):
    with pytest.raises(InputError):
        gather(sources, client=Client())
    assert not services.requests


def test_simulated_observations_get_no_real_card(services):
    simulated = dataclasses.replace(read_observations("mine.json"), simulated=True)
    Path("simulated.obs").write_text(format_obs80(simulated))
    assert gather(["simulated.obs"], client=Client()).physical == Physical()
    assert not services.requests


def test_options_win_over_the_table_and_the_table_over_the_card():
    Path("bodies.csv").write_text("name,diameter_m,period_h\n2001 AB12,1,2\n")
    table = read_physical_table("bodies.csv")
    body = gather(
        ["mine.json"], client=Client(), physical=Physical(diameter=9), physical_table=table
    ).physical
    assert (body.diameter, body.period, body.taxonomy) == (9, 2, "S")


def test_files_offline_import_no_http_library(monkeypatch):
    monkeypatch.setenv("YARKOCPP_OFFLINE", "1")
    script = """
import sys
from yarkocpp.inputs import Client, gather
assert "offline" in gather(["mine.json"], client=Client()).physical.notes[0]
assert not {"requests", "urllib3", "rocks", "pyarrow", "ssl", "asyncio"} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_fetch_saves_files_that_are_read_back(cli, services):
    assert cli("fetch", "Exemplar", "--out", "saved")[0] == 0
    assert cli("fetch", "2020", "AA1", "--out", "saved")[0] == 0
    assert sorted(path.name for path in Path("saved").iterdir()) == [
        "2020AA1.mpc.json",
        "54321.mpc.json",
        "54321.radar.json",
        "orbits.csv",
        "physical.csv",
    ]
    services.requests.clear()
    found = gather(
        ["saved/54321.mpc.json", "saved/54321.radar.json"],
        client=Client(refresh=True),
        orbit="saved/orbits.csv",
        physical_table=read_physical_table("saved/physical.csv"),
    )
    assert (len(found.observations), services.requests) == (6, [])
    assert found.orbit.elements == pytest.approx(ELEMENTS)
    assert found.physical.diameter == pytest.approx((300, 30))


def test_one_bad_name_does_not_fail_the_batch(cli):
    status, out, err = cli("fetch", "Nosuch", "../up", "54321", "--out", "saved")
    assert (status, out.split(":")[0]) == (2, "54321")
    assert "2 of 3 not saved: 'Nosuch', '../up'" in err
    assert Path("saved/orbits.csv").exists()


def test_an_outage_in_a_batch_gives_status_3_and_no_half_object(cli, services):
    services.fail("radar", *[HTML] * 4)
    assert cli("fetch", "54321", "2020 AA1", "Nosuch", "--out", "saved")[0] == 3
    assert [path.name for path in Path("saved").glob("*.json")] == ["2020AA1.mpc.json"]


def test_fetch_leaves_a_users_own_table_alone(cli, services):
    Path("physical.csv").write_text("name,my_notes\n433,big\n")
    status, _, err = cli("fetch", "54321")
    assert status == 2 and "physical.csv" in err and not services.requests
    assert Path("physical.csv").read_text() == "name,my_notes\n433,big\n"


def test_fetch_adds_to_its_table_after_a_spreadsheet_has_saved_it(cli):
    header = "name;diameter_m;diameter_sigma_m;period_h;period_sigma_h;taxonomy"
    Path("physical.csv").write_text(f"{header}\r\n433;16840;;5,27;;S\r\n", "utf-8-sig")
    assert cli("fetch", "54321")[0] == 0
    table = read_physical_table("physical.csv")
    assert (table.find(["433"]).period_h, table.find(["54321"]).period_h) == (5.27, 6.5)


def test_a_reply_cannot_choose_where_files_go(cli, services):
    services.asteroids[0].sbdb["object"] = {"des": "../../54321", "fullname": "=1+1"}
    assert cli("fetch", "54321", "--out", "saved")[0] == 0
    assert {path.parent.name for path in Path().rglob("54321*")} == {"saved"}


def test_cached_replies_show_their_age(cli, days_pass):
    assert cli("fetch", "54321")[2] == ""
    days_pass(3)
    status, _, err = cli("fetch", "54321", "--offline")
    assert status == 0 and "the observations of 54321 from the MPC, cached 3 days ago" in err


def test_a_first_download_claims_nothing_to_be_cached(cli, services):
    services.asteroids[0].card = None
    assert "cached" not in cli("fetch", "Exemplar")[2]
