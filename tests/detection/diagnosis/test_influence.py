import json

import numpy as np
import pytest

import yarkocpp as yk
from support import real_objects, synthetic
from yarkocpp.detection.diagnosis.influence import LinearFit, most_influential, splits_of
from yarkocpp.fitting.fitter import Fitter


def assert_agrees_with_refits(fit, tolerance):
    """For the two subsets of each kind whose loss widens σ most, of those that leave an orbit."""
    linear, kinds = LinearFit(fit), set()
    for split in splits_of(fit):
        a2, sigma = linear.without_each(split)
        for subset in np.argsort(-sigma)[:2]:
            if sigma[subset] < 30 * fit.sigma("A2"):
                refit = Fitter.refit(fit, ["A2"], without=split.group == subset, reject=False)
                assert abs(a2[subset] - refit.value("A2")) < tolerance * sigma[subset]
                assert sigma[subset] / refit.sigma("A2") == pytest.approx(1, abs=tolerance)
                kinds.add(split.kind)
    return kinds


def test_downdating_agrees_with_refits_when_the_errors_exceed_their_weights():
    nights = np.r_[synthetic.NIGHTS, 57_990 + np.arange(0, 120, 12)]
    rows = np.r_[synthetic.tracklets(nights[::2]), synthetic.tracklets(nights[1::2], "691")]
    orbit = synthetic.nea(a2=-2e-13)
    fit = yk.fit(synthetic.observed(orbit, rows, noise=0.7), ["A2"], orbit=orbit)
    assert fit.rms > 1.1
    assert assert_agrees_with_refits(fit, 0.01) == {"tracklet", "station", "apparition"}


@pytest.mark.parametrize(("name", "kind"), [("101955", "radar_epoch"), ("1685", "before_1950")])
def test_downdating_agrees_with_refits_of_real_asteroids(shared, name, kind):
    fit = real_objects.detection(shared, name).fit_7d
    assert kind in assert_agrees_with_refits(fit, 0.02)


def test_without_the_only_station_there_is_no_orbit_and_no_nan():
    orbit = synthetic.nea(a2=-2e-13)
    fit = yk.fit(synthetic.observed(orbit), ["A2"], orbit=orbit)
    found = most_influential(fit)
    assert (found[0]["label"], found[0]["a2"], found[0]["snr"]) == ("station G96", None, 0)
    assert [subset["snr"] for subset in found] == sorted(subset["snr"] for subset in found)
    json.dumps(found, allow_nan=False)


def test_a_tracklet_that_is_a_whole_station_and_apparition_is_listed_once():
    rows = np.r_[synthetic.tracklets([49_250], "691"), synthetic.tracklets(synthetic.NIGHTS[::2])]
    orbit = synthetic.nea(a2=-2e-13)
    fit = yk.fit(synthetic.observed(orbit, rows), ["A2"], orbit=orbit)
    labels = [s["label"] for s in most_influential(fit)]
    assert [text for text in labels if "691" in text or "1993" in text] == [
        "tracklet of 1993-09-20 from 691"
    ]
