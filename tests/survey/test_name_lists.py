import pytest

from yarkocpp import InputError
from yarkocpp.survey.sources import read_list


@pytest.fixture
def names(tmp_path):
    def read(text):
        (tmp_path / "list").write_text(text, "utf-8")
        return {task.key for task in read_list(tmp_path / "list")}

    return read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("number,name,designation\n433,Eros,A898 PA\n,,2010 VQ\n7,,\n", {"Eros", "2010 VQ", "7"}),
        ("pdes,name,H\n433,Eros,10.4\n2010 VQ,,27\n152563,,19.7\n", {"Eros", "2010 VQ", "152563"}),
        ("number,name\n1,Bennu\n2,2010 VQ\n", {"Bennu", "2010 VQ"}),
        ("number,name\n1,Bennu\n2,Bennu\n", {"Bennu"}),
        ("number\n1\n2\n", {"1", "2"}),
        ("name,pdes\nunnamed,2009 BD\nEros,433\nunnamed,2010 VQ\n", {"2009 BD", "Eros", "2010 VQ"}),
        ("full_name,a\n   433 Eros (A898 PA),1.5\n   (2010 VQ),0.9\n", {"433", "2010 VQ"}),
        ('"101,955"\n"1,685"\n99942.0\n2010 VQ\n', {"101955", "1685", "99942", "2010 VQ"}),
        ("433,16.8\n,2010 VQ\n1685,\n", {"433", "2010 VQ", "1685"}),
        ("# name, or number\n433\n1685 # Toro\n", {"433", "1685"}),
    ],
)
def test_every_object_of_a_list_is_read(names, text, expected):
    assert names(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Bennu, Apophis, Eros\n", "line 1: 'Bennu' and 'Apophis' may be two asteroids"),
        ("433\n101,955\n", "line 2: '101' and '955' may be two"),
        ("433\t1685\n", "may be two"),
        ("433 719\n", "line 1: '433 719' is not an asteroid's name"),
        ("name\n101,955\n", "line 2: 2 cells under 1"),
        (
            "number,provisional\n1,2009 BD\n2,2010 VQ\n",
            "line 2: .* its number only counts the rows",
        ),
        ("name,H\nEros,10.4\n,27\n", "line 3: this row names no asteroid"),
    ],
)
def test_what_would_lose_an_object_is_an_error(names, text, cause):
    with pytest.raises(InputError, match=cause):
        names(text)


def test_a_mistyped_designation_stays_what_it_is_and_so_fails_alone(names):
    assert names("433\n1685\n2024 YI\n") == {"433", "1685", "2024 YI"}
