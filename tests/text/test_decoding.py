import bz2
import gzip
import io
import lzma

import pytest

from yarkocpp.errors import InputError
from yarkocpp.text import decoding

each_compression = pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "latin-1"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end_gives_the_same_text(encoding, newline):
    text = "OBS J. Müller\nTEL 0.5-m\n"
    assert decoding.decode(text.replace("\n", newline).encode(encoding), "a") == text


def test_joined_files_may_mix_utf_8_and_latin_1():
    assert (
        decoding.decode("Müller ".encode() + "Sárneczky".encode("latin-1"), "a")
        == "Müller Sárneczky"
    )


def test_a_saved_page_keeps_its_line_numbers_and_loses_its_markup():
    page = b"<html>\n<h1>Eros</h1>\n<PRE class=x>one &amp; <b>two</b>\n  three</PRE>\n</html>"
    assert decoding.decode(page, "a") == "\n\none & two\n  three\n"


def test_typographic_blanks_and_minus_signs_become_plain():
    assert decoding.decode("\u221205\xa058".encode(), "a") == "-05 58"


@each_compression
def test_a_compressed_file_is_read_whole_even_if_joined(compress):
    assert decoding.decode(compress(b"one\r\n") + compress(b"two\n"), "a") == "one\ntwo\n"
    assert decoding.decode_head(compress(b"one\n" * 50_000), "a").startswith("one\n")


@each_compression
def test_a_bomb_is_refused_at_the_limit(compress):
    with pytest.raises(InputError, match="larger than the limit of 1 MiB"):
        decoding.decode(compress(b" " * (8 << 20)), "a", limit=1 << 20)


def test_a_huge_file_is_refused(tmp_path):
    with open(tmp_path / "huge", "wb") as file:
        file.truncate(decoding.MAX_BYTES + 1)
    with pytest.raises(InputError, match="huge: is larger than the limit"):
        decoding.read_bytes(tmp_path / "huge")


def test_standard_input_is_read_and_bounded(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"x" * 100)))
    with pytest.raises(InputError, match="standard input: is larger"):
        decoding.read_bytes("-", limit=99)


@each_compression
def test_a_compressed_file_cut_short_is_not_taken_as_complete(compress):
    with pytest.raises(InputError, match="cut short"):
        decoding.decode(compress(b"some text\n" * 100)[:-5], "a")


@pytest.mark.parametrize(("name", "cause"), [("missing", "No such file"), ("", "directory")])
def test_an_unreadable_path_is_bad_input(tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        decoding.read_text(tmp_path / name)


def test_deeply_nested_json_is_bad_input():
    with pytest.raises(InputError, match="nested too deeply"):
        decoding.parse_json("[" * 100_000, "a")


@pytest.mark.parametrize(("name", "encoding"), [("Čapek", "cp1250"), ("Эрос", "cp1251")])
def test_the_guess_of_a_tables_code_page_is_warned_of(tmp_path, caplog, name, encoding):
    (tmp_path / "list").write_text(f"433\n{name}\n", "utf-8")
    assert (decoding.read_text(tmp_path / "list"), caplog.text) == (f"433\n{name}\n", "")
    (tmp_path / "list").write_text(f"433\n{name}\n", encoding)
    guess = decoding.read_text(tmp_path / "list").split()[1]
    assert f"line 2: not UTF-8, so read as Western European: if {guess!r} is wrong" in caplog.text
