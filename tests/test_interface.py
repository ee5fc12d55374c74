"""What users' scripts rely on. A release may add to these lists, and never takes from them."""

import copy
import inspect
import pickle
import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest

import yarkocpp as yk
from support import synthetic
from yarkocpp.cli import main

DOCS = Path(__file__).parents[1] / "docs"

SIGNATURES = {
    "read_observations": "(*sources, until=None, strict=False, only=None)",
    "read_orbit": "(path, name=())",
    "fetch": "(name, *, origin='mpc', until=None, offline=False, refresh=False, gaia=False)",
    "detect": "(observations, physical=None, orbit=None, *, settings=None, **overrides)",
    "fit": "(observations, solve=(), *, orbit=None, fix=None, physical=None, "
    "errors='independent', settings=None, **overrides)",
    "forecast": "(observations, physical=None, orbit=None, *, settings=None, **options)",
    "encounters": "(source=None, physical=None, orbit=None, *, start=None, stop=None, within=0.05, "
    "impacts=False, method='auto', clones=10000, solve=None, errors='independent', progress=None, "
    "settings=None, **overrides)",
    "predict": "(source=None, physical=None, orbit=None, *, at=None, start=None, stop=None, "
    "step=None, station='500', frequency=8560.0, solve=None, errors='independent', settings=None, "
    "**overrides)",
    "propagate": "(state, epoch, times, a1=0.0, a2=0.0, a3=0.0, partials=False, *, amr=0.0, "
    "progress=None, settings=None, **overrides)",
    "max_drift": "(a, e, i, H=None, physical=None, *, settings=None, **overrides)",
    "thermal_drift": "(a, e, *, diameter, density, period, thermal_inertia=250.0, obliquity=0.0, "
    "spin_longitude=0.0, heat_capacity=800.0, emissivity=0.984, absorptivity=1.0, "
    "finite_size=True)",
    "infer": "(observations=None, physical=None, orbit=None, *, dadt=None, dadt_sigma=None, "
    "a=None, e=None, i=None, node=None, peri=None, model_error=0.15, inertia_exponent=0.75, "
    "settings=None, **overrides)",
    "fit_density": "(densities, sigmas, *, min_snr=3.0)",
    "simulate": "(out, count=None, seed=0, orbits=None, *, workers=1, progress=None, "
    "errors='independent', archive=False)",
    "run_survey": "(source=None, out=None, *, all_neas=False, skip_short_arcs=False, "
    "only=None, identifications=(), physical=None, orbits=None, "
    "until=None, strict=False, workers=None, scheduler=None, executor=None, timeout=120.0, "
    "ssodnet=False, gaia=False, origin='mpc', offline=False, refresh=False, progress=None, "
    "settings=None, **overrides)",
    "diff_survey": "(folder, *, run=None, since=None)",
    "export_survey": "(folder, format=None, out=None, *, run=None)",
    "build_report": "(source, out, *, jpl=None)",
    "Physical": "(diameter=None, period=None, taxonomy=None, H=None, *, obliquity=None, pole=None, "
    "density=None, thermal_inertia=None, source='user', notes=())",
    "Orbit": "(epoch, state, a1=0.0, a2=0.0, a3=0.0, amr=0.0, name='', H=None, *, "
    "covariance=None, solved=())",
    "Settings": "(*, max_sigma_a=1e-05, min_snr=3.0, drift_sigmas=1.645, percentile=95.0, "
    "tracklet_days=15.0, isolation_years=5.0, draws=500000, seed=0, thermal_model='paper', "
    "weights='veres', reject_chi2=10.0, recover_chi2=9.21, tolerance=1e-06, oblateness=False, "
    "all_stages=False, diagnose=False, stations=None, trusted_tracklets=None, densities=None, "
    "granvik_grid=None, ephemeris=None)",
}
ANALYSIS_SIGNATURES = {
    "read_results": "(source)",
    **dict.fromkeys(("statistics", "median_rms", "drift_power_law"), "(records)"),
    "taxonomy_counts": "(records)",
    "retrograde_prograde": "(records, *, draws=10000, seed=0)",
    "figures": "(records, comparison=None)",
    "compare_with_jpl": "(records, jpl)",
    "fetch_jpl": "(*, offline=False, refresh=False)",
}
ERRORS = {"YarkocppError", "InputError", "FitError", "ServiceError"}

