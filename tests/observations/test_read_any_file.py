"""What holds for every format: any way of saving, bad input, limits."""

import datetime
import gzip
import html
import io
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import astrometry_files as files
from support.astrometry_files import WRITERS, Record, content, parse
from yarkocpp import InputError, read_observations
from yarkocpp.observations.read import NoObservationsError, holds_observations

each_format = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
WAYS_TO_SAVE = {
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "Latin-1 title": lambda text: f"Astrométrie de 2020 EA1, 4 mars\n\n{text}".encode("latin-1"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "trailing blanks": lambda text: text.replace("\n", "  \n"),
    "stripped": str.strip,
    "browser": lambda text: f"<html><body><pre>{html.escape(text)}</pre></body></html>",
    "markdown": lambda text: f"```\n{text}\n```\n",
}


@each_format
@given(records=files.record_lists)
def test_any_observations_are_read_as_they_were_written(write, records):
    observations = parse(write(records))
    files.assert_holds(observations, records)
    assert observations.name == "2020 EA1"


@each_format
@pytest.mark.parametrize("save", WAYS_TO_SAVE.values(), ids=WAYS_TO_SAVE)
def test_a_file_however_saved_reads_as_the_clean_one(write, save):
    text = write(files.mixed())
    assert content(parse(save(text), strict=True)) == content(parse(text))


@each_format
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(write, data):
    text = write(files.mixed())
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 20))
    try:
        observations = parse(
            text[:at] + data.draw(st.text('019 .-|,<\n"eé', max_size=5)) + text[at + cut :]
        )
    except InputError as error:
        assert error.source == "a"
    else:
        assert (abs(observations.optical["dec"]) <= 90).all()
        assert (observations.optical["ra"] < 360).all()


@pytest.mark.parametrize(("name", "header"), [("80-column", 0), ("rwo", 4), ("psv", 2)])
def test_lines_may_come_in_any_order_even_apart_from_their_second_lines(name, header):
    lines = WRITERS[name](files.mixed()).splitlines(keepends=True)
    for seed in range(10):
        body = random.Random(seed).sample(lines[header:], len(lines) - header)
        shuffled = parse("".join(lines[:header] + body), strict=True)
        assert content(shuffled) == content(parse("".join(lines)))


@pytest.mark.parametrize("name", ["80-column", "rwo", "psv", "csv"])
def test_a_stray_line_is_left_out_and_reported_once_or_is_an_error_if_strict(name, caplog):
    lines = WRITERS[name](files.night()).splitlines()
    text = "\n".join([*lines[:-1], "smudge", lines[-1][:45]])
    observations = parse(text)
    assert len(observations) == 3
    assert [record.line for record in observations.left_out] == [len(lines), len(lines) + 1]
    assert len(caplog.records) == 1
    assert f"left out 2 unusable records: a, line {len(lines)}" in caplog.text
    with pytest.raises(InputError, match=f"a, line {len(lines)}: "):
        parse(text, strict=True)


@each_format
@pytest.mark.parametrize("date", [datetime.date(1549, 6, 1), datetime.date(2651, 6, 1)])
def test_a_date_outside_the_ephemeris_is_an_error_with_its_line(write, date):
    with pytest.raises(InputError, match=rf"a, line \d+: .*{date.year}.*outside the ephemeris"):
        parse(write([*files.night(), Record(date)]))


@pytest.mark.parametrize("name", ["xml", "json"])
def test_a_reply_cut_short_is_not_taken_as_complete(name):
    with pytest.raises(InputError, match=r"line \d+: .*cut short"):
        parse(WRITERS[name](files.night())[:-30])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b" \n\n", "is empty"),
        (random.Random(0).randbytes(5000), "binary"),
        (b"<HTML><BODY>Error accessing the file</BODY></HTML>", "no observations"),
        (b'{"message": "not found"}', "no observations"),
        (b"name,diameter_m\n433,16840\n", "no observations"),
    ],
    ids=["empty", "blank", "binary", "error page", "other JSON", "other table"],
)
def test_a_file_of_no_astrometry_says_so(data, cause):
    assert not holds_observations("a", data)
    with pytest.raises(NoObservationsError, match=f"a: .*{cause}"):
        parse(data)


@each_format
def test_the_head_of_a_gzipped_file_shows_that_it_is_astrometry(write):
    assert holds_observations("a", gzip.compress(write(files.night(100)).encode())[:500])


@pytest.mark.parametrize("name", ["80-column", "rwo", "psv"])
def test_an_endless_line_is_refused(name):
    with pytest.raises(InputError, match=r"line \d: longer than the limit"):
        parse(WRITERS[name](files.night(1)) + "9" * 20_000)


def test_a_flood_of_unusable_lines_is_refused():
    with pytest.raises(InputError, match=r"line 5: .*over 10,000 records are unusable"):
        parse(files.obs80(files.night()) + "x\n" * 20_000)


def test_until_keeps_that_whole_day():
    late = Record(microdays=999_999)
    text = files.obs80([late, Record(datetime.date(2020, 3, 5), 0)])
    files.assert_holds(parse(text, until="2020-03-04"), [late])
    assert len(parse(text, until=datetime.date(2020, 3, 5))) == 2
    with pytest.raises(InputError, match="later than"):
        parse(text, until="2020-03-03")
    with pytest.raises(InputError, match="2020-02-30"):
        parse(text, until="2020-02-30")


def test_paths_and_standard_input_are_merged(tmp_path, monkeypatch):
    records = files.mixed()
    (tmp_path / "misnamed.xml").write_text(files.obs80(records[:2]))
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(files.rwo(records[2:]).encode())))
    observations = read_observations(tmp_path / "misnamed.xml", "-")
    files.assert_holds(observations, records)
    assert [source.format for source in observations.sources] == ["MPC 80-column", "OrbFit rwo"]


def test_simulated_files_say_so():
    psv = WRITERS["psv"](files.night())
    assert parse("COM Simulated for a test\n" + files.obs80(files.night())).simulated
    assert parse("# comment\n! line Simulated by yarkocpp\n" + psv).simulated
    assert not parse(psv).simulated
