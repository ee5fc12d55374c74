import json

import pytest

import yarkocpp as yk
from support import synthetic


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    return synthetic.saved(
        synthetic.observed(synthetic.nea()), tmp_path_factory.mktemp("in") / "a.obs"
    )


def test_json_is_the_library_s_result(cli, file):
    status, out, _ = cli("forecast", file, "--start", "2013-01-01", "--nights", 2, "--json")
    expected = yk.forecast(yk.read_observations(file), start="2013-01-01", nights=2).to_dict()
    assert status == 0
    assert json.loads(out)["apparitions"] == expected["apparitions"] != []


def test_the_text_names_both_drifts_and_every_apparition(cli, file):
    status, out, _ = cli("forecast", file, "--start", "2013-01-01")
    assert status == 0
    assert out.startswith("2020 XX (simulated): ")
    assert all(words in out for words in ("S/N fitted", "S/N typical", "too far"))
    for each in yk.forecast(yk.read_observations(file), start="2013-01-01").apparitions:
        assert f"{each.first}  {each.last}" in out


def test_a_bad_plan_is_refused_before_any_file_is_read(cli):
    status, out, err = cli("forecast", "missing.obs", "--start", "tomorrow")
    assert (status, out) == (2, "")
    assert "start must be a date" in err


def test_every_real_short_arc_gets_an_answer(cli, shared):
    files = [path for path in (shared / "data/short-arcs").iterdir() if path.suffix != ".tsv"]
    assert len(files) > 10
    for path in files:
        status, out, _ = cli("forecast", path, "--start", "2027-01-01", "--years", 3)
        assert status == 0
        assert "nan" not in out.split()
