import io
import re
from html import unescape

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.report_records import HOSTILE_NAMES, diagnosis, evidence, measured
from support.survey_stores import record
from yarkocpp.report.chart import Axis, Chart, Points
from yarkocpp.report.evidence_charts import drift_chart, optical_rows, radar_rows
from yarkocpp.report.evidence_figure import detection_figure
from yarkocpp.report.numbers import compared, measurement, number, with_powers_of_ten
from yarkocpp.report.page import object_page, summary_html
from yarkocpp.report.svg import plot_area
from yarkocpp.report.vocabulary import VERMILION


def text_of(page):
    return " ".join(unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]+>", " ", page)).split())


def points(chart):
    return {layer.label: layer for layer in chart.layers if isinstance(layer, Points)}


def test_a_page_gives_the_verdict_the_tests_and_the_diagnosis():
    text = text_of(object_page(measured("101955", diagnosis=diagnosis()), evidence()))
    for expected in (
        "(101955) Accepted Made by hand.",
        "(−4.50 ± 0.45) × 10⁻¹⁴ au/d²",
        "S/N = 10.0 ≥ 3 ✓ Passed",
        "Likely cause: faulty astrometry. The signal rests on station 691.",
        "False-alarm probability 0.031",
        "station 691 · S/N 2.0",
        "A/m = 0.244 ± 0.045",
        "Retrograde",
        "1,200 kg/m³ 900 to 1,500",
        "Simulated data.",
    ):
        assert expected in text


def test_a_page_on_its_own_refers_to_no_other_file():
    page = object_page(measured("1"), evidence())
    assert re.findall(r'(?:src|href)="([^"]*)"|url\(|@import', page) == ["data:,"]


@pytest.mark.parametrize("verdict", ["accepted", "failed"])
def test_nulls_leave_no_trace(verdict):
    for one in (record("1", verdict), {"name": "1", "verdict": verdict}):
        for html in (object_page(one, None), summary_html(one)):
            assert not re.search(r"None|nan\b|null|Simulated", text_of(html))


@pytest.mark.parametrize("name", HOSTILE_NAMES[:3:2])
def test_a_users_text_stays_text(name):
    one = measured(name, reason=name, warnings=[name], taxonomy=name, diagnosis=diagnosis(name))
    one["left_out"] = [{"source": name, "line": 3, "cause": name}]
    for html in (object_page(one, evidence()), summary_html(one)):
        assert "<script" not in html
        assert "<img" not in html
        assert "&lt;" in html


def test_rejected_and_isolated_points_are_marked_and_blunders_do_not_hide_the_rest():
    (without, with_a2), _ = optical_rows(evidence())
    assert {label: len(layer.x) for label, layer in points(with_a2).items()} == {
        "Used": 294,
        "Isolated tracklet": 3,
        "Rejected": 3,
    }
    assert without.y == with_a2.y
    assert with_a2.y.fraction(1.0) - with_a2.y.fraction(-1.0) > 0.1
    assert with_a2.y.fraction(500.0) < 1
    assert with_a2.note == "Logarithmic beyond ±1"


def test_a_residual_beyond_any_scale_is_counted():
    data = evidence()
    data["optical"]["ra_7d"][-1] = 1e5
    assert optical_rows(data)[0][1].note.endswith("1 off the scale")


def test_time_is_in_years_but_in_days_for_a_short_arc():
    assert points(radar_rows(evidence())[0][1])["Doppler"].x == pytest.approx([2001.25], abs=0.01)
    optical = {"mjd": [60_669.25, 60_700.5], "ra_6d": [0.1, 0.2], "used_6d": [True, True]}
    ((chart,),) = optical_rows({"optical": optical})
    assert chart.x.label == "Time since 2024-12-25 UTC (days)"
    assert points(chart)["Used"].x == pytest.approx([0.25, 31.5])


def test_radar_residuals_are_in_sigmas():
    ((without, _),) = radar_rows(evidence())
    assert points(without)["Rejected"].y == pytest.approx([15])


def test_a_fit_that_was_not_made_has_no_chart():
    data = evidence()
    data["optical"] |= {"ra_7d": None, "dec_7d": None, "used_7d": None}
    assert [[chart.title for chart in row] for row in optical_rows(data)] == [["Without A2"]] * 2


def test_a_drift_far_above_the_distribution_is_still_in_view():
    chart = drift_chart(measured("1", a2=2e-11), evidence())
    assert 0.5 < chart.x.fraction(0.8) < 1


def test_a_point_is_drawn_where_its_tick_is():
    layer = Points("", "#000", np.array([2.0]), np.array([10.0]))
    svg = plot_area(Chart("", Axis("", 0, 8), Axis("", 1, 1e4, log=True), [layer]))
    assert 'd="M250 300h' in svg  # a quarter across 1000, and three quarters down 400
    assert re.search(r'x="25.00%"[^>]*>2<', svg)
    assert re.search(r'y="75.00%">10¹<', svg)


@given(st.floats(-1e4, 1e4), st.floats(1e-3, 1e6))
def test_every_axis_has_a_few_distinct_ticks(low, span):
    labels = [label for _, label in Axis("", low, low + span).ticks()]
    assert 2 <= len(set(labels)) == len(labels) <= 8


def test_fourteen_thousand_observations_make_a_modest_page():
    assert len(object_page(measured("433"), evidence(14_000)).encode()) < 700_000


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (measurement(-4.52555e-14, 2.3686e-16), "(−4.526 ± 0.024) × 10⁻¹⁴"),
        (measurement(488, 19), "488 ± 19"),
        (measurement(1e-16, 2.2e-13), "(0.0 ± 2.2) × 10⁻¹³"),
        (number(9.996e-6), "1.00 × 10⁻⁵"),
        (number(None), "–"),
        (measurement(1.126301480931, 3.1e-11), "1.126301480931 ± 3.1 × 10⁻¹¹"),
        (with_powers_of_ten("4.72e-05 in a1e-05"), "4.72 × 10⁻⁵ in a1e-05"),
        (" < ".join(compared(2.9996, 3.0)), "2.9996 < 3"),
    ],
)
def test_numbers_are_rounded_for_reading(text, expected):
    assert text.replace("\u00a0", " ") == expected


def test_the_figure_holds_every_chart_and_takes_a_name_as_text():
    name = HOSTILE_NAMES[-1]
    figure = detection_figure(measured(name, diagnosis=diagnosis(name)), evidence())
    assert len(figure.axes) == 8
    assert figure.get_supxlabel() == "SIMULATED DATA"
    figure.savefig(io.BytesIO(), dpi=30)


def test_a_failure_has_a_figure_that_says_why():
    figure = detection_figure(record("1", "failed", reason="No orbit fits."), None)
    assert "No orbit fits." in [text.get_text() for text in figure.texts]
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_bennus_page_shows_the_radar_delays_that_only_a2_fits(cli, shared, tmp_path):
    files = [shared / "data" / "objects" / name for name in ("101955.obs", "101955.radar.txt")]
    assert cli("detect", *files, "--diameter", "488,19", "--html", tmp_path / "page.html")[0] == 0
    page = (tmp_path / "page.html").read_text()
    assert "(101955) Accepted" in text_of(page)
    without, with_a2 = re.findall(r"(?s)Radar residual \(σ\) against.*?</svg>", page)
    assert (VERMILION in without, VERMILION in with_a2) == (True, False)
