"""Our results beside the paper's and other references. Exits 1 if a criterion is missed.

    python bench/validation.py                      # every section
    python bench/validation.py --only objects       # some of them

docs/validation.md shows the output, and says where the references come from.
"""

import argparse
import logging
import sys
import time

import numpy as np

import yarkocpp as yk
from assist_unit import errors_of, truth
from kernels import available_kernels, run_on_kernel
from markdown_tables import a2_text, duration, print_table
from reference_data import SHARED, chi_from_paper, expected, observations_of, physical_of, rows_of

Criteria = dict[str, bool]

STRICTER = 100
AMR_2009_BD, AMR_LEEWAY = 0.24, 0.05  # m²/t


def objects() -> Criteria:
    beside_paper, beside_check, outcomes = [], [], []
    for name, row in expected().items():
        observations, body = observations_of(name), physical_of(name)
        found = yk.detect(observations, body, all_stages=True)
        tolerance = found.settings.tolerance / STRICTER
        strict = yk.detect(observations, body, all_stages=True, tolerance=tolerance)
        a2, sigma = found.a2, found.a2_sigma
        check, check_sigma = float(row["a2_check"]), float(row["a2_sigma_check"])
        offset, ratio = (a2 - check) / check_sigma, sigma / check_sigma
        shift = abs(strict.a2 - a2) / sigma
        chi = chi_from_paper(name, a2, sigma) if row["a2_paper"] else None
        beside_paper.append(_beside_paper(found, row, chi))
        against = [a2_text(check, check_sigma), f"{abs(offset):.2f}", f"{ratio:.3f}"]
        rms = [f"{found.rms_7d:.3f}", f"{float(row['rms_7d_check']):.3f}"]
        beside_check.append([name, *against, *rms, f"{shift:.4f}"])
        outcomes.append(
            {
                "The paper's verdict, or its close call": found.verdict
                in (row["verdict"], row["close_call"]),
                "χ < 1 from the paper": chi is None or chi < 1,
                "A2 within 0.5σ of the separate fit": abs(offset) <= 0.5,
                "σ within 10% of the separate fit": abs(ratio - 1) <= 0.1,
                f"A {STRICTER} times stricter tolerance moves A2 by 0.02σ at most": shift <= 0.02,
            }
        )
    headings = ("Object", "Verdict", "Paper's", "A2", "Paper's", "χ", "Y_M", "Paper's")
    print_table("Beside the paper", headings, beside_paper)
    headings = ("Object", "Its A2", "Off by, σ", "σ ratio", "RMS", "Its RMS", "Stricter, σ")
    print_table("Beside a separate fit", headings, beside_check)
    return {criterion: all(each[criterion] for each in outcomes) for criterion in outcomes[0]}


def _beside_paper(found: yk.Detection, row: dict[str, str], chi: float | None) -> list[str]:
    a2 = y_max = ""
    if row["a2_paper"]:
        a2 = a2_text(float(row["a2_paper"]), float(row["a2_sigma_paper"]))
        y_max = f"{float(row['y_max_paper']) * 1e4:.3g}"
    return [
        row["name"],
        found.verdict,
        "same" if found.verdict == row["verdict"] else row["verdict"],
        a2_text(found.a2, found.a2_sigma),
        a2,
        "" if chi is None else f"{chi:.2f}",
        f"{found.y_max * 1e4:.3g}",
        y_max,
    ]


def y_max() -> Criteria:
    cases = rows_of("data/drift/ym_cases.csv")
    ours = {
        model: np.array([_y_max(row, model) for row in cases]) for model in ("paper", "corrected")
    }
    comparisons = (
        ("paper", "a separate code", "Y_M_spec_paper_au_My", 0.03, len(cases)),
        ("corrected", "a separate code", "Y_M_spec_corrected_au_My", 0.03, len(cases)),
        ("paper", "the paper", "Y_M_paper_au_My", 0.1, 285),
    )
    rows, criteria = [], {}
    for model, reference, column, leeway, least in comparisons:
        errors = abs(ours[model] / [float(row[column]) for row in cases] - 1)
        near = int(np.count_nonzero(errors <= leeway))
        spread = f"{np.median(errors):.1%}", f"{errors.max():.1%}"
        rows.append([model, reference, *spread, f"{near} of {len(cases)} within {leeway:.0%}"])
        criteria[f"Y_M ({model}) within {leeway:.0%} of {reference} on {least}"] = near >= least
    print_table("Y_M", ("Model", "Against", "Median error", "Worst", "Agreement"), rows)
    return criteria


