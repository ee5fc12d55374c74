"""A detection in words: the verdict, then each test, then the figures behind them."""

from ..detection.disagreement import DISAGREEMENTS, disagreement_of
from ..detection.record import GateRecord, Record
from ..physical.body import Physical, value_and_sigma
from ..records import AssumptionRecord
from .diagnosis_text import diagnosis_lines
from .infer_text import body_rows, expected_row
from .text import columns, measured, observations_line, photocentre_rows, printable, title


def format_detection(record: Record, body: Physical) -> str:
    lines = [f"{title(record)}: {record['verdict']}", record["reason"], ""]
    alert = _alert(record)
    if robust := record["robust"]:
        lines += [*(alert or [f"Second opinion: {robust['confidence']}"]), robust["reason"], ""]
    if record["tests"]:
        lines += [*columns([("test", "value", "threshold", ""), *map(_test, record["tests"])]), ""]
    lines += columns([*_drift(record), *_body(record, body), *_data(record)])
    if diagnosis := record.get("diagnosis"):
        lines += diagnosis_lines(diagnosis)
        if alert:  # the top of so long an account has left the screen
            lines += ["", *alert]
    return "\n".join(lines)


def _alert(record: Record) -> list[str]:
    if not (kind := disagreement_of(record)):
        return []
    label, advice = DISAGREEMENTS[kind]
    return [f"!! THE SECOND OPINION DISAGREES: {label}", f"!! {advice}"]


def _test(test: GateRecord) -> tuple[str, ...]:
    value, threshold = (
        f"{_short(number)} {test['unit']}".strip() for number in (test["value"], test["threshold"])
    )
    meaning = {"detectable": " (arc × Y_M)", "plausible": " (Y_M)"}.get(test["name"], "")
    outcome = "passed" if test["passed"] else "FAILED"
    return test["quantity"], value, f"{test['relation']} {threshold}{meaning}", outcome


def _short(value: float) -> str:
    return f"{value:.4g}" if 0.1 <= abs(value) < 1e4 or value == 0 else f"{value:.2e}"


def _drift(record: Record) -> list[tuple[str, str]]:
    rows = []
    if record["a2"] is not None and record["a2_sigma"] is not None:
        rows.append(("A2", measured(record["a2"], record["a2_sigma"], "au/d²")))
    if robust := record["robust"]:
        a2 = measured(robust["a2"], robust["a2_sigma"], "au/d²")
        rows.append(("robust A2", f"{a2}, under correlated errors"))
    if record["dadt"] is not None and record["dadt_sigma"] is not None:
        rows.append(("da/dt", measured(record["dadt"], record["dadt_sigma"], "au/My")))
    if record["y_max"] is not None:
        rows.append(("Y_M", f"{record['y_max']:.2e} au/My, the largest plausible drift"))
    if expected := record["expected_drift"]:
        rows.append(expected_row(expected))
    return rows


def _body(record: Record, body: Physical) -> list[tuple[str, str]]:
    """The body as it was understood, so that a slip of the unit or the comma shows."""
    assumed = record["physical"]
    diameter = assumed["diameter"] if assumed else _given(body, "diameter")
    period = assumed["period"] if assumed else _given(body, "period")
    H = assumed["H"] if assumed else _given(body, "H")
    if H["value"] is None and record["H"] is not None:
        H = {"value": record["H"], "sigma": record["H_scatter"], "source": "photometry"}
    median = "" if record["diameter_p50"] is None else f"{record['diameter_p50']:.5g} m "
    rows = [
        ("diameter", _understood(diameter, "m", median)),
        ("period", _understood(period, "h")),
        ("taxonomy", _taxonomy(body)),
        ("H", _understood(H, "mag", digits=4)),
    ]
    if expected := record["expected_drift"]:
        rows += body_rows(expected["physical"], beyond_y_max=True)
    return [(label, printable(text)) for label, text in rows if text]


def _given(body: Physical, name: str) -> AssumptionRecord:
    value, sigma = value_and_sigma(getattr(body, name))
    return {"value": value, "sigma": sigma, "source": body.origin_of(name)}


def _understood(assumed: AssumptionRecord, unit: str, modelled: str = "", digits: int = 7) -> str:
    value, sigma, source = assumed["value"], assumed["sigma"], assumed["source"]
    if value is None:
        return f"{modelled}({source})" if modelled else source
    error = f" ± {sigma:.{digits - 2}g} {unit}" if sigma else f" {unit}, with no σ"
    return f"{value:.{digits}g}{error} ({source})"


def _taxonomy(body: Physical) -> str:
    if body.taxonomy is None:
        return ""
    return f"{body.taxonomy}, in complex {body.complex} ({body.origin_of('taxonomy')})"


def _data(record: Record) -> list[tuple[str, str]]:
    rows = []
    if record["rms_6d"] is not None:
        with_a2 = "" if record["rms_7d"] is None else f", {record['rms_7d']:.3f} with it"
        rows.append(("residual RMS", f"{record['rms_6d']:.3f} σ without A2{with_a2}"))
    rows.append(("observations", observations_line(record)))
    rows += photocentre_rows(record)
    for tracklet in record["isolated_tracklets"]:
        what = (
            f"{tracklet['n_observations']} from {tracklet['station']} on {tracklet['first'][:10]}"
        )
        rows.append(("isolated tracklet", what + (", trusted" if tracklet["trusted"] else "")))
    if without := record["without_isolated"]:
        rows.append(("A2 without them", measured(without["a2"], without["a2_sigma"], "au/d²")))
    return rows
