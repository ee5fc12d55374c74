"""A fixed-width table and its ReadMe, after the CDS "Standards for Astronomical Catalogues"."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from ..declarations import Column
from .columns import Tabulated, guarded

TITLE = "Yarkovsky effect on near-Earth asteroids, measured with yarkocpp"
DESCRIPTION_START = "Byte-by-byte Description of file: "
_RULE, _DOUBLE_RULE = "-" * 80, "=" * 80
_FLOAT_WIDTH, _FLOAT_DIGITS = 17, 9
_SPELLED = str.maketrans(
    {"σ": "sigma", "χ": "chi", "Δ": "Delta", "±": "+/-", "−": "-", "–": "-", "×": "x"}
    | {"≥": ">=", "≤": "<=", "″": "arcsec", "’": "'"}
)


def format_cds(rows: Tabulated, file_name: str) -> tuple[str, Iterator[str]]:
    """The byte-by-byte description of a table, and its lines."""
    columns = rows.columns
    widths = [_FLOAT_WIDTH if column.kind is float else 1 for column in columns]
    varying = [index for index, column in enumerate(columns) if column.kind is not float]
    for row in rows:
        for index in varying:
            if row[index] is not None:
                widths[index] = max(widths[index], len(_text(row[index])))
    aligned = [str.ljust if column.kind is str else str.rjust for column in columns]
    lines = (
        " ".join(
            align(_text(value), width)
            for align, value, width in zip(aligned, row, widths, strict=True)
        ).rstrip()
        + "\n"
        for row in rows
    )
    return _describe(columns, widths, file_name), lines


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.{_FLOAT_DIGITS}E}"
    if isinstance(value, int):
        return str(int(value))
    if value.isascii():
        return value
    plain = unicodedata.normalize("NFKD", value.translate(_SPELLED))
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    plain = plain.encode("ascii", "backslashreplace").decode()
    return plain if value.startswith("'") else guarded(plain)


def _describe(columns: Sequence[Column], widths: Sequence[int], file_name: str) -> str:
    lines = [DESCRIPTION_START + file_name, _RULE]
    lines += [f"   Bytes  Format Units  {'Label':<23} Explanations", _RULE]
    first = 1
    for column, width in zip(columns, widths, strict=True):
        form = {str: f"A{width}", float: f"E{width}.{_FLOAT_DIGITS}"}.get(column.kind, f"I{width}")
        unit = (column.unit or "---").replace(" ", "")
        start = f"{first:4}-{first + width - 1:4} {form:<6} {unit:<6} {column.name:<23} "
        optional = "" if column.name in ("name", "verdict", "accepted") else "? "
        lines += textwrap.wrap(
            optional + _text(column.description),
            80,
            initial_indent=start,
            subsequent_indent=" " * 49,
        )
        first += width + 1
    return "\n".join([*lines, _RULE])


def format_readme(tables: dict[str, tuple[str, int]], simulated: bool) -> str:
    """The ReadMe of tables given as {file name: (description, number of records)}."""
    lines = [TITLE, _DOUBLE_RULE, "Description:"]
    lines += [
        "    Fits of the transverse acceleration A2, and verdicts by the procedure of",
        "    Fenucci et al. (2024, A&A 682, A29). A blank field was not computed.",
        "    The confidence is a second opinion, under correlated errors. Where it",
        "    contradicts the verdict, the column disagreement says how.",
    ]
    if simulated:
        lines.append("    Rows with simulated = 1 come from SIMULATED observations.")
    lines += ["", "File Summary:", _RULE, " FileName      Lrecl  Records   Explanations", _RULE]
    lines.append(f"{'ReadMe':<14} {80:5} {'.':>8}   This file")
    for name, (description, count) in tables.items():
        length = re.findall(r"(?m)^ *\d+- *(\d+) ", description)[-1]
        lines.append(f"{name:<14} {length:>5} {count:8}   One row for each asteroid")
    lines += [_RULE, *(f"\n{description}" for description, _ in tables.values())]
    return "\n".join(lines) + "\n"


def described_tables(readme: str) -> dict[str, tuple[str, int]]:
    """The argument that `format_readme` was given."""
    counts = dict(re.findall(r"(?m)^(\S+) +\d+ +(\d+)   One row", readme))
    blocks = re.findall(rf"(?ms)^({DESCRIPTION_START}(\S+)\n(?:.*?^{_RULE}$){{3}})", readme)
    return {name: (block, int(counts[name])) for block, name in blocks if name in counts}


def readme_end() -> str:
    return f"{_DOUBLE_RULE}\n(End)\n"
