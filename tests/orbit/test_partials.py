"""Every partial derivative against central differences."""

import numpy as np
import pytest

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp import Orbit, Settings
from yarkocpp.constants import AU_KM, J2000_JD
from yarkocpp.observations.prepare import prepare
from yarkocpp.orbit.prediction import Predictor
from yarkocpp.orbit.state import PARAMETERS
from yarkocpp.solar_system import EARTH, solar_system

FORCES = {"a1": 1e-9, "a2": -1e-10, "a3": 1e-9, "amr": 3.0}
STEPS = np.array([*[1e-8] * 3, *[1e-10] * 3, 1e-12, 1e-12, 1e-12, 0.01])
NOW = synthetic.EPOCH - J2000_JD


def differences(orbit, function, steps=STEPS):
    def at(change):
        return function(
            Orbit(orbit.epoch, orbit.state + change[:6], *(orbit.parameters + change[6:]))
        )

    columns = [(at(step) - at(-step)) / (2 * step.sum()) for step in np.diag(steps)]
    return np.stack(columns, axis=-1)


def worst_error(ours, theirs):
    """Relative, of the worst column."""
    return (np.linalg.norm(ours - theirs, axis=0) / np.linalg.norm(theirs, axis=0)).max()


def check_states(orbit, times, settings, limit, steps=STEPS):
    def predictor(orbit):
        return Predictor(orbit, times.min(), times.max(), PARAMETERS, settings)

    expected = differences(orbit, lambda changed: predictor(changed).states(times), steps)
    for ours, theirs in zip(predictor(orbit).partials(times), expected, strict=True):
        assert worst_error(ours[:3], theirs[:3]) < limit
        assert worst_error(ours[3:], theirs[3:]) < limit


@pytest.mark.parametrize("elements", [synthetic.ELEMENTS, (1.078, 0.827, 22.8, 88, 31, 100)])
def test_of_the_state_by_the_start_and_every_force(elements):
    orbit = Orbit.from_elements(synthetic.EPOCH, elements, **FORCES)
    check_states(orbit, NOW + np.array([-1500.3, 333.3, 3000.7]), Settings(), 1e-4)


def test_through_a_deep_encounter_with_an_oblate_earth():
    offset = np.array([7e3, 0, 5e3, 0, 12 * 86_400, 0]) / AU_KM
    nearest = Orbit(synthetic.EPOCH, solar_system().states(EARTH, np.array([NOW]))[0] - offset)
    settings = Settings(oblateness=True)
    start = Predictor(nearest, NOW - 30, NOW, settings=settings).states(np.array([NOW - 30]))[0]
    orbit = Orbit(synthetic.EPOCH - 30, start, a2=1e-13, amr=0.01)
    steps = STEPS * np.repeat([0.1, 0.3, 1], [3, 3, 4])
    check_states(orbit, NOW + np.array([5.0, 30.0]), settings, 1e-4, steps)


@pytest.mark.parametrize("solved", [("A3",), ("A2", "AMR"), ("A1", "A3", "AMR")])
def test_a_column_is_the_same_whatever_else_is_solved_for(solved):
    def partials(names):
        return Predictor(synthetic.nea(**FORCES), NOW, NOW + 500, names).partials([NOW + 500])[0]

    columns = [*range(6), *(6 + PARAMETERS.index(name) for name in solved)]
    assert worst_error(partials(solved), partials(PARAMETERS)[:, columns]) < 1e-9


NIGHTS = np.array([53_600.2, 53_633.3, 53_700.4, 55_830.1])
OBSERVABLES = {
    "optical": ({}, None),
    "correlated": ({"correlation": 0.8}, None),
    "timing ellipse": ({"time_sigma": 30.0, "correlation": -0.3}, None),
    "Gaia": ({"full_deflection": 1}, None),
    "delay": (None, {}),
    "Doppler": (None, {"is_doppler": True}),
    "bistatic delay": (None, {"receiver": "251"}),
    "bistatic Doppler": (None, {"receiver": "251", "is_doppler": True}),
    "surface": (None, {"surface": True}),
}


@pytest.mark.parametrize("observable", OBSERVABLES)
def test_of_each_observable(observable):
    changes, echo = OBSERVABLES[observable]
    orbit = synthetic.nea(**FORCES)
    rows = synthetic.tracklets(NIGHTS if echo is None else NIGHTS[:0], size=1)
    echoes = None if echo is None else made_up.radar(len(NIGHTS), mjd=NIGHTS, **echo)
    astrometry = prepare(synthetic.observed(orbit, rows, echoes, noise=0))
    optical, radar = astrometry.optical, astrometry.radar
    for name, value in (changes or {}).items():
        optical[name] = value
    radar["bounce_radius"] = 0.25 * astrometry.observations.radar["surface"]

    def model(orbit):
        return Predictor(orbit, 2000, 4400, PARAMETERS).observe(optical, radar)

    expected = differences(orbit, lambda changed: -model(changed).whitened)
    assert worst_error(model(orbit).design, expected) < 1e-3


def test_of_the_semi_major_axis():
    fit = yk.fit(synthetic.observed(synthetic.nea(), synthetic.tracklets(synthetic.NIGHTS[:10])))
    gradient = differences(fit.orbit, lambda orbit: np.array(orbit.elements.a))[:6]
    assert fit.sigma_a == pytest.approx((gradient @ fit.covariance @ gradient) ** 0.5, rel=1e-4)
