import pytest
from hypothesis import given
from hypothesis import strategies as st

from yarkocpp import InputError, fetch
from yarkocpp.text.names import (
    asteroid_name,
    canonical_name,
    checked_name,
    match_key,
    names_in,
    pack,
    rejoin_designations,
    unpack,
)

MPC_EXAMPLES = {
    "00433": "433",
    "A1955": "101955",
    "q3599": "523599",
    "~000z": "620061",
    "J99R36Q": "1999 RQ36",
    "K14A00A": "2014 AA",
    "K26Cz9Z": "2026 CZ619",
    "I98P00A": "A898 PA",
    "PLS2040": "2040 P-L",
    "T1S3138": "3138 T-1",
    "_QC0000": "2026 CA620",
    "_QC0aEM": "2026 CZ6190",
}


@pytest.mark.parametrize(("packed", "readable"), MPC_EXAMPLES.items())
def test_the_mpcs_examples_pack_and_unpack(packed, readable):
    assert (unpack(packed), pack(readable)) == (readable, packed)


@given(st.integers(1, 15_000_000))
def test_any_number_survives_packing(number):
    assert unpack(pack(str(number))) == str(number)


@given(st.from_regex(r"20[0-6][01] [A-HJ-Y][A-HJ-Z]([1-9][0-9]{0,4})?", fullmatch=True))
def test_any_designation_survives_packing(name):
    assert unpack(pack(name)) == name


def test_every_spelling_has_one_canonical_name():
    assert {canonical_name(n) for n in ["2009BD", "K09B00D", " 2009  bd", "2009_BD"]} == {"2009 BD"}
    assert {canonical_name(n) for n in ["(433)", "00433", "433"]} == {"433"}
    assert canonical_name("1898 PA") == "A898 PA"
    assert canonical_name("6344P-L") == "6344 P-L"
    assert canonical_name(" Bennu ") == "Bennu"


def test_a_full_name_is_split_into_its_parts():
    assert names_in("99942 Apophis (2004 MN4)") == ("99942", "Apophis", "2004 MN4")
    assert names_in("(29075) 1950 DA") == ("29075", "1950 DA")
    assert names_in("2015 DU") == names_in("  (2015 DU)") == ("2015 DU",)


def test_a_proper_name_cannot_be_packed():
    with pytest.raises(InputError, match="Bennu"):
        pack("Bennu")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (" Apophis ", "Apophis"),
        ("(433)", "433"),
        ("00433", "433"),
        ("A1955", "101955"),
        ("~000z", "620061"),
        ("2009bd", "2009 BD"),
        ("K09B00D", "2009 BD"),
        ("_QC0000", "2026 CA620"),
        ("6344 P-L", "6344 P-L"),
        ("433 Eros", "433"),
        ("99942 Apophis (2004 MN4)", "99942"),
    ],
)
def test_every_spelling_is_understood(text, name):
    assert asteroid_name(text) == name


@pytest.mark.parametrize(
    "name", ["Don Quixote", "Ra-Shalom", "Kamo`oalewa", "ꞌAylóꞌchaxnim", "Mr. Spock", "O'Higgins"]
)
def test_unusual_proper_names_are_names(name):
    assert asteroid_name(name) == name


@pytest.mark.parametrize(
    "text", ["433.obs", "Eros.rwo", "data/433", "..", "~/Eros", "a\\b", "my_obs", "Ero*", "", "0"]
)
def test_paths_are_not_names(text):
    assert asteroid_name(text) is None


def test_a_designation_without_quotes_is_rejoined():
    words = ["433", "2009", "BD", "2009", "Eros", "1999", "rq36"]
    assert rejoin_designations(words) == ["433", "2009 BD", "2009", "Eros", "1999 RQ36"]


MISTYPED = ["2024 A-A", "2024 YI", "1999 RQ₃₆", "2024 Y R", "2024 YR 4", "2024 Yrl", "2024 Y"]
MISTYPED += ["2924 YR", "09 BD", "(1999) RQ36", "2024 (YI)", "3138 T-l", "2024 ΑΒ", "433 (719)"]


@pytest.mark.parametrize("text", [*MISTYPED, "433.000", "1.02E+05", "433.5"])
def test_a_malformed_name_equals_only_itself(text):
    assert (names_in(text), asteroid_name(text)) == ((text,), None)


@pytest.mark.parametrize("text", [*MISTYPED, "433,719", "433 719"])
def test_a_malformed_name_is_refused_before_anything_is_asked(cli, tmp_path, text):
    assert cli("detect", text)[0] == cli("fetch", text, "--out", tmp_path)[0] == 2
    with pytest.raises(InputError, match="not an asteroid's name"):
        fetch(text)


def test_a_mistyped_designation_without_quotes_is_no_number():
    assert rejoin_designations(["2024", "YI", "1999", "RQ₃₆"]) == ["2024 YI", "1999 RQ₃₆"]


@pytest.mark.parametrize(
    ("text", "meant"), [("1999 RQ₃₆", "1999 RQ36"), ("2040 P–L", "2040 P-L"), ("1,685", "1685")]
)
def test_the_error_says_what_was_perhaps_meant(text, meant):
    with pytest.raises(InputError, match=f"did you mean {meant}"):
        checked_name(text)


@pytest.mark.parametrize(
    "cell",
    [
        *("101955.0", "101955,00", "101,955", "101.955", "101 955", "101'955", "101,955.0"),
        *("1.01955E+05", "(101955)Bennu", "Bennu (101955)", "1999 RQ36 (101955)"),
    ],
)
def test_a_cell_gives_its_number_first_however_it_was_formatted(cell):
    assert names_in(cell)[0] == "101955"


@pytest.mark.parametrize(
    "text", ["1862 Apollo", "1862 APOLLO", "1840 Hus", "2187 La Silla", "2019 van Albada", "85 Io"]
)
def test_a_number_that_looks_like_a_year_keeps_its_proper_name(text):
    assert names_in(text) == tuple(text.split(" ", 1))


def test_case_accents_and_apostrophes_do_not_part_a_proper_name():
    assert len(set(map(match_key, ["Kamoʻoalewa", "Kamo`oalewa", "KAMOOALEWA"]))) == 1
    assert match_key("Šteins") == match_key("Steins") != match_key("Stein")
