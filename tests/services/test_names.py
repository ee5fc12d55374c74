import pytest

from yarkocpp.services.names import asteroid_name, rejoin_designations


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
