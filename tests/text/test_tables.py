import pytest

from yarkocpp import InputError
from yarkocpp.text.tables import Notation, parse_csv


@pytest.mark.parametrize(
    ("cell", "others", "delimiter", "plain"),
    [
        ("1,351", ["2.12"], ",", "1351"),
        ("1,351", ["2,12"], ";", "1.351"),
        ("1.351", ["2,12"], ";", "1351"),
        ("1.351", [], "\t", "1.351"),
        ("1,351", ["15,418,454"], ",", "1351"),
        ("-1.849,50", [], ",", "-1849.50"),
        ("0,351", [], ",", "0.351"),
        ("6.923e-16", ["2,12"], ";", "6.923e-16"),
        (" Eros ", [], ",", "Eros"),
    ],
)
def test_the_other_numbers_settle_the_decimal_mark(cell, others, delimiter, plain):
    assert Notation([cell, *others], delimiter).plain(cell) == plain


@pytest.mark.parametrize(
    ("cell", "others", "delimiter"),
    [("1,351", [], ","), ("1.351", ["7"], ";"), ("1,351", ["2.12", "2,12"], "\t")],
)
def test_what_they_do_not_settle_is_an_error(cell, others, delimiter):
    with pytest.raises(InputError, match=r"may be 1\.351 or 1351"):
        Notation([cell, *others], delimiter).plain(cell)


@pytest.mark.parametrize(("other", "name"), [("2.5", "433000"), ("2,5", "433"), ("2", "433,000")])
def test_the_decimal_mark_also_settles_a_round_number_as_a_name(other, name):
    (row,) = parse_csv(f"name\tsize\n433,000\t{other}\n", "a", ["name"])
    assert row.names("name") == (name,)


@pytest.mark.parametrize(
    "header", ["# name, and size\nname,size", "# name, size and more, below\n#name,size"]
)
def test_a_comment_is_the_header_only_for_want_of_a_better(header):
    (row,) = parse_csv(f"{header}\n433,17\n", "a", ["name"])
    assert (row.cells, row.line) == ({"name": "433", "size": "17"}, 3)
