"""Inferred bodies and expected drifts beside published ones. Exits with 1 if a criterion is missed.

docs/inference.md shows the figures.
"""

import argparse
import logging
import math
import sys
import time
from collections.abc import Callable

import numpy as np

import yarkocpp as yk
from markdown_tables import duration, print_table
from reference_data import BENNU, EROS, observations_of
from yarkocpp.inferring.result import Inference
from yarkocpp.physical.drift import draw_body

Row = tuple[str, str, str, bool]
"""What is asked, its goal, what was measured, and whether the goal is met."""

BENNU_DENSITY = 1191.5  # from OSIRIS-REx
BENNU_BODY = yk.Physical((488, 19), 4.296, obliquity=177.6, thermal_inertia=(310, 70))
EROS_BODY = yk.Physical(16_840, 5.27, obliquity=89, density=2670)
# Fenucci et al. (2021)
PT = {"dadt": (-8.719e-3, 1.147e-3), "a": 1.31542, "e": 0.21633, "i": 2.2208}
PT_BODY, PT_MODES = yk.Physical(period=0.1833, H=(24.017, 0.3)), (1e-4, 5e-3)
# Fenucci et al. (2025), whose two inertias are 150 +90 −45 and 181 +95 −60
KAMOOALEWA, KAMOOALEWA_DRIFT, KAMOOALEWA_INERTIA = "469219", (-6.735e-3, 0.470e-3), (105, 276)
SHARES = {"p15": 0.15, "p50": 0.5, "p85": 0.85}


def spread(found: dict[str, float]) -> str:
    return "{p50:.0f} ({p15:.0f} to {p85:.0f})".format(**found)


def bennu_and_eros() -> list[Row]:
    rows = []
    for label, taxonomy in (("no class", None), ("class B", "B")):
        density = yk.infer(observations_of(BENNU), BENNU_BODY, taxonomy=taxonomy).density
        ratio = density["p85"] / density["p15"]
        holds = density["p15"] < BENNU_DENSITY < density["p85"]
        rows.append((f"Bennu's density, {label}", f"holds {BENNU_DENSITY}", spread(density), holds))
        rows.append(("Its p85 / p15", "below 1.6", f"{ratio:.2f}", ratio < 1.6))
    for label, name, body, goal in (
        ("Bennu", BENNU, BENNU_BODY, True),
        ("Eros", EROS, EROS_BODY, False),
    ):
        found = yk.detect(observations_of(name), body)
        expected = found.expected_drift
        shown = "{dadt:.2e} beside {p05:.1e} to {p95:.1e}, chance {probability:.1g}"
        words = "agrees" if goal else "does not agree"
        met = expected["agrees"] is goal
        rows.append((f"{label}'s drift", words, shown.format(dadt=found.dadt, **expected), met))
    return rows


def small_bodies() -> list[Row]:
    pt = yk.infer(physical=PT_BODY, **PT)
    modes, below = pt.conductivity["modes"], np.mean(pt.samples["conductivity"] < 0.1)
    is_near = len(modes) == 2 and all(abs(np.log(np.divide(modes, PT_MODES))) < math.log(3))
    constant = yk.infer(physical=PT_BODY, inertia_exponent=0, **PT).conductivity["modes"]
    fitted = yk.fit(observations_of(KAMOOALEWA))
    body = yk.Physical(period=28.45 / 60, H=(fitted.H, fitted.H_scatter))
    inertia = yk.infer(None, body, fitted.orbit, dadt=KAMOOALEWA_DRIFT).thermal_inertia
    low, high = KAMOOALEWA_INERTIA
    shown = f"{spread(inertia)}, modes {listed(inertia['modes'], '.0f')}"
    overlaps = inertia["p15"] < high and inertia["p85"] > low
    return [
        (
            "2011 PT's conductivity",
            "modes within a factor 3 of 1e-4 and 5e-3",
            f"{listed(modes, '.1e')}; at constant inertia, {listed(constant, '.1e')}",
            is_near,
        ),
        ("Its share below 0.1 W/m/K", "95% ± 4%", f"{below:.1%}", abs(below - 0.95) <= 0.04),
        ("Kamoʻoalewa's inertia", f"overlaps {low} to {high}", shown, overlaps),
    ]


def listed(values: list[float], form: str) -> str:
    return " and ".join(format(value, form) for value in values)