ATTRIBUTES = {
    "Observations": "name designations simulated left_out n_duplicates to_table",
    "Physical": "diameter period taxonomy H obliquity pole density thermal_inertia to_dict",
    "Orbit": "epoch state a1 a2 a3 amr name H covariance solved elements from_elements to_dict",
    "Detection": "tests fit_6d fit_7d fit_without_isolated max_drift isolated_tracklets diagnosis "
    "warnings physical settings to_dict to_table plot",
    "Fit": "name orbit solved errors covariance residuals a2 a2_sigma snr value sigma sigma_a "
    "element_sigmas rms chi2 converged stop_reason H H_scatter settings to_dict",
    "Path": "states partials",
    "MaxDrift": "y_max diameter_p15 diameter_p50 diameter_p85 taxonomy inputs histogram to_dict",
    "Forecast": "name detection summary apparitions a2 a2_sigma a2_typical radar_limit impact "
    "to_dict to_table",
    "Prediction": "name station rows orbit drift H frequency impact warnings to_dict to_table",
    "Encounters": "name encounters impacts impact_search start stop within orbit drift warnings "
    "to_dict to_table to_html plot",
    "Inference": "density thermal_inertia reliable samples prior_samples to_dict plot",
    "ThermalDrift": "dadt diurnal seasonal",
    "DensityFit": "median sigma n_used",
}
ANALYSIS_ATTRIBUTES = {
    "PowerLaw": "alpha alpha_sigma beta beta_sigma n",
    "SpinRatio": "ratio sigma n_retrograde n_prograde",
    "Comparison": "common other_model only_jpl only_ours regression",
    "Pair": "name verdict a2 a2_sigma a2_jpl a2_sigma_jpl jpl_model epsilon_1 epsilon_2 chi",
    "Line": "slope slope_sigma intercept intercept_sigma",
}

BODY = "diameter period taxonomy H obliquity pole density thermal-inertia"
SERVICES = "from gaia offline refresh"
SOURCES = f"only orbit physical until strict {SERVICES}"
THERMAL = "thermal-model percentile draws seed densities granvik-grid"
FITTING = "weights stations reject-chi2 recover-chi2 oblateness tolerance ephemeris"
VERDICT = (
    "all-stages diagnose max-sigma-a min-snr drift-sigmas tracklet-days isolation-years "
    "trusted-tracklets"
)
FLAGS = {
    "detect": f"{BODY} {SOURCES} {VERDICT} {THERMAL} {FITTING} html oef rwo json",
    "fit": f"{BODY} {SOURCES} {FITTING} solve fix errors residuals oef rwo prepared json",
    "drift": f"{BODY} {THERMAL} a e i offline json",
    "infer": f"{BODY} {SOURCES} {THERMAL} {FITTING} dadt a e i node peri model-error "
    "inertia-exponent plot samples json",
    "forecast": f"{BODY} {SOURCES} {THERMAL} {FITTING} start years limiting-magnitude "
    "min-elongation search-radius nights optical-sigma range-sigma radar-reach json",
    "predict": f"{BODY} {SOURCES} {THERMAL} {FITTING} at start stop step station radar frequency "
    "solve errors json",
    "encounters": f"{BODY} {SOURCES} {THERMAL} {FITTING} start stop within impacts method clones "
    "solve errors html json",
    "fetch": f"{SERVICES} out",
    "demo": "seed offline json",
    "survey": f"{SERVICES} {VERDICT} {THERMAL} {FITTING} out all-neas physical orbits ssodnet "
    "only identifications "
    "until strict workers scheduler timeout skip-short-arcs json",
    "diff": "run since list offline json",
    "export": "format out run offline",
    "report": "out jpl sbdb offline refresh json",
    "simulate": "out count seed orbits errors archive workers offline json",
}


def signature_of(function):
    """Without annotations, and without private fields."""
    parameters = inspect.signature(function).parameters.values()
    plain = [each.replace(annotation=each.empty) for each in parameters if each.name[0] != "_"]
    return str(inspect.Signature(plain))


def test_the_public_names():
    others = {"Detection", "Fit", "Observations", "analysis", "__version__"}
    assert set(yk.__all__) == set(dir(yk)) == SIGNATURES.keys() | ERRORS | others
    assert set(yk.analysis.__all__) == ANALYSIS_SIGNATURES.keys() | ANALYSIS_ATTRIBUTES.keys()
    assert all(getattr(yk, name).__doc__ for name in yk.__all__)


def test_importing_a_submodule_cannot_replace_a_public_name():
    submodules = {module.name for module in pkgutil.iter_modules(yk.__path__)}
    assert submodules & set(yk.__all__) == {"analysis"}


def test_the_signatures():
    for module, pinned in ((yk, SIGNATURES), (yk.analysis, ANALYSIS_SIGNATURES)):
        assert {name: signature_of(getattr(module, name)) for name in pinned} == pinned


def test_the_errors():
    assert all(issubclass(getattr(yk, name), yk.YarkocppError) for name in ERRORS)
    error = pickle.loads(pickle.dumps(yk.InputError("no date", "a.obs", 7)))
    assert isinstance(error, ValueError)
    assert (error.cause, error.source, error.line) == ("no date", "a.obs", 7)
    assert str(error) == "a.obs, line 7: no date"


