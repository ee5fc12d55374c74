"""Surveys of the MPC's database, on a real server."""

import contextlib
import csv
import json
import socket
import subprocess
import sys
import traceback
from pathlib import Path

import pytest

import yarkocpp as yk
from support import postgres
from support.mock_asteroids import ades_rows
from support.survey_runs import YARKOCPP, catalogue, wait_for
from yarkocpp.survey import database_source
from yarkocpp.survey.opening import open_objects

SECRET = "fe-9x"  # the end of the password, however it is quoted
NAMES = ["2030 AB10", "2030 AB11", "2030 AB12", "2030 AB13"]


@pytest.fixture(scope="module")
def server():
    if not postgres.server_programs():
        pytest.skip("no PostgreSQL server is installed (initdb)")
    with postgres.running_server() as running:
        yield running


@pytest.fixture(scope="module")
def rows(surveyed):
    files = [surveyed.observations / f"{name.replace(' ', '')}.obs" for name in NAMES]
    return [
        row | {"status": "P", "deprecated": None, "sys": None, "notes": None}
        for name, file in zip(NAMES, files, strict=True)
        for row in ades_rows(yk.read_observations(file), designation=name)
    ]


class Replica:
    def __init__(self, url, connection, orbits, run):
        self.url, self.execute, self.orbits, self.run = url, connection.execute, orbits, run

    def survey(self, *others, **options):
        options = {"orbits": self.orbits, "workers": 1} | options
        return yk.run_survey([self.url, *others], self.run, **options)

    def counts(self):
        return {record["name"]: record["n_optical"] for record in catalogue(self.run)}

    def tasks(self, only=None):
        with open_objects(self.url, only, (), self.run, None, False) as (objects, _):
            objects.gather()
            return {task.key: task for task in objects}

    def change_one(self, name, assignment):
        first = "SELECT ctid FROM obs_sbn WHERE provid = %s ORDER BY obstime LIMIT 1"
        self.execute(f"UPDATE obs_sbn SET {assignment} WHERE ctid = ({first})", [name])

    def copy_one(self, name, **cells):
        self.execute("CREATE TABLE one AS SELECT * FROM obs_sbn WHERE provid = %s LIMIT 1", [name])
        self.execute("UPDATE one SET obstime = obstime + interval '10 min'")
        for column, cell in cells.items():
            self.execute(f"UPDATE one SET {column} = %s", [cell])
        self.execute("INSERT INTO obs_sbn SELECT * FROM one; DROP TABLE one")

    def cut_off(self):
        others = "pg_stat_activity WHERE application_name = 'yarkocpp'"
        self.execute(f"SELECT pg_terminate_backend(pid) FROM {others}")
        wait_for(lambda: not self.execute(f"SELECT 1 FROM {others}").fetchall())


@pytest.fixture
def replica(server, rows, surveyed, tmp_path):
    with server.connect(name := server.new_database()) as connection:
        postgres.fill(connection, list(rows[0]), map(dict.values, rows), simulated=True)
        yield Replica(server.url(name), connection, surveyed.orbits, tmp_path / "run")


@pytest.fixture(scope="module")
def expected(rows, surveyed, tmp_path_factory):
    """The catalogue of the same rows in a folder."""
    folder = tmp_path_factory.mktemp("rows")
    for name in NAMES:
        write_csv(folder / f"{name}.csv", [row for row in rows if row["provid"] == name])
    yk.run_survey(folder, folder / "run", orbits=surveyed.orbits, workers=1)
    return results(folder / "run")


def write_csv(path, rows):
    with path.open("w") as file:
        file.write("# Simulated by yarkocpp\n")
        csv.writer(file).writerows([rows[0], *map(dict.values, rows)])
    return path


def results(run):
    return [record | {"provenance": None, "n_duplicates": None} for record in catalogue(run)]


@pytest.fixture
def fetched(monkeypatch):
    """The objects of each query for rows."""
    queries, fetch = [], database_source.DatabaseSource._fetch

    def noting(source, objects):
        queries.append([names[0] for names in objects])
        fetch(source, objects)

    monkeypatch.setattr(database_source.DatabaseSource, "_fetch", noting)
    return queries


def test_the_catalogue_is_that_of_a_folder_and_a_rerun_fetches_what_changed(
    replica, expected, fetched
):
    replica.copy_one(NAMES[1], status="I")
    replica.copy_one(NAMES[1], provid=None, status="I")
    replica.copy_one(NAMES[1], permid="1P", provid=None)
    replica.change_one(NAMES[1], "status = 'p'")
    (seen,) = replica.survey().sources
    assert results(replica.run) == expected
    assert (seen["n_comet_records"], seen["n_temporary_records"]) == (1, 1)

    before = replica.counts()
    replica.change_one(NAMES[2], "deprecated = 'X'")
    replica.execute("DELETE FROM obs_sbn WHERE provid = %s", [NAMES[3]])
    fetched.clear()
    summary = replica.survey()
    assert (summary.n_fitted, summary.n_reused) == (1, 2)
    assert [lost["name"] for lost in summary.changes["lost"]] == [NAMES[3]]
    assert replica.counts()[NAMES[2]] == before[NAMES[2]] - 1
    assert [NAMES[2]] in fetched
    assert not any(NAMES[1] in query for query in fetched)


