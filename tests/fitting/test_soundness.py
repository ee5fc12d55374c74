"""A fit that does not explain its observations says so, or fails."""

import dataclasses
import json

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp.fitting.fitter import Fitter
from yarkocpp.observations.prepare import prepare

TRUTH = synthetic.nea(a2=-2e-13)
STARTS = pytest.mark.parametrize("start", [None, TRUTH], ids=["no start", "a start"])


def scattered(share, arcsec):
    """With a share of the observations, chosen at random, off by about `arcsec`."""
    observations, rng = synthetic.observed(TRUTH), np.random.default_rng(1)
    rows = rng.permutation(len(observations))[: round(share * len(observations))]
    offsets = arcsec * rng.choice([-1, 1], len(rows)) * rng.uniform(1, 2, len(rows))
    return synthetic.moved(observations, rows, offsets)


def with_lone_outlier(arcsec, folder):
    """Two files. The second has one record, on its line 2, three years after all the others."""
    lone = synthetic.observed(TRUTH, synthetic.tracklets([56_990], size=1))
    return (
        synthetic.saved(synthetic.observed(TRUTH), folder / "arc.obs"),
        synthetic.saved(synthetic.moved(lone, [0], arcsec), folder / "lone.obs"),
    )


@STARTS
@pytest.mark.parametrize("solve", [[], ["A2"], ["AMR"]], ids=str)
def test_a_fit_that_rejects_half_its_data_fails(start, solve):
    with pytest.raises(yk.FitError, match=r"no orbit fits.* rejects \d\d of 90 observations"):
        yk.fit(scattered(0.45, 3), solve, orbit=start)


def test_a_fit_that_rejects_a_quarter_says_so(caplog):
    assert not yk.fit(scattered(0.25, 3), ["A2"]).poor
    assert "the fit rejects 22 of 90 observations" in caplog.text


def test_what_a_strict_threshold_rejects_does_not_fail_the_fit():
    fit = yk.fit(synthetic.observed(TRUTH, noise=0.5), ["A2"], reject_chi2=1, recover_chi2=0.9)
    assert fit.used.mean() < 0.6


@STARTS
def test_absurd_residuals_fail_although_the_fit_converges(start):
    observations, lax = scattered(0.1, 30), yk.Settings(reject_chi2=1e9)
    fit = Fitter(prepare(observations), lax).start(start, ["A2"])
    assert fit.converged and fit.used.all() and fit.poor
    with pytest.raises(yk.FitError, match=r"leaves an RMS of \d\d"):
        yk.fit(observations, ["A2"], orbit=start, settings=lax)


def test_the_command_exits_with_1_and_writes_no_orbit(cli, tmp_path):
    source = synthetic.saved(scattered(0.45, 3), tmp_path / "a.obs")
    status, out, _ = cli("fit", source, "--solve", "AMR", "--json", "--oef", tmp_path / "a.oef")
    assert (status, json.loads(out)["verdict"]) == (1, "failed")
    assert not (tmp_path / "a.oef").exists()


def test_gravity_alone_may_be_poor_if_a_drift_is_the_cause(caplog):
    observations = synthetic.observed(synthetic.nea(a2=-3e-12))
    assert yk.fit(observations).poor
    assert "solve for A2" in caplog.text
    result = yk.detect(observations, draws=5000)
    assert result.a2 == pytest.approx(-3e-12, abs=3 * result.a2_sigma)
    assert result.verdict == "too_large"


def test_rejected_radar_is_told_however_many_the_optical_are(caplog):
    echoes = made_up.radar(8, mjd=np.repeat([51_444, 53_633], 4) + np.tile(np.arange(4), 2))
    observations = synthetic.observed(TRUTH, radar=echoes)
    observations.radar["value"][[1, 2, 6]] += [300, -400, 500]
    yk.fit(observations, ["A2"])
    assert "the fit rejects 3 of 8 radar observations" in caplog.text


def test_a_lone_outlier_that_rejection_spares_is_named(cli, tmp_path):
    files = with_lone_outlier(20, tmp_path)
    fit = yk.fit(yk.read_observations(*files), ["A2"])
    assert np.flatnonzero(fit.spared).tolist() == [90]
    for command in (["fit"], ["detect", "--draws", 5000]):
        _, out, err = cli(*command, *files)
        assert "lone.obs, line 2)" in out + err


