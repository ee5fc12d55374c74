import numpy as np
import pytest

from support.made_up import optical, radar
from yarkocpp import Observations
from yarkocpp.observations.photometry import absolute_magnitude, apparent_magnitude
from yarkocpp.observations.prepare import prepare


def test_h_is_the_magnitude_at_unit_distances_and_full_phase():
    assert apparent_magnitude(20.0, np.array([1, 2]), np.array([1, 5]), 0.0) == pytest.approx(
        [20, 25]
    )


def test_the_phase_curve_dims_by_a_magnitude_at_20_degrees_and_stays_finite():
    assert apparent_magnitude(0.0, 1.0, 1.0, np.radians(20)) == pytest.approx(1.0, abs=0.01)
    assert np.isfinite(apparent_magnitude(0.0, 1.0, 1.0, np.pi))


def test_h_averages_the_used_magnitudes_in_v():
    rows = optical(6, magnitude=[20.1, 19.5, 20.9, 19.57, 5, np.nan])
    rows["band"] = "V", "R", "", "Ao", "V", "V"
    used, ones = np.array([True] * 4 + [False, True]), np.ones(6)
    assert absolute_magnitude(rows, used, ones, ones, 0 * ones) == pytest.approx((20.0, 0.1))


def test_there_is_no_h_without_magnitudes():
    ones = np.ones(2)
    assert absolute_magnitude(optical(2), ones > 0, ones, ones, ones) is None


def test_a_placeholder_magnitude_does_not_move_h():
    rows, ones = optical(4, magnitude=[19.9, 20.1, 20.0, 99.9]), np.ones(4)
    rows["band"] = "V"
    assert absolute_magnitude(rows, ones > 0, ones, ones, 0 * ones)[0] == pytest.approx(20.0)


@pytest.mark.parametrize(
    ("band", "count", "is_told"), [("Zq", 3, True), ("Zq", 2, False), ("Vj", 20, False)]
)
def test_many_magnitudes_in_an_unknown_band_are_noted(band, count, is_told):
    rows = optical(20, magnitude=19.0, band=[band] * count + ["R"] * (20 - count))
    notes = prepare(Observations("", rows, radar(0))).observations.notes
    assert ("3 of 20 magnitudes are in the unknown bands ['Zq']" in " ".join(notes)) == is_told
    assert len(notes) == is_told