def simulated(random: np.random.Generator) -> tuple[dict[str, float], Inference]:
    """A body and its inference. The truth owes nothing to the inference's own draws or formula."""
    a, e, i, H = (random.uniform(*span) for span in ((0.8, 2.2), (0, 0.7), (0, 25), (18, 26)))
    drawn = draw_body(a, e, i, H, int(random.integers(2**63)))
    cosines = np.linspace(-1, 1, 20_001)
    weights = np.polyval([1.12, -0.32, 0.13], cosines)
    truth = {
        "diameter": drawn.diameter,
        "density": drawn.density,
        "period": drawn.period,
        "thermal_inertia": math.sqrt(drawn.density * 800 * 10 ** random.uniform(-7, 2)),
        "obliquity": math.degrees(math.acos(random.choice(cosines, p=weights / weights.sum()))),
    }
    dadt = yk.thermal_drift(a, e, **truth, spin_longitude=drawn.spin_longitude).dadt
    dadt *= random.lognormal(0, 0.15)
    sigma = yk.max_drift(a, e, i, H, draws=5000).y_max * 10 ** random.uniform(-3, -1)
    # Each is measured in half of the bodies, so much better than its prior that the prior's own
    # shape does not matter. The period follows from the diameter, and so would give it away.
    errors = {"diameter": 0.05 * truth["diameter"], "obliquity": 3.0}
    errors["thermal_inertia"] = 0.1 * truth["thermal_inertia"]
    known = {
        name: (abs(random.normal(truth[name], error)), error)
        for name, error in errors.items()
        if random.random() < 0.5
    }
    if "obliquity" in known:
        known["obliquity"] = 180 - abs(180 - known["obliquity"][0]), errors["obliquity"]
    measured = random.normal(dadt, sigma), sigma
    # thermal_drift holds the inertia constant; a test checks the variation with temperature.
    return truth, yk.infer(dadt=measured, a=a, e=e, i=i, H=H, inertia_exponent=0, **known)


def coverage(count: int, seed: int) -> list[Row]:
    random, cases = np.random.default_rng(seed), []
    for _ in range(count):
        truth, found = simulated(random)
        if found.density:
            cases.append((truth, found.to_dict()))
    rows = [
        ("Simulated bodies weighed", "98%", f"{len(cases)} of {count}", len(cases) >= 0.98 * count)
    ]
    for name in ("density", "thermal_inertia"):
        shares = [np.mean([truth[name] < it[name][key] for truth, it in cases]) for key in SHARES]
        told = np.mean([it[name]["informative"] for _, it in cases])
        is_met = all(abs(np.subtract(shares, list(SHARES.values()))) <= 0.06)
        shown = f"{', '.join(f'{share:.3f}' for share in shares)}; informative in {told:.0%}"
        what = f"Share of their true {name.replace('_', ' ')} below p15, p50, p85"
        rows.append((what, "each within 0.06", shown, is_met))
    return rows


def cpu_time(work: Callable[[], object]) -> float:
    times = []
    for _ in range(5):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def speed() -> list[Row]:
    """Of the whole call. An impossible drift takes the most draws."""
    orbit, phaethon = {"a": 1.126, "e": 0.204, "i": 6.03}, {"a": 1.271, "e": 0.89, "i": 22.3}
    unit = cpu_time(lambda: yk.max_drift(**orbit, H=20.6))
    cases = {
        "Bennu": lambda: yk.infer(physical=BENNU_BODY, dadt=(-19e-4, 0.1e-4), **orbit),
        "2011 PT": lambda: yk.infer(physical=PT_BODY, **PT),
        "an impossible drift at e = 0.89": lambda: yk.infer(dadt=(1, 0.01), H=14, **phaethon),
    }
    times = {label: cpu_time(work) for label, work in cases.items()}
    return [
        (f"CPU time, {label}", "below 0.1 s", f"{duration(it)} ({it / unit:.0f} × Y_M's)", it < 0.1)
        for label, it in times.items()
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bodies", type=int, default=500, help="how many to simulate")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    rows = [*bennu_and_eros(), *small_bodies(), *coverage(options.bodies, options.seed), *speed()]
    table = [(*row[:3], "met" if row[3] else "MISSED") for row in rows]
    print_table("Inference", ["Figure", "Goal", "Measured", ""], table)
    return int(not all(row[3] for row in rows))


if __name__ == "__main__":
    sys.exit(main())
