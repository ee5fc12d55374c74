import numpy as np
import pytest

import yarkocpp as yk


def test_the_fit_matches_the_papers_sampling_procedure():
    densities, sigmas = np.array([1300, 2100, 2700, 3400]), np.array([100, 600, 300, 900])
    widths = np.sqrt(np.log((1 + np.sqrt(1 + 4 * (sigmas / densities) ** 2)) / 2))
    sample = np.random.default_rng(0).lognormal(np.log(densities), widths, (200_000, 4))
    assert sample.std(axis=0) == pytest.approx(sigmas, rel=0.01)
    refitted = np.random.default_rng(1).lognormal(
        np.log(sample).mean(), np.log(sample).std(), 10**6
    )

    fit = yk.fit_density([*densities, 9000], [*sigmas, 4000])
    assert fit.n_used == 4
    assert (fit.median, fit.sigma) == pytest.approx(
        (np.median(refitted), refitted.std()), rel=0.005
    )


def test_one_measurement_is_its_own_fit():
    fit = yk.fit_density([1930], [1000], min_snr=1.5)
    assert (fit.median, fit.sigma) == pytest.approx((1930, 1000))


@pytest.mark.parametrize(
    ("densities", "sigmas"),
    [([], []), ([2000], []), ([2.7], [0.1]), ([2000], [np.nan]), ([90], [80])],
)
def test_unusable_measurements_are_refused(densities, sigmas):
    with pytest.raises(yk.InputError):
        yk.fit_density(densities, sigmas)


def test_a_users_table_replaces_and_adds_rows(tmp_path):
    path = tmp_path / "mine.csv"
    path.write_text("complex,median,sigma\nS,5442,2546\nD,1290,181\n")

    def run(taxonomy, **settings):
        return yk.max_drift(1.1, 0.2, 6, 20, yk.Physical(taxonomy=taxonomy), **settings)

    assert run("S", densities=path).y_max == pytest.approx(run("S").y_max / 2, rel=1e-3)
    assert run("D", densities=path).y_max == run("B").y_max
    assert run("C", densities=path).y_max == run("C").y_max
    assert "mine.csv" in run("S", densities=path).inputs["density"]["source"]


@pytest.mark.parametrize("row", ["Sq,2000,100", "S,2.7,0.5", "S,2000,", "B,1000,50"])
def test_a_bad_row_is_refused_with_its_line(tmp_path, row):
    path = tmp_path / "mine.csv"
    path.write_text(f"complex,median,sigma\nB,1290,181\n{row}\n")
    with pytest.raises(yk.InputError, match="line 3"):
        yk.max_drift(1.1, 0.2, 6, 20, densities=path)
