"""Designations that share no record."""

import pytest

import yarkocpp as yk
from support import synthetic
from support.synthetic import ELEMENTS, EPOCH, NIGHTS, nea, observed, tracklets
from yarkocpp.observations.formats.obs80_writer import format_obs80


def one_file(folder, other_nights, other_orbit, arcsec=0.0):
    """Two apparitions of one designation, and `other_nights` of another."""
    first = observed(nea(), tracklets(NIGHTS[:20]), name="1999 RA")
    second = observed(other_orbit, tracklets(other_nights), name="2011 RB")
    path = folder / "both.obs"
    path.write_text(format_obs80(first) + format_obs80(synthetic.moved(second, ..., arcsec)))
    return yk.read_observations(path)


def test_two_designations_of_one_asteroid_are_fitted_together(tmp_path):
    assert yk.fit(one_file(tmp_path, NIGHTS[20:], nea())).used.sum() >= 88


def test_two_designations_in_two_files_are_judged_by_the_orbit_too(tmp_path):
    def both(orbit):
        first = observed(nea(), tracklets(NIGHTS[:20]), name="1999 RA")
        second = observed(orbit, tracklets(NIGHTS[20:]), name="2011 RB")
        paths = synthetic.saved(first, tmp_path / "a"), synthetic.saved(second, tmp_path / "b")
        return yk.read_observations(*paths)

    assert yk.fit(both(nea())).used.sum() >= 88
    with pytest.raises(yk.InputError, match="two different asteroids"):
        yk.fit(both(yk.Orbit.from_elements(EPOCH, (*ELEMENTS[:5], ELEMENTS[5] + 90))))


def test_a_poor_night_under_another_designation_is_only_rejected(tmp_path):
    nights = [NIGHTS[19] + 12]
    assert not yk.fit(one_file(tmp_path, nights, nea(), arcsec=20)).used[-3:].any()


@pytest.mark.parametrize(
    ("nights", "degrees_ahead"),
    [(NIGHTS[20:], 90), (NIGHTS[20:21], 90), (NIGHTS[20:21], 0.1)],
    ids=["an apparition", "a night", "a night close by"],
)
@pytest.mark.parametrize("call", [yk.fit, yk.detect])
def test_two_asteroids_are_refused(tmp_path, call, nights, degrees_ahead):
    other = yk.Orbit.from_elements(EPOCH, (*ELEMENTS[:5], ELEMENTS[5] + degrees_ahead))
    cause = (
        r"line \d+: two different asteroids in one set, 2011 RB here and 1999 RA .* no one orbit"
    )
    with pytest.raises(yk.InputError, match=cause):
        call(one_file(tmp_path, nights, other))
