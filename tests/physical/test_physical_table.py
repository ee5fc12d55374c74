import pytest

from yarkocpp import InputError, Physical
from yarkocpp.physical.table import read_physical_table

HEADER = "name,diameter_m,diameter_sigma_m,period_h,period_sigma_h,taxonomy\n"
CLEAN = HEADER + "29075,1351,136,2.12,,L\n2009 BD,,,,,\n"
BODIES = {
    "29075": Physical((1351, 136), 2.12, "L", source="table"),
    "2009 BD": Physical(source="table"),
}


@pytest.fixture
def read(tmp_path):
    def read_text(text):
        (tmp_path / "bodies.csv").write_bytes(text.encode())
        return read_physical_table(tmp_path / "bodies.csv")

    return read_text


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "\ufeff" + CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ",").replace("1351", "1.351"),
        "My asteroids,,\n# in metres\n\n" + CLEAN + ',,,,,\n# the 5" lens\n' + CLEAN,
        HEADER + '"29,075","1,351",136,2.12,NA,L\nK09B00D,n/a,-,nan,,\n',
        HEADER + '29075.0,1.351E+03,136,2.12,,L\n"=""2009BD"""\n',
        "Note,Taxonomy,Name,Period (h),Diameter (m),Diameter sigma (m)\n"
        '"a,\nb",L,(29075),2.12,1351,136\n,,2009 BD',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, text):
    assert read(text) == BODIES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "header has name"),
        ("object,diameter_m\n433,5\n", "header has name"),
        ("name,size\n433,5\n", "none of the columns"),
        ("name,period_h,period_h\n433,5,6\n", "line 1: the column period_h comes twice"),
        (CLEAN + "433,big\n", "line 4: diameter_m is 'big'"),
        (CLEAN + "433,-5\n", "line 4: diameter"),
        (CLEAN + "433,16891,314,5,27,,S\n", "line 4: 7 cells under 6"),
        (CLEAN + ",500\n", "line 4: the name is missing"),
        (CLEAN + "2009BD,7\n", "line 4: 2009 BD has other values on line 3"),
        (CLEAN + '"433,5\n1685,3600\n', "line 4: a quotation mark"),
        ("name;diameter_m\n433;1,351\n", "line 2: .* may be 1.351 or 1351"),
    ],
)
def test_a_bad_table_is_refused_with_its_line_and_cause(read, text, message):
    with pytest.raises(InputError, match=f"bodies.csv.*{message}"):
        read(text)


def test_an_unknown_class_and_a_wrong_unit_are_warned_of(read, caplog):
    body = read("name,diameter_km,period_h,taxonomy\n433,16.8,5.27,stony\n")["433"]
    assert (body.diameter, body.period, body.taxonomy) == (None, 5.27, None)
    assert "line 2: the unknown taxonomic class 'stony'" in caplog.text
    assert "diameter_km is ignored" in caplog.text


def test_a_sigma_without_its_value_is_warned_of(read, caplog):
    assert read(HEADER + "433,,12\n")["433"].diameter is None
    assert "line 2: diameter_sigma_m is ignored" in caplog.text


def test_a_full_name_gives_every_designation_but_a_typo_gives_no_number(read):
    bodies = read(HEADER + "99942 Apophis (2004 MN4),340\n2010 V Q,9\n")
    assert {"99942", "2004 MN4"} <= bodies.keys()
    assert "2010" not in bodies


def test_the_reference_table_is_read(shared):
    bodies = read_physical_table(shared / "data/expected.csv")
    assert len(bodies) == 12
    assert bodies["433"] == Physical((16891, 314), 5.27, "S", source="table")


def test_a_proper_name_is_helped_by_a_number_but_not_by_a_count_of_rows(read):
    assert read("number,name,diameter_m\n101955,Bennu,488\n")["101955"].diameter == 488
    counted = read("number,name,diameter_m\n1,Bennu,488\n2,Eros,16840\n")
    assert ("1" in counted, counted["BENNU"].diameter) == (False, 488)


def test_a_column_that_is_nearly_one_of_ours_is_warned_of(read, caplog):
    read("name,diameter_m,diameter_err,rot_per\n433,16840,60,5.27\n")
    assert "diameter_err is ignored; expected diameter_sigma_m" in caplog.text
    assert "rot_per is ignored; expected period_h" in caplog.text


def test_the_axis_and_the_material_have_columns(read):
    header = "name,obliquity_deg,pole_lon_deg,pole_lat_deg,density_kg_m3,thermal_inertia"
    body = read(f"{header},thermal_inertia_sigma\n433,89,17,11,2670,150,50\n")["433"]
    assert body == Physical(
        obliquity=89, pole=(17, 11), density=2670, thermal_inertia=(150, 50), source="table"
    )
    for row, words in (("433,,17,,,", "pole_lat_deg is missing"), ("433,,,,2.67,", "g/cm³")):
        with pytest.raises(InputError, match=f"line 2: .*{words}"):
            read(f"{header}\n{row}\n")


def test_a_density_without_its_unit_is_warned_of(read, caplog):
    assert read("name,period_h,density\n433,5.27,2.67\n")["433"].density is None
    assert "expected density_kg_m3" in caplog.text
