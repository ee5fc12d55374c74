"""The second opinion and the diagnosis on real astrometry. Exits with 1 if a criterion is missed.

docs/second-opinion.md shows the figures.
"""

import argparse
import dataclasses
import itertools
import logging
import math
import sys
from collections import Counter
from collections.abc import Iterator

import numpy as np

import yarkocpp as yk
from markdown_tables import a2_text, print_table
from reference_data import (
    APOPHIS,
    BENNU,
    EROS,
    expected,
    main_belt,
    neas_without_drift,
    observations_of,
    physical_of,
    rows_of,
)
from yarkocpp.constants import ARCSEC
from yarkocpp.fitting.correlated import error_groups
from yarkocpp.observations.error_model import VISIT
from yarkocpp.observations.weights import pair

Criteria = dict[str, bool]

TORO, KAMOOALEWA, DARK_COMET = "1685", "469219", "2010 RF12"
# Their file has no magnitudes. H sets only Y_M, and this is usual for such numbers.
MAIN_BELT_BODY = yk.Physical(H=16)
PLANTED_SIGMAS, VISITS_PLANTED = (-8, -4, 4, 8), 3


def published(name: str) -> tuple[float, float]:
    (row,) = (row for row in rows_of("data/published.csv") if row["name"] == name)
    return float(row["value"]), float(row["sigma"])


def detected(observations: yk.Observations, body: yk.Physical | None = None) -> yk.Detection:
    body = body or physical_of(observations.name)
    return yk.detect(observations, body, all_stages=True, diagnose=True)


def named() -> Criteria:
    found = {name: detected(observations_of(name)) for name in expected()}
    found["433, to 2026"] = detected(neas_without_drift()[0])
    for name in (BENNU, APOPHIS):
        whole = observations_of(name)
        found[f"{name}, no radar"] = detected(dataclasses.replace(whole, radar=whole.radar[:0]))
    later = {row["name"]: row for row in rows_of("data/published.csv") if row["parameter"] == "A2"}

    def off(label: str) -> float:
        result = found[label]
        value, sigma = published(result.name)
        return abs(result.robust["a2"] - value) / math.hypot(result.robust["a2_sigma"], sigma)

    def width(label: str) -> float:
        return found[label].robust["a2_sigma"] / found[label].a2_sigma

    def is_(label: str, confidence: str) -> bool:
        return found[label].robust["confidence"] == confidence

    def cause(label: str) -> str:
        return found[label].diagnosis["explanation"]

    rows = [
        [
            label,
            result.verdict,
            a2_text(result.a2, result.a2_sigma),
            a2_text(result.robust["a2"], result.robust["a2_sigma"]),
            f"{off(label):.1f}" if result.name in later else "",
            result.robust["confidence"],
            cause(label),
            ", ".join(result.diagnosis["forces"]),
        ]
        for label, result in found.items()
    ]
    headings = ("Object", "Verdict", "A2", "Robust A2", "σ from later value", "Confidence")
    print_table("Named asteroids; A2 in 1e-14 au/d²", (*headings, "Diagnosis", "Forces"), rows)

    fit = yk.fit(observations_of(DARK_COMET), ["A2", "A3"], errors="correlated")
    a3, sigma, (theirs, their_sigma) = fit.value("A3"), fit.sigma("A3"), published(DARK_COMET)
    print(f"\n{DARK_COMET}: A3 is {a3:.2e} ± {sigma:.1e} au/d², published {theirs} ± {their_sigma}")
    weak = (TORO, KAMOOALEWA, f"{BENNU}, no radar", f"{APOPHIS}, no radar")
    return {
        "Eros is absent and diagnosed astrometry, to 2023 and to 2026": all(
            is_(label, "absent") and cause(label) == "astrometry"
            for label in (EROS, "433, to 2026")
        ),
        "Toro, Kamoʻoalewa, and Bennu and Apophis without radar: within 2σ, σ ≤ 1.3×": all(
            off(label) <= 2 and width(label) <= 1.3 for label in weak
        ),
        "Kamoʻoalewa is not absent": not is_(KAMOOALEWA, "absent"),
        "Bennu and Apophis: secure, within 1.5σ of the paper's fit, σ ≤ 1.3×": all(
            is_(name, "secure")
            and abs(found[name].robust["a2"] - found[name].a2) <= 1.5 * found[name].a2_sigma
            and width(name) <= 1.3
            for name in (BENNU, APOPHIS)
        ),
        "2010 RF12 needs A3, within 2σ of the published value": (
            "A3" in found[DARK_COMET].diagnosis["forces"]
            and abs(a3 - theirs) <= 2 * math.hypot(sigma, their_sigma)
        ),
        "2009 BD is radiation_pressure, and (523599) outgassing": (
            (cause("2009 BD"), cause("523599")) == ("radiation_pressure", "outgassing")
        ),
    }


