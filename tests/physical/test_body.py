import math
import pickle

import numpy as np
import pytest

from yarkocpp import InputError, Physical


@pytest.mark.parametrize(
    ("classes", "complex_"),
    [
        ("S Sa Sk Sl Sq Sr Sv Sqw sq SQ SU S: S-type S/Q", "S"),
        ("C Cb Cg F G CX FCU:", "C"),
        ("Ch Cgh ch", "Ch"),
        ("X Xc Xe Xk Xn XDC", "X"),
        ("B BCF", "B"),
        ("L Ld", "L"),
        ("V J Vw", "V"),
        ("M Mk", "M"),
        ("Z", "Z"),
    ],
)
def test_classes_map_to_their_complex(classes, complex_):
    assert {Physical(taxonomy=name).complex for name in classes.split()} == {complex_}


@pytest.mark.parametrize("taxonomy", ["stony", "W", "Sz", "SS", "7", "?"])
def test_an_unknown_class_is_an_error_only_from_the_user(taxonomy):
    with pytest.raises(InputError, match="unknown taxonomic class"):
        Physical(taxonomy=taxonomy)
    body = Physical(taxonomy=taxonomy, source="ssodnet")
    assert body.taxonomy is None
    assert taxonomy in body.notes[0]


@pytest.mark.parametrize(
    "fields",
    [
        {"diameter": -1},
        {"diameter": 0},
        {"diameter": (488, -19)},
        {"diameter": (488, 1e300)},
        {"diameter": (1, 2, 3)},
        {"diameter": "488"},
        {"period": math.nan},
        {"period": (4, math.inf)},
        {"H": 99},
        {"taxonomy": 3},
    ],
)
def test_impossible_values_are_named(fields):
    with pytest.raises(InputError, match=next(iter(fields))):
        Physical(**fields)


def test_lists_and_numpy_values_are_plain_numbers():
    assert Physical(np.array([488, 19]), np.float32(4), H=[20, None]) == Physical(
        (488, 19), 4, H=20
    )


def test_layers_merge_field_by_field_and_remember_their_source():
    card = Physical((500, 20), 9.0, "B", source="ssodnet", notes=("old card",))
    body = Physical(diameter=488).over(Physical(period=4.29, source="table").over(card))
    assert pickle.loads(pickle.dumps(body)).to_dict() == {
        "diameter": {"value": 488, "sigma": None, "source": "user"},
        "period": {"value": 4.29, "sigma": None, "source": "table"},
        "taxonomy": {"value": "B", "sigma": None, "source": "ssodnet"},
        "H": None,
        "notes": ["old card"],
    }


@pytest.mark.parametrize(
    ("taxonomy", "complex"),
    {"Caa": "C", "Cgx": "C", "Xt": "X", "Ds": "D", "DL": "D", "SO": "S", "QO": "Q"}.items(),
)
def test_ssodnets_rarer_classes_are_known(taxonomy, complex):
    assert Physical(taxonomy=taxonomy).complex == complex
