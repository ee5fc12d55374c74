import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from yarkocpp import InputError
from yarkocpp.report import publish
from yarkocpp.report.vocabulary import file_stem


def build(out, *names, inputs=()):
    with publish.replacing(out, inputs) as folder:
        for name in names:
            (folder / name).write_text(name)


def listing(folder):
    return sorted(set(os.listdir(folder)) - {publish.MARKER})


@pytest.fixture
def out(tmp_path):
    build(tmp_path / "site", "old.html")
    return tmp_path / "site"


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_new_build_replaces_the_old_one_whole(out, monkeypatch, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(publish, "_exchange", lambda *folders: False)
    with publish.replacing(out) as folder:
        (folder / "new.html").touch()
        assert listing(out) == ["old.html"]
    assert listing(out) == ["new.html"]
    assert listing(out.parent) == ["site"]


def test_an_interrupted_build_leaves_the_old_site(out):
    with pytest.raises(KeyboardInterrupt), publish.replacing(out) as folder:
        (folder / "new.html").touch()
        raise KeyboardInterrupt
    assert listing(out) == ["old.html"]
    assert listing(out.parent) == ["site"]


def test_the_remains_of_a_killed_build_go_but_a_live_build_stays(out):
    (out.parent / ".yarkocpp-building-killed").mkdir()
    (out.parent / ".yarkocpp-building-killed" / "lock").touch()
    with publish.replacing(out.parent / "other") as live:
        build(out, "new.html")
        assert live.is_dir()
    assert listing(out.parent) == ["other", "site"]


def test_someone_elses_folder_or_file_is_left_alone(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    for target in (tmp_path, tmp_path / "index.html"):
        with pytest.raises(InputError, match=r"not a yarkocpp site|is a file"):
            build(target, "index.html")
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_site_that_holds_the_input_or_the_working_directory_is_left_alone(out, monkeypatch):
    with pytest.raises(InputError, match="holds the input"):
        build(out, inputs=[out / "run"])
    monkeypatch.chdir(out)
    with pytest.raises(InputError, match="working directory"):
        build(out)
    assert listing(out) == ["old.html"]


def test_the_hosts_files_and_a_link_to_the_site_survive(out, caplog):
    (out / ".git").mkdir()
    for name in (".git/HEAD", "CNAME", "stray.html"):
        (out / name).write_text("kept")
    (out.parent / "link").symlink_to(out)
    build(out.parent / "link", "new.html")
    assert (out.parent / "link").is_symlink()
    assert listing(out) == [".git", "CNAME", "new.html"]
    assert (out / ".git/HEAD").read_text() == "kept"
    assert ["stray.html" in message for message in caplog.messages] == [True]


def test_a_web_server_may_read_a_new_site(out):
    (out.parent / "plain").mkdir()
    assert out.stat().st_mode == (out.parent / "plain").stat().st_mode


def test_addresses_are_readable_and_never_collide():
    assert [file_stem(name) for name in ("433", "2009 BD")] == ["433", "2009_BD"]
    names = ["2009 BD", "2009_BD", "2009 bd", "2009  BD", "x", "X", "../x", "é", "è", ""]
    assert len({file_stem(name).lower() for name in names}) == len(names)


@given(st.text("09AZaz ./\\:?#%<\0\né", max_size=400))
def test_any_name_gives_a_safe_file_name(name):
    stem = file_stem(name)
    assert stem.isascii() and stem.replace("_", "").replace("-", "").isalnum()
    assert len(stem) < 60
