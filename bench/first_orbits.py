"""How many simulated multi-apparition NEAs are fitted from their observations alone.

The orbits, arcs and numbers of observations are those of a real catalogue. A fit counts only if it
is the right orbit: it uses nearly all the observations, some in every apparition, and its state and
A2 agree with the truth within their covariance.
"""

import argparse
import logging
import sys
import time
from pathlib import Path

import numpy as np

import yarkocpp
from yarkocpp.constants import J2000_JD
from yarkocpp.simulation.campaign import Campaign, plan_campaign
from yarkocpp.simulation.catalogue import catalogue_targets
from yarkocpp.simulation.measurement import observe
from yarkocpp.simulation.target import with_thermal_drift

CATALOGUE = Path(__file__).resolve().parents[2] / "shared/data/catalogues/nea_orbits.csv.gz"
GOAL = 0.995
LEAST_USED = 0.85
MOST_CHI2 = 50.0  # chance alone exceeds it, with 7 degrees of freedom, once in 70 million


def fault_of(fit: yarkocpp.Fit, campaign: Campaign) -> str | None:
    """Why this is not the right orbit, if it is not."""
    used = fit.used[: len(campaign.optical)]
    if used.mean() < LEAST_USED:
        return f"uses {used.sum()} of {len(used)} observations"
    if not np.bincount(campaign.apparition, used)[campaign.apparition].all():
        return "rejects a whole apparition"
    true_state = campaign.predictor.states(np.array([fit.orbit.epoch - J2000_JD]))[0]
    sigma = np.sqrt(np.diag(fit.covariance))
    error = np.append(fit.orbit.state - true_state, fit.orbit.a2 - campaign.truth.a2) / sigma
    chi2 = error @ np.linalg.solve(fit.covariance / np.outer(sigma, sigma), error)
    return None if abs(chi2) < MOST_CHI2 else f"χ² = {chi2:.3g} from the truth"


def campaigns(catalogue: Path, seed: int, names: list[str]):
    """Multi-apparition objects in random order, each with the generator of its errors."""
    rng = np.random.default_rng(seed)
    targets = catalogue_targets(catalogue, None, rng)
    for number, target in (targets[row] for row in rng.permutation(len(targets))):
        if target.n_apparitions > 1 and (not names or target.name in names):
            own = np.random.default_rng([number, seed])
            campaign = plan_campaign(with_thermal_drift(target, own), own)
            if np.ptp(campaign.apparition):
                yield campaign, own


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--orbits", type=Path, default=CATALOGUE)
    parser.add_argument("--only", nargs="+", default=[], metavar="NAME", help="just these objects")
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    seconds, failures = [], 0
    chosen = campaigns(options.orbits, options.seed, options.only)
    for _, (campaign, rng) in zip(range(options.count), chosen, strict=False):
        observations = observe(campaign, rng)
        start = time.process_time()
        try:
            fault = fault_of(yarkocpp.fit(observations, solve=["A2"]), campaign)
        except yarkocpp.FitError as error:
            fault = str(error)
        seconds.append(time.process_time() - start)
        if fault:
            failures += 1
            counts = np.bincount(campaign.apparition).tolist()
            print(f"{observations.name:<12}{fault}; by apparition: {counts}", flush=True)
    if not seconds:
        parser.error("no multi-apparition object was chosen")
    fitted = len(seconds) - failures
    print(
        f"{fitted:,} of {len(seconds):,} simulated multi-apparition NEAs fitted (goal {GOAL:.1%}); "
        f"median {1e3 * np.median(seconds):.0f} ms, slowest {1e3 * max(seconds):.0f} ms"
    )
    return int(fitted < GOAL * len(seconds))


if __name__ == "__main__":
    sys.exit(main())
