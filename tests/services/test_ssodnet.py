import dataclasses
import io
import json
import os
import subprocess
import sys

import pyarrow
import pyarrow.parquet
import pytest

from support import mock_asteroids
from support.mock_asteroids import card, made_up, quantity
from support.mock_services import FAULTS, STALL, status
from yarkocpp import Physical, ServiceError
from yarkocpp.services import ssodnet
from yarkocpp.services.cache import ReplyCache
from yarkocpp.services.http import Client
from yarkocpp.services.ssodnet import physical_of
from yarkocpp.services.ssodnet_bulk import bulk_table
from yarkocpp.services.ssodnet_cards import read_card


def test_the_sample_cards_are_read(shared):
    bennu, eos, bare = (
        read_card(json.loads((shared / f"data/ssocards/{name}.json").read_bytes()))
        for name in ("Bennu", "Eos", "2017_UE95")
    )
    assert bennu == pytest.approx((488, 19, 4.296057, 2e-6, "B"))
    assert (eos.complex, eos.period_h) == ("K", 10.42213)
    assert not any(bare)


def test_the_first_spin_with_a_period_counts_and_errors_may_be_absent():
    spins = [{"long": quantity(10.0)}, {"period": quantity(3.0)}, {"period": quantity(9.0)}]
    assert read_card(card("1", "A", "", spins=spins)) == (None, None, 3.0, None, None)
    measured = read_card(card("1", "A", "", spins="", diameter=quantity(2.0, 0.1, 0.3)))
    assert measured == pytest.approx((2000, 200, None, None, None))


ODD_FIELDS = [
    (("parameters", "physical", "spins", 0, "period_flag"), 3),
    (("parameters", "physical", "spins", 0, "period", "value"), "6.5"),
    (("parameters", "physical", "spins"), {"period": 6.5}),
    (("parameters", "physical", "diameter", "method"), 7),
    (("parameters", "physical", "diameter", "error"), None),
    (("parameters", "physical", "diameter", "error", "min"), "n/a"),
    (("parameters", "physical", "taxonomy", "class"), ["S", "Q"]),
    (("parameters", "physical", "taxonomy"), [{"complex": {"value": "S"}}]),
    (("ssocard", "version"), 1.2),
    (("aliases",), 5),
    (("number",), 54321.0),
    (("name",), None),
]


@pytest.mark.parametrize(("path", "value"), ODD_FIELDS, ids=str)
def test_one_odd_field_does_not_lose_a_card(services, capfd, path, value):
    block = services.add(made_up()).card
    for key in path[:-1]:
        block = block[key]
    block[path[-1]] = value
    body = physical_of("54321", (), Client())
    assert (body.diameter_m, body.period_h, body.taxonomy, body.notes) == (300, 6.5, "S", ())
    assert capfd.readouterr() == ("", "")


def test_a_value_that_is_no_number_is_told_also_from_the_cache(services):
    services.add(made_up()).card["parameters"]["physical"]["diameter"]["value"] = "large"
    for client in (Client(), Client(offline=True)):
        body = physical_of("54321", (), client)
        assert (body.diameter, body.period_h) == (None, 6.5) and "'large'" in body.notes[0]


def test_the_cards_id_comes_from_the_resolver(services):
    services.add(made_up("4450", "Pan", "1987 SY")).ssodnet_id = "Pan_(Asteroid)"
    services.down("quaero")
    assert "cannot get the names of 4450" in physical_of("4450", ["Pan"], Client()).notes[0]
    services.down("quaero", fault=None)
    assert physical_of("4450", ["Pan"], Client()).diameter_m == 300
    assert physical_of("1987 SY", (), Client(offline=True)).diameter_m == 300


def test_a_card_as_an_earlier_release_cached_it_serves_only_offline(services):
    services.add(made_up())
    kept = json.dumps({"labels": ["54321"], "measured": [None, None, 6.5, None, None]})
    key = f"{services.url}/webservices/ssodnet/api/ssocard.php?q=54321"
    ReplyCache().write(key, kept.encode())
    assert physical_of("54321", (), Client(offline=True)).period_h == 6.5
    assert physical_of("54321", (), Client()).diameter_m == 300


def test_an_impossible_value_costs_only_its_field(services):
    physical = services.add(made_up()).card["parameters"]["physical"]
    physical["diameter"] = quantity(1e9)
    body = physical_of("54321", (), Client())
    assert (body.diameter, body.period_h) == (None, 6.5)
    assert "diameter of 54321 is not used" in body.notes[0]


@pytest.mark.parametrize("down", [(), ("orbit",), ("quaero",)], ids=str)
@pytest.mark.parametrize("name", ["Exemplar", ""])
def test_a_number_leads_to_the_card(services, name, down):
    services.add(made_up(name=name))
    for endpoint in down:
        services.down(endpoint)
    assert physical_of("54321", (), Client()).taxonomy == "S"


def test_an_old_designation_leads_to_the_card_of_the_named_object(services):
    services.add(made_up())
    assert physical_of("2001 AB12", (), Client()).taxonomy == "S"


def test_the_card_of_another_object_is_not_used(services):
    services.add(made_up()).card = made_up("777", "Other", "2002 CD").card
    body = physical_of("54321", (), Client())
    assert body.diameter is None and "no card for 54321" in body.notes[0]


def test_given_values_win_field_by_field(services):
    services.add(made_up())
    body = physical_of("54321", (), Client(), Physical(diameter=100))
    assert (body.diameter_m, body.period_h) == (100, 6.5)
    assert (body.source_of("diameter"), body.source_of("period")) == ("user", "ssodnet")


