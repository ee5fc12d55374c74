"""The second opinion and the diagnosis, wherever people read them."""

import json

import pytest

import yarkocpp as yk
from support.report_records import every_opinion, measured, outgassing
from yarkocpp.cli.detect_text import format_detection
from yarkocpp.cli.diagnosis_text import diagnosis_lines
from yarkocpp.detection.record import completed
from yarkocpp.report.evidence_figure import detection_figure
from yarkocpp.report.page import object_page, summary_html

LABELS = {"2": "accepted but fragile", "3": "accepted but absent", "4": "rejected but secure"}


@pytest.mark.parametrize("record", every_opinion()[:6], ids=lambda record: record["name"])
def test_every_view_gives_the_opinion_and_warns_only_of_a_disagreement(record):
    record, label = completed(record | {"tests": []}), LABELS.get(record["name"])
    views = (
        format_detection(record, yk.Physical()),
        object_page(record, None).partition("<main>")[2],
        summary_html(record),
        detection_figure(record, None).get_suptitle(),
    )
    for view in map(str.lower, views):
        assert record["robust"]["confidence"] in view
        assert ("second opinion disagrees" in view) == bool(label)
        assert not label or label in view
    assert all("rests most on station" in view for view in views[:3])
    assert all("<b>532" not in view for view in views[1:3])


@pytest.mark.parametrize(
    ("chance", "shown"), [(0.0002, "< 0.0002"), (1 / 5001, "< 0.0002"), (0.00043, "0.00043")]
)
def test_a_false_alarm_probability_at_its_floor_is_a_bound(chance, shown):
    record = completed(measured("1", diagnosis=outgassing() | {"false_alarm_probability": chance}))
    assert f"<td>{shown.replace('<', '&lt;')} " in object_page(record, None)
    lines = [" ".join(line.split()) for line in diagnosis_lines(record["diagnosis"])]
    assert f"false-alarm probability {shown}, for the robust A2" in lines


def test_the_forces_needed_and_their_robust_values_are_shown():
    record = completed(every_opinion()[6])
    lines = [" ".join(line.split()) for line in diagnosis_lines(record["diagnosis"])]
    assert {"forces that the data need A2, A3", "A3 = (-1.600 ± 0.230)e-11 au/d² -7.0"} <= {*lines}
    page = object_page(record, None).replace("\u00a0", " ")
    assert "<td>A2, A3</td>" in page
    assert "A3 = (−1.60 ± 0.23) × 10⁻¹¹" in page


def test_the_site_lists_disagreements_changes_and_dark_comets(opinions_site):
    index = (opinions_site / "index.html").read_text()
    assert "disagrees with 3 verdicts" in index
    assert "no second opinion → absent" in index
    assert "<b>532" not in index
    assert 'href="objects/7.html"' in index.partition('id="dark-comets"')[2].partition("</ul>")[0]
    assert {path.stem for path in opinions_site.glob("objects/*.html")} == set("123457")


def test_a_site_from_a_table_has_the_same_opinions(opinions_site, tmp_path):
    ours = json.loads((opinions_site / "statistics.json").read_text())
    again = yk.build_report(opinions_site / "downloads/catalogue.dat", tmp_path / "site")
    for key in ("confidences", "disagreements", "dark_comets"):
        assert ours[key]
        assert again[key] == ours[key]


def test_a_real_disagreement_is_in_the_record_the_table_and_the_repr(shared):
    result = yk.detect(yk.read_observations(shared / "data/objects/469219.obs"))
    assert result.disagreement == result.to_table()["disagreement"][0] == "rejected_but_secure"
    assert repr(result).endswith("SECOND OPINION DISAGREES: rejected but secure>")
