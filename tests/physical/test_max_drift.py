import csv
import json
import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import yarkocpp as yk
from yarkocpp import _core

BENNU = {"a": 1.126, "e": 0.204, "i": 6.03, "H": 20.6}


def published_cases(shared, model):
    with open(shared / "data/drift/ym_cases.csv") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        n = {key: float(x) for key, x in row.items() if x and key not in ("name", "taxonomy")}
        diameter = (n["diameter_m"], n["diameter_sigma_m"]) if "diameter_m" in n else None
        body = yk.Physical(diameter, n.get("period_h"), row["taxonomy"])
        yield (
            n,
            yk.max_drift(n["a_au"], n["e"], n["i_deg"], n["H"], body, thermal_model=model).y_max,
        )


@pytest.mark.parametrize("model", ["paper", "corrected"])
def test_every_published_case_matches_a_separate_implementation(shared, model):
    ratios = [y / row[f"Y_M_spec_{model}_au_My"] for row, y in published_cases(shared, model)]
    assert ratios == pytest.approx([1] * 311, rel=0.02)


def test_the_papers_values_are_reproduced(shared):
    ratios = [y / row["Y_M_paper_au_My"] for row, y in published_cases(shared, "paper")]
    assert sum(abs(ratio - 1) <= 0.1 for ratio in ratios) >= 285


def test_bennu_is_near_the_paper():
    result = yk.max_drift(**BENNU, physical=yk.Physical((488, 19), 4.29))
    assert result.y_max == pytest.approx(23.2e-4, rel=0.05)
    expected = [NormalDist(488, 19).inv_cdf(p) for p in (0.15, 0.5, 0.85)]
    found = [result.diameter_p15, result.diameter_p50, result.diameter_p85]
    assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("e", [0, 0.5, 0.9, 0.99, 0.9999])
@pytest.mark.parametrize("finite_size", [False, True])
@pytest.mark.parametrize(
    ("a", "diameter", "period", "inertia"),
    [(1.1, 500, 4, 250), (0.6, 1, 24, 400), (2.7, 5e5, 900, 10), (40, 3, 1e-4, 2000)],
)
def test_the_fast_form_matches_the_vector_formula(e, finite_size, a, diameter, period, inertia):
    one_body = _core.Population((diameter, 0), None, (period, 0), (2000, 0), (0, 0), (inertia, 0))
    fast = _core.max_drift(a, e, one_body, finite_size, 1000, 0, 50)[0]
    body = {"diameter": diameter, "density": 2000, "period": period, "thermal_inertia": inertia}
    exact = yk.thermal_drift(a, e, **body, finite_size=finite_size).dadt
    assert fast == pytest.approx(exact, rel=0.01)  # a single body feels the tables' rounding


def plain_monte_carlo(a, e, H, diameter=None, period=None, size=400_000):
    """Independent draws in NumPy, with the default albedo classes; gives drifts and diameters."""
    random = np.random.default_rng(1)

    def positive(mean, sigma):
        values = random.normal(mean, sigma, 3 * size)
        return values[values > 0][:size]

    kind, v = random.choice(3, size, p=[0.161, 0.498, 0.341]), 1 - random.random(size)
    albedo = np.choose(kind, [0.1 * v, 0.1 + 0.2 * v, 0.3 - 0.1 * np.log(v) / np.log(2.6)])
    modelled = 1.329e6 * 10 ** (-random.normal(H, 0.4, size) / 5) / np.sqrt(albedo)
    D = positive(*diameter) if diameter else modelled
    P = positive(*period) if period else 5.6 * np.minimum(1, D / 200) ** 2
    rho = random.lognormal(
        np.log([1200, 2720, 2350])[kind], np.take([0.2395, 0.1931, 0.2138], kind)
    )
    theta = positive(250, 100) * np.sqrt(2 * np.pi / (3600 * P)) * a**1.5 / 3.444174
    u = (1 + e * np.cos((np.arange(8) + 0.5) * np.pi / 8))[:, None] / (1 - e * e)
    local = theta * u**-1.5
    mean = np.mean(u * local / (2 + 2 * local + local**2), axis=0)
    n = 1.990984e-7 * a**-1.5
    return 4 * 1361.166 / a**2 / (3 * rho * D * 299_792_458 * n) * mean * 210.9495, D


