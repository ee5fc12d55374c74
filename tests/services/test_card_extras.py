"""The spin axis, density and thermal inertia of SsODNet, and the table that `fetch` saves."""

import json

import pytest

from support.mock_asteroids import card, made_up, quantity
from yarkocpp.physical.table import read_physical_table
from yarkocpp.services.http import Client
from yarkocpp.services.ssodnet import physical_of
from yarkocpp.services.ssodnet_cards import read_extras

FROM_DRIFT = {"method": [{"label": "Yarkovsky", "name": "Yarkovsky drift"}]}
SPIN = {"obliquity": quantity(170.0, 2, 4), "long": quantity(71.0), "lat": quantity(-83.0, 1, 1)}


def test_the_sample_cards_are_read(shared):
    bennu, eos, bare = (
        read_extras(json.loads((shared / f"data/ssocards/{name}.json").read_bytes()))
        for name in ("Bennu", "Eos", "2017_UE95")
    )
    assert bennu == {
        "obliquity": [177.6, 0.3],
        "pole": [71.067, -83.322, 0.09],
        "density": [1204.673, 140.796],
        "thermal_inertia": [401.286, 20],
    }
    assert "pole" not in eos and eos["obliquity"] == pytest.approx([120.35, 2.55], abs=0.01)
    assert bare == {}


@pytest.mark.parametrize(
    "spins",
    [
        [{"obliquity": quantity(20.0)}, {"obliquity": quantity(160.0)}],
        [{"obliquity": 0, "long": 0, "lat": 0}],
        [{"obliquity": "steep", "long": quantity(10.0)}],
        "",
    ],
)
def test_spins_that_settle_nothing_give_no_axis(spins):
    assert read_extras(card("1", "A", "", spins=spins)) == {}


@pytest.mark.parametrize("field", ["density", "mass"])
def test_a_density_from_the_drift_is_no_evidence(services, field):
    physical = services.add(made_up()).card["parameters"]["physical"]
    physical |= {"density": quantity(1260.0, 70, 70), "thermal_inertia": quantity(300.0)}
    physical[field] = physical.get(field, quantity(7e10)) | FROM_DRIFT
    for client in (Client(), Client(offline=True)):
        body = physical_of("54321", (), client)
        assert (body.density, body.thermal_inertia) == (None, 300)
        assert "density of 54321 is not used: it was derived from the Yarkovsky" in body.notes[0]


def test_fetch_saves_them_for_the_table_to_read(cli, services, tmp_path):
    physical = services.add(made_up()).card["parameters"]["physical"]
    physical |= {"density": quantity(1200.0, 90, 110), "spins": [SPIN]}
    physical["thermal_inertia"] = quantity(1e9)
    status, _, err = cli("fetch", "54321", "--out", tmp_path)
    assert status == 0 and "thermal_inertia of 54321 is not used" in err
    body = read_physical_table(tmp_path / "physical.csv")["54321"]
    assert (body.obliquity, body.density, body.thermal_inertia) == ((170, 3), (1200, 100), None)
    assert body.pole[:2] == (71, -83)


@pytest.mark.parametrize(
    ("command", "is_asked"), [("infer", True), ("infer --obliquity 170", False), ("detect", False)]
)
def test_infer_alone_asks_for_a_card_to_learn_the_axis(cli, services, command, is_asked):
    physical = services.add(made_up()).card["parameters"]["physical"]
    physical["density"] = quantity(1260.0) | FROM_DRIFT
    _, _, err = cli(*f"{command} 54321 --diameter 300 --period 6.5 --taxonomy S".split())
    assert ("SsODNet's density" in err) is is_asked