def test_a_lone_outlier_that_ruins_the_fit_is_named_in_the_error(tmp_path):
    with pytest.raises(yk.FitError, match=r"lone\.obs, line 2\)"):
        yk.fit(yk.read_observations(*with_lone_outlier(150, tmp_path)), ["A2"])


@pytest.mark.parametrize(("day", "year"), [(53_640, 2005), (56_100, 2012)])
@pytest.mark.parametrize("size", [1, 2])
def test_one_far_position_that_a_short_arc_cannot_check_is_named(day, year, size):
    rows = np.r_[synthetic.tracklets(55_800 + np.arange(4)), synthetic.tracklets([day], size=size)]
    notes = yk.fit(synthetic.observed(TRUTH, rows), orbit=TRUTH).caveats()
    assert len(notes) == (size == 1)
    assert all(f"of {year}" in note and "alone lengthens the arc" in note for note in notes)


def test_a_sound_fit_has_nothing_to_tell(tmp_path):
    fit = yk.fit(yk.read_observations(*with_lone_outlier(0, tmp_path)), ["A2"])
    assert (fit.stop_reason, fit.caveats()) == ("converged", [])


def test_a_refit_needs_only_the_fit():
    """A stranger's lone position stays out, and echoes from the surface keep their radius."""
    echoes = made_up.radar(4, mjd=53_631 + np.arange(4), surface=True, sigma=0.01)
    rows = np.concatenate([synthetic.tracklets(synthetic.NIGHTS), synthetic.tracklets([56_990])])
    observations = synthetic.moved(synthetic.observed(TRUTH, rows, echoes), [90, 91, 92], 5000)
    fitter = Fitter(prepare(observations))
    six = fitter.start()
    seven = Fitter(prepare(dataclasses.replace(observations, radar=echoes[:0]))).refit(six, ["A2"])
    assert np.flatnonzero(~seven.used).tolist() == [90, 91, 92]
    assert seven.astrometry.radar["bounce_radius"].all()
    assert not fitter.astrometry.radar["bounce_radius"].any()
    assert any("assume a radius" in note for note in seven.caveats())
    assert "orbit: 3, the first being the observation of 2014-11-29" in seven.caveats()[-1]


@STARTS
def test_2020_cd3_is_fitted_well_or_not_at_all(shared, start):
    observations = yk.read_observations(shared / "data/cases/2020CD3_thinned.psv")
    if start:
        start = yk.fit(yk.read_observations(observations.to_table()[7:])).orbit  # of 2020 alone
    with pytest.raises(yk.FitError, match="no orbit fits"):
        yk.fit(observations, ["AMR"], orbit=start)


def test_a_doubtful_option_is_questioned(cli, tmp_path):
    source = synthetic.saved(synthetic.observed(TRUTH), tmp_path / "a.obs")
    _, out, err = cli("fit", source, "--diameter", 0.49, "--json")
    (warning,) = json.loads(out)["warnings"]
    assert "0.49" in warning and warning in err


@pytest.mark.parametrize(("row", "days"), [(0, -365), (3, 365), (0, 3652)])
def test_an_echo_with_a_mistyped_year_is_not_spared(row, days):
    echoes = made_up.radar(4, mjd=[51_444, 51_445, 53_633, 53_634])
    clean = synthetic.observed(TRUTH, radar=echoes)
    radar = clean.radar.copy()
    radar["mjd"][row] += days
    fit = yk.fit(dataclasses.replace(clean, radar=np.sort(radar, order="mjd")), ["A2"])
    without = yk.fit(dataclasses.replace(clean, radar=np.delete(radar, row)), ["A2"])
    assert fit.rejected() == (0, 1)
    year = int(1858.88 + radar["mjd"][row] / 365.25)
    assert f"1,000 σ from the orbit: 1, namely the observation of {year}" in " ".join(fit.caveats())
    assert fit.a2 == pytest.approx(without.a2, abs=0.05 * without.a2_sigma)
