"""What the MPC's list of NEAs spares, alone and beside an archive."""

import csv
import gzip
import json
import subprocess
import time

import pytest

import yarkocpp as yk
from support import mock_asteroids
from support.mock_asteroids import made_up, mpc_reply
from support.mock_services import STALL
from support.survey_runs import YARKOCPP, catalogue, wait_for
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.observations.read import parse_observations
from yarkocpp.services import cache, mpc
from yarkocpp.services.http import Client
from yarkocpp.services.mpc import all_neas
from yarkocpp.survey import dispatch
from yarkocpp.survey.prospects import is_short_arc

SHORT = {"Num_opps": 1, "Arc_length": 4, "U": "7", "H": 25.0}


@pytest.fixture
def three(services):
    """Each has five observations in March 2020. Only the first has radar."""
    return [services.add(made_up("", "", f"2020 E{it}1", radar=it == "A")) for it in "ABC"]


@pytest.fixture
def month(services, tmp_path, monkeypatch):
    """Surveys all NEAs 40 days later each time. Gives the summary, and the names asked for."""
    start, calls = time.time(), []
    monkeypatch.setattr(cache, "time", type("Clock", (), {"time": lambda: start + sum(calls)}))

    def survey(source=None, **options):
        calls.append(40 * 86_400)
        services.requests.clear()
        summary = yk.run_survey(source, tmp_path / "run", all_neas=True, workers=1, **options)
        return summary, sorted(asked(services))

    return survey


def asked(services):
    return [seen.body["desigs"][0] for seen in services.asked("optical")]


def observe_again(asteroid, day="2020-03-09"):
    rows = json.loads(asteroid.optical)[0]["ADES_DF"]
    asteroid.optical = mpc_reply([*rows, rows[0] | {"obstime": f"{day}T06:00:00.0Z"}])


def as_obs80(asteroids):
    return "".join(format_obs80(parse_observations([("mpc", it.optical)])) for it in asteroids)


def radar_table(asteroid):
    table = {"signature": {"source": "NASA/JPL Small-Body Radar Astrometry API"}, "count": "1"}
    return json.dumps(table | {"fields": mock_asteroids.RADAR_FIELDS, "data": asteroid.radar})


def counts(run, key="n_optical"):
    return [record[key] for record in catalogue(run)]


def test_a_reply_serves_at_any_age_and_with_any_settings_until_the_list_changes(three, month):
    assert month()[1] == [it.key for it in three]
    observe_again(three[1])
    summary, names = month(min_snr=4)
    assert (summary.n_fitted, names) == (3, [three[1].key])
    assert month(min_snr=5)[1] == []
    assert len(month(min_snr=5, refresh=True)[1]) == 3


def test_a_reply_from_another_command_serves_only_if_it_agrees_with_the_list(
    three, services, tmp_path
):
    for asteroid in three:
        yk.fetch(asteroid.key)
    observe_again(three[0])  # within the day for which `fetch` would trust its copy
    services.requests.clear()
    yk.run_survey(out=tmp_path, all_neas=True, workers=1)
    assert asked(services) == [three[0].key]
    assert counts(tmp_path) == [6, 5, 5]


def test_offline_a_reply_that_the_list_has_overtaken_is_used_with_a_warning(three, month, tmp_path):
    month()
    observe_again(three[2])
    all_neas(Client(refresh=True))
    month(offline=True)
    warned = ["differ from" in " ".join(it) for it in counts(tmp_path / "run", "warnings")]
    assert warned == [False, False, True]
    assert month()[1] == [three[2].key]


def test_unchanged_objects_do_not_hide_an_outage(three, services, month, monkeypatch):
    monkeypatch.setattr(dispatch, "OUTAGES_BEFORE_STOP", 2)
    monkeypatch.setattr(dispatch, "DOWNLOADS_AHEAD", 1)
    month()
    observe_again(three[0])
    observe_again(three[2])
    services.down("optical")
    with pytest.raises(yk.ServiceError, match="to resume"):
        month()


