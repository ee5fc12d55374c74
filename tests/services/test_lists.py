import csv
import gzip
import json

import pytest

from support.mock_asteroids import ELEMENTS, made_up, mpc_reply
from support.mock_services import FAULTS, status
from yarkocpp import ServiceError
from yarkocpp.services.http import Client
from yarkocpp.services.jpl import a2_catalogue
from yarkocpp.services.mpc import all_neas
from yarkocpp.survey.nea_list import AllNeas


def test_the_list_gives_names_orbits_and_stamps_that_follow_the_observations(services):
    services.add(made_up())
    growing = services.add(made_up("", "", "2020 AA1"))
    before = all_neas(Client())
    assert [entry.name for entry in before] == ["54321", "2020 AA1"]
    assert before[1].orbit.elements == pytest.approx(ELEMENTS)
    growing.optical = mpc_reply(json.loads(growing.optical)[0]["ADES_DF"] * 2)
    after = all_neas(Client(refresh=True))
    assert [a.stamp == b.stamp for a, b in zip(before, after, strict=True)] == [1, 0]


def test_an_unusable_orbit_does_not_cost_the_entry(services):
    services.add(made_up()).elements = (None, *ELEMENTS[1:])
    [entry] = all_neas(Client())
    assert (entry.name, entry.orbit) == ("54321", None)


@pytest.mark.parametrize("pack", [gzip.compress, bytes])
def test_the_sample_list_is_read(services, shared, pack):
    services.fixed["neas"] = pack(
        (shared / "data/replies/mpc_nea_extended_excerpt.json").read_bytes()
    )
    eros, *others = all_neas(Client())
    assert (eros.name, eros.proper_name, eros.stamp) == ("433", "Eros", "9296 2021-03-06")
    assert eros.orbit.elements.a == pytest.approx(1.4581342)
    assert len(others) == 11


@pytest.mark.parametrize("fault", [*FAULTS.values(), status(200, b"[]"), status(200, b"[1]")])
def test_a_bad_list_is_an_outage(services, fault):
    services.add(made_up())
    services.down(fault=fault)
    with pytest.raises(ServiceError):
        all_neas(Client())


def test_the_a2_catalogue_reads_like_jpls_own_export(services, shared):
    with (shared / "data/catalogues/sbdb_a2.csv").open() as file:
        exported = list(csv.DictReader(file))
    fields = sorted(exported[0])
    data = [[f"  {row[name]}" if row[name] else None for name in fields] for row in exported]
    services.fixed["query"] = json.dumps({"fields": fields, "data": data, "count": 256}).encode()
    assert a2_catalogue(Client()) == exported
    assert services.requests[0].query["sb-cdata"] == '{"AND":["A2|DF"]}'


def test_one_page_of_the_a2_catalogue_is_not_taken_for_all(services):
    page = {"fields": ["pdes", "A2", "A2_sigma"], "data": [["1566", "-3e-15", "7e-16"]], "count": 9}
    services.fixed["query"] = json.dumps(page).encode()
    with pytest.raises(ServiceError, match="1 of 9 rows"):
        a2_catalogue(Client())


@pytest.mark.parametrize("key", ["Num_obs", "Last_obs", "H", "Other_desigs", "Arc_years", "U"])
def test_one_odd_field_does_not_lose_the_list(services, key):
    services.add(made_up()).listed = {key: "n/a"}
    assert [task.key for task in AllNeas(Client())] == ["54321"]
