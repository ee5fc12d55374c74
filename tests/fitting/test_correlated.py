"""The fit under correlated errors, against dense algebra, sampling and simulated errors."""

import dataclasses
import json
import math

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp.fitting.correlated import correction_of, error_groups
from yarkocpp.fitting.fitter import Fitter
from yarkocpp.observations.error_model import LEVELS, VISIT, ErrorScales, apparition_numbers

A2 = -2e-13
SCALES = ErrorScales.built_in()
GAUSSIAN = dataclasses.replace(SCALES, dof=math.inf)
ROWS = np.r_[
    synthetic.tracklets(synthetic.NIGHTS[::3], "G96", size=6),
    synthetic.tracklets(synthetic.NIGHTS[1::3], "691"),
]
ECHOES = made_up.radar(2, mjd=[53_632, 55_830], sigma=30.0)


@pytest.fixture(scope="module")
def fit():
    return yk.fit(synthetic.observed(synthetic.nea(a2=A2), ROWS, ECHOES), "A2")


class Dense:
    """The same model with every offset written out as a column."""

    def __init__(self, fit, scales):
        groups, count = error_groups(fit), len(fit.astrometry.optical)
        sigma = np.c_[fit.astrometry.optical["sigma_ra"], fit.astrometry.optical["sigma_dec"]]
        own = np.r_[(scales.own * groups.single).repeat(2), np.ones(len(fit.used) - count)]
        own[: 2 * count] *= scales.to_t_scale
        columns = [np.diag(own)]
        for level in LEVELS:
            size = scales.to_t_scale * groups.deviations(level, scales).ravel()
            node = (2 * groups.members[level, :count, None] + [0, 1]).ravel()
            columns.append(np.zeros((len(own), len(size))))
            columns[-1][np.arange(2 * count), node] = size[node] / sigma.ravel()
        self.terms = np.hstack(columns)
        self.visit = groups.members[VISIT][fit.row_owners]
        self.basis, self.triangle = np.linalg.qr(fit.model.design)
        self.a2, self.residual = fit.a2, fit.model.whitened

    def solve(self, precisions=1.0, rows=slice(None)):
        """A2 and its σ, by generalised least squares."""
        terms, basis = self.terms[rows], self.basis[rows]
        weighted = np.linalg.solve((terms / precisions) @ terms.T, basis)
        covariance = np.linalg.inv(basis.T @ weighted)
        step = covariance @ weighted.T @ self.residual[rows]
        unit = 1 / self.triangle[6, 6]
        return self.a2 + step[6] * unit, math.sqrt(covariance[6, 6]) * abs(unit)

    def sampled(self, rng, sweeps):
        """`solve` along a Gibbs chain over the precisions of Student's t."""
        count, precisions = len(self.residual), np.ones(self.terms.shape[1])
        own = np.diag(self.terms)
        both = np.hstack([self.basis, self.terms[:, count:]]) / own[:, None]
        for _ in range(sweeps):
            normal = (both.T * precisions[:count]) @ both
            normal += np.diag(np.r_[np.zeros(7), precisions[count:]])
            covariance = np.linalg.inv(normal)
            mean = covariance @ (both.T * precisions[:count]) @ (self.residual / own)
            drawn = mean + np.linalg.cholesky(covariance) @ rng.normal(size=len(mean))
            terms = np.r_[self.residual / own - both @ drawn, drawn[7:]]
            precisions = rng.gamma((SCALES.dof + 1) / 2, 2 / (SCALES.dof + terms**2))
            unit = 1 / self.triangle[6, 6]
            yield self.a2 + mean[6] * unit, math.sqrt(covariance[6, 6]) * abs(unit)


def with_errors(fit, errors):
    model = dataclasses.replace(fit.model, whitened=errors)
    return dataclasses.replace(fit, model=model)


def test_an_apparition_ends_at_a_long_gap_whatever_the_order():
    assert apparition_numbers(np.array([301.0, 0, 100, 200.5, 302])).tolist() == [2, 0, 0, 1, 2]


def test_with_gaussian_errors_it_is_generalised_least_squares(fit):
    found, dense = correction_of(fit, scales=GAUSSIAN), Dense(fit, GAUSSIAN)
    assert found.estimate("A2") == pytest.approx(dense.solve(), rel=1e-6, abs=0)