def test_the_likeliest_come_first_and_the_time_is_told(three, services, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(dispatch, "DOWNLOADS_AHEAD", 1)
    three[0].listed = SHORT
    three[1].listed = {"Arc_years": "2000-2020", "H": 15.0}
    three[2].listed = {"Arc_years": "2000-2020", "H": 24.0}
    arguments = "survey", "--all-neas", "--out", tmp_path, "--workers", 1
    first_line = cli(*arguments)[2].splitlines()[0]
    assert "Downloading 3 of the 3 listed NEAs" in first_line and "0.7 s to 1.3 s" in first_line
    assert asked(services) == [it.key for it in reversed(three)]
    assert "None of the 3 listed NEAs" in cli(*arguments, "--min-snr", 4)[2]


def test_a_killed_survey_asks_only_for_the_rest(three, services, tmp_path, month):
    services.fail("optical", None, None, STALL)
    command = [*YARKOCPP, "survey", "--all-neas", "--out", tmp_path / "run", "--workers", "1"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as survey:
        try:
            wait_for(lambda: len(asked(services)) == 3)
            cached = [mpc._request(it, "") for it in asked(services)[:2]]
            wait_for(lambda: all(map(Client().has_current, cached)))
        finally:
            survey.kill()
    stalled = asked(services)[2]
    summary, names = month()
    assert (summary.run, summary.n_objects, names) == (1, 3, [stalled])


def test_short_arcs_without_radar_are_left_out_and_counted(three, services, month, cli, tmp_path):
    three[0].listed = three[1].listed = SHORT
    for _ in range(2):
        summary, _ = month(skip_short_arcs=True)
        stages = [(it["stage"], it["count"], it["dropped"]) for it in summary.funnel[:2]]
        assert stages == [("objects", 3, 0), ("long_enough", 2, 1)]
        assert counts(tmp_path / "run", "name") == [three[0].key, three[2].key]
    assert yk.build_report(tmp_path / "run", tmp_path / "site")["funnel"] == summary.funnel
    assert "−1 short arcs, left out" in (tmp_path / "site/index.html").read_text()
    output = cli("survey", "--all-neas", "--skip-short-arcs", "--out", tmp_path / "run")[1]
    assert "1 short arcs, left out" in output

    summary, names = month()
    assert (summary.funnel[1]["stage"], names) == ("processed", [three[1].key])
    with pytest.raises(yk.InputError, match="only with all NEAs"):
        yk.run_survey(["433"], tmp_path / "run", skip_short_arcs=True)


@pytest.mark.parametrize(
    ("fields", "is_short"),
    [
        ({}, True),
        ({"Arc_length": 30, "U": "E"}, True),
        ({"Principal_desig": "2019 YA", "Last_obs": "2020-01-05"}, True),
        ({"Arc_length": 31}, False),
        ({"Arc_length": None, "Arc_years": "2020-2020"}, False),
        ({"Arc_length": "unknown"}, False),
        ({"Num_opps": 2}, False),
        ({"U": "2"}, False),
        ({"Number": "(54321)"}, False),
        ({"Principal_desig": "2011 CL50"}, False),
        ({"Other_desigs": ["2009 AA"]}, False),
        ({"Last_obs": None}, False),
    ],
    ids=str,
)
def test_an_arc_is_short_only_if_nothing_in_the_list_speaks_against_it(services, fields, is_short):
    services.add(made_up("", "", "2020 EA1")).listed = SHORT | fields
    assert is_short_arc(all_neas(Client())[0]) == is_short


def test_no_real_asteroid_with_a_measured_drift_is_a_short_arc(services, shared):
    def rows(path, open=open):
        with open(shared / path, "rt") as file:
            return list(csv.DictReader(file))

    tables = "paper/table_b1.csv", "paper/table_b3.csv", "data/catalogues/sbdb_a2.csv"
    known = {row.get("name") or row["pdes"] for path in tables for row in rows(path)}
    fields = {"Number": "number", "Principal_desig": "designation", "Arc_length": "arc_days"}
    fields |= {"Last_obs": "last_obs", "U": "U"}
    listed = rows("data/catalogues/nea_orbits.csv.gz", gzip.open)
    records = [{theirs: row[ours] for theirs, ours in fields.items()} for row in listed]
    services.fixed["neas"] = json.dumps(records).encode()
    short = {it.name for it in all_neas(Client()) if is_short_arc(it)}
    assert len(short) > len(listed) / 2 and {"2009 BD", "2011 CL50"} < known
    assert not short & known


@pytest.mark.parametrize("kind", ["archive", "folder"])
def test_only_what_is_newer_than_the_sources_is_asked_for(three, services, month, tmp_path, kind):
    source = tmp_path / kind
    if kind == "archive":
        source.write_bytes(gzip.compress(as_obs80(three).encode()))
    else:
        source.mkdir()
        for asteroid in three:
            (source / f"{asteroid.key}.obs").write_text(as_obs80([asteroid]))
    three[0].listed = {"Num_obs": 4}  # the MPC's orbit rejected one
    assert month(source)[1] == []
    assert counts(tmp_path / "run", "n_radar") == [1, 0, 0]

    observe_again(three[1])
    observe_again(three[2], "2020-02-27")  # a precovery, which only the count shows
    new = services.add(made_up("", "", "2020 ED1", radar=False))
    summary, names = month(source)
    assert (summary.n_reused, names) == (1, [three[1].key, three[2].key, new.key])
    assert counts(tmp_path / "run") == [5, 6, 6, 5]
    assert month(source, min_snr=4)[1] == []


def test_a_short_arc_is_kept_if_the_archive_has_more_of_it(three, month, tmp_path):
    for asteroid in three:
        asteroid.listed = SHORT | {"Num_obs": 5}
    observe_again(three[2], "2015-01-01")
    (tmp_path / "archive").write_text(as_obs80(three))
    month(tmp_path / "archive", skip_short_arcs=True)
    assert counts(tmp_path / "run", "name") == [three[0].key, three[2].key]


@pytest.mark.parametrize("kind", ["obs80", "csv", "folder"])
def test_a_short_arc_is_kept_for_radar_that_only_the_sources_have(three, month, tmp_path, kind):
    echo = {"delay": "100.12345678", "rmsdelay": "1", "trx": "253", "rcv": "253", "frq": "8560"}
    echo |= {"provid": three[2].key, "obstime": "2020-03-02T00:00:00Z", "com": "1"}
    optical = [row for it in three[1:] for row in json.loads(it.optical)[0]["ADES_DF"]]
    source = tmp_path / "source"
    with source.open("w") as file:
        writer = csv.DictWriter(file, optical[0] | echo)
        writer.writeheader()
        writer.writerows([*optical[5 * (kind != "csv") :], echo])
    if kind != "csv":
        text = format_obs80(yk.read_observations(source))
        source.write_text(as_obs80(three[1:2]) + text)
    if kind == "folder":
        (source := tmp_path / "folder").mkdir()
        (source / "2020EC1.obs").write_text(text)
    three[1].listed, three[2].listed = SHORT, SHORT | {"Num_obs": 6}
    assert month(source, skip_short_arcs=True)[0].funnel[1]["dropped"] == 1
    assert counts(tmp_path / "run", "name") == [three[0].key, three[2].key]


def test_a_saved_radar_table_does_not_stand_in_for_new_observations(three, month, tmp_path):
    (tmp_path / "archive").write_text(as_obs80(three))
    (tmp_path / "radar.json").write_text(radar_table(three[0]))
    observe_again(three[0], "2020-02-27")
    assert month([tmp_path / "archive", tmp_path / "radar.json"])[1] == [three[0].key]


def test_offline_an_archive_that_is_behind_the_list_is_used_with_a_warning(three, month, tmp_path):
    (tmp_path / "archive").write_text(as_obs80(three))
    observe_again(three[1])
    all_neas(Client())
    month(tmp_path / "archive", offline=True)
    warned = ["may be missing" in " ".join(it) for it in counts(tmp_path / "run", "warnings")]
    assert (warned, counts(tmp_path / "run")) == ([False, True, False], [5, 5, 5])


def test_an_archive_gets_radar_in_one_request_or_is_told_loudly(
    three, services, cli, tmp_path, monkeypatch
):
    def survey(*more):
        services.requests.clear()
        arguments = tmp_path / "archive", *more, "--out", tmp_path / "run", "--workers", 1
        status, output, errors = cli("survey", *arguments)
        assert status == 0 and ("NO RADAR" in output) == ("NO RADAR" in errors)
        return output, sum(counts(tmp_path / "run", "n_radar"))

    (tmp_path / "archive").write_text(as_obs80(three))
    services.down("radar")
    for options in (["--offline"], []):
        output, n_radar = survey(*options)
        assert "!! NO RADAR SOURCE" in output and n_radar == 0

    (tmp_path / "radar.json").write_text(radar_table(three[0]))
    output, n_radar = survey(tmp_path / "radar.json", "--offline")
    assert "!!" not in output and n_radar == 1

    services.down("radar", fault=None)
    output, n_radar = survey()
    assert "!!" not in output and n_radar == 1
    assert [seen.query for seen in services.asked("radar")] == [{}] and not asked(services)

    services.down("radar")
    later = time.time() + 40 * 86_400
    monkeypatch.setattr(cache, "time", type("Clock", (), {"time": lambda: later}))
    output, n_radar = survey()
    assert "latest radar may be missing" in output and n_radar == 1


def test_a_real_archive_needs_jpls_radar_and_ssodnets_diameter(services, shared, tmp_path):
    services.add(mock_asteroids.bennu(shared))
    files = [shared / f"data/objects/{name}.obs" for name in ("101955", "2010RF12")]
    (tmp_path / "archive").write_bytes(b"".join(path.read_bytes() for path in files))
    summary = yk.run_survey(tmp_path / "archive", tmp_path / "run", workers=1)
    bennu = catalogue(tmp_path / "run")[0]
    assert (summary.warnings, bennu["n_radar"], bennu["diameter_modelled"]) == ([], 29, False)
    assert bennu["snr"] > 180


def test_a_folder_alone_asks_nobody(three, services, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/2020EA1.obs").write_text(as_obs80(three[:1]))
    summary = yk.run_survey(tmp_path / "in", tmp_path / "run", workers=1)
    assert (summary.warnings, services.requests) == ([], [])
