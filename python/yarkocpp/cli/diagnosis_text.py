"""A diagnosis in words: the likely cause, then the figures behind it."""

from ..detection.record import DiagnosisRecord, OtherForcesRecord
from ..report.numbers import false_alarm
from .text import columns, measured

_SUBSETS_SHOWN = 5


def diagnosis_lines(diagnosis: DiagnosisRecord) -> list[str]:
    lines = ["", f"Diagnosis: {diagnosis['explanation']}", diagnosis["reason"]]
    for rows in (
        _figures(diagnosis),
        _influence(diagnosis),
        _forces(diagnosis),
        _robust_forces(diagnosis),
    ):
        if rows:
            lines += ["", *columns(rows)]
    return lines


def _figures(diagnosis: DiagnosisRecord) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = []
    if (chance := diagnosis["false_alarm_probability"]) is not None:
        rows.append(("false-alarm probability", f"{false_alarm(chance)}, for the robust A2"))
        rows.append(("forces that the data need", ", ".join(diagnosis["forces"]) or "none"))
    if pressure := diagnosis["radiation_pressure"]:
        ratio = measured(pressure["amr"], pressure["amr_sigma"], "m²/t")
        fits = "plausible" if pressure["plausible"] else "not plausible"
        rows.append(("area-to-mass ratio", f"{ratio}, {fits} within 2 σ for a rock of this size"))
        if density := pressure["implied_density"]:
            caveat = " (the ratio is below 3 σ)" * (pressure["amr"] < 3 * pressure["amr_sigma"])
            rows.append(("density that it implies", f"{density:.4g} kg/m³{caveat}"))
    if diagnosis["spin"]:
        rows.append(("spin", diagnosis["spin"]))
    for label, spread, unit in (
        ("density", diagnosis["density"], "kg/m³"),
        ("thermal inertia", diagnosis["thermal_inertia"], "J/(m² K √s)"),
    ):
        if spread:
            text = "{p50:.0f} {unit} ({p15:.0f} to {p85:.0f})".format(**spread, unit=unit)
            rows.append((f"{label} from the drift", text))
    return rows


def _influence(diagnosis: DiagnosisRecord) -> list[tuple[str, ...]]:
    rows = [
        (
            subset["label"],
            str(subset["n_observations"]),
            "no orbit"
            if subset["a2"] is None or subset["a2_sigma"] is None
            else measured(subset["a2"], subset["a2_sigma"]),
            f"{subset['snr']:.1f}",
        )
        for subset in diagnosis["influence"][:_SUBSETS_SHOWN]
    ]
    return [("without", "observations", "A2 (au/d²)", "S/N"), *rows] if rows else []


def _forces(diagnosis: DiagnosisRecord) -> list[tuple[str, ...]]:
    rows = []
    for fit in diagnosis["other_forces"]:
        scores = (f"{fit['values'][name] / fit['sigmas'][name]:+.1f}" for name in fit["solved"])
        figures = f"{fit['rms']:.3f}", f"{fit['delta_chi2']:.1f}"
        rows.append((", ".join(fit["solved"]), ", ".join(scores), *figures))
    return [("fitted together", "value / σ", "RMS", "fall in χ²"), *rows] if rows else []


def _robust_forces(diagnosis: DiagnosisRecord) -> list[tuple[str, ...]]:
    rows = [row for fit in diagnosis["other_forces"] for row in _robust_values(fit)]
    return [("fitted together", "under correlated errors", "value / σ"), *rows] if rows else []


def _robust_values(fit: OtherForcesRecord) -> list[tuple[str, ...]]:
    values, sigmas = fit["robust_values"], fit["robust_sigmas"]
    if not values or not sigmas:
        return []
    return [
        (
            "" if index else ", ".join(fit["solved"]),
            f"{name:<3} = "
            + measured(values[name], sigmas[name], "m²/t" if name == "AMR" else "au/d²"),
            f"{values[name] / sigmas[name]:+.1f}",
        )
        for index, name in enumerate(fit["solved"])
    ]
