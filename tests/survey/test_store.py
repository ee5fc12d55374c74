import contextlib
import json
import re
import sqlite3
import zlib

import pytest

import yarkocpp as yk
from support.survey_stores import record, store_run
from yarkocpp.survey.funnel import funnel
from yarkocpp.survey.store import Store

# Stores outlive releases. If this has to change, so does FORMAT_VERSION.
FORMAT_1 = {
    "contexts": "id json",
    "runs": "id context source tables started finished",
    "results": "id context key inputs physical start start_matters stamp aliases skipped name "
    "verdict a2 a2_sigma simulated n_left_out record evidence",
    "members": "run result name",
}


def sql(folder, statement):
    with contextlib.closing(sqlite3.connect(folder / "survey.sqlite")) as database:
        return database.execute(statement).fetchall()


def test_the_format_is_pinned(tmp_path):

    store_run(tmp_path, [record("433", a2=1e-15)])
    assert sql(tmp_path, "PRAGMA user_version") == [(1,)]
    assert sql(tmp_path, "PRAGMA application_id") == [(0x5941524B,)]
    tables = [
        name for (name,) in sql(tmp_path, "SELECT name FROM sqlite_master WHERE type='table'")
    ]
    columns = {name: sql(tmp_path, f"PRAGMA table_info({name})") for name in tables}
    assert {name: " ".join(c[1] for c in rows) for name, rows in columns.items()} == FORMAT_1
    stored = json.loads(zlib.decompress(sql(tmp_path, "SELECT record FROM results")[0][0]))
    assert (stored["a2"], stored["settings"]) == (1e-15, None)


def test_records_come_back_whole_and_in_name_order(tmp_path):
    records = [record(name, a2=-1 / 3) for name in ("433", "1685", "101955", "2009 BD", "<b>")]
    store_run(tmp_path, records[::-1], evidence={"433": {"drift": None}})
    with Store.open(tmp_path) as store:
        assert list(store.records()) == records
        assert store.evidence("433") == {"drift": None}
        assert store.evidence("1685") is store.evidence("unknown") is None


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda folder: sql(folder, "PRAGMA user_version = 2"), "format 2.*upgrade"),
        (lambda folder: sql(folder, "PRAGMA application_id = 7"), "not the store"),
        (lambda folder: (folder / "survey.sqlite").write_text("notes " * 99), "not the store"),
    ],
)
def test_a_newer_or_foreign_store_is_refused_and_left_alone(tmp_path, cli, spoil, message):
    run = store_run(tmp_path / "run", [record("433")])
    (tmp_path / "433.obs").write_text("")
    spoil(run)
    before = (run / "survey.sqlite").read_bytes()
    for command in (["export", run], ["diff", run], ["survey", tmp_path, "--out", run]):
        status, _, errors = cli(*command)
        assert status == 2
        assert re.search(message, errors)
    assert (run / "survey.sqlite").read_bytes() == before


def test_a_folder_without_a_store_is_bad_input(tmp_path):
    with pytest.raises(yk.InputError, match="holds no survey"):
        yk.export_survey(tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_unfinished_run_does_not_replace_the_last_finished_one(tmp_path, caplog):
    store_run(tmp_path, [record("1"), record("2")])
    store_run(tmp_path, [record("1", "too_large")], finish=False)
    with Store.open(tmp_path) as store:
        assert [one["verdict"] for one in store.records()] == ["accepted", "accepted"]
    assert "run 2 is unfinished" in caplog.text


def test_the_funnel_gives_the_papers_counts():
    verdicts = {
        "orbit_too_uncertain": 20_000,
        "drift_undetectable": 7_088,
        "not_significant": 4_847,
        "too_large": 88,
        "tracklet_dependent": 25,
        "accepted": 348,
    }
    stages = funnel(verdict for verdict, count in verdicts.items() for _ in range(count))
    assert [stage["count"] for stage in stages] == [32_396, 32_396, 12_396, 5_308, 461, 373, 348]


@pytest.fixture
def two_runs(tmp_path):
    fit = {"a2": 10.0, "a2_sigma": 2.0}
    store_run(tmp_path, [record(name, **fit) for name in ("gone", "near", "far", "demoted")])
    later = [
        record("near", a2=11.9, a2_sigma=0.1),
        record("far", a2=7.0, a2_sigma=2.0),
        record("demoted", "failed"),
        record("come", "not_significant", **fit),
    ]
    return store_run(tmp_path, later)


def test_diff_tells_new_lost_changed_and_moved_apart(two_runs):
    changes = yk.diff_survey(two_runs)
    names = {kind: [one["name"] for one in changes[kind]] for kind in list(changes)[2:6]}
    assert names == {"new": ["come"], "lost": ["gone"], "changed": ["demoted"], "moved": ["far"]}
    assert changes["moved"][0]["shift"] == -1.5
    assert changes["changed"][0]["verdict_before"] == "accepted"


def test_diff_reaches_back_to_any_earlier_run(two_runs, cli):
    store_run(two_runs, [])
    assert "accepted -> failed" in cli("diff", two_runs, "--run", 2)[1]
    assert len(yk.diff_survey(two_runs, since=1)["lost"]) == 4
    assert "first run" in cli("diff", two_runs, "--run", 1)[1]
    assert len(cli("diff", two_runs, "--list")[1].splitlines()) == 4
    status, _, errors = cli("diff", two_runs, "--since", 9)
    assert status == 2
    assert "runs 1 to 3" in errors


def test_a_name_cannot_send_escape_codes_to_the_terminal(tmp_path, cli):
    store_run(tmp_path, [])
    store_run(tmp_path, [record("\x1b]0;title\x07")])
    assert "?]0;title?" in cli("diff", tmp_path)[1]
