import dataclasses
import json
import os
import subprocess
import sys

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp.cli.main import COMMANDS
from yarkocpp.orbit.read import read_orbit

BODY = ("--diameter", "100,10", "--period", "4.3", "--taxonomy", "B")
FIXED_KEYS = """name verdict reason a2 a2_sigma snr dadt dadt_sigma y_max sigma_a arc_years H rms_6d
rms_7d snr_without_isolated n_optical n_optical_rejected n_radar n_radar_rejected diameter_p15
diameter_p50 diameter_p85"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("observations")
    noise = synthetic.tracklets(55_800 + 3 * np.arange(8))
    noise["ra"], noise["dec"] = np.random.default_rng(0).uniform(0, 60, (2, len(noise)))
    sets = {
        "drifting": synthetic.observed(synthetic.nea(a2=-2e-13)),
        "one night": synthetic.observed(synthetic.nea(), synthetic.tracklets([55_800], size=2)),
        "noise": yk.Observations("2020 XX", noise, made_up.radar(0), simulated=True),
    }
    return {name: synthetic.saved(each, folder / f"{name}.obs") for name, each in sets.items()}


def strict(text):
    return json.loads(text, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


def test_the_account_starts_with_the_verdict_and_shows_each_test(cli, files):
    status, out, _ = cli("detect", files["drifting"], *BODY)
    assert status == 0
    assert out.splitlines()[0] == "2020 XX (simulated): accepted"
    assert out.count("passed") == 4
    assert "≤ 1.00e-05 au" in out


@pytest.mark.parametrize("file", ["drifting", "one night", "noise"])
def test_the_account_shows_the_body_as_understood_whatever_the_verdict(cli, files, file):
    lines = [
        line.split() for line in cli("detect", files[file], *BODY, "--H", "22.5,0.3")[1].split("\n")
    ]
    for expected in (
        "diameter 100 ± 10 m (given)",
        "period 4.3 h, with no σ (given)",
        "taxonomy B, in complex B (given)",
        "H 22.5 ± 0.3 mag (given)",
    ):
        assert expected.split() in lines


@pytest.mark.parametrize(
    ("file", "verdict", "expected_status"),
    [("drifting", "accepted", 0), ("one night", "orbit_too_uncertain", 0), ("noise", "failed", 1)],
)
def test_every_verdict_has_its_status_its_keys_and_a_page(
    cli, files, tmp_path, file, verdict, expected_status
):
    page = tmp_path / "page.html"
    status, out, _ = cli("detect", files[file], *BODY, "--json", "--html", page)
    record = strict(out)
    assert (status, record["verdict"]) == (expected_status, verdict)
    assert set(FIXED_KEYS.split()) <= record.keys()
    assert "2020 XX" in page.read_text()
    for command in ("detect", "forecast"):
        status, out, _ = cli(command, files[file], *BODY)
        assert status == expected_status
        assert verdict in out.splitlines()[0]


def test_the_command_gives_what_the_library_gives(cli, files):
    _, out, _ = cli("detect", files["drifting"], *BODY, "--json", "--min-snr", 2, "--draws", 5000)
    body = yk.Physical(diameter=(100, 10), period=4.3, taxonomy="B")
    result = yk.detect(yk.read_observations(files["drifting"]), body, min_snr=2, draws=5000)
    assert strict(out) == result.to_dict()


def test_fit_solves_for_some_parameters_and_holds_others(cli, files):
    arguments = ("fit", files["drifting"], "--solve", "amr,A2", "--fix", "A3=1e-13")
    record = strict(cli(*arguments, "--json")[1])
    assert (record["solved"], record["orbit"]["a3"]) == (["A2", "AMR"], 1e-13)
    assert abs(record["a2"] + 2e-13) < 3 * record["a2_sigma"]
    assert abs(record["amr"]) < 3 * record["amr_sigma"]
    assert np.shape(record["orbit"]["covariance"]) == (8, 8)
    assert cli(*arguments, "--residuals")[1].count("G96") == record["n_optical"] == 90


def test_fit_exits_1_when_no_orbit_fits(cli, files):
    status, out, err = cli("fit", files["noise"], "--json")
    assert (status, strict(out)["verdict"]) == (1, "failed")
    assert "no orbit fits" in err


@pytest.mark.parametrize("command", [("fit", "--solve", "A2"), ("detect", *BODY)])
def test_what_is_written_can_be_read_back(cli, files, tmp_path, command):
    oef, rwo, saved = (tmp_path / name for name in ("out.oef", "out.rwo", "out.json"))
    saved.write_text(cli(*command, files["drifting"], "--json", "--oef", oef, "--rwo", rwo)[1])
    first = strict(saved.read_text())
    assert read_orbit(oef).state == pytest.approx(first["orbit"]["state"], abs=1e-10)
    for orbit in (oef, saved):
        again = strict(cli(*command, rwo, "--orbit", orbit, "--json")[1])
        assert abs(again["a2"] - first["a2"]) < 0.01 * first["a2_sigma"]


def test_without_an_orbit_no_orbit_file_is_written(cli, files, tmp_path):
    _, _, err = cli("detect", files["noise"], *BODY, "--oef", tmp_path / "out.oef")
    assert "no orbit to write" in err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("flag", ["--orbit", "--physical", "--stations", "--trusted-tracklets"])
def test_an_output_never_replaces_an_input(cli, files, tmp_path, flag):
    contents = {
        "--orbit": cli("fit", files["drifting"], "--json")[1],
        "--physical": "name,diameter_m\n2020 XX,100\n",
        "--stations": "Z99 359.97874 0.595468 +0.800687 Somewhere\n",
        "--trusted-tracklets": "station,object\n675,\n",
    }[flag]
    precious = tmp_path / "input.txt"
    precious.write_text(contents)
    status, _, err = cli("detect", files["drifting"], flag, precious, "--rwo", precious)
    assert precious.read_text() == contents
    assert status == 2
    assert "would overwrite" in err


@pytest.mark.parametrize(
    "arguments",
    [
        ("detect", "--diameter", "-5"),
        ("detect", "--diameter", "1,2,3"),
        ("detect", "--taxonomy", "granite"),
        ("detect", "--until", "yesterday"),
        ("detect", "--until", "1900-01-01"),
        ("detect", "--min-snr", "nan"),
        ("detect", "--draws", "1"),
        ("detect", "--orbit", "absent.oef"),
        ("detect", "--ephemeris", "absent.bsp"),
        ("detect", "--html", "absent/page.html"),
        ("detect", "--rwo", "FILE"),
        ("detect", "absent.obs"),
        ("fit", "--solve", "A4"),
        ("fit", "--fix", "A2"),
        ("fit", "--solve", "A2", "--fix", "A2=0"),
    ],
    ids=" ".join,
)
def test_bad_input_exits_2_and_prints_no_result(cli, files, arguments):
    file = files["drifting"]
    status, out, err = cli(
        *(file if word == "FILE" else word for word in arguments), file, "--json"
    )
    assert (status, out) == (2, "")
    assert "error" in err.lower()


def test_a_name_that_cannot_be_looked_up_exits_3(cli):
    assert cli("detect", "Apophis", "--offline")[:2] == (3, "")


def test_every_command_has_help(cli):
    for command in COMMANDS:
        assert command in cli("--help")[1]
        assert cli(command, "--help")[0] == 0


def process(*arguments, **environment):
    """A real process; it lists its imports on standard error."""
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "yarkocpp", *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    imports = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imports
    return done.stdout, imports


def test_detect_imports_nothing_heavy_and_survives_an_ascii_terminal(files):
    out, imports = process("detect", files["drifting"], *BODY, PYTHONIOENCODING="ascii")
    assert "accepted" in out
    assert not imports & {"astropy", "matplotlib", "pandas", "rocks", "jinja2", "rich", "requests"}


def test_help_does_not_import_numpy():
    assert "numpy" not in process("--help")[1]


@pytest.mark.parametrize("file", ["drifting", "noise"])
def test_what_the_readers_allowed_for_is_the_first_warning_and_comes_once(files, file):
    note = "the times were cut to the minute"
    observations = dataclasses.replace(yk.read_observations(files[file]), notes=(note,))
    warnings = yk.detect(observations, draws=5000).warnings
    assert (warnings[0], warnings.count(note)) == (note, 1)


@pytest.mark.parametrize("file", ["drifting", "one night", "noise"])
def test_a_likely_slip_in_an_option_is_questioned_whatever_the_verdict(cli, files, file):
    _, out, errors = cli("detect", files[file], "--percentile", "0.95", "--json")
    (warning,) = [each for each in strict(out)["warnings"] if "percentile" in each]
    assert errors.count(warning) == 1


def test_a_trusted_row_that_matches_no_tracklet_is_reported(cli, files, tmp_path):
    (tmp_path / "trusted.csv").write_text("object,station\n2020 XX,675\n")
    _, out, _ = cli(
        "detect", files["drifting"], "--trusted-tracklets", tmp_path / "trusted.csv", "--json"
    )
    assert any("line 2: this row matches nothing" in each for each in strict(out)["warnings"])


def test_a_likely_slip_in_a_forecast_is_questioned(cli, files):
    _, out, errors = cli(
        "forecast", files["drifting"], "--years", "1", "--range-sigma", "0.15", "--json"
    )
    (warning,) = [each for each in strict(out)["warnings"] if "range_sigma" in each]
    assert errors.count(warning) == 1
