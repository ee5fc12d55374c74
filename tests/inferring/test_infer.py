"""`infer` on published drifts, against a plain integral, and on bad input."""

import csv
import json
import math

import numpy as np
import pytest

import yarkocpp as yk

ORBIT = {"a": 1.126, "e": 0.204, "i": 6.03}
BENNU = {"dadt": (-18.99e-4, 0.1e-4), "diameter": (488, 19), "period": 4.296, **ORBIT}
PT = {"dadt": (-8.719e-3, 1.147e-3), "a": 1.31542, "e": 0.21633, "i": 2.2208}
PT |= {"H": (24.017, 0.3), "period": 0.1833}
LINE = "infer --dadt -18.99e-4,0.1e-4 --a 1.126 --e 0.204 --i 6.03 --diameter 488,19 --period 4.296"


def test_bennus_drift_gives_the_density_that_a_spacecraft_found():
    found = yk.infer(**BENNU, obliquity=177.6, thermal_inertia=(310, 70))
    assert found.density["p15"] < 1191.5 < found.density["p85"] < 1.6 * found.density["p15"]
    assert found.density["informative"] and not found.thermal_inertia["informative"]
    assert found.thermal_inertia["modes"] == [found.thermal_inertia["p50"]]
    assert found.reliable and not found.warnings


def test_2011_pt_has_the_two_published_modes():
    found = yk.infer(**PT)
    ratios = np.divide(found.conductivity["modes"], [1e-4, 5e-3])
    assert all((ratios > 1 / 3) & (ratios < 3))
    assert sum(found.thermal_inertia["mode_probabilities"]) == pytest.approx(1)
    assert np.mean(found.samples["conductivity"] < 0.1) > 0.93
    assert found.spin == "retrograde" and "between the inertia's modes" in found.reason


def test_the_modes_are_the_roots_of_the_drift():
    body = {"diameter": 100, "period": 1, "density": 2000, "obliquity": 180}
    dadt = yk.thermal_drift(1.126, 0.204, thermal_inertia=20, **body).dadt
    found = yk.infer(dadt=(dadt, 0), inertia_exponent=0, model_error=0.05, **ORBIT, **body)
    low, high = found.thermal_inertia["modes"]
    assert low == pytest.approx(20, rel=0.05) and high > 200 and "between" not in found.reason
    again = yk.thermal_drift(1.126, 0.204, thermal_inertia=high, **body).dadt
    assert again == pytest.approx(dadt, rel=0.04)


def test_a_drift_above_its_peak_has_one_mode():
    body = {"diameter": 100, "period": 1, "density": 2000, "obliquity": 180}
    drifts = {
        inertia: yk.thermal_drift(1.126, 0.204, thermal_inertia=inertia, **body).dadt
        for inertia in range(20, 400, 5)
    }
    best = min(drifts, key=drifts.get)
    found = yk.infer(dadt=(1.25 * drifts[best], 1e-4), inertia_exponent=0, **ORBIT, **body)
    assert found.thermal_inertia["modes"] == [pytest.approx(best, rel=0.15)]
    assert len(found.conductivity["modes"]) == 1


@pytest.mark.parametrize("share", [0.0, 0.03, 0.15, 0.6])
def test_the_posterior_is_that_of_a_plain_integral(share):
    """The σ run from far below the model's error to far above, as the core has a way for each."""
    body = {"diameter": 488, "period": 4.296, "thermal_inertia": 310, "obliquity": 177.6}
    unit, dadt = yk.thermal_drift(1.126, 0.204, density=1e3, **body).dadt * 1e3, -19e-4
    density = np.linspace(200, 5000, 1500)
    error = np.linspace(-6, 6, 6001)
    true = unit / density[:, None] * np.exp(0.15 * error)
    likelihood = np.exp(-0.5 * ((true / dadt - 1) / max(share, 0.002)) ** 2 - 0.5 * error**2).sum(1)
    below = np.cumsum(likelihood * np.exp(-0.5 * ((density - 2000) / 600) ** 2))
    exact = np.interp([0.15, 0.5, 0.85], below / below[-1], density)
    found = yk.infer(
        dadt=(dadt, -share * dadt), density=(2000, 600), inertia_exponent=0, **ORBIT, **body
    ).density
    assert [found[key] for key in ("p15", "p50", "p85")] == pytest.approx(exact, rel=0.015)