@pytest.mark.parametrize(
    ("assignment", "changed"),
    [
        ("ra = ra + 1e-8", [0]),
        ("status = 'I'", [0]),
        ("deprecated = 'X'", [0]),
        (f"provid = '{NAMES[1]}'", [0, 1]),
        ("status = 'p'", []),
    ],
)
def test_a_fingerprint_follows_what_the_fit_would_read(replica, assignment, changed):
    before = replica.tasks()
    replica.change_one(NAMES[0], assignment)
    after = replica.tasks()
    assert [k for k, name in enumerate(NAMES) if before[name] != after[name]] == changed


@pytest.mark.parametrize("only", [None, ["610001"], ["1999 AZ99"], [NAMES[0]]])
def test_designations_are_joined_by_the_tables_of_identities(replica, only):
    whole = replica.tasks()[NAMES[0]].holding
    replica.change_one(NAMES[0], "provid = '1999 AZ99'")
    replica.change_one(NAMES[0], "permid = '610001', provid = NULL")
    replica.copy_one(NAMES[1], permid="610001", deprecated="X")  # must not join the two
    pairs = [(NAMES[0], name) for name in (NAMES[0], "1999 AZ99", "2001 AA")]
    for pair in [*pairs, ("2002 AA", "2003 AA")]:
        replica.execute("INSERT INTO current_identifications VALUES (%s, %s)", pair)
    replica.execute("INSERT INTO numbered_identifications VALUES ('610001', %s)", [NAMES[0]])
    tasks = replica.tasks(only)
    assert set(tasks) == {"610001", *([] if only else NAMES[1:])}
    assert tasks["610001"].holding[:2] == whole[:2]


def test_an_unnumbered_object_goes_by_its_primary_designation(replica, expected):
    replica.change_one(NAMES[0], "provid = '1999 AZ99'")
    replica.execute("INSERT INTO current_identifications VALUES (%s, '1999 AZ99')", [NAMES[0]])
    assert replica.survey(only=["1999 AZ99", "433"]).not_found == ["433"]
    assert results(replica.run) == expected[:1]


def test_a_bare_table_serves_with_warnings_and_merges_with_a_file(
    replica, rows, expected, tmp_path, caplog
):
    replica.execute("DROP TABLE current_identifications, numbered_identifications")
    replica.execute("ALTER TABLE obs_sbn DROP permid, DROP status, DROP deprecated, DROP sys")
    replica.execute("ALTER TABLE obs_sbn ALTER ra TYPE float8; DROP INDEX obs_sbn_provid_idx")
    replica.execute("DELETE FROM obs_sbn WHERE provid = %s", [NAMES[0]])
    replica.change_one(NAMES[3], "notes = E'\",)\\n('")
    replica.survey(write_csv(tmp_path / "more.csv", [r for r in rows if r["provid"] in NAMES[:2]]))
    assert replica.counts() == {record["name"]: record["n_optical"] for record in expected}
    for warning in ("no column deprecated", "no column sys", "no index on provid", "no usable"):
        assert warning in caplog.text


def test_what_is_no_replica_is_refused(replica):
    replica.execute("ALTER TABLE obs_sbn DROP stn")
    with pytest.raises(yk.InputError, match="obs_sbn has no column stn"):
        replica.survey()
    replica.execute("DROP TABLE obs_sbn")
    with pytest.raises(yk.InputError, match="has no table obs_sbn"):
        replica.survey()


def test_the_right_to_select_is_enough_and_its_lack_is_told(replica, expected, monkeypatch):
    replica.execute("CREATE ROLE reader LOGIN PASSWORD 'read-fe-9x'")
    replica.execute("GRANT SELECT ON ALL TABLES IN SCHEMA public TO reader")
    monkeypatch.setenv("PGPASSWORD", "read-fe-9x")
    replica.url = f"postgresql://reader@{replica.url.rpartition('@')[2]}"
    replica.survey(only=NAMES[0])
    assert results(replica.run) == expected[:1]
    assert SECRET not in json.dumps(catalogue(replica.run))
    replica.execute("REVOKE SELECT ON obs_sbn FROM reader")
    with pytest.raises(yk.ServiceError, match=r"refused \(permission denied for table obs_sbn\)$"):
        replica.survey()


def test_a_holding_tells_of_radar(replica):
    replica.execute("ALTER TABLE obs_sbn ADD IF NOT EXISTS trx text; UPDATE obs_sbn SET trx = NULL")
    replica.copy_one(NAMES[2], trx="253")
    assert [key for key, task in replica.tasks().items() if task.holding.has_radar] == [NAMES[2]]


def test_a_run_sees_one_moment_and_cannot_write(replica, fetched):
    with open_objects(replica.url, None, (), replica.run, None, False) as (objects, _):
        objects.gather()
        replica.execute("DELETE FROM obs_sbn")
        for task in objects:
            objects.expect(task)
        for task in objects:
            (excerpt,) = objects.excerpts(task)
            assert excerpt.content.count(b"\n") == task.holding.n_observations + 1
        assert fetched == [NAMES]
        with pytest.raises(yk.ServiceError, match="read-only"):
            list(objects.sources[0]._database.rows("DELETE FROM obs_sbn RETURNING 1"))