def test_leaving_each_visit_out_is_the_dense_solution_without_its_rows(fit):
    found, dense = correction_of(fit, "A2", scales=GAUSSIAN), Dense(fit, GAUSSIAN)
    expected = [dense.solve(rows=dense.visit != visit) for visit in range(dense.visit.max() + 1)]
    assert len(expected) == 8  # two stations in three apparitions, and radar in two
    assert found.without_visit == pytest.approx(np.array(expected), rel=1e-5, abs=0)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_value_and_its_sigma_are_those_of_the_exact_posterior(fit, seed):
    rng, dense = np.random.default_rng(seed), Dense(fit, SCALES)
    errors = 0.8 * dense.terms @ rng.standard_t(SCALES.dof, dense.terms.shape[1])
    spoilt = with_errors(fit, errors)
    means, sigmas = np.array(list(Dense(spoilt, SCALES).sampled(rng, 500))[50:]).T
    exact = math.sqrt(means.var() + (sigmas**2).mean())
    value, sigma = correction_of(spoilt).estimate("A2")
    assert abs(value - means.mean()) < 0.2 * exact
    assert sigma / exact == pytest.approx(1, abs=0.12)
    shift = 2.5 * exact - means.mean()
    beyond_zero = np.mean([math.erfc(each / math.sqrt(2)) for each in (means + shift) / sigmas])
    chance = correction_of(with_errors(fit, errors + fit.model.design[:, 6] * shift), "A2")
    assert 0.5 < chance.false_alarm / beyond_zero < 2


@pytest.mark.parametrize("own_errors", ["as modelled", "as large as the weights"])
def test_errors_alone_give_an_honest_sigma_and_even_false_alarms(fit, own_errors):
    rng, dense, groups = np.random.default_rng(3), Dense(fit, SCALES), error_groups(fit)
    found = []
    for _ in range(600):
        terms = rng.standard_t(SCALES.dof, dense.terms.shape[1])
        if own_errors != "as modelled":
            terms[: 2 * len(ROWS)] = rng.normal(size=2 * len(ROWS)) / SCALES.own / SCALES.to_t_scale
        errors = dense.terms @ terms - fit.model.design[:, 6] * fit.a2  # so the true A2 is 0
        correction = correction_of(with_errors(fit, errors), "A2", groups)
        found.append((np.divide(*correction.estimate("A2")), correction.false_alarm))
    scores, chances = np.array(found).T
    assert scores.std() == pytest.approx(1, abs=0.15)
    assert np.mean(chances < 0.1) == pytest.approx(0.1, abs=0.045)
    assert np.mean(chances < 0.5) == pytest.approx(0.5, abs=0.09)


def test_where_one_echo_fixes_a2_it_has_the_sigma_and_the_tail_of_students_t():
    days, sigmas = np.r_[51_443 + np.arange(3), 53_632 + np.arange(3), 55_830], [0.001] * 6 + [1.0]
    seen = synthetic.observed(synthetic.nea(), radar=made_up.radar(7, mjd=days, sigma=sigmas))
    lone = yk.fit(seen, "A2")
    sigma = correction_of(lone).estimate("A2")[1]
    assert sigma / lone.a2_sigma == pytest.approx(math.sqrt(2), rel=0.15)
    errors = lone.model.design[:, 6] * (8.61 * lone.a2_sigma - lone.a2)
    chance = correction_of(with_errors(lone, errors), "A2").false_alarm
    assert 0.0003 < chance < 0.002  # tables give 0.001 for 4 degrees of freedom


@pytest.mark.parametrize("solve", [(), ("A2",), ("A1", "A2", "A3"), ("A2", "AMR")])
def test_it_gives_a_whole_orbit_for_any_parameters(solve):
    truth = synthetic.nea(a2=A2 * ("A2" in solve))
    seen = synthetic.observed(truth, ROWS)
    plain, found = yk.fit(seen, solve), yk.fit(seen, solve, errors="correlated")
    assert (plain.errors, found.errors, found.converged) == ("independent", "correlated", True)
    true = yk.propagate(truth.state, truth.epoch, [found.orbit.epoch], a2=truth.a2).states[0]
    miss = np.r_[found.orbit.state - true, [found.value(n) - truth.a2 * (n == "A2") for n in solve]]
    sigmas = np.sqrt(np.diag(found.covariance))
    assert (abs(miss) < 3 * sigmas).all()
    linear = correction_of(plain)
    assert (abs(found.orbit.state - plain.orbit.state - linear.step[:6]) < 0.02 * sigmas[:6]).all()
    assert found.covariance == pytest.approx(linear.covariance, rel=0.02, abs=0)
    assert found.rms >= plain.rms  # its residuals are in the same σ, which the plain fit minimises


