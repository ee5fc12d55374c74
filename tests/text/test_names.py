import pytest
from hypothesis import given
from hypothesis import strategies as st

from yarkocpp.errors import InputError
from yarkocpp.text.names import canonical_name, names_in, pack, unpack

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
