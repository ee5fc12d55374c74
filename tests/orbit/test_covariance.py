import copy
import dataclasses
import json
import pickle

import numpy as np
import pytest

import yarkocpp as yk
from yarkocpp.constants import AU_KM, J2000_JD
from yarkocpp.fitting.oef_writer import format_oef
from yarkocpp.orbit.covariance import at_epoch
from yarkocpp.orbit.read import parse_orbit
from yarkocpp.orbit.state import covariance_of
from yarkocpp.solar_system import EARTH, solar_system

STATE = (1.0, 0.1, 0.0, 0.0, 0.016, 0.005)
SIGMAS = np.array([1e-8] * 3 + [1e-10] * 3 + [1e-15])


def known():
    return yk.Orbit(J2000_JD, STATE, a2=1e-14, covariance=np.diag(SIGMAS**2))


def parse(content):
    return parse_orbit("a", (content if isinstance(content, str) else json.dumps(content)).encode())


def assert_same_ellipsoid(one, other, tolerance):
    """Along every axis, the thinnest too."""
    scale = np.outer(*[np.sqrt(one.diagonal())] * 2)
    ratios = np.linalg.eigvals(np.linalg.solve(one / scale, other / scale))
    assert ratios == pytest.approx(1, abs=tolerance)


@pytest.fixture(scope="module")
def fit(shared):
    return yk.fit(yk.read_observations(shared / "data/objects/2009BD.rwo"), "A1,A2,A3")


@pytest.mark.parametrize("again", [copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o))])
@pytest.mark.parametrize("change", [{"epoch": 2_451_546}, {"state": np.ones(6)}, {"a2": 0.0}])
def test_a_changed_orbit_loses_its_covariance_and_a_renamed_one_keeps_it(again, change):
    orbit = dataclasses.replace(again(known()), name="2009 BD", H=28.0)
    assert (orbit.solved, orbit.covariance[6, 6]) == (("A2",), SIGMAS[6] ** 2)
    assert len({orbit, orbit, known()}) == 2
    changed = dataclasses.replace(orbit, **change)
    assert (changed.covariance, changed.solved) == (None, ())
    with pytest.raises(yk.InputError, match=r"2009 BD has no covariance.*was changed"):
        covariance_of(changed)
    renewed = dataclasses.replace(orbit, **change, covariance=4 * orbit.covariance)
    assert renewed.covariance[6, 6] == 4 * SIGMAS[6] ** 2


@pytest.mark.parametrize(
    ("covariance", "cause"),
    [
        (np.eye(8), "one row and one column for each"),
        (np.full((6, 6), np.nan), "unreadable"),
        (np.tri(6), "not symmetric"),
        (2 * np.eye(6) - 0.5, "not positive"),
        (np.zeros((6, 6)), "not positive"),
        ("large", "matrix of numbers"),
    ],
)
def test_what_is_no_covariance_is_refused(covariance, cause):
    with pytest.raises(yk.InputError, match=cause):
        yk.Orbit(J2000_JD, STATE, covariance=covariance)


def test_a_fits_covariance_survives_its_json_and_its_oef(fit):
    assert fit.orbit.covariance.tolist() == fit.covariance.tolist()
    for content in (fit.to_dict(), fit.orbit.to_dict(), format_oef(fit)):
        orbit = parse(content)
        assert orbit.solved == ("A1", "A2", "A3")
        assert_same_ellipsoid(fit.covariance, orbit.covariance, 1e-2)


def test_an_oef_that_lacks_a_solved_parameter_is_only_a_start(fit):
    lines = [line for line in format_oef(fit).splitlines() if not line.startswith("! COV A3")]
    with pytest.raises(yk.InputError, match="A3 was solved for"):
        covariance_of(parse("\n".join(lines)))
    del lines[next(k for k, line in enumerate(lines) if line.startswith(" COV"))]
    with pytest.raises(yk.InputError, match="COV has 25 numbers, where LSP calls for 28"):
        covariance_of(parse("\n".join(lines)))


