import dataclasses

import numpy as np
import pytest

import yarkocpp as yk
from support import synthetic
from yarkocpp.detection.diagnosis import false_alarm
from yarkocpp.detection.diagnosis.linear import LinearFit
from yarkocpp.detection.diagnosis.subsets import Subsets


@pytest.fixture(scope="module")
def schedule():
    """Sixty nights, shared among six stations."""
    nights = np.r_[synthetic.NIGHTS, synthetic.NIGHTS + 5].reshape(6, 10)
    stations = ("G96", "691", "703", "704", "699", "291")
    rows = np.concatenate(list(map(synthetic.tracklets, nights, stations)))
    fit = yk.fit(synthetic.observed(synthetic.nea(), rows), ["A2"], orbit=synthetic.nea())
    linear, subsets = LinearFit.of(fit), Subsets(fit)
    levels = [np.arange(len(linear.axis))]
    for split in (subsets.tracklets, subsets.stations):
        levels.append(2 * split.group[linear.observation] + linear.axis)
    return linear, subsets, levels


def fitted_to_errors(linear, levels, sizes, rng):
    parts = zip(sizes, levels, strict=True)
    errors = sum(size * rng.normal(size=len(level))[level] for size, level in parts)
    absorbed = errors @ linear.basis
    residual = errors - linear.basis @ absorbed
    return dataclasses.replace(linear, residual=residual, signal=absorbed[-1])


def test_the_shared_parts_of_the_errors_are_recovered_from_the_residuals(schedule):
    (linear, _, levels), rng = schedule, np.random.default_rng(1)
    fits = (fitted_to_errors(linear, levels, (0.5, 0.4, 0.4), rng) for _ in range(300))
    parts = [false_alarm.variance_parts(fit.basis, fit.residual, levels) for fit in fits]
    assert np.mean(parts, axis=0) == pytest.approx([0.25, 0.16, 0.16], rel=0.1)


@pytest.mark.parametrize("sizes", [(0.3, 0, 0), (0.5, 1, 0), (0.3, 0.3, 0.2)])
def test_errors_alone_give_evenly_spread_probabilities(schedule, sizes, monkeypatch):
    monkeypatch.setattr(false_alarm, "TRIALS", 400)
    (linear, subsets, levels), rng = schedule, np.random.default_rng(2)
    fits = (fitted_to_errors(linear, levels, sizes, rng) for _ in range(400))
    chances = np.array(
        [false_alarm.false_alarm_probability(fit, subsets, seed) for seed, fit in enumerate(fits)]
    )
    assert np.mean(chances < 0.1) == pytest.approx(0.1, abs=0.05)
    assert np.mean(chances < 0.5) == pytest.approx(0.5, abs=0.09)


def test_the_probability_is_seeded_and_never_zero(schedule):
    linear, subsets, _ = schedule

    def chance(signal, seed):
        fit = dataclasses.replace(linear, signal=signal)
        return false_alarm.false_alarm_probability(fit, subsets, seed)

    assert chance(0.3, 0) == chance(0.3, 0) != chance(0.3, 1)
    assert chance(1e3, 0) == 1 / (1 + false_alarm.TRIALS)
