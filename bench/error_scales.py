"""Estimates the sizes in python/yarkocpp/data/error_scales.toml from all the real astrometry.

By restricted maximum likelihood, so that what each orbit absorbs is allowed for. The shared terms
are pooled. The own term differs much between bright and faint asteroids, so each has its own here,
and the median is kept. Exits with 1 if the file differs from the estimate by more than 5%.
"""

import argparse
import dataclasses
import logging
import math
import sys

import numpy as np

import yarkocpp as yk
from markdown_tables import print_table
from reference_data import EROS, expected, main_belt, neas_without_drift, observations_of
from yarkocpp.fitting.correlated import correction_of, error_groups
from yarkocpp.observations.error_model import ErrorScales

ROUNDS, START, LEEWAY = 40, 0.2, 0.05


def estimate(fits: list[yk.Fit]) -> dict[str, float]:
    """Each round multiplies a variance by its terms' squares over their degrees of freedom, which
    is 1 where the restricted likelihood is greatest (Harville 1977)."""
    groups = [error_groups(fit) for fit in fits]
    names = [part.name for part in groups[0].components]
    sizes, own = dict.fromkeys(names, START), np.full(len(fits), START)
    for _ in range(ROUNDS):
        sums = {name: np.zeros(2) for name in names}
        for k, (fit, group) in enumerate(zip(fits, groups, strict=True)):
            scales = ErrorScales(dof=math.inf, own=own[k], **sizes)
            terms = correction_of(fit, groups=group, scales=scales).terms
            rows, *levels = (np.stack([t[:, 0] ** 2, 1 - t[:, 1]], axis=1) for t in terms)
            squares, freedom = rows[: 2 * fit.used[: len(group.single)].sum()].sum(axis=0)
            own[k] *= math.sqrt(squares / freedom)
            for part in group.components:
                total = group.deviations(part.level, scales).ravel() ** 2
                shared = total > 0
                sums[part.name] += (part.variance.ravel()[shared] / total[shared]) @ levels[
                    part.level
                ][shared]
        sizes = {name: sizes[name] * math.sqrt(sums[name][0] / sums[name][1]) for name in names}
    return {"own": float(np.median(own)), **sizes}


def main() -> int:
    argparse.ArgumentParser(description=__doc__).parse_args()
    logging.disable(logging.WARNING)
    with_drift = [observations_of(name) for name in expected() if name != EROS]
    fits = [yk.fit(each, "A2") for each in (*with_drift, *neas_without_drift(), *main_belt())]
    found, kept = estimate(fits), dataclasses.asdict(ErrorScales.built_in())
    count = sum(int(fit.used.sum()) for fit in fits)
    rows = [[name, f"{size:.3f}", f"{kept[name]:.3f}"] for name, size in found.items()]
    title = f"Standard deviations, from {count:,} observations of {len(fits)} asteroids"
    print_table(title, ("Term", "Estimate", "In the file"), rows)
    return int(any(abs(size / kept[name] - 1) > LEEWAY for name, size in found.items()))


if __name__ == "__main__":
    sys.exit(main())