def test_one_stations_offset_moves_it_less_than_the_plain_fit():
    crowd = synthetic.tracklets(51_436 + np.arange(0, 100, 2), "704")
    clean = synthetic.observed(synthetic.nea(), np.r_[ROWS, crowd])
    optical = clean.optical.copy()
    optical["ra"][optical["station"] == "704"] += 1.0 / 3600
    spoilt = dataclasses.replace(clean, optical=optical)
    plain, robust = (
        abs(yk.fit(spoilt, "A2", errors=errors).a2 - yk.fit(clean, "A2", errors=errors).a2)
        for errors in ("independent", "correlated")
    )
    assert robust < plain / 4


def test_timing_errors_keep_their_size_and_direction(fit):
    """With nothing shared and no tails, it is the plain fit with narrower weights."""
    seen = fit.astrometry.observations
    optical = seen.optical[seen.optical["station"] == "691"]
    optical["rms_time"] = 600.0
    plain = yk.fit(dataclasses.replace(seen, optical=optical), "A2", weights="ades")
    narrow = plain.astrometry.optical.copy()
    narrow["sigma_ra"] /= 2
    narrow["sigma_dec"] /= 2
    halved = dataclasses.replace(plain.astrometry, optical=narrow)
    expected = Fitter.refit(dataclasses.replace(plain, astrometry=halved), ["A2"], reject=False)
    shared = dict.fromkeys(("night", "clock_s", "visit", "apparition_arcsec", "uncatalogued"), 0.0)
    value, sigma = correction_of(
        plain, scales=ErrorScales(dof=math.inf, own=0.5, **shared)
    ).estimate("A2")
    assert abs(value - expected.a2) < 0.01 * sigma
    assert sigma / expected.a2_sigma == pytest.approx(1, abs=0.07)  # which is scaled by m / (m − n)


def test_an_observers_own_sigma_is_not_halved_as_the_rules_is():
    """A few occultations fix A2. Their errors are as reported, and the crowd's half the rule's."""
    events = synthetic.tracklets([51_440, 51_460, 53_620, 53_640, 55_800, 55_820], "691", size=1)
    events["technique"], events["rms_ra"], events["rms_dec"] = "E", 0.005, 0.005
    seen = synthetic.observed(synthetic.nea(), np.r_[ROWS, events], noise=0.0)
    plain = yk.fit(seen, "A2", weights="ades")
    assert plain.a2_sigma < yk.fit(seen, "A2").a2_sigma / 5
    # Student's t tells more than a Gaussian of its variance: σ is √0.7 as large.
    assert correction_of(plain).estimate("A2")[1] / plain.a2_sigma == pytest.approx(0.84, rel=0.1)


@pytest.mark.parametrize("nights", [3, 4, 8])
def test_an_arc_of_days_gives_an_orbit_that_fits(nights):
    seen = synthetic.observed(synthetic.nea(), synthetic.tracklets(55_800 + 2 * np.arange(nights)))
    found = yk.fit(seen, errors="correlated")
    assert found.rms < 1
    json.dumps(found.to_dict(), allow_nan=False)


def test_the_command_and_a_wrong_word(cli, tmp_path):
    seen = synthetic.observed(synthetic.nea(a2=A2), ROWS)
    source = synthetic.saved(seen, tmp_path / "a.obs")
    record = json.loads(cli("fit", source, "--solve", "A2", "--errors", "correlated", "--json")[1])
    robust = json.loads(cli("detect", source, "--json")[1])["robust"]
    assert record["errors"] == "correlated"
    assert abs(record["a2"] - robust["a2"]) < 0.02 * robust["a2_sigma"]
    assert "under correlated errors" in cli("fit", source, "--errors", "correlated")[1]
    with pytest.raises(yk.InputError, match="errors must be one of independent, correlated"):
        yk.fit(seen, errors="robust")
