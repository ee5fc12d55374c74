"""Rows that match nothing, and options that are likely to be slips."""

import bz2
import json
import lzma
from pathlib import Path

import pytest

import yarkocpp as yk
from support import synthetic

ORBITS = "number,epoch_jd_tt,a_au,e,i_deg,node_deg,peri_deg,M_deg\n"
ELEMENTS = ",".join(map(str, (synthetic.EPOCH, *synthetic.ELEMENTS)))


@pytest.fixture(scope="module")
def observations():
    """Of (469219), with a drift that only one old tracklet from station 645 shows."""
    truth = synthetic.nea(a2=-4e-13)
    recent = synthetic.observed(truth, synthetic.tracklets(synthetic.NIGHTS[10:]), name="469219")
    return synthetic.joined(recent, synthetic.observed(truth, synthetic.tracklets([51_444], "645")))


@pytest.fixture(autouse=True)
def folder(observations, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()
    synthetic.saved(observations, Path("in/469219.obs"))


@pytest.fixture
def detect(cli):
    def run(*options, table=""):
        Path("t.csv").write_text(table, "utf-8")
        status, out, err = cli("detect", "in/469219.obs", "--draws", 5000, "--json", *options)
        assert status == 0, err
        return json.loads(out), err

    return run


@pytest.mark.parametrize("name", ["469219.0", "(469219) Kamooalewa", '"469,219"', "k9219"])
def test_a_trusted_row_matches_in_any_spelling(detect, name):
    table = f"station,object\n645.0,{name}\n"
    result, err = detect("--diameter", 30, "--trusted-tracklets", "t.csv", table=table)
    assert result["verdict"] == "accepted"
    assert "t.csv" not in err + str(result["warnings"])


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("645,Kamooalewa", "no number or designation is given for 'Kamooalewa' (line 2)"),
        ("654,469219", "line 2: this row matches nothing"),
        ("645,469291", "no row of t.csv matches the isolated tracklet from 645"),
    ],
)
def test_a_trusted_row_that_misses_is_in_the_warnings(detect, row, warning):
    table = f"station,object\n{row}\n"
    result, _ = detect("--diameter", 30, "--trusted-tracklets", "t.csv", table=table)
    assert result["verdict"] == "tracklet_dependent"
    assert warning in " ".join(result["warnings"])


@pytest.mark.parametrize("command", ["detect", "fit", "forecast"])
def test_a_physical_table_without_the_object_is_reported(cli, command):
    Path("t.csv").write_text("name,diameter_m\n433,16840\nKamooalewa,200\n")
    status, _, err = cli(command, "in/469219.obs", "--physical", "t.csv")
    assert status == 0
    assert "t.csv has no row for 469219" in err
    assert "'Kamooalewa' (line 3)" in err


def test_the_other_rows_of_a_large_table_are_not_reported_for_one_object(detect):
    table = "number,name,diameter_m\n433,Eros,16840\n469219,Kamooalewa,200\n"
    result, err = detect("--physical", "t.csv", table=table)
    assert (result["diameter_p50"], "t.csv" in err) == (200, False)


@pytest.mark.parametrize(
    ("option", "table"),
    [
        ("--physical", "name,diameter_m\n469219,200\n1685,3500\n"),
        ("--trusted-tracklets", "station,object\n645,469219\n645,1685\n"),
        ("--orbits", f"{ORBITS}469219,{ELEMENTS}\n1685,{ELEMENTS}\n"),
    ],
)
def test_a_survey_reports_the_rows_that_match_no_object(cli, option, table):
    Path("t.csv").write_text(table)
    status, _, err = cli("survey", "in", "--out", "run", "--workers", 1, option, "t.csv")
    assert status == 0
    assert "t.csv: no object matches 1 of 2 rows: '1685' (line 3)\n" in err


@pytest.mark.parametrize(("ending", "compress"), [("bz2", bz2.compress), ("xz", lzma.compress)])
def test_a_survey_reads_compressed_files(ending, compress):
    plain = Path("in/469219.obs")
    Path(f"{plain}.{ending}").write_bytes(compress(plain.read_bytes()))
    plain.unlink()
    summary = yk.run_survey("in", "run", workers=1, draws=5000)
    assert (summary.n_objects, summary.n_failed, summary.skipped) == (1, 0, [])


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ("--diameter 0.49", "understood as 0.49 m, which at H 20."),
        ("--diameter 0.49 --max-sigma-a 1e-10", "impossible albedo"),
        ("--diameter 1,351", "understood as 1 ± 351 m"),
        ("--period 4,29", "understood as 4 ± 29 h"),
        ("--percentile 0.95", "understood as 0.95 per cent"),
        ("--H 26", "understood as 26 mag, but the observations give 20."),
    ],
)
def test_an_implausible_option_is_in_the_warnings(detect, options, warning):
    assert warning in " ".join(detect(*options.split())[0]["warnings"])


def test_a_survey_stores_the_doubt_about_a_row():
    Path("t.csv").write_text("name,diameter_m\n469219,0.3\n")
    yk.run_survey("in", "run", physical="t.csv", workers=1, draws=5000)
    (record,) = yk.analysis.read_results("run")
    assert "understood as 0.3 m (physical table)" in " ".join(record["warnings"])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("detect in/469219.obs --diameter 488 19", "as in --diameter 488,19"),
        ("detect --diameter=488 19 in/469219.obs", "as in --diameter 488,19"),
        ("fit in/469219.obs --period 4.29 0.01", "as in --period 4.29,0.01"),
        ("drift --a 1 --e 0.1 --i 3 --H 20.6 ± 0.3", "as in --H 20.6,SIGMA"),
        ("detect in/469219.obs --diameter 1,050", "write 1050 or 1.050"),
        ("detect in", "in: is a folder: give one asteroid's files"),
    ],
)
def test_the_message_names_the_cause(cli, arguments, cause):
    status, _, err = cli(*arguments.split())
    assert status == 2
    assert cause in err


def test_a_number_after_an_option_may_still_be_the_asteroid(cli):
    assert cli("detect", "--diameter", 16840, 433, "--offline")[0] == 3


def test_a_parabola_is_a_start_like_any_other(detect):
    parabola = "END_OF_HEADER\n469219\n COM 0.9 1.0 30 40 50 55820.0\n MJD 55800.0 TDT\n"
    result, _ = detect("--orbit", "t.csv", table=parabola)
    assert result["orbit"]["elements"]["a"] == pytest.approx(synthetic.ELEMENTS[0], abs=0.01)
