import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from astropy.table import QTable, Table
from astropy.time import Time

from support import astrometry_files as files
from support.astrometry_files import Record, ades_rows, content, delimited, parse
from yarkocpp import InputError, read_observations
from yarkocpp.constants import AU_KM

ROWS = ades_rows(files.mixed())


def row_with(**fields):
    return parse(delimited(ades_rows([Record()], **fields)), strict=True).optical[0]


def test_a_spreadsheets_export_reads_as_the_clean_file():
    lines = delimited(ROWS, ";").replace(".", ",").replace(";033;", ";33;").splitlines()
    saved = "\n".join(["sep=;", lines[0].upper(), *lines[1:], ";" * 13])
    saved = saved.replace("6685,9939", "6.685,9939")
    assert content(parse(saved, strict=True)) == content(parse(delimited(ROWS)))


def test_numbers_that_a_data_frame_made_of_codes_are_codes_again():
    observations = parse(delimited(ades_rows([Record()], permID="433.0", stn="0.0", prog="2.0")))
    assert (observations.name, *observations.optical[0][["station", "program"]]) == (
        "433",
        "000",
        "2",
    )


def test_a_new_line_of_names_may_come_at_any_point():
    backwards = [dict(reversed(row.items())) for row in ROWS[2:]]
    text = delimited(ROWS[:2]) + "# observatory\n! mpcCode 033\n" + delimited(backwards)
    files.assert_holds(parse(text), files.mixed())


@pytest.mark.parametrize(
    ("time", "mjd", "seconds"),
    [
        ("2016-12-31T23:59:60.5Z", 57753, 86_400.5),
        ("2020-08-29T07:11:60.000Z", 59090, 25_920),
        ("2020-08-29T23:59:60.000Z", 59091, 0),
        ("2016-12-31 12:00:00", 57753, 43_200),
        ("2017-01-01T01:30:00+02:00", 57753, 84_600),
        ("1858-11-16T00:00:01Z", -1, 1),
    ],
)
def test_times(time, mjd, seconds):
    assert tuple(row_with(obsTime=time)[["mjd", "seconds"]]) == (mjd, seconds)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"obsTime": "2020-03-04T10:00:60.5Z"}, "no such time"),
        ({"obsTime": "2020-03-04"}, "time of day was lost"),
        ({"obsTime": "58912.25"}, "not of the form"),
        ({"obsTime": "2021-02-29T10:00:00Z"}, "no such time"),
        ({"obsTime": "03/04/2020 10:00"}, "not of the form"),
        ({"ra": "361"}, "within 0 to 360"),
        ({"dec": "-90.1"}, "within ±90"),
        ({"dec": "inf"}, "not a number"),
        ({"ra": "NaN"}, "missing"),
        ({"stn": ""}, "no code"),
        ({"rmsRA": "-0.1"}, "rmsRA is impossible"),
        ({"rmsCorr": "1.5"}, "rmsCorr is impossible"),
        ({"sys": "ICRF_KM"}, "position is missing"),
        ({"sys": "IAU"}, "not supported"),
        ({"sys": "ICRF_KM", "ctr": "499", "pos1": "1", "pos2": "1", "pos3": "1"}, "geocentric"),
        ({"obsCenter": "Jupiter"}, "offset"),
    ],
)
def test_an_impossible_record_is_named_with_its_line(fields, cause):
    with pytest.raises(InputError, match=f"a, line 2: .*{cause}"):
        row_with(**fields)


@pytest.mark.parametrize(
    ("fields", "column", "expected"),
    [
        ({"astCat": "ucac4"}, "catalogue", "q"),
        ({"astCat": "GSC1,1"}, "catalogue", "i"),
        ({"mode": "", "obsTime": "1999-09-11T09:00:00Z"}, "technique", "C"),
        ({"mode": "", "obsTime": "1989-03-31T09:00:00Z"}, "technique", "P"),
        ({"astCat": ""}, "catalogue", ""),
        ({"astCat": "Gaia9"}, "catalogue", ""),
        ({"mode": "CMO"}, "technique", "B"),
        ({"mode": "UNK"}, "technique", "C"),
        ({"mode": "UNK", "obsTime": "1989-03-31T09:00:00Z"}, "technique", "P"),
        ({"mode": "PHO", "subFrm": "B1950.0"}, "technique", "A"),
        ({"deprecated": "X"}, "deleted", True),
        ({"prog": "0A"}, "program", "!"),
        ({"notes": "Kt"}, "program", "K"),
        ({"rmsRA": "0.247"}, "rms_ra", 0.247),
        ({"precRA": "0.1", "dec": "60"}, "ra_precision", pytest.approx(0.75)),
        ({"precTime": "10"}, "time_precision", pytest.approx(1e-5)),
    ],
)
def test_fields_take_the_tables_terms(fields, column, expected):
    assert row_with(**fields)[column] == expected