def test_a_drift_lost_in_its_error_is_said_to_add_nothing():
    found = yk.infer(**BENNU | {"dadt": (1e-4, 1e-1)})
    assert not found.informative and "add nothing" in found.reason and found.warnings
    assert (found.spin, found.thermal_inertia["modes"]) == (None, [])
    assert found.density["p50"] == pytest.approx(found.density["prior"]["p50"], rel=0.03)


def test_a_value_without_a_sigma_stays_as_it_is():
    found = yk.infer(**BENNU, obliquity=177.6, density=1191)
    assert (found.density["p15"], found.density["p85"]) == (1191, 1191)
    assert not (found.density["informative"] or found.obliquity["informative"])
    assert found.thermal_inertia["informative"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"dadt": (-18.99, 0.1)}, "Is the drift in au/My?"),
        ({"dadt": (-4.6e-14, 2e-16)}, "Is it A2"),
        ({"obliquity": 5, "thermal_inertia": (310, 70)}, "other sign"),
        ({"obliquity": 180, "thermal_inertia": 310, "density": 6000, "diameter": 488}, "hardly"),
    ],
)
def test_a_drift_that_heat_cannot_give_is_not_weighed(change, words):
    found = yk.infer(**BENNU | change)
    assert (found.density, found.thermal_inertia, found.reliable) == (None, None, False)
    assert words in found.reason and found.reason in found.warnings
    assert len(found.samples["density"]) == 0
    assert found.plot().texts


def test_keywords_win_over_physical_and_keep_their_origins():
    card = yk.Physical(488, 4.296, pole=(0, 80), density=(1200, 140), source="ssodnet")
    known = yk.infer(None, card, dadt=-19e-4, dadt_sigma=1e-5, obliquity=178, **ORBIT).physical
    assert known["obliquity"] == {"value": 178, "sigma": None, "source": "given"}
    assert known["density"] == {"value": 1200, "sigma": 140, "source": "SsODNet"}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"dadt": None}, "either observations"),
        ({"dadt": -19e-4}, "needs its σ"),
        ({"dadt": (math.nan, 1e-4)}, "the drift must be"),
        ({"dadt": (1e-3, -1)}, "σ of the drift"),
        ({"dadt": (0, 0)}, "σ above 0"),
        ({"e": None}, "e not given"),
        ({"e": 1.2}, "eccentricity"),
        ({"diameter": None}, "diameter or an absolute magnitude"),
        ({"density": 1.19}, "1190 kg/m³"),
        ({"obliquity": 200}, "0 to 180"),
        ({"pole": (71, -95)}, "latitude"),
        ({"pole": 71}, "longitude, latitude"),
        ({"pole": (71, -83), "obliquity": 20}, "disagree"),
        ({"thermal_inertia": 0}, "thermal_inertia must be"),
        ({"model_error": 15}, "model's error"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(yk.InputError, match=words):
        yk.infer(**BENNU | change)


def test_the_command_prints_the_same_and_writes_its_files(cli, tmp_path):
    plot, samples = tmp_path / "a.png", tmp_path / "a.csv"
    more = ("--pole", "71.067,-83.322,0.1", "--node", "2.06", "--plot", plot, "--samples", samples)
    status, out, err = cli(*LINE.split(), *more, "--json")
    found = yk.infer(**BENNU, pole=(71.067, -83.322, 0.1), node=2.06)
    assert (status, json.loads(out), err) == (0, found.to_dict(), "")
    assert plot.read_bytes().startswith(b"\x89PNG")
    rows = list(csv.DictReader(samples.read_text().splitlines()))
    densities = [float(row["density_kg_m3"]) for row in rows]
    assert densities == pytest.approx(found.samples["density"], rel=1e-5)


@pytest.mark.parametrize(
    ("more", "words"),
    [("433.rwo", "not both"), ("--plot a.txt", ".png"), ("--pole 71", "and a latitude")],
)
def test_the_command_refuses_what_it_cannot_do(cli, more, words):
    status, out, err = cli("infer", *more.split(), *LINE.split()[1:])
    assert (status, out) == (2, "") and words in err
