"""Slips at the command line, and unusual terminals."""

import os
import subprocess
import sys

import pytest

from yarkocpp.cli.main import COMMANDS

DRIFT = [sys.executable, "-m", "yarkocpp", "drift", "--a=1", "--e=0.1", "--i=3", "--H=20,0.3"]


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"demo"}))
def test_a_command_without_arguments_says_what_is_missing(cli, command):
    status, out, err = cli(command)
    assert (status, out) == (2, "")
    assert "Missing" in err and f"yarkocpp {command} --help" in err


def test_no_summary_of_a_command_is_cut_short(cli):
    assert "..." not in cli("--help")[1].partition("Commands:")[2]


@pytest.mark.parametrize(("word", "hint"), [("detcet", "mean 'detect'"), ("433", "detect, fit,")])
def test_an_unknown_command_gets_a_hint(cli, word, hint):
    status, _, err = cli(word)
    assert status == 2
    assert hint in err


@pytest.mark.parametrize("path", ["", "--offline"])
@pytest.mark.parametrize(
    "line",
    [
        "detect a.obs --html",
        "fit a.obs --oef",
        "fetch 433 --out",
        "survey . --out",
        "export run --out",
        "report run --out",
        "simulate --count 1 --out",
    ],
)
def test_a_forgotten_path_writes_nothing(cli, tmp_path, monkeypatch, line, path):
    monkeypatch.chdir(tmp_path)
    status, _, err = cli(*line.split(), path)
    assert status == 2
    assert f"Invalid value for '{line.split()[-1]}'" in err
    assert not list(tmp_path.iterdir())


def test_an_output_does_not_replace_a_pipe(cli, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    status, _, err = cli("detect", "a.obs", "--html", tmp_path / "pipe")
    assert status == 2
    assert "--html needs a file" in err


def test_a_closed_standard_input_is_bad_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", None)
    assert cli("detect", "-") == (2, "", "error: standard input: is closed\n")


def test_a_closed_pipe_ends_quietly_and_not_as_a_failed_fit():
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        done = subprocess.run(DRIFT, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize(("encoding", "expected"), [("koi8-r", b"20 +/- 0.3"), ("ascii", b"Y_M")])
def test_a_terminal_without_our_symbols_gets_readable_text(encoding, expected):
    out = subprocess.check_output(DRIFT, env=os.environ | {"PYTHONIOENCODING": encoding})
    assert expected in out
    assert b"?" not in out
