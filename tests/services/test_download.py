import json
import pickle

import pytest

import yarkocpp as yk
from support import mock_asteroids
from support.mock_asteroids import ELEMENTS, made_up, mpc_reply
from support.mock_services import FAULTS, HTML, changed, status
from yarkocpp.services import http, jpl
from yarkocpp.services.download import download
from yarkocpp.services.http import Client


@pytest.fixture
def exemplar(services):
    return services.add(made_up())


@pytest.mark.parametrize("name", ["Exemplar", "exemplar", 54321, "2001 AB12", "K01A12B"])
def test_any_name_gives_observations_radar_orbit_and_card(exemplar, name):
    found = yk.fetch(name)
    observations = found.observations
    assert (observations.name, len(observations.optical), len(observations.radar)) == (
        "54321",
        5,
        1,
    )
    assert found.orbit.elements == pytest.approx(ELEMENTS)
    assert found.physical.diameter == pytest.approx((300, 30))


def test_the_mpc_is_asked_in_its_documented_form(services, exemplar):
    download("Exemplar", Client(), with_physical=False)
    [seen] = services.asked("optical")
    assert seen.body == {"desigs": ["54321"], "output_format": ["ADES_DF"], "ades_version": "2022"}
    assert seen.headers["Content-Type"] == "application/json"


def test_a_download_can_be_sent_to_a_worker(exemplar):
    found = download("54321", Client())
    copy = pickle.loads(pickle.dumps(found))
    assert (copy.contents, copy.physical) == (found.contents, found.physical)


@pytest.mark.parametrize("name", ["Exemplar", "2001 AB12"])
def test_without_the_orbit_service_the_mpc_gives_the_number(services, exemplar, caplog, name):
    services.down("orbit")
    found = yk.fetch(name)
    assert found.orbit is None and "a first orbit will be found" in caplog.text
    assert len(found.observations.radar) == 1
    assert found.physical.taxonomy == "S"
    assert len(yk.fetch("54321", offline=True).observations) == 6


def test_radar_is_never_skipped_for_want_of_a_number(services, exemplar):
    rows = json.loads(exemplar.optical)[0]["ADES_DF"]
    exemplar.optical = mpc_reply([{**row, "permid": None, "provid": None} for row in rows])
    services.down("orbit", "quaero")
    with pytest.raises(yk.ServiceError, match="try again with the number"):
        yk.fetch("Exemplar")
    services.down("quaero", fault=None)
    assert len(yk.fetch("Exemplar").observations.radar) == 1


@pytest.mark.parametrize("endpoint", ["optical", "radar"])
def test_a_reply_about_another_asteroid_is_neither_used_nor_cached(services, exemplar, endpoint):
    services.down(endpoint, fault=changed(lambda good: good.replace(b'"54321"', b'"433"')))
    with pytest.raises(yk.ServiceError, match="the reply is about 433"):
        yk.fetch("54321")
    services.down(endpoint, fault=None)
    assert len(yk.fetch("54321").observations) == 6


def without_provids(asteroid, but=None):
    rows = json.loads(asteroid.optical)[0]["ADES_DF"]
    asteroid.optical = mpc_reply(
        [{**row, "provid": None} for row in rows[1:]] + [{**rows[0], "provid": but}]
    )


@pytest.mark.parametrize("known_to", ["jpl", "mpc", "ssodnet"])
def test_radar_is_sought_under_every_designation(services, exemplar, known_to):
    exemplar.radar_label = "1990 XY" if known_to == "mpc" else "2001 AB12"
    without_provids(exemplar, but="1990 XY" if known_to == "mpc" else None)
    if known_to == "ssodnet":
        exemplar.sbdb = None
    for offline in (False, True):
        observations = yk.fetch("54321", offline=offline).observations
        assert (observations.name, len(observations.radar), observations.notes) == ("54321", 1, ())
        assert not observations.unlinked


def test_the_radar_table_is_searched_under_every_designation(exemplar):
    exemplar.radar_label = "1990 XY"
    without_provids(exemplar, but="1990 XY")
    client = Client()
    found = download("54321", client, radar_table=jpl.radar_table(client))
    assert len(found.contents) == 2 and found.contents == download("54321", client).contents


