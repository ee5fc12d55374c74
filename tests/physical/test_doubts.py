import pytest

import yarkocpp as yk
from yarkocpp.physical.table import read_physical_table


def warnings_of(H=20.6, body=None, **settings):
    body = yk.Physical(**body or {})
    return yk.max_drift(1.126, 0.204, 6, H, body, draws=2000, **settings).warnings


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"body": {"diameter": 0.49}}, "impossible albedo"),
        ({"body": {"diameter": 4900}}, "impossible albedo"),
        ({"body": {"diameter": 0.49}, "H": None}, "0.49 m, but is usually at least"),
        ({"body": {"diameter": (1, 351)}, "H": None}, "1 ± 351 m, a very large σ; a comma"),
        ({"body": {"period": (4, 3)}}, "4 ± 3 h"),
        ({"body": {"period": 0.179, "diameter": 488}}, "very fast for 488 m"),
        ({"body": {"period": 15_444}}, "15444 h"),
        ({"body": {"H": (20, 3)}}, "20 ± 3 mag"),
        ({"percentile": 0.95}, "0.95 per cent"),
        ({"min_snr": 99.7}, "min_snr was understood as 99.7"),
        ({"drift_sigmas": 95}, "95 σ"),
        ({"max_sigma_a": 150}, "150 au"),
        ({"tracklet_days": 360}, "360 days"),
        ({"isolation_years": 1826}, "1826 years"),
        ({"recover_chi2": 2.8}, "χ², not χ"),
    ],
)
def test_a_likely_slip_is_questioned_once(given, words):
    (warning,) = warnings_of(**given)
    assert words in warning


@pytest.mark.parametrize(
    ("H", "body"),
    [
        (20.6, {"diameter": (488, 19), "period": 4.29}),
        (28.2, {"diameter": (4, 2), "period": 0.01}),
        (10.4, {"diameter": 16_840, "H": (11.2, 0.3)}),
    ],
)
def test_real_bodies_are_not(H, body):
    assert warnings_of(H, body) == ()


@pytest.mark.parametrize("row", ["S,250,60", "S,2500,0.6"])
def test_an_unlikely_density_is_questioned_where_it_is_used(tmp_path, row):
    (table := tmp_path / "densities.csv").write_text(f"complex,median,sigma\n{row}\n")
    (warning,) = warnings_of(body={"taxonomy": "Sq"}, densities=table)
    assert "the density of S in densities.csv was understood as 250" in warning
    assert warnings_of(body={"taxonomy": "C"}, densities=table) == ()


def test_the_drift_command_warns(cli):
    status, _, err = cli("drift", "--a", 1.1, "--e", 0.2, "--i", 6, "--H", 20.6, "--diameter", 0.49)
    assert (status, "impossible albedo" in err) == (0, True)


def test_no_reference_body_is_questioned(shared):
    assert not any(it.doubts() for it in read_physical_table(shared / "data/expected.csv").values())