@pytest.mark.parametrize(
    "known", [{}, {"diameter": (100, 150)}, {"diameter": (30, 10), "period": (2, 3)}]
)
def test_the_sampler_matches_independent_draws(known):
    drifts, diameters = plain_monte_carlo(1.2, 0.35, 22, **known)
    for percentile in (5, 50, 95, 99):
        result = yk.max_drift(1.2, 0.35, 5, 22, yk.Physical(**known), percentile=percentile)
        assert result.y_max == pytest.approx(np.percentile(drifts, percentile), rel=0.015)
    found = [result.diameter_p15, result.diameter_p50, result.diameter_p85]
    assert found == pytest.approx(np.percentile(diameters, [15, 50, 85]), rel=0.01)
    histogram = result.histogram()
    expected = np.histogram(drifts, histogram["edges"])[0] / len(drifts)
    assert histogram["probability"] == pytest.approx(expected, abs=0.003)
    assert sum(histogram["probability"]) > 0.998


def test_seeds_scatter_little_and_less_with_more_draws():
    def scatter(draws):
        values = [yk.max_drift(**BENNU, seed=seed, draws=draws).y_max for seed in range(30)]
        return np.std(values) / np.mean(values)

    assert 0 < scatter(500_000) < 0.002
    assert scatter(5_000) > 4 * scatter(500_000)


def test_threads_give_the_same_results():
    def run(seed):
        return yk.max_drift(**BENNU, seed=seed)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(run, range(12))) == [run(seed) for seed in range(12)]


@pytest.mark.parametrize("kernel", ["baseline", "avx2"])
def test_every_kernel_gives_the_same_result(kernel):
    if kernel == "avx2" and _core.instruction_set() == "baseline":
        pytest.skip("no AVX2 here")
    code = f"import yarkocpp; print(yarkocpp.max_drift(**{BENNU}, thermal_model='corrected').y_max)"
    environment = os.environ | {"YARKOCPP_SIMD": kernel}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    expected = yk.max_drift(**BENNU, thermal_model="corrected").y_max
    assert float(printed) == pytest.approx(expected, rel=1e-4)


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@given(
    a=powers_of_ten(-1.9, 5),
    e=st.floats(0, 0.999999),
    H=st.tuples(st.floats(-2, 40), st.floats(0, 5)),
    diameter=st.none() | st.tuples(powers_of_ten(-1.9, 6.6), powers_of_ten(-3, 6.6)),
    period=st.none() | st.tuples(powers_of_ten(-4.9, 6), powers_of_ten(-6, 6)),
    model=st.sampled_from(["paper", "corrected"]),
)
def test_whatever_is_accepted_gives_finite_numbers(a, e, H, diameter, period, model):
    body = yk.Physical(diameter, period)
    result = yk.max_drift(a, e, 10, H, body, thermal_model=model, draws=20_001)
    json.dumps([result.to_dict(), result.histogram()], allow_nan=False)
    assert result.y_max > 0
    assert 0 < result.diameter_p15 <= result.diameter_p50 <= result.diameter_p85


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"e": 1.0}, "eccentricity"),
        ({"e": -0.1}, "eccentricity"),
        ({"a": 0}, "semi-major"),
        ({"a": math.nan}, "semi-major"),
        ({"a": "1.1"}, "semi-major"),
        ({"i": 200}, "inclination"),
        ({"H": 206}, "H"),
        ({"H": (20, 1e9)}, "σ of H"),
        ({"H": None}, "diameter or an absolute magnitude"),
        ({"draws": 0}, "draws"),
    ],
)
def test_impossible_values_are_named(change, named):
    with pytest.raises(yk.InputError, match=named):
        yk.max_drift(**BENNU | change)


def test_the_result_says_where_each_quantity_came_from():
    card = yk.Physical(diameter=(500, 20), taxonomy="Sq", source="ssodnet")
    inputs = yk.max_drift(**BENNU, physical=yk.Physical(H=21).over(card)).inputs
    assert inputs == {
        "diameter": {"value": 500, "sigma": 20, "source": "SsODNet"},
        "period": {"value": None, "sigma": None, "source": "modelled from the diameter"},
        "density": {"value": 2721, "sigma": 1273, "source": "complex S (SsODNet)"},
        "H": {"value": 21, "sigma": 0.4, "source": "given"},
    }


def test_a_complex_without_a_density_takes_the_populations():
    result = yk.max_drift(**BENNU, physical=yk.Physical(taxonomy="D"))
    assert result.y_max == yk.max_drift(**BENNU).y_max
    assert "complex D has no density" in result.inputs["density"]["source"]


def test_a_diameter_can_stand_in_for_the_magnitude():
    body = yk.Physical(diameter=488)
    assert (
        yk.max_drift(1.126, 0.204, 6.03, physical=body).y_max
        == yk.max_drift(**BENNU, physical=body).y_max
    )
