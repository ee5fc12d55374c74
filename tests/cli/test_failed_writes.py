"""A write that fails names the path that the user gave, and leaves what was there."""

import errno
import os
from pathlib import Path

import pytest

from support import synthetic
from support.survey_stores import record, store_run


def fill_the_disk(monkeypatch, name=""):
    """Writing to a file with `name` in its name fails as the system's call does: without a path."""
    open_path = Path.open

    def opened(path, mode="r", *args, **options):
        file = open_path(path, mode, *args, **options)
        if "w" in mode and name in path.name:
            file.close()
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return file

    monkeypatch.setattr(Path, "open", opened)


@pytest.mark.parametrize(
    ("command", "flag"),
    [("detect", "--html"), ("detect", "--oef"), ("fit", "--rwo"), ("export", "--out")],
)
def test_a_full_disk_names_the_file(cli, tmp_path, monkeypatch, command, flag):
    if command == "export":
        source = store_run(tmp_path / "in", [record("433")])
    else:
        source = synthetic.saved(synthetic.observed(synthetic.nea()), tmp_path / "in")
    out = tmp_path / "out"
    out.write_text("last month")
    fill_the_disk(monkeypatch)
    status, _, errors = cli(command, source, flag, out)
    assert status == 2
    assert "No space left" in errors
    assert str(out) in errors
    assert out.read_text() == "last month"
    assert sorted(os.listdir(tmp_path)) == ["in", "out"]


@pytest.mark.parametrize("name", ["433.json", "catalogue.csv", "index.html"])
def test_a_full_disk_names_the_site(cli, tmp_path, monkeypatch, name):
    run = store_run(tmp_path / "run", [record("433", "not_significant")])
    fill_the_disk(monkeypatch, name)
    status, _, errors = cli("report", run, "--out", tmp_path / "site")
    assert status == 2
    assert "No space left" in errors
    assert errors.rstrip().endswith(f"{tmp_path / 'site'}'")
    assert os.listdir(tmp_path) == ["run"]
