"""A detection in words: the verdict, then each test, then the figures behind them."""

from typing import Any

from .diagnosis_text import diagnosis_lines
from .text import columns, measured, observations_line, title

Record = dict[str, Any]


def format_detection(record: Record) -> str:
    lines = [f"{title(record)}: {record['verdict']}", record["reason"], ""]
    if record["tests"]:
        lines += [*columns([("test", "value", "threshold", ""), *map(_test, record["tests"])]), ""]
    lines += columns(_figures(record))
    if diagnosis := record.get("diagnosis"):
        lines += diagnosis_lines(diagnosis)
    return "\n".join(lines)


def _test(test: Record) -> tuple[str, ...]:
    value, threshold = (
        f"{_short(test[key])} {test['unit']}".strip() for key in ("value", "threshold")
    )
    meaning = {"detectable": " (arc × Y_M)", "plausible": " (Y_M)"}.get(test["name"], "")
    outcome = "passed" if test["passed"] else "FAILED"
    return test["quantity"], value, f"{test['relation']} {threshold}{meaning}", outcome


def _short(value: float) -> str:
    return f"{value:.4g}" if 0.1 <= abs(value) < 1e4 or value == 0 else f"{value:.2e}"


def _figures(record: Record) -> list[tuple[str, str]]:
    rows = []
    if record["a2"] is not None:
        rows.append(("A2", measured(record["a2"], record["a2_sigma"], "au/d²")))
    if record["dadt"] is not None:
        rows.append(("da/dt", measured(record["dadt"], record["dadt_sigma"], "au/My")))
    if record["y_max"] is not None:
        rows.append(("Y_M", f"{record['y_max']:.2e} au/My, the largest plausible drift"))
        source = record["physical"]["diameter"]["source"]
        rows.append(("diameter", f"{record['diameter_p50']:.5g} m ({source})"))
    if record["H"] is not None:
        rows.append(("H", f"{record['H']:.2f} mag"))
    if record["rms_6d"] is not None:
        with_a2 = "" if record["rms_7d"] is None else f", {record['rms_7d']:.3f} with it"
        rows.append(("residual RMS", f"{record['rms_6d']:.3f} σ without A2{with_a2}"))
    rows.append(("observations", observations_line(record)))
    for tracklet in record["isolated_tracklets"]:
        what = (
            f"{tracklet['n_observations']} from {tracklet['station']} on {tracklet['first'][:10]}"
        )
        rows.append(("isolated tracklet", what + (", trusted" if tracklet["trusted"] else "")))
    if without := record["without_isolated"]:
        rows.append(("A2 without them", measured(without["a2"], without["a2_sigma"], "au/d²")))
    return rows
