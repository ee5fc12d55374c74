"""Simulated results, complete down to their evidence, for tests of pages and figures."""

import numpy as np

from support.survey_stores import record

HOSTILE_NAMES = ("<script>alert(1)</script>", "../x", '"><img src=x>', "=1+1", "$\\frac$ é")


def measured(name, verdict="accepted", a2=-4.5e-14, diameter=490.0, **values):
    """A result with a 7-parameter fit at S/N 10."""
    sigma = abs(a2) / 10
    test = {"name": "significant", "quantity": "S/N", "value": 10.0, "relation": "≥"}
    figures = {
        "a2": a2,
        "a2_sigma": sigma,
        "dadt": a2 * 4e10,
        "dadt_sigma": sigma * 4e10,
        "snr": 10.0,
        "y_max": 2.3e-3,
        "sigma_a": 2e-10,
        "arc_years": 20.0,
        "rms_6d": 0.9,
        "rms_7d": 0.5,
        "n_optical": 300,
        "n_optical_rejected": 3,
        "n_radar": 6,
        "n_radar_rejected": 0,
        "diameter_p15": 0.9 * diameter,
        "diameter_p50": diameter,
        "diameter_p85": 1.1 * diameter,
        "diameter_modelled": False,
        "tests": [test | {"threshold": 3.0, "unit": None, "passed": True}],
        "simulated": True,
    }
    return record(name, verdict, **figures | values)


def evidence(n=300):
    """The first 3 observations are isolated, and the last 3 are rejected blunders of 500″."""
    random = np.random.default_rng(1)
    mjd = np.sort(np.r_[[47_000, 47_000.1, 47_001], random.uniform(51_000, 59_000, n - 3)])
    ra, dec = random.normal(0, 0.3, (2, n))
    ra[-3:] = 500
    used = [True] * (n - 3) + [False] * 3
    optical = {
        "mjd": mjd.tolist(),
        "ra_7d": ra.tolist(),
        "dec_7d": dec.tolist(),
        "ra_6d": (ra + ((mjd - 55_000) / 5000) ** 2).tolist(),
        "dec_6d": dec.tolist(),
        "used_6d": used,
        "used_7d": used,
        "isolated": [True] * 3 + [False] * (n - 3),
    }
    radar = {
        "mjd": [52_000, 52_001, 56_000],
        "is_doppler": [False, True, False],
        "residual_6d": [3.0, 0.1, None],
        "residual_7d": [0.1, 0.1, -0.2],
        "sigma": [0.2] * 3,
        "used_6d": [False, True, True],
        "used_7d": [True] * 3,
    }
    bell = np.exp(-(np.linspace(-3, 3, 60) ** 2) / 2)
    drift = {
        "edges": np.geomspace(3e-4, 4e-3, 61).tolist(),
        "probability": (bell / bell.sum()).tolist(),
    }
    return {"optical": optical, "radar": radar, "drift": drift}


def diagnosis(label="station 691"):
    subsets = [
        {"kind": "station", "label": text, "n_observations": 9, "a2": a2, "a2_sigma": 6e-15}
        | {"snr": abs(a2) / 6e-15}
        for text, a2 in ((label, -1.2e-14), ("apparition of 2005", -4.0e-14))
    ]
    force = {"solved": ["A2", "AMR"], "rms": 0.49, "delta_chi2": 29.5}
    force |= {"values": {"A2": -4e-14, "AMR": 0.244}, "sigmas": {"A2": 5e-15, "AMR": 0.045}}
    return {
        "explanation": "astrometry",
        "reason": f"The signal rests on {label}.",
        "most_influential": subsets[0],
        "false_alarm_probability": 0.031,
        "influence": subsets,
        "other_forces": [force],
        "radiation_pressure": {"amr": 0.244, "amr_sigma": 0.045}
        | {"implied_density": 640.0, "plausible": True},
        "spin": "retrograde",
        "density": {"p15": 900.0, "p50": 1200.0, "p85": 1500.0},
        "thermal_inertia": {"p15": 150.0, "p50": 260.0, "p85": 370.0},
    }


def opinion(confidence, station="691"):
    reason = f"It rests most on station {station}."
    return {"a2": -3e-14, "a2_sigma": 6e-15, "snr": 5.0, "confidence": confidence, "reason": reason}


def outgassing():
    """Its false-alarm probability is at the floor."""
    force = {"solved": ["A2", "A3"], "rms": 0.49, "delta_chi2": 60.0}
    force |= {"values": {"A2": -4e-14, "A3": -1.7e-11}, "sigmas": {"A2": 5e-15, "A3": 2e-12}}
    force["robust_values"] = {"A2": -3e-14, "A3": -1.6e-11}
    force["robust_sigmas"] = {"A2": 6e-15, "A3": 2.3e-12}
    return diagnosis() | {
        "explanation": "outgassing",
        "reason": "The data need A3.",
        "false_alarm_probability": 0.0002,
        "other_forces": [force],
        "forces": ["A2", "A3"],
    }


def every_opinion():
    """Each confidence, accepted and rejected; then a dark comet, and an object with no A2."""
    return [
        measured("1", "accepted", robust=opinion("secure")),
        measured("2", "accepted", robust=opinion("fragile")),
        measured("3", "accepted", robust=opinion("absent", "<b>532</b>")),
        measured("4", "not_significant", robust=opinion("secure")),
        measured("5", "too_large", robust=opinion("fragile")),
        measured("6", "not_significant", robust=opinion("absent")),
        measured("7", "not_significant", robust=opinion("absent"), diagnosis=outgassing()),
        record("8", "orbit_too_uncertain"),
    ]
