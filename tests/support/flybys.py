"""Simulated orbits that are aimed past the Earth."""

import json

import numpy as np

import yarkocpp as yk
from support.oracles import AU_KM, spice_state

JD = 2_462_000.5  # 17 August 2028
KM_S = 86_400 / AU_KM
SPAN = {"start": "2028-08-01", "stop": "2028-09-01"}


def flyby(distance_km, speed_km_s=12.0, sigma_km=1.0, days=200.0, a2_sigma=None):
    """Its perigee is at JD. Its epoch is `days` earlier, and `sigma_km` is its σ then."""
    relative = np.r_[np.array([0, 0.6, 0.8]) * distance_km / AU_KM, speed_km_s * KM_S, 0, 0]
    path = yk.propagate(spice_state(399, JD) + relative, JD, [JD - days], oblateness=True)
    sigmas = [sigma_km / AU_KM] * 3 + [sigma_km / AU_KM / 1000] * 3 + [a2_sigma] * bool(a2_sigma)
    solved = ("A2",) * bool(a2_sigma)
    covariance = np.diag(np.square(sigmas))
    return yk.Orbit(JD - days, path.states[0], covariance=covariance, solved=solved, name="2028 XX")


def impactor(sigma_km=1.0):
    """It reaches the ground about 100 s after JD."""
    relative = np.r_[7500 / AU_KM, 0, 0, -11 * KM_S, 8 * KM_S, 0]
    path = yk.propagate(spice_state(399, JD) + relative, JD, [JD - 20], oblateness=True)
    covariance = np.diag(np.square([sigma_km / AU_KM] * 3 + [sigma_km / AU_KM / 1000] * 3))
    return yk.Orbit(JD - 20, path.states[0], covariance=covariance)


def saved(orbit, path):
    labels = {"covariance_labels": ["x", "y", "z", "vx", "vy", "vz"]}
    record = orbit.to_dict() | labels | {"covariance": orbit.covariance.tolist()}
    path.write_text(json.dumps({"name": "2028 XX", "orbit": record}))
    return path
