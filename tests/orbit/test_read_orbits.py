import gzip
import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from yarkocpp import InputError
from yarkocpp.orbit.read import parse_orbit, read_orbit, read_orbit_catalogue

EPOCH = 2_459_000.5  # 2020 May 31, packed as K205V
ELEMENTS = 1.126, 0.204, 6.035, 2.061, 66.223, 101.704
HEADER = "format = 'OEF2.0'\nrectype = '{}' ! kind\nrefsys = ECLM J2000\nEND_OF_HEADER\n"
TITLES = "designation,number,H,epoch_jd_tt,a_au,e,i_deg,node_deg,peri_deg,M_deg\n"


def oef(elements, kind="KEP"):
    numbers = " ".join(map(repr, elements))
    return HEADER.format("ML") + f"101955\n {kind} {numbers}\n MJD 59000.0 TDT\n MAG 20.6 0.15\n"


def oef_equinoctial(elements):
    a, e, i, node, peri, mean = elements
    longitude, ascending = math.radians(node + peri), math.radians(node)
    tilt = math.tan(math.radians(i) / 2)
    h, k = e * math.sin(longitude), e * math.cos(longitude)
    p, q = tilt * math.sin(ascending), tilt * math.cos(ascending)
    return oef((a, h, k, p, q, node + peri + mean), "EQU")


def oef_one_line(elements):
    return HEADER.format("1L") + f"101955 59000.0 {' '.join(map(repr, elements))} 20.6 0.15 0\n"


def mpcorb(elements):
    a, e, i, node, peri, mean = elements
    angles = "  ".join(f"{angle:9.5f}" for angle in (mean, peri, node, i))
    row = f"A1955   20.6   0.15 K205V {angles}  {e:9.7f}  0.82446135 {a:11.7f}"
    return f"Orbits of minor planets\n{'-' * 160}\n{row:166}(101955) Bennu\n"


def nea_extended(elements):
    row = dict(zip(["a", "e", "i", "Node", "Peri", "M"], elements, strict=True))
    return json.dumps(
        [{"Number": "(101955)", "Principal_desig": "1999 RQ36", "Epoch": EPOCH, "H": 20.6} | row]
    )


def sbdb(elements, **model):
    def listed(pairs):
        return [{"name": name, "value": str(value)} for name, value in pairs]

    named = zip(["a", "e", "i", "om", "w", "ma"], elements, strict=True)
    orbit = {"epoch": str(EPOCH), "elements": listed(named), "model_pars": listed(model.items())}
    return json.dumps(
        {"object": {"des": "101955"}, "orbit": orbit, "phys_par": listed([("H", 20.6)])}
    )


def csv_row(elements, names="1999 RQ36,101955"):
    return f"{names},20.6,{EPOCH},{','.join(map(repr, elements))}\n"


def csv(elements):
    return TITLES + csv_row(elements)


each_format = pytest.mark.parametrize(
    "write", [oef, oef_equinoctial, oef_one_line, mpcorb, nea_extended, sbdb, csv]
)


def thousandths(low, high):
    return st.integers(int(low * 1000), int(high * 1000)).map(lambda n: n / 1000)


def parse(text, *designations):
    return parse_orbit("a", text.encode(), designations)


@each_format
@given(
    elements=st.tuples(
        thousandths(0.5, 5),
        thousandths(0.01, 0.95),
        thousandths(1, 170),
        *[thousandths(1, 359)] * 3,
    )
)
def test_any_orbit_is_read_as_it_was_written(write, elements):
    orbit = parse(write(elements), "101955")
    assert (orbit.name, orbit.epoch, orbit.H) == ("101955", EPOCH, 20.6)
    assert orbit.elements == pytest.approx(elements, abs=1e-8)


@each_format
def test_a_file_however_saved_gives_the_same_orbit(write):
    text = write(ELEMENTS)
    saved = gzip.compress(f"Bennu, 2020\n\n{text}".replace("\n", "\r\n").encode("utf-16"))
    assert parse_orbit("a", saved).state.tolist() == parse(text).state.tolist()


