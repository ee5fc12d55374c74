"""The data behind the catalogue's table, which static/catalogue.js reads."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import Any

from ..detection.disagreement import DISAGREEMENTS, confidence_of, disagreement_of
from ..detection.record import CONFIDENCES
from .vocabulary import A2_SCALE, DRIFT_SCALE, VERDICT_LABELS, file_stem

BLOCK_ROWS = 1000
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


def catalogue_script(records: Iterable[Mapping[str, Any]], with_pages: Collection[str]) -> str:
    """A script, since a page opened from disk cannot fetch. The page takes its order as by name.

    Each column is cut into blocks, and a block is one text, with commas between its cells. A
    browser passes over a text far faster than over an array, and decodes only what it needs.
    """
    columns: dict[str, list[str]] = defaultdict(list)
    rows, count = (_cells(record, with_pages) for record in records), 0
    while block := list(islice(rows, BLOCK_ROWS)):
        count += len(block)
        for key in block[0]:
            columns[key].append(",".join(row[key] for row in block).rstrip(","))
    data = {
        "verdicts": list(VERDICT_LABELS.items()),
        "confidences": CONFIDENCES,
        "disagreements": [(kind, each.label.capitalize()) for kind, each in DISAGREEMENTS.items()],
        "count": count,
        "blockRows": BLOCK_ROWS,
        "columns": columns,
    }
    return f"const CATALOGUE = {json.dumps(data, separators=(',', ':'))};\n"


def _cells(record: Mapping[str, Any], with_pages: Collection[str]) -> dict[str, str]:
    """A missing value is blank, and so is a stem that the page can work out."""
    name, robust = record["name"], record.get("robust") or {}
    return {
        "name": name.replace("%", "%25").replace(",", "%2C"),
        "stem": "" if (stem := file_stem(name)) == name.replace(" ", "_") else stem,
        "page": "1" if name in with_pages else "",
        "warned": "1" if record.get("warnings") else "",
        "verdict": _place(record["verdict"], VERDICT_LABELS),
        "confidence": _place(confidence_of(record), CONFIDENCES),
        "disagreement": _place(disagreement_of(record), DISAGREEMENTS),
        **{f"robust_{key}": _rounded(robust.get(key), A2_SCALE) for key in ("a2", "a2_sigma")},
        **{key: _rounded(record.get(key), scale) for key, scale in _SCALES.items()},
    }


def _place(word: str | None, words: Iterable[str]) -> str:
    return "" if word is None else str(list(words).index(word))


def _rounded(value: float | None, scale: float) -> str:
    return "" if value is None else f"{value * scale:.6g}"
