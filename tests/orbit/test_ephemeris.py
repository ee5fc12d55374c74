import struct

import numpy as np
import pytest
import spiceypy

import yarkocpp as yk
from support import synthetic
from support.oracles import AU_M, J2000, PLANETS, metres_apart, spice_state
from yarkocpp.solar_system import solar_system

PERTURBERS = (1, 2, 3, 4, 7, 10, 15, 16, 31, 52, 65, 87, 88, 107, 511, 704)
SEAM = 4100.25  # days from J2000
BODIES = (10, 1, 2, 399, 301, 4, 5, 6, 7, 8, 9, *(2_000_000 + number for number in PERTURBERS))


def segments(path):
    """(first, last) in seconds from J2000, and the six integers, of each segment."""
    handle = spiceypy.dafopr(path)
    spiceypy.dafbfs(handle)
    found = []
    while spiceypy.daffna():
        found.append(spiceypy.dafus(spiceypy.dafgs(), 2, 6))
    spiceypy.dafcls(handle)
    return found


@pytest.mark.parametrize("code", BODIES)
def test_every_body_is_where_spice_puts_it(code):
    first, last = solar_system().span
    edges = first + 32 * np.array([1, 5000, 5137])  # of records
    anywhere = np.random.default_rng(code).integers(first, last, 20) + 0.375
    times = np.concatenate([edges - 2**-12, edges, edges + 2**-12, anywhere, [first, last]])
    ours = solar_system().states(code, times)
    theirs = np.array([spice_state(code, J2000 + time) for time in times])
    assert metres_apart(ours, theirs).max() < 0.05
    assert np.abs(ours - theirs)[:, 3:].max() * AU_M / 86_400 < 1e-6


def test_unknown_bodies_and_dates_are_refused():
    with pytest.raises(yk.InputError, match="no body 2000005"):
        solar_system().states(2_000_005, np.zeros(1))
    with pytest.raises(yk.InputError, match="outside the ephemeris"):
        solar_system().states(10, np.array([solar_system().span[1] + 1]))


@pytest.fixture(scope="module")
def excerpt(tmp_path_factory):
    """The years 2010 and 2011 of DE440, cut out by SPICE as two segments for each body."""
    path = tmp_path_factory.mktemp("spk") / "excerpt.bsp"
    source, target = spiceypy.dafopr(PLANETS), spiceypy.spkopn(str(path), "excerpt", 0)
    for dates, integers in segments(PLANETS):
        summary = spiceypy.dafps(2, 6, dates, integers)[:5]
        for first, last in 86_400.0 * np.array([(3653, SEAM), (SEAM, 4383)]):
            spiceypy.spksub(source, summary, "part", first, last, target)
    spiceypy.spkcls(target)
    spiceypy.dafcls(source)
    return path


def travel(days=200, **settings):
    return yk.propagate(
        synthetic.nea().state, synthetic.EPOCH, [synthetic.EPOCH + days], **settings
    )


def test_elements_do_not_depend_on_where_an_ephemeris_puts_its_barycentre(excerpt, tmp_path):
    words = np.fromfile(excerpt)
    for _, (_, centre, _, _, begin, end) in segments(str(excerpt)):
        if centre == 0:
            words[begin + 1 : end - 4 : int(words[end - 2])] += 1000  # km, in each record's x
    words.tofile(tmp_path / "moved.bsp")
    nights = synthetic.tracklets(55_790 + np.arange(0, 120, 12))
    observations = synthetic.observed(synthetic.nea(), nights)
    usual, moved = (yk.fit(observations, ephemeris=path) for path in (None, tmp_path / "moved.bsp"))
    assert metres_apart(moved.orbit.state, usual.orbit.state) == pytest.approx(1e6, rel=0.01)
    assert moved.orbit.elements.a == pytest.approx(usual.orbit.elements.a, abs=1e-7)


def test_bodies_and_orbits_cross_the_seam_between_segments(excerpt):
    times = SEAM + np.array([-(2**-12), 0, 2**-12])
    for code in BODIES:
        theirs = [spice_state(code, J2000 + time) for time in times]
        assert metres_apart(solar_system(str(excerpt)).states(code, times), theirs).max() < 0.05
    there = travel(ephemeris=excerpt).states[0]
    assert metres_apart(there, travel().states[0]) < 0.01
    back = yk.propagate(there, synthetic.EPOCH + 200, [synthetic.EPOCH], ephemeris=excerpt)
    assert metres_apart(back.states[0], synthetic.nea().state) < 0.1


def test_another_planetary_file_sets_the_span(excerpt):
    with pytest.raises(yk.InputError, match="covers 2010"):
        travel(2000, ephemeris=excerpt)


def patched(data, offset, layout, value):
    return data[:offset] + struct.pack(layout, value) + data[offset + struct.calcsize(layout) :]


def summaries(data):
    return (struct.unpack_from("<i", data, 76)[0] - 1) * 1024


def directory(data):
    return (struct.unpack_from("<i", data, summaries(data) + 60)[0] - 4) * 8


DAMAGE = {
    "empty": lambda data: b"",
    "a web page": lambda data: b"<html>404</html>" * 200,
    "only the header": lambda data: data[:1024],
    "cut in half": lambda data: data[: len(data) // 2],
    "big-endian": lambda data: data.replace(b"LTL-IEEE", b"BIG-IEEE", 1),
    "summaries beyond the end": lambda data: patched(data, 76, "<i", 2**31 - 1),
    "summaries in a circle": lambda d: patched(d, summaries(d), "<d", summaries(d) / 1024 + 1),
    "too many summaries": lambda data: patched(data, summaries(data) + 16, "<d", 1e9),
    "a date that is no number": lambda data: patched(data, summaries(data) + 24, "<d", np.nan),
    "a missing planet": lambda data: data.replace(struct.pack("<4i", 5, 0, 1, 2), bytes(16)),
    "a negative address": lambda data: patched(data, summaries(data) + 56, "<i", -8),
    "records of no length": lambda data: patched(data, directory(data) + 8, "<d", 0.0),
    "huge records": lambda data: patched(data, directory(data) + 16, "<d", 1e6),
    "too many records": lambda data: patched(data, directory(data) + 24, "<d", 1e6),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_refused_by_name(excerpt, tmp_path, damage):
    path = tmp_path / "damaged.bsp"
    path.write_bytes(DAMAGE[damage](excerpt.read_bytes()))
    with pytest.raises(yk.InputError, match=r"damaged\.bsp"):
        travel(ephemeris=path)


@pytest.mark.parametrize("name", ["absent.bsp", "."])
def test_a_path_that_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(yk.InputError, match=tmp_path.name):
        travel(ephemeris=tmp_path / name)
