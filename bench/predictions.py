"""Fits each real asteroid up to each of its apparitions, and predicts the positions of the next.

A position is inside if it lies within the 3σ ellipse of the prediction and its own error together,
which for Gaussian errors 98.9% do. Its own σ is that of its weight, not enlarged for its batch. No
later position is rejected, and no fit has a starting orbit or physical data.
Exits with 1 if under 95% are inside with the default options.
"""

import argparse
import dataclasses
import logging
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import yarkocpp as yk
from markdown_tables import print_table
from reference_data import expected, files_of, main_belt, neas_without_drift
from yarkocpp.observations.astrometry import Astrometry
from yarkocpp.observations.error_model import APPARITION_GAP_DAYS
from yarkocpp.observations.prepare import prepare
from yarkocpp.orbit.covariance import square_root
from yarkocpp.orbit.prediction import Predictor
from yarkocpp.predicting.linearity import is_linear
from yarkocpp.predicting.subject import Subject, subject_of
from yarkocpp.predicting.view import Observer, View

TARGET = 0.95
MODELS: dict[str, dict[str, Any]] = {
    "default": {},
    "correlated": {"errors": "correlated"},
    "gravity alone": {"solve": "none"},
}
# One for each predicted position. `apparition` numbers those of one object.
OUTCOME = np.dtype([("apparition", int), ("inside", bool), ("linear", bool)])


def cuts(astrometry: Astrometry) -> Iterator[tuple[yk.Observations, np.ndarray]]:
    """What was known before each apparition but the first, and the rows of that apparition."""
    observations = astrometry.observations
    days, rows = observations.optical["mjd"], np.flatnonzero(astrometry.optical["usable"])
    rows = rows[days[rows].argsort(kind="stable")]
    for later in np.split(rows, np.flatnonzero(np.diff(days[rows]) > APPARITION_GAP_DAYS) + 1)[1:]:
        cut, radar = days[later[0]] - APPARITION_GAP_DAYS, observations.radar
        known = {"optical": observations.optical[days < cut], "radar": radar[radar["mjd"] < cut]}
        yield dataclasses.replace(observations, **known), later


def outcomes(subject: Subject, astrometry: Astrometry, rows: np.ndarray) -> np.ndarray:
    orbit, later, no_radar = subject.orbit, astrometry.optical[rows], astrometry.radar[:0]
    for name in ("sigma_ra", "sigma_dec"):
        later[name] /= astrometry.batch_factor[rows]
    times = later["time"]
    predictor = Predictor(orbit, times.min(), times.max(), orbit.solved, subject.settings)
    model = predictor.observe(later, no_radar)
    # Whitened, each position's own covariance is the identity.
    spreads = (model.design @ square_root(orbit.covariance)).reshape(len(rows), 2, -1)
    axes, sigmas, _ = np.linalg.svd(spreads, full_matrices=False)
    misses = np.einsum("nij,ni->nj", axes, model.whitened.reshape(-1, 2)) / np.hypot(sigmas, 1)
    observer = Observer(Observer.at_geocentre(times).optical, no_radar)
    observer.optical["observer"] = later["observer"]
    found = np.zeros(len(rows), OUTCOME)
    found["inside"] = (np.hypot(*misses.T) <= 3) & np.isfinite(model.optical["ra"])
    found["linear"] = is_linear(subject, predictor, observer, View.of(predictor, observer))
    return found


def trial(astrometry: Astrometry, options: dict[str, Any]) -> tuple[np.ndarray, int]:
    """The outcomes, and the number of apparitions before which there was no orbit."""
    found, failures = [np.zeros(0, OUTCOME)], 0
    for number, (known, rows) in enumerate(cuts(astrometry)):
        try:
            found.append(outcomes(subject_of(known, **options), astrometry, rows))
            found[-1]["apparition"] = number
        except yk.FitError:
            failures += 1
    return np.concatenate(found), failures


def share(inside: Any) -> str:
    return f"{np.mean(inside):.1%}" if len(inside) else "-"


def report(title: str, objects: list[yk.Observations], models: list[str]) -> float:
    """Prints two tables, and gives the share of all positions inside under the first model."""
    prepared = [prepare(observations) for observations in objects]
    results = {model: [trial(each, MODELS[model]) for each in prepared] for model in models}
    rows = []
    for k, observations in enumerate(objects):
        found, failures = results[models[0]][k]
        counts = len(set(found["apparition"])), failures, len(found), (~found["linear"]).sum()
        shares = [share(results[model][k][0]["inside"]) for model in models]
        rows.append([observations.name, *counts, *shares])
    headings = ["Object", "Apparitions", "No orbit", "Positions", "Not linear", *models]
    print_table(f"{title}: positions inside 3σ", headings, rows)

    rows, overall = [], []
    for model in models:
        each = [found for found, _ in results[model]]
        inside, linear = (np.concatenate(each)[name] for name in ("inside", "linear"))
        means = [
            found["inside"][found["apparition"] == number].mean()
            for found in each
            for number in set(found["apparition"])
        ]
        rows.append([model, len(inside), share(inside), share(inside[linear]), share(means)])
        overall.append(inside.mean())
    headings = ["Options", "Positions", "Inside", "Where linear", "Each apparition alike"]
    print_table(f"{title}: together", headings, rows)
    return overall[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", metavar="NAME", help="these of the paper's objects")
    parser.add_argument("--models", nargs="+", choices=list(MODELS), default=list(MODELS))
    parser.add_argument("--no-drift", action="store_true", help="objects with no signal instead")
    parser.add_argument("--main-belt", type=int, default=5, metavar="N", help="of the 49")
    arguments = parser.parse_args()
    logging.disable(logging.WARNING)
    if arguments.no_drift:
        title, objects = "No drift", neas_without_drift() + main_belt()[: arguments.main_belt]
    else:
        title, names = "The paper's objects", arguments.only or expected()
        objects = [yk.read_observations(*files_of(name)) for name in names]
    return int(report(title, objects, arguments.models) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
