"""The 80-column and .rwo formats."""

import numpy as np
import pytest
from hypothesis import given

from support import astrometry_files as files
from support.astrometry_files import Record, content, parse
from yarkocpp.constants import AU_KM
from yarkocpp.observations.formats.obs80_writer import format_obs80

GOOD = files.obs80(files.night(2))
FIRST, SECOND = files.obs80([Record(microdays=1, vector_km=(1.5, -2.5, 3.5))]).splitlines()
PLAIN = files.obs80([Record(microdays=1)]).rstrip()


def put(line, column, text):
    return line[: column - 1] + text + line[column - 1 + len(text) :]


def first_row(*lines):
    return parse(GOOD + "\n".join(lines), strict=True).optical[0]


def causes(*lines):
    observations = parse(GOOD + "\n".join(lines))
    assert len(observations) == 2
    return [(record.line, record.cause) for record in observations.left_out]


@pytest.mark.parametrize(
    ("ra", "dec", "expected"),
    [
        ("21 33.8     ", "-05 58      ", (323.45, -5 - 58 / 60, 90, 60)),
        ("00 37 12    ", "-16 22.5    ", (9.3, -16.375, 15, 6)),
        ("01 00 00.00 ", "-00 34 40.9 ", (15, -(34 * 60 + 40.9) / 3600, 0.15, 0.1)),
    ],
)
def test_low_precision_is_read_kept_and_written_again(ra, dec, expected):
    line = put(PLAIN, 33, ra + dec)
    row = first_row(line)
    ra_digit = row["ra_precision"] / np.cos(np.radians(row["dec"]))
    assert (row["ra"], row["dec"], ra_digit, row["dec_precision"]) == pytest.approx(expected)
    assert format_obs80(parse(line)) == line + "\n"


@pytest.mark.parametrize(
    ("column", "text", "cause"),
    [
        (21, "13", "date"),
        (21, "02 30", "date"),
        (28, "x", "date"),
        (33, "25", "right ascension"),
        (36, "61", "right ascension"),
        (39, "75", "right ascension"),
        (33, " " * 12, "right ascension"),
        (45, "+91", "declination"),
        (45, "?", "declination"),
        (66, "1x.5", "magnitude"),
        (78, "   ", "station"),
        (15, "O", "offset"),
    ],
)
def test_an_impossible_value_leaves_its_record_out(column, text, cause):
    [(line, said)] = causes(put(PLAIN, column, text))
    assert line == 3
    assert cause in said


def test_a_submission_header_is_passed_over():
    header = "COD 033\nOBS A. Observer\nTEL 1.3-m Schmidt\nNET Gaia DR2\n"
    comment = put(PLAIN, 1, "COM remeasured")[:80] + "\n"
    assert content(parse(header + GOOD + comment + header, strict=True)) == content(parse(GOOD))


def test_files_joined_without_a_final_newline_are_parted():
    assert content(parse(GOOD.replace("\n", ""), strict=True)) == content(parse(GOOD))


def test_a_spacecraft_vector_in_au_is_not_read_as_km():
    row = first_row(FIRST, put(SECOND, 33, "2 +0.01000000 -0.00200000 + 0.0000300"))
    assert row["site"] == pytest.approx(np.array([0.01, -0.002, 0.00003]) * AU_KM)


def test_a_rovers_second_line_is_its_place_and_not_an_observation():
    place = put(put(SECOND, 15, "v"), 33, "1  90.000000 + 0.000000  1000".ljust(45))
    observations = parse(put(FIRST, 15, "V") + "\n" + place, strict=True)
    assert len(observations) == 1
    assert observations.optical["site"][0] == pytest.approx([0, 6379.137, 0], abs=1e-9)
    assert content(parse(format_obs80(observations))) == content(observations)


def test_a_missing_or_orphaned_second_line_is_reported():
    assert causes(FIRST) == [(3, "the second line, with the observer's position, is missing")]
    assert causes(SECOND) == [(3, "a second line without its observation")]
    assert "position" in causes(FIRST, put(SECOND, 33, "3"))[0][1]


def test_a_record_does_not_borrow_the_next_ones_second_line():
    lone = put(FIRST, 27, "000900")
    observations = parse("\n".join([lone, FIRST, SECOND]))
    assert [record.line for record in observations.left_out] == [1]


@pytest.mark.parametrize("rest", [[], [SECOND], [put(SECOND, 15, "x")]])
def test_a_deleted_spacecraft_record_needs_no_second_line(rest):
    observations = parse(GOOD + "\n".join([put(FIRST, 15, "x"), *rest]), strict=True)
    assert observations.optical["deleted"].tolist() == [True, False, False]


def test_t_is_a_satellite_only_with_a_second_line():
    assert first_row(put(FIRST, 15, "T"))["technique"] == "T"
    assert first_row(put(FIRST, 15, "T"), put(SECOND, 15, "t"))["technique"] == "S"


@given(files.record_lists)
def test_written_records_are_those_that_were_read(records):
    text = files.obs80(sorted(records))
    assert format_obs80(parse(text)) == text


def test_rounding_carries_into_the_next_day_and_round_the_sky():
    row = {
        "obsTime": "2019-12-31T23:59:59.99Z",
        "stn": "500",
        "ra": "359.9999999",
        "dec": "9.9999999",
    }
    line = format_obs80(parse(files.delimited([row])))
    assert line[15:56] == "2020 01 01.00000000 00 00.000+10 00 00.00"


def test_rwo_weights_are_kept_and_its_rejections_are_not():
    row = parse(files.rwo([Record()])).optical[0]
    printed = [row[f"file_{name}"] for name in ("sigma_ra", "sigma_dec", "bias_ra", "bias_dec")]
    assert printed == [0.6, 0.7, 0.1, -0.2]
    assert not row["deleted"]
    assert parse(files.rwo([Record()]).replace(" O C ", " O X ")).optical["deleted"].all()


def test_rwo_files_of_both_widths_can_be_joined():
    records = files.mixed()
    files.assert_holds(parse(files.rwo(records[:3]) + files.rwo(records[3:], width=12)), records)
