"""Table B.1 of Fenucci et al. (2024), with the units in its column names, as records."""

import os
from typing import Any

from ..detection.gates import is_plausible, is_significant
from ..detection.record import ACCEPTED, NOT_SIGNIFICANT, TOO_LARGE, TRACKLET_DEPENDENT
from ..settings import DEFAULTS
from ..survey.columns import record_from
from ..text.decoding import read_text
from ..text.tables import Row, parse_csv
from .numbers import fixed, number

_REQUIRED = ("name", "a2_au_d2", "a2_sigma_au_d2", "dadt_au_my", "dadt_sigma_au_my", "y_m_au_my")
_MEASURES = {
    "a2": "a2_au_d2",
    "a2_sigma": "a2_sigma_au_d2",
    "snr": "snr",
    "dadt": "dadt_au_my",
    "dadt_sigma": "dadt_sigma_au_my",
    "y_max": "y_m_au_my",
    "arc_years": "arc_yr",
    "H": "h",
    "rms_6d": "rms6",
    "rms_7d": "rms7",
    "diameter_p15": "d15_m",
    "diameter_p50": "d50_m",
    "diameter_p85": "d85_m",
    "period": "period_h",
}
# n_optical_old is left out: the paper does not say what it counts as old.
_COUNTS = {
    "n_optical": "n_optical",
    "n_optical_rejected": "n_optical_rejected7",
    "n_optical_rejected_6d": "n_optical_rejected6",
    "n_radar": "n_radar",
    "n_radar_rejected": "n_radar_rejected7",
    "n_radar_rejected_6d": "n_radar_rejected6",
}


def read_paper_table(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    optional = (*_MEASURES.values(), *_COUNTS.values(), "taxonomy", "model_flag")
    rows = parse_csv(read_text(path), os.fspath(path), (*_REQUIRED, "accepted"), optional)
    return [_record(row) for row in rows]


def _record(row: Row) -> dict[str, Any]:
    _check(row)
    record = record_from(
        {key: row.number(name) for key, name in _MEASURES.items()}
        | {key: _count(row, name) for key, name in _COUNTS.items()}
    )
    model_flag = row.number("model_flag")
    record |= {
        "name": row.names("name")[0],
        "snr": record["snr"] or abs(record["a2"] / record["a2_sigma"]),
        "period": record["period"] if (record["period"] or 0) > 0 else None,
        "taxonomy": row.text("taxonomy") or None,
        "diameter_modelled": None if model_flag is None else bool(model_flag),
        "simulated": False,
    }
    return record | _judgement(record, is_accepted=bool(row.number("accepted")))


def _check(row: Row) -> None:
    for name in _REQUIRED:
        if not row.text(name):
            raise row.error(f"{name} is empty")
        if "sigma" in name and (row.number(name) or 0) <= 0:
            raise row.error(f"{name} must be positive")
    if row.number("accepted") not in (0, 1):
        raise row.error("accepted must be 1 or 0")


def _count(row: Row, name: str) -> int | None:
    value = row.number(name)
    if value is not None and (value < 0 or not value.is_integer()):
        raise row.error(f"{name} must be a count, not {value:g}")
    return None if value is None else int(value)


def _judgement(record: dict[str, Any], is_accepted: bool) -> dict[str, Any]:
    """The table says only whether a fit was accepted; its columns show which test rejected it."""
    snr, y_max = record["snr"], record["y_max"]
    significant = is_significant(snr, DEFAULTS)
    plausible = is_plausible(record["dadt"], record["dadt_sigma"], y_max, DEFAULTS)
    if is_accepted:
        verdict, reason = ACCEPTED, f"The table lists it as accepted, at S/N {fixed(snr, 1)}."
    elif not significant.passed:
        verdict, reason = NOT_SIGNIFICANT, f"A2 has a S/N of only {fixed(snr, 1)}."
    elif not plausible.passed:
        verdict = TOO_LARGE
        reason = (
            f"The drift, at least {number(plausible.value)} au/My, exceeds the "
            f"{number(y_max)} au/My that the Yarkovsky effect could give this body."
        )
    else:
        verdict = TRACKLET_DEPENDENT
        reason = (
            "The drift is significant and plausible, yet the table rejects it; "
            "the only test left is that of isolated tracklets."
        )
    return {
        "verdict": verdict,
        "reason": reason,
        "tests": [significant.to_dict(), plausible.to_dict()],
    }
