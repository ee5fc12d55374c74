"""An inference in words, and the drift that a spin axis leads one to expect."""

from ..physical.body import with_sigma
from ..physical.record import (
    BodyRecord,
    ExpectedDriftRecord,
    InferenceRecord,
    PercentilesRecord,
    QuantityRecord,
)
from .text import columns, measured, printable

_INERTIA = "J/(m² K √s)"


def format_inference(record: InferenceRecord) -> str:
    name = printable(record["name"] or "") + " (simulated)" * record["simulated"]
    drift = measured(record["dadt"], record["dadt_sigma"], "au/My")
    lines = [f"{name}: {record['reason']}" if name else record["reason"], ""]
    if found := record["measurement"]:
        drift += f", fitting {' and '.join(found['solved'])} under correlated errors"
    rows = [("da/dt", drift)]
    if found:
        opinion = f"second opinion {found['confidence']}, diagnosis {found['explanation']}"
        rows.append(("verdict", f"{found['verdict']}; {opinion}"))
    if (chance := record["retrograde_probability"]) is not None:
        spin = record["spin"] or "either way"
        rows.append(("spin", f"{spin} ({chance:.0%} retrograde)"))
    lines += columns(rows)
    for block in (_posterior(record), _modes(record)):
        lines += ["", *columns(block)] if len(block) > 1 else []
    lines += ["", "Known or assumed beforehand:", *columns(body_rows(record["physical"]))]
    return "\n".join(lines)


def _posterior(record: InferenceRecord) -> list[tuple[str, ...]]:
    quantities: dict[str, QuantityRecord | None] = {
        "density, kg/m³": record["density"],
        f"thermal inertia, {_INERTIA}": record["thermal_inertia"],
        "conductivity, W/m/K": record["conductivity"],
        "diameter, m": record["diameter"],
        "obliquity, degrees": record["obliquity"],
    }
    rows = [
        (label, _spread(it), _spread(it["prior"]), "" if it["informative"] else "nothing added")
        for label, it in quantities.items()
        if it
    ]
    return [("", "median (15% to 85%)", "prior", ""), *rows]


def _modes(record: InferenceRecord) -> list[tuple[str, ...]]:
    inertia = record["thermal_inertia"]
    if inertia is None or record["physical"]["thermal_inertia"]["value"] is not None:
        return []
    modes = zip(inertia["modes"], inertia["mode_probabilities"], strict=True)
    rows = [(_round(mode), f"{share:.0%}") for mode, share in modes]
    return [("mode of the thermal inertia", "probability"), *rows]


def _spread(found: PercentilesRecord) -> str:
    return f"{_round(found['p50'])} ({_round(found['p15'])} to {_round(found['p85'])})"


def _round(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def body_rows(body: BodyRecord, beyond_y_max: bool = False) -> list[tuple[str, str]]:
    """Each value as it was understood, and its origin; or only the known ones that Y_M lacks."""
    of_y_max = [("diameter", body["diameter"], "m"), ("period", body["period"], "h")]
    of_y_max.append(("H", body["H"], "mag"))
    others = [("obliquity", body["obliquity"], "degrees"), ("density", body["density"], "kg/m³")]
    others.append(("thermal inertia", body["thermal_inertia"], f"{_INERTIA} at 1 au"))
    rows = []
    for label, entry, unit in others if beyond_y_max else of_y_max + others:
        value, sigma, source = entry["value"], entry["sigma"], printable(entry["source"])
        if value is not None:
            amount = with_sigma(value, sigma and float(f"{sigma:.3g}"), unit)
            rows.append((label, f"{amount} ({source})"))
        elif not beyond_y_max:
            rows.append((label, source))
    return rows


def expected_row(expected: ExpectedDriftRecord) -> tuple[str, str]:
    span = "{p50:.2e} au/My ({p05:.2e} to {p95:.2e}) for its spin axis".format(**expected)
    if expected["agrees"] is None:
        return "expected da/dt", span
    outcome = "agrees" if expected["agrees"] else "DOES NOT AGREE"
    if expected["robust_agrees"] not in (None, expected["agrees"]):
        outcome += f", but the robust one does{' not' * expected['agrees']}"
    return "expected da/dt", f"{span}: the drift {outcome}"
