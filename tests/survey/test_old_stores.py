"""Stores outlive releases. Each released format keeps a sample here, and must stay readable."""

import contextlib
import csv
import io
import json
import sqlite3
from pathlib import Path

import pytest

import yarkocpp as yk
from support import synthetic
from yarkocpp.report.page import object_page
from yarkocpp.survey.store import Store


@pytest.fixture
def format_1(tmp_path):
    run = tmp_path / "run"
    run.mkdir()
    with contextlib.closing(sqlite3.connect(run / "survey.sqlite")) as database:
        database.executescript(Path(__file__).with_name("store_format_1.sql").read_text("utf-8"))
    return run


def test_format_1_is_exported(format_1):
    rows = list(csv.DictReader(io.StringIO(yk.export_survey(format_1, "csv"))))
    assert [(row["name"], row["verdict"]) for row in rows] == [
        ("2020 XA", "accepted"),
        ("2020 XB", "orbit_too_uncertain"),
        ("damaged", "failed"),
    ]
    assert float(rows[0]["a2"]) == -4.257429276163808e-13
    record = json.loads(yk.export_survey(format_1, "json", run=1))[0]
    assert (record["provenance"]["version"], record["settings"]["min_snr"]) == ("0.1.0", 3)


def test_format_1_gives_an_object_s_page(format_1):
    with Store.open(format_1) as store:
        (record,), evidence = store.records("accepted"), store.evidence("2020 XA")
    assert len(evidence["optical"]["ra_7d"]) == 30
    assert "2020 XA" in object_page(record, evidence)


def test_format_1_takes_a_new_run_and_keeps_the_old_ones(format_1, tmp_path):
    before = yk.export_survey(format_1)
    (tmp_path / "in").mkdir()
    synthetic.saved(synthetic.observed(synthetic.nea(), name="2020 XA"), tmp_path / "in/2020XA.obs")
    changes = yk.run_survey(tmp_path / "in", format_1, workers=1).changes
    assert (changes["before"], changes["changed"][0]["verdict_before"]) == (2, "accepted")
    assert [one["name"] for one in yk.diff_survey(format_1, run=2)["new"]] == ["2020 XB"]
    assert yk.export_survey(format_1, run=2) == before
