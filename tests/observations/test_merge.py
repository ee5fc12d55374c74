"""Copies of an observation, and the names of its object."""

import datetime
import itertools

import pytest

from support import astrometry_files as files
from support.astrometry_files import WRITERS, Record, content, obs80, parse
from yarkocpp import InputError

NUMBERED, UNNUMBERED, OTHER = "A1955       ", "     J99R36Q", "     J98S55Q"


def nights(*days, ra_hours=10):
    start = datetime.date(2011, 1, 1)
    return [Record(start + datetime.timedelta(day), ra_ms=ra_hours * 3_600_000) for day in days]


def test_copies_in_every_format_are_one_set_in_any_order_of_files():
    texts = [write(files.mixed()) for write in WRITERS.values()]
    merged = parse(*texts)
    files.assert_holds(merged, files.mixed())
    assert merged.n_duplicates == 6 * (len(texts) - 1)
    assert merged.optical["file_sigma_ra"].tolist() == [0.6] * 6
    for order in itertools.islice(itertools.permutations(texts), 0, None, 503):
        assert content(parse(*order)) == content(merged)


def test_a_copy_may_differ_by_rounding_and_the_finer_is_kept():
    fine = {"obsTime": "2020-03-04T06:00:00.041Z", "ra": "150.5144018", "dec": "-0.3429345"}
    merged = parse(obs80([Record()]), files.delimited(files.ades_rows([Record()], **fine)))
    assert merged.optical["ra"].tolist() == [150.5144018]


def test_a_copy_whose_time_was_cut_to_the_second_is_a_copy():
    rows = [
        files.ades_rows([Record()], obsTime=f"2020-03-04T06:00:{seconds}Z")
        for seconds in ("00.999", "00")
    ]
    assert parse(*map(files.delimited, rows)).optical["seconds"].tolist() == [21_600.999]


def test_a_record_given_many_times_is_one():
    assert len(parse(obs80(files.night(2) * 200))) == 2


@pytest.mark.parametrize(
    "change",
    [{"ra_ms": 36_123_457}, {"dec_cas": -123_455}, {"microdays": 250_001}, {"station": "691"}],
)
def test_measurements_that_differ_in_their_last_digit_are_both_kept_in_one_order(change):
    pair = [Record(), Record(**change)]
    assert len(parse(obs80(pair), files.rwo(pair))) == 2
    assert content(parse(obs80(pair))) == content(parse(obs80(pair[::-1])))


def test_a_deleted_record_never_displaces_its_replacement():
    live = obs80([Record()])
    deleted = live.replace(" C2020", " X2020")
    for text in (live + deleted, deleted + live):
        assert sorted(parse(text).optical["deleted"]) == [False, True]


def test_a_record_with_both_names_links_files_that_have_one_each():
    names = NUMBERED, UNNUMBERED, "A1955J99R36Q"
    observations = parse(*(obs80(nights(100 * k), name) for k, name in enumerate(names)))
    assert (observations.name, observations.designations) == ("101955", ("101955", "1999 RQ36"))


def test_one_file_may_hold_several_designations_and_is_named_by_the_commonest():
    text = obs80(nights(0), OTHER) + obs80(nights(400, 401, ra_hours=3), UNNUMBERED)
    assert parse(text).name == "1999 RQ36"
    assert parse(text, name="1998SQ55").name == "1998 SQ55"


def test_files_seen_at_one_place_on_one_night_are_one_object():
    assert len(parse(obs80(nights(0, 1), OTHER), obs80(nights(1, 2), UNNUMBERED))) == 3


def test_a_number_and_a_designation_that_nothing_contradicts_are_taken_with_a_warning(caplog):
    assert parse(obs80(nights(0), NUMBERED), obs80(nights(400), UNNUMBERED)).name == "101955"
    assert "taken for one object" in caplog.text


def test_records_with_no_name_take_the_one_asked_for():
    assert parse(obs80(nights(0), " " * 12), name="K09B00D").name == "2009 BD"
    assert (
        parse(obs80(nights(0), "     1234567") + obs80(nights(1, 2), "     7654321")).name
        == "7654321"
    )


@pytest.mark.parametrize(
    ("texts", "why"),
    [
        ([obs80(nights(0), NUMBERED) + obs80(nights(400), "99942       ")], "its own files"),
        ([obs80(nights(0), UNNUMBERED), obs80(nights(400), OTHER)], "no record links them"),
        ([obs80(nights(0), "A1955J99R36Q"), obs80(nights(400), OTHER)], "no record links them"),
        ([obs80(nights(0), "00433       ") + obs80(nights(400), OTHER)], "numbered before"),
        ([obs80(nights(0, 9), UNNUMBERED) + obs80(nights(4, 5, ra_hours=3), OTHER)], "far apart"),
    ],
    ids=["two numbers", "two files", "numbered with another designation", "old number", "sky"],
)
def test_two_asteroids_in_one_set_are_refused(texts, why):
    with pytest.raises(InputError, match=rf"line \d: two different asteroids.*a, line 1: .*{why}"):
        parse(*texts)