def test_no_radar_under_the_number_does_not_end_the_search(services, exemplar):
    exemplar.radar_label = "2001 AB12"
    services.fail("radar", status(200, b'{"count": "0"}'))
    assert len(yk.fetch("54321").observations.radar) == 1


def test_no_radar_is_cached_when_jpl_says_so(services):
    services.add(made_up(radar=False))
    yk.fetch("54321")
    services.requests.clear()
    assert yk.fetch("54321").observations.notes == ()
    assert not services.requests


def test_the_user_is_told_once_that_jpl_asks_for_a_contact(exemplar, monkeypatch, caplog):
    yk.fetch("54321")
    monkeypatch.delenv("YARKOCPP_CONTACT")
    yk.fetch("54321")
    assert not caplog.text  # JPL was asked with a contact, and then not at all
    for _ in range(2):
        monkeypatch.setattr(http, "_told", set())  # as in a new process
        yk.fetch("54321", refresh=True)
    assert caplog.text.count("YARKOCPP_CONTACT") == 1


def test_an_object_that_jpl_does_not_know_yet_is_still_fetched(services):
    services.add(made_up("", "", "2020 AA1", radar=False)).sbdb = None
    services.down("radar", fault=status(400, b'{"code": "400", "message": "bad designation"}'))
    found = yk.fetch("2020AA1")
    assert (found.observations.name, len(found.observations), found.orbit) == ("2020 AA1", 5, None)


@pytest.mark.parametrize("endpoint", ["optical", "radar"])
@pytest.mark.parametrize(
    "fault",
    [
        *FAULTS.values(),
        status(400, b"<p>no</p>"),
        status(404),
        status(200, b"{}"),
        status(200, b'{"code": "503", "count": "0"}'),
    ],
)
def test_an_outage_of_observations_or_radar_is_not_no_data(services, exemplar, endpoint, fault):
    services.down(endpoint, fault=fault)
    with pytest.raises(yk.ServiceError):
        yk.fetch("Exemplar")
    services.down(endpoint, fault=None)
    assert len(yk.fetch("Exemplar").observations) == 6


@pytest.mark.parametrize(
    "body",
    [b"null", b"[3]", b'[{"XML": "x"}, 200]', b'[{"ADES_DF": [1]}]', b'[{"ADES_DF": []}, 503]'],
)
def test_json_of_another_shape_is_an_outage(services, exemplar, body):
    services.down("optical", fault=status(200, body))
    with pytest.raises(yk.ServiceError):
        yk.fetch("54321")


def test_a_radar_table_with_rows_missing_is_refused(services, exemplar):
    services.down(
        "radar", fault=changed(lambda good: good.replace(b'"count": "1"', b'"count": "2"'))
    )
    with pytest.raises(yk.ServiceError, match="1 of 2 rows"):
        yk.fetch("54321")


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        (None, "knows no asteroid 'Nosuch'"),
        (status(500, b'{"message": {"disambiguation_list": []}}'), "several objects"),
        (status(200, b'[{"ADES_DF": null}, 200]'), "no observations"),
        (status(200, b"[]"), "no observations"),
    ],
)
def test_an_unknown_name_is_bad_input_and_is_asked_once(services, reply, message):
    services.down("optical", fault=reply)
    with pytest.raises(yk.InputError, match=message):
        yk.fetch("Nosuch")
    assert [seen.endpoint for seen in services.requests] == ["orbit", "optical"]


def test_what_was_fetched_by_one_name_is_there_offline_by_the_others(services, exemplar):
    yk.fetch("54321")
    services.requests.clear()
    for name in ("Exemplar", "K01A12B"):
        found = yk.fetch(name, offline=True)
        assert len(found.observations) == 6 and found.orbit and found.physical.diameter
    assert not services.requests


def test_the_whole_radar_table_gives_the_same_inputs_in_one_request(services, exemplar):
    services.add(made_up("", "", "2020 AA1", radar=False))
    client = Client()
    table = jpl.radar_table(client)
    options = {"with_orbit": False, "with_physical": False}
    names = ("54321", "2020 AA1")
    batch = [download(name, client, radar_table=table, **options).contents for name in names]
    assert [seen.endpoint for seen in services.requests] == ["radar", "optical", "optical"]
    assert batch == [download(name, client, **options).contents for name in names]


