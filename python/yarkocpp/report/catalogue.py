"""The data behind the catalogue's table, as a script: a page opened from disk cannot fetch."""

import json
from collections.abc import Collection, Iterable

from .addresses import file_stem
from .vocabulary import A2_SCALE, DRIFT_SCALE, VERDICT_LABELS, Record

# Each numeric column, and the factor that brings it to the unit of its heading.
_SCALES = {
    "snr": 1.0,
    "a2": A2_SCALE,
    "a2_sigma": A2_SCALE,
    "dadt": DRIFT_SCALE,
    "dadt_sigma": DRIFT_SCALE,
    "y_max": DRIFT_SCALE,
    "diameter_p50": 1.0,
    "arc_years": 1.0,
}


def catalogue_script(records: Iterable[Record], with_pages: Collection[str]) -> str:
    """One array for each column. The rows keep their order, which the page takes as by name."""
    records, verdicts = list(records), list(VERDICT_LABELS)
    names = [record["name"] for record in records]
    columns = {
        "name": names,
        "stem": [file_stem(name) for name in names],
        "page": [int(name in with_pages) for name in names],
        "verdict": [verdicts.index(record["verdict"]) for record in records],
        **{
            key: [_rounded(record.get(key), scale) for record in records]
            for key, scale in _SCALES.items()
        },
    }
    data = {"verdicts": list(VERDICT_LABELS.items()), "columns": columns}
    return f"const CATALOGUE = {json.dumps(data, separators=(',', ':'))};\n"


def _rounded(value: float | None, scale: float) -> float | None:
    return None if value is None else float(f"{value * scale:.6g}")