def test_neoccs_two_epochs_give_one_covariance(shared):
    mean, present = (yk.read_orbit(shared / f"data/orbits/101955.ke{k}") for k in (0, 1))
    carried = at_epoch(mean, present.epoch).covariance
    assert carried.diagonal() / present.covariance.diagonal() == pytest.approx(1, abs=0.01)


def test_equinoctial_elements_give_the_covariance_of_our_own_fit(shared):
    theirs = yk.read_orbit(shared / "data/orbits/2009BD.srp.eq0")
    observations = yk.read_observations(shared / "data/objects/2009BD.rwo")
    ours = at_epoch(yk.fit(observations, "A2,AMR", weights="file").orbit, theirs.epoch)
    assert theirs.solved == ours.solved == ("A2", "AMR")
    assert ours.covariance.diagonal() / theirs.covariance.diagonal() == pytest.approx(1, abs=0.03)


def test_jpls_apophis_has_jpls_uncertainty_in_2029(shared):
    closest = 2_462_240.407091969
    orbit = at_epoch(yk.read_orbit(shared / "data/orbits/99942.sbdb.json"), closest)
    offset = (orbit.state - solar_system().states(EARTH, np.array([closest - J2000_JD]))[0])[:3]
    sigma = np.sqrt(offset @ orbit.covariance[:3, :3] @ offset / (offset @ offset)) * AU_KM
    assert (orbit.solved, sigma) == (("A1", "A2"), pytest.approx(1.093, rel=0.01))


def round_elements(orbit):
    for element in orbit["elements"]:
        element["value"] = f"{float(element['value']):.4f}"


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda orbit: orbit.pop("covariance"), "cov=mat"),
        (lambda orbit: orbit["model_pars"].pop(), "comet's law"),
        (lambda orbit: orbit["model_pars"].append({"name": "DT", "value": "30"}), "has DT"),
        (lambda orbit: orbit["covariance"].pop("elements"), "another epoch"),
        (lambda orbit: orbit["covariance"]["data"].pop(), "missing or unreadable"),
        (lambda orbit: orbit["covariance"].update(epoch="soon"), "epoch"),
        (round_elements, "full-prec=1"),
    ],
)
def test_a_reply_of_jpl_that_would_mislead_is_only_a_start(shared, spoil, cause):
    reply = json.loads((shared / "data/orbits/99942.sbdb.json").read_text())
    spoil(reply["orbit"])
    with pytest.raises(yk.InputError, match=cause):
        covariance_of(parse(reply))


def test_jpls_thermal_model_of_bennu_is_not_taken_for_gravity(shared):
    with pytest.raises(yk.InputError, match="RHO"):
        covariance_of(yk.read_orbit(shared / "data/orbits/101955.sbdb.json"))


def test_the_mpcs_cartesian_and_cometary_covariances_agree(shared):
    record = json.loads((shared / "data/replies/mpc_orb_2062.json").read_text())
    orbit, cometary = parse([{"mpc_orb": [record]}, 200]), record["COM"]
    assert (orbit.name, orbit.H, orbit.solved) == ("2062", 17.108, ("A2",))
    assert (orbit.a2, orbit.covariance[6, 6] ** 0.5) == pytest.approx(
        (-1.55008e-14, 1.32421e-15), rel=1e-5, abs=0
    )
    *elements, a2 = cometary["coefficient_values"]
    cells = [cell for cell in cometary["covariance"].values() if cell is not None]
    other = parse(
        f"2062\n COM {' '.join(map(repr, elements))}\n MJD 59800 TDT\n LSP 1 2 7 2\n NGR 0 {a2}\n"
        f" COV {' '.join(map(repr, cells))}\n"
    )
    assert other.state == pytest.approx(orbit.state, abs=1e-9)
    assert_same_ellipsoid(other.covariance, orbit.covariance, 1e-3)
    record["CAR"]["coefficient_names"][6] = "A2"
    with pytest.raises(yk.InputError, match="law of force"):
        covariance_of(parse(record))
