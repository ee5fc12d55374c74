"""An object's warnings, wherever a survey's results are shown."""

import csv
import json

import pytest

import yarkocpp as yk
from support.report_records import measured
from support.survey_stores import record, store_run, summary_of
from yarkocpp.detection.record import completed
from yarkocpp.report.page import summary_html
from yarkocpp.survey import FORMATS
from yarkocpp.survey.export import write_table
from yarkocpp.survey.exported_tables import read_exported

CUT = 'a.csv, line 2: times are cut; see "<b>a</b>"'
RECORDS = [
    record("1", "orbit_too_uncertain", warnings=[CUT, "another"]),
    measured("2", verdict="not_significant", warnings=["=1+1"]),
    measured("3", reason='"warnings":["none"]'),
    measured("4", warnings=["another"]),
]


def test_the_summary_counts_and_names_them_with_the_detections_first(tmp_path):
    summary, text = summary_of(tmp_path, RECORDS)
    assert summary["n_warned"] == 3
    assert [each["name"] for each in summary["warned"]] == ["4", "2", "1"]
    assert summary["warned"][2]["warnings"] == [CUT, "another"]
    lines = [" ".join(line.split()) for line in text.splitlines()]
    assert lines[-4:] == ["!! Objects with warnings (3)", "4, 1: another", "2: =1+1", f"1: {CUT}"]
    assert "warning" not in summary_of(tmp_path / "clean", RECORDS[2:3])[1]


def test_a_warning_that_all_share_does_not_hide_another(tmp_path):
    records = [record(str(n), warnings=["odd option", *[CUT] * (n == 30)]) for n in range(1, 31)]
    text = summary_of(tmp_path, records)[1]
    assert "1, 2, 3, 4, 5 and 25 more: odd option" in text
    assert CUT in text


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_holds_them(tmp_path, format):
    write_table(RECORDS, format, tmp_path / "table")
    read = [each.get("warnings", []) for each in read_exported(tmp_path / "table")]
    assert read == [each["warnings"] for each in RECORDS]


def test_the_site_lists_them_and_its_tables_hold_them(tmp_path):
    site = tmp_path / "site"
    assert yk.build_report(store_run(tmp_path / "run", RECORDS), site)["n_warned"] == 3
    index = (site / "index.html").read_text()
    assert "3 objects have warnings" in index
    assert "times are cut; see &#34;&lt;b&gt;a" in index
    with (site / "downloads/catalogue.csv").open() as file:
        cells = [row["warnings"] for row in csv.DictReader(file)]
    assert cells == [f"{CUT} | another", "'=1+1", "", "another"]


def test_a_notebook_shows_them():
    assert "times are cut; see &#34;&lt;b&gt;a" in summary_html(completed(RECORDS[0]))


def test_times_cut_to_the_minute_are_told_by_a_survey_and_its_rerun(shared, tmp_path, cli):
    (folder := tmp_path / "in").mkdir()
    (folder / "4581.csv").symlink_to(shared / "data/cases/4581_minutes.csv")
    arguments = "survey", folder, "--out", tmp_path / "run", "--workers", 1
    assert "times are cut or rounded to the minute" in cli(*arguments)[1]
    again = json.loads(cli(*arguments, "--json")[1])
    assert (again["n_reused"], again["warned"][0]["name"]) == (1, "4581")