def no_drift() -> Criteria:
    found = [detected(observations, MAIN_BELT_BODY) for observations in main_belt()]
    plain = np.array([each.a2 / each.a2_sigma for each in found])
    scores = np.array([each.robust["a2"] / each.robust["a2_sigma"] for each in found])
    alarms = sum(each.diagnosis["false_alarm_probability"] < 0.05 for each in found)
    secure = sum(each.robust["confidence"] == "secure" for each in found)
    forced = sum(bool(each.diagnosis["forces"]) for each in found)
    print_table(
        f"{len(found)} main-belt asteroids",
        ("Spread of A2/σ", "The paper's", "Secure", "False alarm < 0.05", "With a force"),
        [[f"{scores.std():.2f}", f"{plain.std():.2f}", secure, alarms, forced]],
    )
    return {
        "With no drift: spread 0.8 to 1.2, none secure, at most 5 false alarms below 0.05": (
            0.8 <= scores.std() <= 1.2 and secure == 0 and alarms <= 5
        )
    }


def with_offsets(fit: yk.Fit) -> Iterator[yk.Observations]:
    """Each of the visits that weigh most on A2, shifted in the direction that moves it most."""
    observations, count = fit.astrometry.observations, len(fit.astrometry.optical)
    visit = error_groups(fit).members[VISIT, :count]
    gain = (fit.model.design[: 2 * count] @ fit.covariance[6]).reshape(-1, 2)
    sigma = pair(fit.astrometry.optical, "sigma_{}") / fit.astrometry.batch_factor[:, None]
    per_sigma = gain / fit.astrometry.batch_factor[:, None]
    pulls = np.stack([np.bincount(visit + 1, axis)[1:] for axis in per_sigma.T], axis=1)
    heaviest = np.argsort(-np.hypot(*pulls.T))[:VISITS_PLANTED]
    for chosen, size in itertools.product(heaviest, PLANTED_SIGMAS):
        rows, optical = visit == chosen, observations.optical.copy()
        ra, dec = (size * pulls[chosen] / np.hypot(*pulls[chosen]) * sigma[rows] / ARCSEC / 3600).T
        optical["ra"][rows] += ra / np.cos(np.radians(optical["dec"][rows]))
        optical["dec"][rows] += dec
        yield dataclasses.replace(observations, optical=optical)


def planted() -> Criteria:
    rows, total = [], Counter[str]()
    for label, group, body in (
        ("4 NEAs", neas_without_drift(), None),
        ("49 in the main belt", main_belt(), MAIN_BELT_BODY),
    ):
        counts = Counter[str]()
        for observations in group:
            fit = yk.fit(observations, "A2")
            for spoilt in with_offsets(fit):
                result = yk.detect(spoilt, body, fit.orbit, all_stages=True, draws=20_000)
                confidence = result.robust["confidence"] if result.robust else "failed"
                counts.update(["trials", confidence, *["significant"] * ((result.snr or 0) >= 3)])
        keys = ("trials", "significant", "absent", "fragile", "secure", "failed")
        rows.append([label, *(counts[key] for key in keys)])
        total += counts
    headings = ("Asteroids", "Trials", "Paper's S/N ≥ 3", "Absent", "Fragile", "Secure", "No fit")
    print_table("Offsets planted in real astrometry", headings, rows)
    return {"At most 2% of planted offsets are secure": total["secure"] <= 0.02 * total["trials"]}


SECTIONS = {"named": named, "no-drift": no_drift, "planted": planted}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="sections")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    criteria: Criteria = {}
    for name in options.only:
        criteria |= SECTIONS[name]()
    rows = ([criterion, "holds" if holds else "MISSED"] for criterion, holds in criteria.items())
    print_table("Criteria", ("Criterion", "Outcome"), rows)
    return 0 if all(criteria.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