def test_the_sample_replies_are_read(services, shared):
    apophis = services.add(made_up("99942", "Apophis", "2004 MN4", radar=False))
    apophis.optical = (shared / "data/replies/mpc_get_obs_99942_excerpt.json").read_bytes()
    apophis.sbdb = (shared / "data/replies/sbdb_99942.json").read_bytes()
    found = yk.fetch("Apophis", until="2020-12-09")
    assert (found.observations.name, len(found.observations)) == ("99942", 4)
    assert found.orbit.elements.a == pytest.approx(0.922, abs=1e-3)
    (asked,) = (seen.query for seen in services.requests if seen.endpoint == "orbit")
    assert (asked["cov"], found.orbit.solved) == ("mat", ("A1", "A2"))
    assert "cov" not in jpl._body_request("Apophis").key  # so that older caches still serve
    services.add(mock_asteroids.eros(shared))
    services.fixed["radar"] = (shared / "data/replies/sb_radar_433.json").read_bytes()
    assert len(yk.fetch("Eros").observations.radar) == 6


@pytest.fixture
def eros(services, shared):
    return services.add(mock_asteroids.eros(shared))


@pytest.mark.parametrize("name", ["433", "eros"])
def test_neocc_alone_gives_all_three(services, eros, name):
    found = download(name, Client(), "neocc", with_physical=False)
    assert found.contents == (("433.rwo", eros.neocc["rwo"]),)
    assert found.orbit.elements.a == pytest.approx(1.458, abs=1e-3)
    assert {seen.endpoint for seen in services.requests} == {"neocc"}


def test_neocc_is_asked_by_number_for_an_old_designation(services, shared):
    bennu = services.add(mock_asteroids.bennu(shared))
    bennu.neocc["rwo"] = (
        (shared / "data/replies/neocc_1979XB.rwo").read_bytes().replace(b" 1979XB ", b" 101955 ")
    )
    assert yk.fetch("1999 RQ36", origin="neocc").observations.name == "101955"


def test_a_missing_neocc_orbit_is_done_without(eros, caplog):
    del eros.neocc["ke1"]
    assert yk.fetch("433", origin="neocc").orbit is None
    assert "a first orbit will be found" in caplog.text


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_rwo_of_a_listed_object_is_an_outage(services, eros, fault):
    services.fail("neocc", *[FAULTS[fault]] * 4)
    with pytest.raises(yk.ServiceError, match="observations of 433 from NEOCC"):
        yk.fetch("433", origin="neocc")


@pytest.mark.parametrize("name", ["2031 AA", "12345", "Nosuch"])
def test_only_its_list_shows_that_neocc_lacks_an_object(services, exemplar, name):
    services.down("neocc", "orbit", fault=HTML)
    with pytest.raises(yk.ServiceError):
        yk.fetch(name, origin="neocc")
    services.down("neocc", fault=None)
    with pytest.raises(yk.InputError, match="NEOCC lists no"):
        yk.fetch(name, origin="neocc")


def test_the_sample_list_and_error_page_of_neocc_are_understood(services, shared):
    replies = shared / "data/replies"
    page = status(200, (replies / "neocc_error_page.html").read_bytes())
    services.fail("neocc", *[page] * 4, status(200, (replies / "neocc_allneo.lst").read_bytes()))
    with pytest.raises(yk.InputError):
        yk.fetch("2031 AA", origin="neocc")
    services.down("neocc", fault=page)
    for listed in ("2021 TL", "6344 P-L", "Icarus"):
        with pytest.raises(yk.ServiceError, match="web page"):
            yk.fetch(listed, origin="neocc")


def test_an_unusable_record_in_a_reply_is_reported_once(exemplar, caplog):
    exemplar.optical = exemplar.optical.replace(b"152.12345", b"north")
    assert len(yk.fetch("54321").observations.left_out) == 1
    assert caplog.text.count("left out") == 1
