"""The vector formula, against published formulas written out independently."""

import math

import numpy as np
import pytest

import yarkocpp as yk

BENNU = {"diameter": 488, "density": 1200, "period": 4.29, "thermal_inertia": 300}
AU_PER_MY = 210.9495  # of 1 m/s


def vokrouhlicky_1999(a, frequency, diameter, density, thermal_inertia):
    """G sin δ/(1 + χ) in its real-valued form, times 8Φ/9n: the drift on a circular orbit."""
    flux, n = 1361.166 / a**2, 1.990984e-7 * a**-1.5
    theta = thermal_inertia * math.sqrt(frequency) * a**1.5 / 3.444174
    x = math.sqrt(2) * diameter / 2 * density * 800 * math.sqrt(frequency) / thermal_inertia
    cos, sin, decay = math.cos(x), math.sin(x), math.exp(-x)
    share = theta / (theta + x)
    A = -(x + 2) * decay - ((x - 2) * cos - x * sin)
    B = -x * decay - (x * cos + (x - 2) * sin)
    C = A + share * (3 * (x + 2) * decay + 3 * (x - 2) * cos + x * (x - 3) * sin)
    D = B + share * (x * (x + 3) * decay - x * (x - 3) * cos + 3 * (x - 2) * sin)
    lag = (complex(A, B) / complex(C, D)).imag * (1 - share)
    return -8 / 9 * 1.5 * flux / (diameter * density * 299_792_458 * n) * lag * AU_PER_MY


@pytest.mark.parametrize(
    ("a", "e", "body", "large", "finite"),
    [
        (1.126, 0.204, (488, 1200, 4.29, 300), 2.14103e-3, 2.14118e-3),
        (1.078, 0.827, (1000, 2700, 2.27, 250), 7.6827e-4, 7.6827e-4),
        (1.0, 0.3, (2, 1500, 24, 400), 0.43830, 0.45092),
    ],
)
def test_reference_values(a, e, body, large, finite):
    body = dict(zip(BENNU, body, strict=True))
    assert yk.thermal_drift(a, e, **body, finite_size=False).dadt == pytest.approx(large, rel=5e-5)
    assert yk.thermal_drift(a, e, **body).dadt == pytest.approx(finite, rel=5e-5)


@pytest.mark.parametrize("diameter", [0.1, 2, 30, 500])
@pytest.mark.parametrize("obliquity", [0, 35, 90, 150, 180])
def test_a_circular_orbit_follows_the_classical_formulas(diameter, obliquity):
    body = {"diameter": diameter, "density": 2500, "thermal_inertia": 400}
    drift = yk.thermal_drift(1.5, 0, **body, period=6, obliquity=obliquity, spin_longitude=70)
    day = vokrouhlicky_1999(1.5, 2 * math.pi / (6 * 3600), **body)
    year = vokrouhlicky_1999(1.5, 1.990984e-7 * 1.5**-1.5, **body)
    tilt = math.radians(obliquity)
    assert drift.diurnal == pytest.approx(day * math.cos(tilt), rel=1e-4, abs=1e-12)
    assert drift.seasonal == pytest.approx(-year / 2 * math.sin(tilt) ** 2, rel=1e-4, abs=1e-12)


def test_an_eccentric_orbit_matches_a_plain_average_over_time():
    a, e, tilt, longitude = 1.3, 0.7, math.radians(60), math.radians(25)
    n = 1.990984e-7 * a**-1.5
    anomaly = np.linspace(0, 2 * np.pi, 2000, endpoint=False)  # eccentric
    r, root = 1 - e * np.cos(anomaly), math.sqrt(1 - e * e)
    radial = np.stack([np.cos(anomaly) - e, root * np.sin(anomaly), 0 * r], 1) / r[:, None]
    velocity = np.stack([-np.sin(anomaly), root * np.cos(anomaly), 0 * r], 1) / r[:, None]
    spin = np.array([*(np.sin(tilt) * np.array([np.cos(longitude), np.sin(longitude)])), 0.5])

    def gammas(frequency):
        theta = (300 * math.sqrt(frequency) * (a * r) ** 1.5 / 3.444174)[:, None]
        return np.array([-theta, 2 + theta]) / (2 + 2 * theta + theta**2)

    (day1, day2), (year1, year2) = gammas(2 * math.pi / (4.29 * 3600)), gammas(n)
    across = np.cross(radial, spin)
    force = day1 * across + day2 * np.cross(spin, across)
    force += ((year2 * radial + year1 * np.cross([0, 0, 1], radial)) @ spin)[:, None] * spin
    kappa = 4 / 9 * 1.5 * 1361.166 / (a * r) ** 2 / (488 * 1200 * 299_792_458)
    expected = np.mean(2 / n * kappa * (force * velocity).sum(1) * r) * AU_PER_MY

    found = yk.thermal_drift(a, e, **BENNU, obliquity=60, spin_longitude=25, finite_size=False)
    assert found.dadt == pytest.approx(expected, rel=1e-5)


def test_bennu_drifts_as_measured():
    """Chesley et al. (2014): these properties give the observed −19.0e-4 au/My."""
    body = {"diameter": 492, "density": 1260, "period": 4.297, "thermal_inertia": 310}
    drift = yk.thermal_drift(1.126, 0.204, **body, obliquity=175, emissivity=0.9)
    assert drift.dadt == pytest.approx(-19.0e-4, rel=0.1)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"e": 1}, "eccentricity"),
        ({"a": -1}, "semi-major"),
        ({"diameter": 0}, "diameter"),
        ({"density": math.nan}, "density"),
        ({"period": math.inf}, "period"),
        ({"obliquity": 200}, "obliquity"),
        ({"emissivity": 0}, "emissivity"),
    ],
)
def test_impossible_values_are_named(change, named):
    with pytest.raises(yk.InputError, match=named):
        yk.thermal_drift(**{"a": 1.1, "e": 0.2} | BENNU | change)
