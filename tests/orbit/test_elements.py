import numpy as np
import pytest
import spiceypy
from hypothesis import given
from hypothesis import strategies as st

import yarkocpp as yk
from yarkocpp.constants import GM_SUN
from yarkocpp.orbit.elements import Elements, elements_of, state_of

angles = st.floats(0, 360, exclude_max=True)
ellipses = st.builds(
    Elements, st.floats(0.3, 50), st.floats(0, 0.99), st.floats(0, 180), angles, angles, angles
)
hyperbolas = st.builds(
    Elements,
    st.floats(-20, -0.5),
    st.floats(1.01, 6),
    st.floats(0, 180),
    angles,
    angles,
    st.floats(-2000, 2000),
)


def close(first, second):
    first, second = np.reshape(first, (2, 3)), np.reshape(second, (2, 3))
    return (np.linalg.norm(first - second, axis=1) < 1e-9 * np.linalg.norm(second, axis=1)).all()


@given(ellipses | hyperbolas)
def test_the_state_is_that_of_spice(elements):
    a, e, *degrees = elements
    ecliptic = spiceypy.conics([a * (1 - e), e, *np.radians(degrees), 0, GM_SUN], 0)
    assert close(state_of(elements), spiceypy.sxform("ECLIPJ2000", "J2000", 0) @ ecliptic)


@given(ellipses | hyperbolas)
def test_a_state_survives_the_round_trip_even_if_circular_or_flat(elements):
    state = state_of(elements)
    assert close(state_of(elements_of(state)), state)


@pytest.mark.parametrize("elements", [(1.1, 0.2, 6, 2, 66, 101), (-3, 1.4, 122, 300, 200, -40)])
def test_elements_survive_the_round_trip_through_the_barycentre(elements):
    assert yk.Orbit.from_elements(2_460_000.5, elements).elements == pytest.approx(elements)


@pytest.mark.parametrize(("a", "e"), [(1, 1), (1, 1.5), (-1, 0.5), (1, -0.1), (np.nan, 0.1)])
def test_elements_of_no_orbit_are_refused(a, e):
    with pytest.raises(yk.InputError):
        state_of(Elements(a, e, 0, 0, 0, 0))