def test_a_lost_connection_stops_the_run_and_loses_no_object(replica, expected, monkeypatch):
    fetch = database_source.DatabaseSource._fetch
    with monkeypatch.context() as patch:
        patch.setattr(
            database_source.DatabaseSource, "_fetch", lambda *it: (replica.cut_off(), fetch(*it))
        )
        with pytest.raises(yk.ServiceError, match="the reading broke off") as caught:
            replica.survey()
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    replica.survey()
    assert results(replica.run) == expected


def test_it_resumes_after_a_kill_and_the_password_is_nowhere(replica, expected, faults, tmp_path):
    faults.plant(NAMES[-1], "hang")
    options = ["--orbits", replica.orbits, "--out", replica.run, "--workers", "1"]
    command = [*YARKOCPP, "survey", replica.url, *options]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            for pid in (faults.hung_worker(), process.pid) if sys.platform == "linux" else ():
                assert SECRET not in Path(f"/proc/{pid}/cmdline").read_text()
            wait_for(lambda: _has_results(replica.run))
        finally:
            process.kill()
    faults.lift(NAMES[-1])
    place = replica.url.rpartition("@")[2]
    replica.url = f"postgres://{place}?user=mpc&password={postgres.QUOTED_PASSWORD}"
    summary = replica.survey()
    assert 0 < summary.n_reused < len(NAMES)
    assert results(replica.run) == expected
    assert summary.sources[0]["name"] == f"postgresql://{place}"
    kept = json.dumps([summary.to_dict(), catalogue(replica.run)]).encode()
    assert SECRET.encode() not in kept + (replica.run / "survey.sqlite").read_bytes()


def _has_results(run):
    with contextlib.suppress(yk.InputError):
        return catalogue(run)


@pytest.mark.parametrize(
    ("words", "status"),
    [
        ("survey postgresql://mpc:wrong-fe-9x@{place}", 3),
        ("survey postgresql://{place}?user=mpc&password=wrong-fe-9x", 3),
        ("survey postgresql://mpc:s@fe-9x@{place}", 2),
        ("survey postgresql://mpc:k3y/fe-9x@{place}", 2),
        ("survey postgresql://mpc:%fe-9x@{place}", 2),
        ("survey postgresql://{place}?password=a&fe-9x", 2),
        ("survey postgresql://{host}?password=s@fe-9x", 2),
        ("survey postgressql://mpc:fe-9x@{place}", 2),
        ("survey postgresql:/mpc:fe-9x@{place}", 2),
        ("survey password=fe-9x", 2),
        ("survey --all-neas --orbits postgresql://mpc:fe-9x@{place}", 2),
        ("survey --workers=postgresql://mpc:fe-9x@{place}", 2),
        ("detect postgresql://mpc:fe-9x@{place}", 2),
        ("postgresql://mpc:fe-9x@{place}", 2),
    ],
)
def test_no_error_repeats_a_password(server, cli, tmp_path, words, status):
    host = f"127.0.0.1:{server.port}"
    words = words.format(host=host, place=f"{host}/postgres").split()
    found, output, errors = cli(*words, "--out", tmp_path / "run")
    assert (found, output) == (status, "")
    assert "rror: " in errors
    assert SECRET not in errors


def test_a_url_among_a_files_names_is_not_stored_as_a_bad_one(cli, tmp_path):
    (tmp_path / "list").write_text(f"433\n719\npostgresql://mpc:{SECRET}@127.0.0.1:1/mpc_sbn\n")
    status, output, errors = cli("survey", tmp_path / "list", "--out", tmp_path / "run")
    assert (status, "line 3" in errors, SECRET in output + errors) == (2, True, False)


def test_a_url_given_to_the_reader_of_files_is_not_repeated():
    with pytest.raises(yk.InputError, match="run_survey") as caught:
        yk.read_observations("postgresql://mpc:hidden@127.0.0.1:1/mpc_sbn")
    assert "hidden" not in str(caught.value)


def test_a_stopped_server_is_named(cli, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = postgres.Server(port := closed.getsockname()[1]).url("mpc_sbn")
        status, _, errors = cli("survey", url, "--out", tmp_path / "run")
    assert (status, SECRET in errors) == (3, False)
    assert f"postgresql://127.0.0.1:{port}/mpc_sbn: cannot connect" in errors


def test_dask_workers_need_no_connection(replica, expected):
    distributed = pytest.importorskip("distributed")
    local = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        replica.survey(scheduler=cluster.scheduler_address)
    assert results(replica.run) == expected


def test_without_psycopg_it_says_what_to_install(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    monkeypatch.delitem(sys.modules, "yarkocpp.survey.database")
    status, _, errors = cli("survey", "postgresql://127.0.0.1:1/mpc_sbn", "--out", tmp_path)
    assert (status, "pip install 'yarkocpp[postgresql]'" in errors) == (2, True)