@each_format
@given(data=st.data())
def test_a_damaged_file_is_read_or_refused_but_never_crashes(write, data):
    text = write(ELEMENTS)
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 20))
    try:
        orbit = parse(text[:at] + data.draw(st.text('09 .-,\n"e', max_size=4)) + text[at + cut :])
    except InputError as error:
        assert error.source == "a"
    else:
        assert np.isfinite(orbit.state).all()


def test_cometary_and_cartesian_elements():
    at_perihelion = parse(oef((0.9, 0.25, 10.0, 0.0, 0.0, 59000.0), "COM"))
    assert at_perihelion.elements[:3] == pytest.approx((1.2, 0.25, 10))
    speed = 0.01720209895 * math.sqrt(1.25 / 0.9)
    velocity = 0.0, speed * math.cos(math.radians(10)), speed * math.sin(math.radians(10))
    cartesian = parse(oef((0.9, 0.0, 0.0, *velocity), "CAR"))
    assert cartesian.state == pytest.approx(at_perihelion.state, abs=1e-9)


def test_force_parameters_take_our_units():
    orbit = parse(oef(ELEMENTS) + " LSP 1 2 8 1 2\n NGR 2.4D-01 -2.9E-04\n")
    assert orbit.parameters == pytest.approx((0, -2.9e-14, 0, 0.24), rel=1e-12, abs=0)
    orbit = parse(sbdb(ELEMENTS, A1=5e-13, A2=-2.9e-14, AMRAT=2.4e-4, ALN=1, NK=0, NM=2, R0=1))
    assert orbit.parameters == pytest.approx((5e-13, -2.9e-14, 0, 0.24), rel=1e-12, abs=0)


def test_a_comets_a2_is_not_taken_for_ours():
    assert parse(sbdb(ELEMENTS, A2=1e-9)).a2 == 0


def test_our_own_json_gives_the_very_same_orbit():
    orbit = parse(oef(ELEMENTS) + " LSP 1 2 7 2\n NGR 0 -4.6E-04\n")
    again = parse(json.dumps({"name": "101955", "H": None, "orbit": orbit.to_dict()}))
    assert again.to_dict() == orbit.to_dict()


