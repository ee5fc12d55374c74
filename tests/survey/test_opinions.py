"""The second opinion in a survey's summary, its changes and its exports."""

import csv
import io
import json

import pytest

import yarkocpp as yk
from support.report_records import every_opinion, measured, opinion, outgassing
from support.survey_stores import record, store_run, summary_of
from yarkocpp.survey import FORMATS
from yarkocpp.survey.export import write_table
from yarkocpp.survey.exported_tables import read_exported

KINDS = [None, "accepted_but_fragile", "accepted_but_absent", "rejected_but_secure", *[None] * 4]


def test_the_summary_counts_opinions_and_names_disagreements_and_dark_comets(tmp_path):
    poorly_fitted = record("9", "failed", diagnosis=outgassing())
    summary, text = summary_of(tmp_path, [*every_opinion(), poorly_fitted])
    assert summary["confidences"] == {"secure": 2, "fragile": 2, "absent": 3}
    assert [each["name"] for each in summary["disagreements"]] == ["3", "2", "4"]
    comets = [(each["name"], each["forces"]) for each in summary["dark_comets"]]
    assert comets == [("7", ["A2", "A3"]), ("9", ["A2", "A3"])]
    assert "2 secure, 2 fragile, 3 absent\n!! It DISAGREES with 3 verdicts." in text
    assert "!! Accepted but absent (1)\n  3 " in text
    assert "!! Rejected but secure (1)\n  4 " in text
    assert "Dark-comet candidates (2)\n  7 " in text


def test_a_survey_with_no_diagnosis_does_not_claim_to_have_no_dark_comet(tmp_path):
    summary, text = summary_of(tmp_path, every_opinion()[:1])
    assert (summary["dark_comets"], summary["disagreements"]) == (None, [])
    assert "comet" not in text
    assert "!!" not in text


def test_diff_reports_a_change_of_confidence(tmp_path, cli):
    store_run(tmp_path, [measured(name, robust=opinion("secure")) for name in "1234"])
    store_run(
        tmp_path, [*every_opinion()[:3], record("4", "failed"), every_opinion()[3] | {"name": "5"}]
    )
    changed = yk.diff_survey(tmp_path)["confidence_changed"]
    assert [(each["name"], each["confidence_before"], each["confidence"]) for each in changed] == [
        ("2", "secure", "fragile"),
        ("3", "secure", "absent"),
    ]
    text = cli("diff", tmp_path)[1]
    assert "secure -> absent  !! ACCEPTED BUT ABSENT" in text
    assert "not_significant  !! REJECTED BUT SECURE" in text  # a new object


def test_the_first_second_opinions_are_news_only_where_they_disagree(tmp_path):
    earlier = [{k: v for k, v in each.items() if k != "robust"} for each in every_opinion()]
    store_run(tmp_path, earlier)
    changes = yk.diff_survey(store_run(tmp_path, every_opinion()))
    assert changes["changed"] == changes["moved"] == changes["new"] == []
    news = [(each["name"], each["confidence_before"]) for each in changes["confidence_changed"]]
    assert news == [("2", None), ("3", None), ("4", None)]
    assert yk.diff_survey(tmp_path, run=1, since=2)["confidence_changed"] == []


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_holds_the_opinion_and_the_forces(tmp_path, format):
    written, path = every_opinion(), tmp_path / "table"
    write_table(written, format, path)
    assert all(kind in path.read_text() for kind in KINDS if kind)
    read = read_exported(path)
    assert [each["disagreement"] for each in read] == KINDS
    for before, after in zip(written[:7], read, strict=False):
        assert after["robust"] == before["robust"] | {"snr": pytest.approx(5.0)}
    assert read[7].get("robust") is None
    assert read[6]["diagnosis"]["forces"] == ["A2", "A3"]


def test_the_new_columns_follow_the_released_ones(tmp_path):
    rows = list(csv.DictReader(io.StringIO(yk.export_survey(store_run(tmp_path, every_opinion())))))
    names = list(rows[0])
    assert names.index("robust_a2") == names.index("explanation_reason") + 1
    assert [row["forces"] for row in rows] == [*[""] * 6, "A2 A3", ""]
    assert [
        each["disagreement"] for each in json.loads(yk.export_survey(tmp_path, "json"))
    ] == KINDS


def test_a_table_that_was_edited_is_judged_by_its_verdict_and_confidence(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("name,verdict,confidence,forces\n433,accepted,Absent,\n")
    assert read_exported(path)[0]["disagreement"] == "accepted_but_absent"
    path.write_text("name,verdict,confidence,forces\n433,accepted,absent,A2 A4\n")
    with pytest.raises(yk.InputError, match="line 2: forces cannot be 'A2 A4'"):
        read_exported(path)