@pytest.mark.parametrize(
    ("system", "position", "site"),
    [
        ("ICRF_AU", (0.01, 0, -0.02), (0.01 * AU_KM, 0, -0.02 * AU_KM)),
        ("WGS84", (0, 90, 0), (0, 0, 6356.752314)),
        ("ITRF", (180, 5000, 3900), (-5000, 0, 3900)),
    ],
)
def test_observers_in_every_frame(system, position, site):
    place = {f"pos{axis}": str(value) for axis, value in enumerate(position, 1)}
    assert row_with(sys=system, ctr="399", **place)["site"] == pytest.approx(site, abs=1e-6)


@pytest.mark.parametrize(
    "offset", [{"deltaRA": "1.8", "deltaDec": "0"}, {"dist": "1.8", "pa": "90"}]
)
def test_an_occultation_is_the_star_plus_the_offset(offset):
    row = row_with(ra="", dec="", raStar="100", decStar="60", **offset)
    assert (row["ra"], row["dec"]) == pytest.approx((100.001, 60), abs=1e-10)


def test_an_open_quotation_mark_does_not_swallow_the_rows_below():
    text = delimited(ades_rows(files.night(), remarks="fine"), ",").replace("fine", '"faint', 1)
    with pytest.raises(InputError, match="line 2: a quotation mark is not closed"):
        parse(text)


def test_an_unknown_catalogue_or_mode_is_noted():
    assert parse(delimited(ades_rows([Record()], astCat="Gaia9", mode="EYE"))).notes == (
        "a: unknown astCat ['Gaia9'], so not debiased",
        "a: unknown mode ['EYE'], so weighted as photographic",
    )


def test_a_missing_column_is_named():
    with pytest.raises(InputError, match="need stn"):
        parse(delimited(ROWS).replace("stn", "site"))


def test_xml_records_may_be_in_blocks_and_keep_their_lines():
    text = files.xml(ROWS).replace('"2022">', '"2022"><obsBlock><obsData>')
    observations = parse(text.replace("</ades>", "</obsData></obsBlock></ades>"))
    assert observations.optical["line"].tolist() == [3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE ades [<!ENTITY a "aaaa">]><ades>&a;</ades>', "declares an entity"),
        ("<ades>" + "<a>" * 100, "nested beyond"),
    ],
)
def test_xml_entities_and_deep_nesting_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_a_data_frame_goes_in_as_it_is_and_as_its_json(tmp_path):
    (tmp_path / "a.csv").write_text(delimited(ROWS, ","))
    frame = pd.read_csv(tmp_path / "a.csv")
    files.assert_holds(parse(frame.to_json()), files.mixed())
    frame["obsTime"] = pd.to_datetime(frame["obsTime"])
    files.assert_holds(read_observations(frame), files.mixed())


def test_a_tables_units_and_time_scale_are_honoured():
    time = Time(["2020-03-04T06:01:09.184"], scale="tt")
    table = QTable({"obsTime": time, "stn": [33], "ra": [2] * u.hourangle, "dec": [0.1] * u.rad})
    table["rmsRA"] = [250] * u.mas
    row = read_observations(table).optical[0]
    assert tuple(row[["seconds", "ra", "dec", "rms_ra"]]) == pytest.approx(
        (21_600, 30, 5.729578, 0.25)
    )
    table["dec"] = [1] * u.km
    with pytest.raises(InputError, match="dec is in km"):
        read_observations(table)


def test_observations_come_out_with_units_and_go_back_in():
    observations = parse(files.obs80(files.mixed()))
    table = observations.to_table()
    assert isinstance(table, Table)
    assert table["dec"].quantity[0].to_value(u.arcsec) == pytest.approx(-1234.56)
    assert np.sum(table["stn"] == "033") == 4
    files.assert_holds(read_observations(table), files.mixed())


def test_what_is_no_table_is_bad_input():
    with pytest.raises(InputError, match="not from int"):
        read_observations(433)