@pytest.fixture(scope="module")
def results():
    observations, body = synthetic.observed(synthetic.nea(a2=-4e-13)), yk.Physical(diameter=30)
    detection = yk.detect(observations, body, draws=5000, diagnose=True)
    orbit = detection.fit_7d.orbit
    found = [
        *(observations, body, orbit, detection, detection.fit_7d, detection.max_drift),
        yk.propagate(orbit.state, orbit.epoch, [orbit.epoch + 9], partials=True),
        yk.forecast(observations, body, start="2017-01-01", years=2, draws=5000),
        yk.predict(observations, body, at="2017-01-01"),
        yk.encounters(orbit, start="2017-01-01", stop="2018-01-01", within=0.5),
        yk.infer(dadt=(-2e-3, 1e-4), a=1.1, e=0.2, i=6, H=21),
        yk.thermal_drift(1.1, 0.2, diameter=100, density=2000, period=4),
        yk.fit_density([2670, 1900, 2600], [30, 130, 500]),
    ]
    return {type(result).__name__: result for result in found}


@pytest.mark.parametrize("kind", ATTRIBUTES)
def test_a_result_has_its_attributes_is_frozen_and_can_be_pickled(results, kind):
    result, names = results[kind], ATTRIBUTES[kind].split()
    assert [name for name in names if not hasattr(result, name)] == []
    with pytest.raises(AttributeError):
        setattr(result, names[0], None)
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert repr(twin) == repr(result)
        assert "to_dict" not in names or twin.to_dict() == result.to_dict()


def test_the_attributes_of_the_analysis():
    for kind, names in ANALYSIS_ATTRIBUTES.items():
        assert set(names.split()) <= getattr(yk.analysis, kind).__annotations__.keys()


def test_a_fit_and_its_detection_use_the_same_names(results):
    fit, detection = results["Fit"], results["Detection"]
    for name in ("name", "a2", "a2_sigma", "snr"):
        assert getattr(fit, name) == fit.to_dict()[name] == getattr(detection, name)
    assert detection.fit_6d.a2 is None
    for name in ("y_max", "diameter_p50", "taxonomy", "physical"):
        assert results["MaxDrift"].to_dict()[name] == detection.to_dict()[name]


def test_an_orbit_is_picked_from_a_catalogue_by_one_name(tmp_path):
    header = "designation,epoch_jd_tt,a_au,e,i_deg,node_deg,peri_deg,M_deg\n"
    rows = "4,2460000.5,2.4,0.1,7,0,0,0\n433,2460000.5,1.5,0.2,11,0,0,0\n"
    (tmp_path / "orbits.csv").write_text(header + rows)
    for name in ("433", 433, ["A898 PA", "433"]):
        assert np.isclose(yk.read_orbit(tmp_path / "orbits.csv", name).elements.a, 1.5)


@pytest.mark.parametrize("function", ["detect", "fit"])
@pytest.mark.parametrize(
    "wrong",
    [{"physical": {"diameter": 3}}, {"orbit": "a.oef"}, {"settings": {}}, {"diagnose": "no"}],
)
def test_an_argument_of_the_wrong_kind_is_named(results, function, wrong):
    with pytest.raises(yk.InputError, match=f"^{next(iter(wrong))} must be"):
        getattr(yk, function)(results["Observations"], **wrong)


def test_the_flags_of_each_command():
    found = {
        name: {flag for each in main.cli.get_command(None, name).params for flag in each.opts}
        for name in main.COMMANDS
    }
    assert {name: {f for f in flags if f[0] == "-"} for name, flags in found.items()} == {
        name: {f"--{flag}" for flag in flags.split()} for name, flags in FLAGS.items()
    }


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["detect", "short.obs"], 0),
        (["fit", "short.obs"], 1),
        (["detect", "missing.obs"], 2),
        (["detect", "--no-such-flag"], 2),
        (["detect", "Bennu", "--offline"], 3),
    ],
)
def test_the_exit_statuses(cli, tmp_path, monkeypatch, arguments, expected):
    monkeypatch.chdir(tmp_path)
    one_night = synthetic.observed(synthetic.nea(), synthetic.tracklets([55_800], size=2))
    synthetic.saved(one_night, tmp_path / "short.obs")
    assert cli(*arguments)[0] == expected


def test_the_manual_promises_what_is_pinned_here():
    page = (DOCS / "python.md").read_text("utf-8")
    assert [name for name in yk.__all__ if not re.search(rf"`(yk\.)?{name}\b", page)] == []
    for kind, names in ATTRIBUTES.items():
        (row,) = re.findall(rf"^\| `{kind}`.*?\|(.*)", page, re.MULTILINE)
        assert set(re.findall(r"`(\w+)", row)) == set(names.split()), kind


def test_the_manual_has_every_flag():
    manual = "".join(page.read_text("utf-8") for page in DOCS.glob("*.md"))
    flags = {flag for flags in FLAGS.values() for flag in flags.split()}
    assert flags - set(re.findall(r"--([\w-]+)", manual)) == set()