def test_a_catalogue_knows_each_name_and_one_bad_row_spoils_no_other(tmp_path):
    rows = csv_row((2.0, 1.5, *ELEMENTS[2:]), "2014 AA,") + csv_row(
        (2.5, *ELEMENTS[1:]), "2009 BD,"
    )
    (tmp_path / "orbits.csv").write_text(csv(ELEMENTS) + rows)
    catalogue = pickle.loads(pickle.dumps(read_orbit_catalogue(tmp_path / "orbits.csv")))
    assert list(catalogue) == ["101955", "1999 RQ36", "2014 AA", "2009 BD"]
    assert catalogue["J99R36Q"].name == "101955"
    assert read_orbit(tmp_path / "orbits.csv", ["2009BD"]).elements.a == pytest.approx(2.5)
    assert catalogue.get("433") is None
    with pytest.raises(InputError, match=r"orbits\.csv, line 3: .*describe no orbit"):
        catalogue["2014 AA"]
    with pytest.raises(InputError, match="holds 3 orbits, but none of 433"):
        read_orbit(tmp_path / "orbits.csv", ["433"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("<HTML>Error</HTML>", "no orbit in a known format"),
        ('{"message": "specified object was not found"}', "was not found"),
        (oef(ELEMENTS).replace("101955", "433"), "orbit of 433, not of 101955"),
        (oef(ELEMENTS).replace("ECLM", "EQUM"), "not ECLM J2000"),
        (oef(ELEMENTS).partition(" MJD")[0], "line 6: .*MJD"),
        (oef(ELEMENTS[:5]), "line 6: .*missing or unreadable"),
        (oef(ELEMENTS) + " LSP 1 2 7 2\n", "NGR"),
        (oef(ELEMENTS).replace("59000.0", "590000.0"), "outside the ephemeris"),
        (csv(ELEMENTS).replace("M_deg", "anomaly"), "lacks m_deg"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_input_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text, "101955")


def test_every_published_sample_is_read(shared):
    paths = [path for path in (shared / "data/orbits").iterdir() if path.suffix != ".tsv"]
    for pattern in ("*.[ek][qe][01]", "*.cat", "*MPCORB*", "*nea_extended*", "sbdb_[0-9]*"):
        paths += [p for p in (shared / "data/replies").glob(pattern) if p.stat().st_size]
    assert len(paths) > 35
    for path in paths:
        assert all(0.5 < orbit.elements.a < 5 for orbit in read_orbit_catalogue(path).values())


def test_three_centres_agree_on_eros(shared):
    names = "orbits/433.ke1", "orbits/433.sbdb.json", "catalogues/nea_orbits.csv.gz"
    esa, *others = (read_orbit(shared / "data" / name, ["433"]) for name in names)
    for orbit in others:
        assert orbit.epoch == esa.epoch
        assert orbit.state == pytest.approx(esa.state, abs=5e-6)


@pytest.mark.parametrize("e", [1.0, 1 - 9e-7, 1 - 2e-6, 1 + 2e-6])
def test_a_parabola_is_where_barkers_equation_puts_it(e):
    quarter_turn = 4 / 3 * math.sqrt(2 * 0.9**3) / 0.01720209895  # days from the perihelion
    orbit = parse(oef((0.9, e, 0.0, 0.0, 0.0, 59000.0 + quarter_turn), "COM"))
    position, velocity = orbit.heliocentric_state.reshape(2, 3)
    assert (position[0], np.linalg.norm(position)) == pytest.approx((0, 1.8), abs=1e-5)
    assert position @ velocity < 0
    assert np.isfinite(orbit.elements).all()


def test_the_perihelions_distance_and_time_stand_in_for_a_and_m():
    a, e, i, node, peri, mean = ELEMENTS
    tp = EPOCH - math.radians(mean) * a**1.5 / 0.01720209895
    row = {"pdes": "101955", "epoch": EPOCH, "e": e, "i": i, "q": a * (1 - e)}
    row |= {"w": peri, "tp": tp, "om": node}
    listed = [{"name": name, "value": str(value)} for name, value in row.items()]
    for text in (
        json.dumps({"fields": list(row), "data": [list(map(str, row.values()))]}),
        json.dumps({"orbit": {"epoch": EPOCH, "elements": listed}}),
        f"a,ma,{','.join(row)}\n,,{','.join(map(str, row.values()))}\n",
    ):
        assert parse(text).elements == pytest.approx(ELEMENTS, abs=1e-6)


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: text.replace("101955", '"101,955"').replace("2459000.5", '"2,459,000.5"'),
        lambda text: text.replace("101955", "101955.0"),
        lambda text: text.replace("_", " ").title(),
        lambda text: text.replace(",", ";").replace(".", ",").replace("101955", "101.955"),
        lambda text: text.replace("epoch_jd_tt", "epoch_mjd").replace("2459000.5", "59000"),
    ],
)
def test_a_catalogue_from_a_spreadsheet_gives_the_same_orbit(resave):
    text = csv(ELEMENTS) + csv_row((2.5, *ELEMENTS[1:]), "2009 BD,")
    assert parse(resave(text), "101955").to_dict() == parse(text, "101955").to_dict()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (csv(ELEMENTS).replace("101955", "101,955"), "line 2: 11 cells under 10 headings"),
        ("name,semimajor,ecc,incl,epoch\n433,1.5,0.2,11,59000\n", "lacks a_au, e, i_deg, node_deg"),
    ],
)
def test_a_table_whose_columns_are_amiss_says_which(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)
