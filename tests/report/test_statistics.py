import json

import numpy as np
import pytest

from support.report_records import measured
from support.survey_stores import record
from yarkocpp import analysis


@pytest.fixture(scope="module")
def paper(shared):
    return analysis.read_results(shared / "paper" / "table_b1.csv")


def test_the_papers_table_gives_the_papers_counts(paper):
    figures = analysis.statistics(paper)
    assert figures["verdicts"] == {"accepted": 348, "too_large": 90, "tracklet_dependent": 25}
    assert sum(figures["taxonomy"].values()) == 116


def test_the_papers_table_gives_the_papers_medians_and_ratio(paper):
    assert analysis.median_rms(paper) == pytest.approx((0.616, 0.549), abs=5e-4)
    assert analysis.retrograde_prograde(paper).ratio == pytest.approx(3.0, abs=0.01)


def test_the_power_law_agrees_with_scipy_on_the_papers_table(paper):
    law = analysis.drift_power_law(paper)
    assert (law.beta, law.beta_sigma) == pytest.approx((-1.054, 0.031), abs=1e-3)
    assert (law.alpha, law.alpha_sigma) == pytest.approx((43.95e-5, 2.65e-5), rel=2e-3)


def test_the_papers_own_power_law_needs_the_85th_percentile_as_sigma(paper):
    inflated = [
        one | {"diameter_p15": one["diameter_p50"] - d85, "diameter_p85": one["diameter_p50"] + d85}
        for one in paper
        if (d85 := one["diameter_p85"])
    ]
    law = analysis.drift_power_law(inflated)
    assert (law.alpha, law.beta) == pytest.approx((31.65e-5, -0.97), rel=0.01)


@pytest.mark.parametrize("exact_diameters", [False, True])
def test_a_planted_power_law_is_recovered_and_rejected_objects_are_ignored(exact_diameters):
    records = [
        measured(str(n), a2=-1e-14 * (size / 1e3) ** -0.8, diameter=size)
        for n, size in enumerate(np.geomspace(20, 3000, 12))
    ]
    if exact_diameters:
        records = [one | {"diameter_p15": None, "diameter_p85": None} for one in records]
    law = analysis.drift_power_law([*records, measured("x", "too_large", a2=1e-10)])
    assert (law.alpha, law.beta, law.n) == pytest.approx((4e-4, -0.8, 12), rel=1e-5)


def test_the_draws_count_an_uncertain_sign_for_both_senses():
    records = [measured("1"), measured("2", a2=1e-14, a2_sigma=1e-14)]
    below_zero = 0.158655  # the normal distribution at −1σ
    spin = analysis.retrograde_prograde(records, draws=200_000)
    assert spin.ratio == pytest.approx((1 + below_zero) / (1 - below_zero), rel=0.01)
    assert spin == analysis.retrograde_prograde(reversed(records), draws=200_000)


@pytest.mark.parametrize("n", [0, 1, 2])
def test_too_few_detections_give_nulls_rather_than_numbers(n):
    records = [measured(str(k), diameter=100.0 * (k + 1)) for k in range(n)]
    figures = analysis.statistics([*records, record("empty", "failed")])
    assert (figures["n_accepted"], figures["median_rms_7d"]) == (n, 0.5 if n else None)
    assert figures["power_law_beta"] is figures["retrograde_prograde"] is None
    assert json.loads(json.dumps(figures, allow_nan=False)) == figures


def test_records_of_nulls_give_no_figures():
    assert analysis.figures([record("1"), record("2", "too_large")]) == {}


def test_figures_of_one_simulated_object_are_labelled_and_have_units():
    drawn = analysis.figures([measured("1", period=4.0, taxonomy="S")])
    assert set(drawn) == {"rms", "snr", "drift_diameter", "taxonomy", "period_diameter"}
    for name, figure in drawn.items():
        (axes,) = figure.axes
        assert [text.get_text() for text in figure.texts] == ["SIMULATED"]
        assert axes.get_ylabel().endswith(")")
        assert axes.get_xlabel().endswith(")") or name == "taxonomy"
