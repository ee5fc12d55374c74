import json

import pytest

import yarkocpp as yk

BENNU = ["drift", "--a", 1.126, "--e", 0.204, "--i", 6.03]
BODY = ["--H", 20.6, "--diameter", "488,19", "--period", 4.29, "--taxonomy", "B"]


def test_json_is_the_librarys_result(cli):
    status, out, _ = cli(*BENNU, *BODY, "--thermal-model", "corrected", "--seed", 3, "--json")
    body = yk.Physical((488, 19), 4.29, "B", 20.6)
    expected = yk.max_drift(1.126, 0.204, 6.03, physical=body, thermal_model="corrected", seed=3)
    assert (status, json.loads(out)) == (0, expected.to_dict())


def test_the_text_leads_with_the_result_and_names_the_sources(cli):
    status, out, _ = cli(*BENNU, *BODY)
    assert status == 0
    assert float(out.split()[2]) == pytest.approx(1.08 * 23.2e-4, rel=0.02)
    assert "488 ± 19 m" in out
    assert "complex B" in out


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ([], "--H"),
        (["--H", "nan"], "H"),
        (["--H", 20, "--e", 1.2], "eccentricity"),
        (["--diameter", "-4"], "diameter"),
        (["--H", 20, "--taxonomy", "rock"], "rock"),
        (["--H", 20, "--granvik-grid", "absent.dat"], "absent.dat"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, named):
    status, out, err = cli(*BENNU, *arguments)
    assert (status, out) == (2, "")
    assert named in err


def test_a_spin_axis_adds_the_signed_drift_and_leaves_y_max(cli):
    line = "drift --a 1.126 --e 0.204 --i 6.03 --H 20.6 --draws 5000 --json"
    more = "--obliquity 178 --density 1191 --thermal-inertia 310,70"
    plain, known = (json.loads(cli(*words.split())[1]) for words in (line, f"{line} {more}"))
    assert known.pop("expected_drift")["p95"] < 0
    assert known == plain


def test_a_density_that_nothing_uses_is_told_of(cli):
    status, _, err = cli(*BENNU, "--H", "20.6", "--density", "1191")
    assert status == 0 and "not used without --obliquity or --pole" in err
