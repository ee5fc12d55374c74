"""One force at a time, against ASSIST, a formula or JPL's own ephemeris."""

import numpy as np
import pytest

import yarkocpp as yk
from support import synthetic
from support.oracles import AU_KM, AU_M, assist_state, metres_apart, spice_state
from support.synthetic import EPOCH
from yarkocpp.orbit.elements import drift_per_a2

KM_S = 86_400 / AU_KM
A1_PER_AMR = 1361 / 299_792_458 / 1000 * 86_400**2 / AU_M  # sunlight on 1 m²/t at 1 au, in au/d²


def after(state, days, **options):
    return yk.propagate(state, EPOCH, [EPOCH + days], **options).states[0]


@pytest.mark.parametrize("axis", range(3))
def test_each_non_gravitational_term_moves_the_orbit_as_in_assist(axis):
    state, terms = synthetic.nea().state, 1e-10 * np.eye(3)[axis]
    ours = after(state, 400, a1=terms[0], a2=terms[1], a3=terms[2])
    assert metres_apart(ours, after(state, 400)) > 1e4
    assert metres_apart(ours, assist_state(state, EPOCH, EPOCH + 400, terms)) < 0.1


def test_a2_drifts_the_semi_major_axis_at_the_mean_rate():
    orbit = yk.Orbit.from_elements(EPOCH, (1.6, 0.3, 25, 10, 50, 0))
    days = 3 * 365.2569 * 1.6**1.5
    with_it, without = (
        yk.Orbit(EPOCH + days, after(orbit.state, days, a2=a2)).elements.a for a2 in (-1e-12, 0)
    )
    expected = -1e-12 * drift_per_a2(1.6, 0.3) * days / 365.25e6
    assert with_it - without == pytest.approx(expected, rel=0.01)


def test_relativity_near_the_sun_is_that_of_assist():
    state = yk.Orbit.from_elements(EPOCH, (1.27, 0.93, 22, 265, 322, 340)).state
    assert metres_apart(after(state, 600), assist_state(state, EPOCH, EPOCH + 600, step=0.25)) < 1


def test_a_perturbing_asteroid_pulls_as_in_assist():
    passing = spice_state(2_000_001, EPOCH) + np.array([1e-4, -0.02, 0, 0, 0.002, 0])
    assert (
        metres_apart(after(passing, 50), assist_state(passing, EPOCH, EPOCH + 50, flyby=EPOCH + 10))
        < 0.1
    )


@pytest.mark.parametrize("body", ["Earth", "Sun"])
def test_oblateness_is_that_of_assist(body):
    if body == "Earth":
        offset = np.array([6e3, 0, 7e3, 0, 12 * 86_400, 3 * 86_400]) / AU_KM
        state, days = spice_state(399, EPOCH) + offset, 2
    else:
        state, days = yk.Orbit.from_elements(EPOCH, (0.8, 0.9, 30, 0, 0, 340)).state, 300
    ours, spherical = after(state, days, oblateness=True), after(state, days)
    theirs = assist_state(state, EPOCH, EPOCH + days, oblateness=True, step=0.25, flyby=EPOCH)
    assert metres_apart(ours, theirs) < 1e-3 * metres_apart(ours, spherical)


def test_radiation_pressure_in_sunlight_is_the_equivalent_a1():
    state = synthetic.nea().state
    pressed = after(state, 200, amr=0.3)
    assert metres_apart(pressed, after(state, 200)) > 1e4
    assert metres_apart(pressed, after(state, 200, a1=0.3 * A1_PER_AMR)) < 0.01


def sunlit_share(position, earth, sun):
    """By counting the points of the Sun's disc that the Earth does not cover."""
    to_sun, to_earth = sun - position, earth - position
    sun_radius, earth_radius = (
        np.arcsin(km / AU_KM / np.linalg.norm(v)) for km, v in ((695_700, to_sun), (6371, to_earth))
    )
    apart = np.arctan2(np.linalg.norm(np.cross(to_sun, to_earth)), to_sun @ to_earth)
    x, y = np.mgrid[-1:1:60j, -1:1:60j] * sun_radius
    disc = np.hypot(x, y) < sun_radius
    return (np.hypot(x - apart, y) > earth_radius)[disc].mean()


@pytest.mark.parametrize("behind_km", [60_000, 1_000_000, 2_500_000, -60_000])
def test_a_shadow_withholds_its_share_of_the_push(behind_km):
    earth, sun = spice_state(399, EPOCH), spice_state(10, EPOCH)
    outward = (earth - sun)[:3] / np.linalg.norm((earth - sun)[:3])
    across = np.cross(outward, (earth - sun)[3:])
    offset = np.concatenate(
        [behind_km / AU_KM * outward, 15 * KM_S * across / np.linalg.norm(across)]
    )
    start = after(earth + offset, -5)

    def final_velocity(**force):
        return yk.propagate(start, EPOCH - 5, [EPOCH + 0.04], **force).states[0, 3:]

    withheld = (final_velocity(a1=A1_PER_AMR) - final_velocity(amr=1)) @ outward
    times = EPOCH + np.linspace(-0.03, 0.03, 401)
    path = yk.propagate(start, EPOCH - 5, times).states
    shares = [
        sunlit_share(state[:3], spice_state(399, time)[:3], spice_state(10, time)[:3])
        for state, time in zip(path, times, strict=True)
    ]
    dark_days = np.trapezoid(1 - np.array(shares), times) * (behind_km > 0)
    push = A1_PER_AMR / np.sum((earth + offset - sun)[:3] ** 2)
    assert withheld / push == pytest.approx(dark_days, rel=0.03, abs=1e-6)


@pytest.mark.parametrize("number", [1, 4, 704])
def test_a_perturber_does_not_pull_on_itself(number):
    ours = after(spice_state(2_000_000 + number, EPOCH), 1500)
    # JPL's run had hundreds of asteroids more, which are worth some kilometres.
    assert metres_apart(ours, spice_state(2_000_000 + number, EPOCH + 1500)) < 10_000
