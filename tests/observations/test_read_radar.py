import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import astrometry_files as files
from support.astrometry_files import content, parse
from yarkocpp import InputError, read_observations
from yarkocpp.observations.formats.obs80_writer import format_obs80

FIELDS = ["des", "epoch", "value", "sigma", "units", "freq", "rcvr", "xmit", "bp"]
TIME = "2012-01-27 06:30:00"


def jpl_rows(delay, doppler):
    """A surface echo, sent from Arecibo and received at Green Bank."""
    return [
        ["433", TIME, f"{delay:.2f}", "25.0", "us", "2380", "-9", "-1", "P"],
        ["433", TIME, f"{doppler:.2f}", "10.0", "Hz", "2380", "-9", "-1", "P"],
    ]


def jpl_table(delay, doppler):
    return "".join("\t".join(row) + "\n" for row in jpl_rows(delay, doppler))


def jpl_json(delay, doppler):
    return json.dumps({"fields": FIELDS, "data": jpl_rows(delay, doppler), "count": "2"})


def jpl_fixed_width(delay, doppler):
    return "".join(
        f"   433 Eros             {TIME} {value:>13} {sigma:>7} {unit} "
        "PP   2380 Arecibo   Green Ban\n"
        for _, _, value, sigma, unit, *_ in jpl_rows(delay, doppler)
    )


def ades(delay, doppler):
    echo = {"permID": "433", "trx": "251", "rcv": "256", "obsTime": "2012-01-27T06:30:00Z"}
    echo |= {
        "com": "0",
        "frq": "2380",
        "delay": "",
        "rmsDelay": "",
        "doppler": "",
        "rmsDoppler": "",
    }
    return files.delimited(
        [
            echo | {"delay": f"{delay / 1e6:.8f}", "rmsDelay": "25"},
            echo | {"doppler": f"{doppler:.2f}", "rmsDoppler": "10"},
        ]
    )


def obs80(delay, doppler):
    start = "00433         {}2012 01 27.270833"
    values = (
        f"{round(delay * 100):13d}  {'+-'[doppler < 0]}{f'{round(abs(doppler) * 100):03d}':>12}  "
    )
    return (
        f"{start.format('R')}{values} 2380 251      256\n"
        f"{start.format('r')}S{25:10d}    {10:11d}{'':10}251      256\n"
    )


def rwo(delay, doppler):
    rows = [("R", delay * 0.149896229, 3.74741), ("V", doppler * -5.441611002, 54.41611)]
    return "END_OF_HEADER\n" + "".join(
        f" 433       {kind} s   2012 01 27 06:30:00 {value:15.5f} {sigma:9.5f} {sigma:9.5f} F "
        "    0.00000    -0.40938    -1   -9         0.12  1\n"
        for kind, value, sigma in rows
    )


FORMATS = [jpl_table, jpl_json, jpl_fixed_width, ades, obs80, rwo]
EROS = 179_356_850.89, -39_889.0


@pytest.mark.parametrize("write", FORMATS)
def test_each_format_gives_neoccs_range_and_rate_with_the_stations_in_order(write):
    rows = parse(write(*EROS), strict=True).radar
    assert rows["is_doppler"].tolist() == [False, True]
    assert rows["value"] == pytest.approx([26_884_915.59373, 217_060.42127], abs=1e-4)
    assert rows["sigma"] == pytest.approx([3.74741, 54.41611], abs=1e-5)
    circumstances = rows[["mjd", "seconds", "transmitter", "receiver", "surface"]]
    assert circumstances.tolist() == [(55953, 23_400, "251", "256", True)] * 2


@pytest.mark.parametrize("write", FORMATS)
@given(delay=st.integers(10**6, 10**11), doppler=st.integers(-(10**8), 10**8))
def test_any_echo_is_read_and_is_one_with_its_copy_from_jpl(write, delay, doppler):
    echo = delay / 100, doppler / 100
    expected = parse(jpl_table(*echo)).radar["value"]
    assert parse(write(*echo)).radar["value"] == pytest.approx(expected, abs=1e-3)
    assert parse(write(*echo), jpl_table(*echo)).n_duplicates == 2


def test_the_more_precise_copy_wins_in_either_order():
    precise, rounded = jpl_table(*EROS).replace("-39889.00", "-39889.0034"), obs80(*EROS)
    assert content(parse(precise, rounded)) == content(parse(rounded, precise))
    assert parse(rounded, precise).radar["value"][1] == parse(precise).radar["value"][1]


def test_two_different_measurements_of_one_echo_are_both_kept():
    assert len(parse(jpl_table(*EROS) + jpl_table(EROS[0] + 2, EROS[1]))) == 3


def test_a_station_newer_than_the_list_keeps_its_code():
    assert parse(jpl_table(*EROS).replace("-9", "-54")).radar["receiver"].tolist() == ["-54"] * 2


def test_a_spreadsheets_table_reads_as_the_clean_one():
    saved = ";".join(FIELDS) + "\n" + jpl_table(*EROS).replace("\t", ";").replace(".", ",")
    assert content(parse(saved, strict=True)) == content(parse(jpl_table(*EROS)))


def test_a_point_after_a_whole_number_does_not_hide_the_decimal_comma():
    clean = jpl_table(*EROS).replace("850.89", "851.").replace("10.0", "5.000")
    saved = clean.replace(".", ",").replace("851,", "851.")
    assert content(parse(saved, strict=True)) == content(parse(clean))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("25.0", "0", "uncertainty"),
        ("179356850", "-179356850", "impossible"),
        ("us", "ms", "neither us nor Hz"),
        ("\tP", "\tZ", "bounce point"),
        ("\tP", "", "9 fields"),
    ],
)
def test_an_impossible_row_is_left_out(old, new, cause):
    observations = parse(jpl_table(*EROS).replace(old, new, 1))
    assert len(observations) == 1
    assert observations.left_out[0].line == 1
    assert cause in observations.left_out[0].cause


@pytest.mark.parametrize(("kept", "cause"), [(0, "is missing"), (1, "without its radar")])
def test_half_a_radar_pair_is_no_observation(kept, cause):
    observations = parse(
        files.obs80(files.night(), "00433       ") + obs80(*EROS).split("\n")[kept]
    )
    assert len(observations) == 4
    assert cause in observations.left_out[0].cause


def test_a_reply_with_fewer_rows_than_it_counts_is_refused():
    with pytest.raises(InputError, match="cut short"):
        parse(jpl_json(*EROS).replace('"count": "2"', '"count": "3"'))


def test_a_reply_that_there_is_no_radar_is_fine():
    reply = '{"signature": {"source": "Small-Body Radar Astrometry API"}, "count": "0"}'
    assert len(parse(files.obs80(files.night()), reply)) == 4


def test_radar_survives_the_80_column_writer_and_a_table():
    observations = parse(jpl_table(*EROS))
    assert content(parse(format_obs80(observations), strict=True)) == content(observations)
    again = read_observations(observations.to_table()).radar
    assert again["value"] == pytest.approx(observations.radar["value"], rel=1e-14)
