"""Real files, against the counts that their sources give and against each other."""

import csv
import itertools

import numpy as np
import pytest

from support.astrometry_files import parse
from yarkocpp import InputError, fit, read_observations


def test_every_object_has_the_counts_that_its_source_states(shared):
    for folder in (shared / "data/objects", shared / "data/short-arcs"):
        with open(folder / "SOURCES.tsv") as file:
            sources = list(csv.DictReader(file, delimiter="\t"))
        assert len(sources) > 10
        for source in sources:
            observations = read_observations(folder / source["file"], strict=True)
            n_radar = len(np.unique(observations.radar[["mjd", "seconds"]]))
            assert len(observations.optical) == int(source["n_optical"]), source["file"]
            assert n_radar <= int(source["n_radar"]) <= len(observations.radar), source["file"]


def test_every_sample_reply_is_read_in_full(shared):
    patterns = "ades_*", "jpl_radar*", "*.rwo", "obs80_[0-9]*", "*_radar_4*", "mpc_get_obs*"
    paths = {path for pattern in patterns for path in (shared / "data/replies").glob(pattern)}
    assert len(paths) >= 19
    assert all(len(read_observations(path, strict=True)) for path in paths)


def test_the_mpcs_own_examples_of_line_pairs(shared):
    lines = (shared / "data/replies/obs80_radar_examples.txt").read_text().strip().splitlines()
    pairs = [f"{a}\n{b}" for a, b in itertools.pairwise(lines) if a[14:15] in ("R", "S")]
    eros, *_, comet, hubble = (parse(pair, strict=True) for pair in pairs)
    assert eros.radar["value"][0] == pytest.approx(150_885_360 * 0.149896229)
    assert eros.radar["sigma"] == pytest.approx([15 * 0.149896229, 2.0 * 30.11868], rel=1e-6)
    assert comet.radar["value"] == pytest.approx([221_306.4 * 5.441611], rel=1e-6)
    assert hubble.optical["site"].tolist() == [[5530.3041, -4255.1515, -550.2319]]


def test_toutatis_has_the_same_radar_in_three_formats(shared):
    names = "obs80_radar_4179.txt", "ades_radar_4179.psv", "ades_radar_4179.xml"
    paths = [shared / "data/replies" / name for name in names]
    first, *others = (read_observations(path).radar for path in paths)
    for rows in others:
        for name in ("seconds", "value", "sigma", "frequency_mhz"):
            np.testing.assert_allclose(rows[name], first[name], rtol=1e-13)
        assert rows["receiver"].tolist() == first["receiver"].tolist()
    assert len(read_observations(*paths)) == len(first) == 56


def test_eros_is_the_same_from_the_mpc_jpl_and_neocc(shared):
    replies = shared / "data/replies"
    neocc = read_observations(replies / "neocc_433_excerpt_2026.rwo", replies / "sb_radar_433.json")
    assert (len(neocc.radar), neocc.n_duplicates) == (6, 6)
    mpc = read_observations(replies / "obs80_433_excerpt.txt")
    times = [set(o.optical[["mjd", "seconds", "station"]].tolist()) for o in (mpc, neocc)]
    both = read_observations(
        replies / "neocc_433_excerpt_2026.rwo", replies / "obs80_433_excerpt.txt"
    )
    assert both.n_duplicates == len(times[0] & times[1]) > 10


def test_apophis_radar_pairs_give_way_to_jpls_rows(shared):
    objects = shared / "data/objects"
    observations = read_observations(objects / "99942.obs", objects / "99942.radar.txt")
    assert (len(observations.radar), observations.n_duplicates) == (50, 7)
    assert observations.radar["value"][0] == pytest.approx(100_849.1434 * 5.441611002, abs=1e-3)


def test_no_two_real_objects_pass_for_one(shared):
    names = "101955.obs", "4581.obs", "469219.obs", "2009BD.rwo", "2010VQ.psv", "2011CL50.psv"
    for pair in itertools.combinations([*names, "2010RF12.obs"], 2):
        with pytest.raises(InputError, match="two different asteroids"):
            fit(read_observations(*(shared / "data/objects" / name for name in pair)))


def test_real_objects_under_two_designations_are_one(shared):
    assert read_observations(shared / "data/short-arcs/2020NB1.obs").name == "2020 NB1"
    assert read_observations(shared / "data/objects/2011CL50.psv").name == "2011 CL50"
