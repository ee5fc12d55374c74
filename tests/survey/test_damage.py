"""A damaged store is noticed by every command, and the advice that they give works."""

import contextlib
import json
import random
import sqlite3

import pytest

import yarkocpp as yk
from support.survey_runs import COUNT
from support.survey_stores import record, store_run
from yarkocpp.survey.recorder import Recorder
from yarkocpp.survey.salvage import LOST
from yarkocpp.survey.schema import PAGE_BYTES
from yarkocpp.survey.store import Store


def stored(run, query):
    with contextlib.closing(sqlite3.connect(run / "survey.sqlite")) as database:
        return database.execute(query).fetchone()[0]


def records_of(folder, run):
    with Store.open(folder, run) as store:
        return list(store.records())


def overwritten(data, start, new):
    assert start >= 0
    return data[:start] + new + data[start + len(new) :]


def page_of(table):
    def damage(data, run):
        page = stored(run, f"SELECT rootpage FROM sqlite_master WHERE name = '{table}'")
        return overwritten(data, (page - 1) * PAGE_BYTES, bytes(PAGE_BYTES))

    return damage


def inside_a_record(data, run):
    blob = stored(run, "SELECT record FROM results WHERE id = 3")
    return overwritten(data, data.index(blob[100:140]), b"0123")


def a_verdict(data, run):
    text = stored(run, "SELECT name || verdict FROM results WHERE id = 3").encode()
    return data.replace(text, text[:-1] + b"x")


# Each with the most objects that may need a new fit.
DAMAGES = {
    "last kilobyte": (lambda data, run: data[:-1024], 2),
    "last byte": (lambda data, run: data[:-1], 1),
    "last page": (lambda data, run: data[:-PAGE_BYTES], COUNT - 1),
    "half": (lambda data, run: data[: len(data) // 2], COUNT),
    "emptied": (lambda data, run: b"", COUNT),
    "header": (lambda data, run: overwritten(data, 0, bytes(100)), 0),
    "first page": (lambda data, run: overwritten(data, 0, b"\xff" * PAGE_BYTES), 0),
    "a setting": (lambda data, run: data.replace(b'"min_snr": 3', b'"min_snr": 4', 1), COUNT),
    **{
        name: (page_of(name), 0)
        for name in ("contexts", "runs", "results", "members", "results_by_key")
    },
    "a record": (inside_a_record, 1),
    "a verdict": (a_verdict, 1),
}


def spoil(run, damage):
    path = run / "survey.sqlite"
    path.write_bytes(damage(path.read_bytes(), run))
    return path


def follow_the_advice(run):
    (run / "survey.sqlite").rename(run / "survey.sqlite.damaged")


@pytest.mark.parametrize("kind", DAMAGES)
def test_every_command_notices_and_its_advice_works(surveyed, rerun, cli, tmp_path, kind):
    damage, most_refitted = DAMAGES[kind]
    run, before = rerun.run, spoil(rerun.run, damage).read_bytes()
    report = ["report", run, "--out", tmp_path / "site"]
    for command in (
        rerun.arguments(),
        ["diff", run],
        ["diff", run, "--list"],
        ["export", run],
        report,
    ):
        status, output, errors = cli(*command)
        assert (status, output) == (2, "")
        assert "is damaged" in errors and "rename it survey.sqlite.damaged" in errors
    for call in (yk.diff_survey, yk.export_survey, yk.analysis.read_results):
        with pytest.raises(yk.InputError, match="To recover"):
            call(run)
    assert (run / "survey.sqlite").read_bytes() == before

    follow_the_advice(run)
    assert rerun.survey().n_fitted <= most_refitted
    (run / "survey.sqlite.crc32").unlink()
    assert rerun.catalogue() == surveyed.catalogue()
    assert [path.read_bytes() for path in run.glob("*.damaged-*")] == [before]


def test_an_earlier_run_is_kept_and_shows_what_it_lost(surveyed, rerun, caplog):
    spoil(rerun.run, inside_a_record)
    follow_the_advice(rerun.run)
    assert rerun.survey().run == 2
    assert "1 lost result" in caplog.text
    first = json.loads(yk.export_survey(rerun.run, "json", run=1))
    (lost,) = (one for one in first if one not in surveyed.catalogue())
    assert (len(first), lost["verdict"], lost["reason"]) == (COUNT, "failed", LOST)


def test_a_vacuumed_store_is_sound_and_can_be_recovered(rerun):
    with contextlib.closing(sqlite3.connect(rerun.run / "survey.sqlite")) as database:
        database.executescript("PRAGMA page_size = 4096; VACUUM")
    assert len(rerun.catalogue()) == COUNT
    spoil(rerun.run, inside_a_record)
    follow_the_advice(rerun.run)
    assert rerun.survey().n_fitted == 1


def test_a_sealed_store_is_not_unpacked_to_be_checked(rerun, monkeypatch):
    monkeypatch.setattr("yarkocpp.survey.integrity.check_result", None)
    assert rerun.survey().n_reused == COUNT


@pytest.mark.parametrize("seed", range(40))
def test_damage_anywhere_is_harmless_or_noticed_and_never_gives_other_results(tmp_path, seed):
    rng = random.Random(seed)
    for a2 in (1.0, 2.0):
        store_run(tmp_path, [record(str(number), a2=a2 * number) for number in range(1, 80)])
    runs = [records_of(tmp_path, run) for run in (1, 2)]

    def damage(data, run):
        start = rng.choice([index for index in range(100, len(data), 7) if data[index]])
        return overwritten(data, start, rng.choice([bytes, rng.randbytes])(rng.choice([8, 900])))

    spoil(tmp_path, damage)
    try:
        assert records_of(tmp_path, 2) == runs[1]
    except yk.InputError as error:
        assert "To recover" in str(error)
        follow_the_advice(tmp_path)
        with Recorder.open(tmp_path):
            pass
    for run in range(1, stored(tmp_path, "SELECT count(*) FROM runs") + 1):
        records = records_of(tmp_path, run)
        kept = [one for one in records if one["reason"] != LOST]
        assert len(records) == 79
        assert any(all(one in whole for one in kept) for whole in runs)