def test_nothing_is_asked_if_all_is_given_or_the_object_has_no_designation(services):
    given = Physical(diameter=100, period=2, taxonomy="C")
    assert physical_of("54321", (), Client(), given) == given
    assert physical_of("mytracklet", (), Client()) == Physical()
    assert not services.requests


@pytest.mark.parametrize("fault", [*FAULTS.values(), STALL, status(200, b'{"error": "busy"}')])
def test_an_outage_warns_and_is_noted_and_is_not_remembered(services, caplog, monkeypatch, fault):
    services.add(made_up())
    services.down("card", fault=fault)
    with monkeypatch.context() as quick:
        quick.setattr(ssodnet, "BRIEF", dataclasses.replace(ssodnet.BRIEF, deadline=0.3))
        body = physical_of("54321", ["Exemplar"], Client(), Physical(period=2))
    assert (body.diameter, body.period) == (None, 2)
    assert "from SsODNet" in body.notes[0] and body.notes[0] in caplog.text
    services.down("card", fault=None)
    assert physical_of("54321", ["Exemplar"], Client()).diameter_m == 300


def test_rocks_leaves_no_trace_and_is_not_needed_for_a_cached_card(services, tmp_path):
    services.add(mock_asteroids.made_up())
    script = """
import asyncio, logging, sys
from yarkocpp.services.http import Client
from yarkocpp.services.ssodnet import physical_of
run = asyncio.run
assert physical_of("54321", (), Client()).taxonomy == "S"
assert asyncio.run is run and not logging.getLogger("rocks").handlers + logging.root.handlers
print(sorted({"rocks", "requests"} & set(sys.modules)))
"""
    environment = {**os.environ, "ROCKS_CACHE_DIR": str(tmp_path / "rocks")}
    for imported in ("['requests', 'rocks']\n", "[]\n"):
        done = subprocess.run(
            [sys.executable, "-c", script],
            env=environment,
            input="",
            capture_output=True,
            text=True,
        )
        assert (done.stdout, done.stderr) == (imported, "")
    assert not list(tmp_path.iterdir())


def parquet(prefix="", without=(), odd=None):
    columns = {
        prefix + "number": [433.0, None, 221.0],
        prefix + "name": ["Eros", "2009 BD", "Eos"],
        prefix + "class": ["NEA>Amor", "NEA>Apollo", "MB>Outer"],
        "diameter.value": [17.6, float("nan"), 100.0],
        "diameter.error.min": [-0.1, None, -1.0],
        "diameter.error.max": [0.3, None, 1.0],
        "taxonomy.complex": ["S", "", "K"],
        "spins.period.value": [[None, 5.27, 6.0], None, [10.4]],
    }
    file = io.BytesIO()
    pyarrow.parquet.write_table(
        pyarrow.table(columns | (odd or {})).drop_columns(list(without)), file
    )
    return file.getvalue()


@pytest.mark.parametrize("prefix", ["", "sso_"])
def test_the_bulk_table_gives_the_neas_under_old_and_new_column_names(services, prefix):
    services.fixed["bulk"] = parquet(prefix)
    bulk_table(Client())
    table = bulk_table(Client(offline=True))
    assert set(table) == {"433", "Eros", "2009 BD"}
    eros = table["433"]
    assert (eros.diameter, eros.period, eros.taxonomy) == (pytest.approx((17600, 200)), 5.27, "S")
    assert table["2009 BD"] == Physical(source="ssodnet")


@pytest.mark.parametrize("fault", [*FAULTS.values(), status(200, parquet(without=["class"]))])
def test_a_bad_bulk_table_is_an_outage(services, fault):
    services.fixed["bulk"] = parquet()
    services.down(fault=fault)
    with pytest.raises(ServiceError, match="bulk table"):
        bulk_table(Client())


@pytest.mark.parametrize(
    "odd",
    [
        {"number": ["433", "none", "221"]},
        {"diameter.value": ["17.6", "unknown", ""]},
        {"diameter.error.min": ["?", "", ""]},
        {"spins.period.value": [5.27, None, 10.4]},
        {"spins.period.value": [["slow", "5.27"], None, []]},
        {"spins.period.error.min": [0.1, 0.1, 0.1]},
    ],
    ids=str,
)
def test_one_odd_column_does_not_lose_the_bulk_table(services, odd):
    services.fixed["bulk"] = parquet(odd=odd)
    eros = bulk_table(Client())["433"]
    assert (eros.diameter_m, eros.period_h, eros.taxonomy) == (pytest.approx(17600), 5.27, "S")


def test_that_there_is_no_card_is_remembered_for_as_long_as_a_card(services, days_pass):
    asteroid = services.add(made_up())
    asteroid.card, later = None, asteroid.card
    first = physical_of("54321", (), Client())
    services.requests.clear()
    asteroid.card = later
    days_pass(29)
    for client in (Client(), Client(offline=True)):
        assert physical_of("54321", (), client) == first and "no card" in first.notes[0]
    assert not services.requests
    days_pass(2)
    assert physical_of("54321", (), Client()).diameter_m == 300


@pytest.mark.parametrize("column", ["spins.obliquity.value", "spins.obliquity"])
def test_the_bulk_table_gives_obliquities(services, column):
    services.fixed["bulk"] = parquet(odd={column: [[89.0], None, []]})
    assert bulk_table(Client())["433"].obliquity == (89, 10)