def _y_max(row: dict[str, str], model: str) -> float:
    def measured(value: str, sigma: str) -> float | tuple[float, float] | None:
        if not row[value]:
            return None
        return (float(row[value]), float(row[sigma])) if row[sigma] else float(row[value])

    diameter = measured("diameter_m", "diameter_sigma_m")
    body = yk.Physical(diameter, measured("period_h", "period_sigma_h"), row["taxonomy"])
    elements = (float(row[key]) for key in ("a_au", "e", "i_deg"))
    return yk.max_drift(*elements, measured("H", "H_sigma"), body, thermal_model=model).y_max


def propagation() -> Criteria:
    cases, kernels = truth()["cases"], available_kernels()
    runs = {kernel: run_on_kernel(kernel, cases) for kernel in kernels}
    rows, near, partials_near = [], True, True
    for index, case in enumerate(cases):
        errors = [errors_of(case, *runs[kernel][index][1:]) for kernel in kernels]
        most = 2000 if case["name"] == "apophis_encounter" else 10
        near &= all(metres <= most for metres, _ in errors)
        partials_near &= all(relative <= 1e-3 for _, relative in errors)
        years = abs(case["jd_final"] - case["jd_initial"]) / 365.25
        own = case["results"]["paper"]["position_uncertainty_m"]
        cells = (f"{float(f'{metres:.2g}'):g} m, {relative:.0e}" for metres, relative in errors)
        rows.append([case["name"], f"{years:.0f}", f"{own:g} m", *cells])
    print_table("Propagation", ("Case", "Years", "Reference good to", *kernels), rows)
    return {
        "Positions within 10 m (2 km through Apophis's encounter)": near,
        "Partials within 1e-3": partials_near,
    }


def short_arcs() -> Criteria:
    rows, verdicts = [], set()
    for entry in sorted((SHARED / "data/short-arcs").iterdir()):
        if entry.name == "SOURCES.tsv":
            continue
        started = time.process_time()
        found = yk.detect(yk.read_observations(entry))
        seconds = time.process_time() - started
        verdicts.add(found.verdict)
        days = np.format_float_positional(found.arc_years * 365.25, 3, fractional=False, trim="-")
        sigma_a = "no orbit" if found.sigma_a is None else f"{found.sigma_a:.1e}"
        rows.append([found.name, found.n_optical, days, sigma_a, found.verdict, duration(seconds)])
    print_table("Short arcs", ("Object", "Optical", "Days", "σ(a), au", "Verdict", "CPU"), rows)
    return {"No short arc fails or is accepted": not verdicts & {"failed", "accepted"}}


def area_to_mass() -> Criteria:
    observations = observations_of("2009 BD")
    fits = [yk.fit(observations, solve) for solve in (["A2"], ["A2", "AMR"])]
    amr, sigma = fits[1].value("AMR"), fits[1].sigma("AMR")
    rows = [
        [", ".join(fit.solved), a2_text(fit.value("A2"), fit.sigma("A2")), text, f"{fit.chi2:.1f}"]
        for fit, text in zip(fits, ("", f"{amr:.3f} ± {sigma:.3f}"), strict=True)
    ]
    print_table("Radiation pressure on 2009 BD", ("Solved", "A2", "Area/mass, m²/t", "χ²"), rows)
    return {f"2009 BD has {AMR_2009_BD} ± {AMR_LEEWAY} m²/t": abs(amr - AMR_2009_BD) <= AMR_LEEWAY}


SECTIONS = {
    "objects": objects,
    "y-max": y_max,
    "propagation": propagation,
    "short-arcs": short_arcs,
    "area-to-mass": area_to_mass,
}


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS, help="sections")
    options = parser.parse_args()
    if not (SHARED / "data").is_dir():
        parser.error(f"the reference data is absent from {SHARED}")
    logging.basicConfig(format="warning: %(message)s")
    print("A2 is in 1e-14 au/d², and Y_M in 1e-4 au/My.")
    criteria: Criteria = {}
    for name in options.only:
        criteria |= SECTIONS[name]()
    rows = ([criterion, "holds" if holds else "MISSED"] for criterion, holds in criteria.items())
    print_table("Criteria", ("Criterion", "Outcome"), rows)
    return 0 if all(criteria.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
