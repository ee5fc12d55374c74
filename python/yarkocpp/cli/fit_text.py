"""A fit in words: elements, parameters, correlations and residuals."""

import math
from collections.abc import Sequence
from typing import cast

from ..records import FitRecord, ResidualRecord
from .text import columns, measured, observations_line, photocentre_rows, title

_UNITS = {"a": "au", "e": "", "A1": "au/d²", "A2": "au/d²", "A3": "au/d²", "AMR": "m²/t"}


def format_fit(record: FitRecord, all_residuals: bool) -> str:
    orbit = record["orbit"]
    shown = [row for row in record["residuals"] if all_residuals or not row["used"]]
    lines = [
        f"{title(record)}: RMS {record['rms']:.3f} σ, from {observations_line(record)}",
        *["The orbit and its covariance are under correlated errors."]
        * (record["errors"] == "correlated"),
        "",
        f"Heliocentric ecliptic J2000 elements at JD {orbit['epoch']:.6f} TDB",
        *columns(_values(record)),
        "",
        "Covariance of the barycentric ICRF state (au, au/d), as σ and correlations",
        *columns(_correlations(orbit["covariance"], orbit["covariance_labels"])),
    ]
    if shown:
        heading = "Residuals" if all_residuals else "Observations not used (--residuals lists all)"
        header = ("UTC", "station", "observed − computed", "χ", "")
        lines += ["", heading, *columns([header, *map(_residual, shown)])]
    return "\n".join(lines)


def _values(record: FitRecord) -> list[tuple[str, str]]:
    orbit = record["orbit"]
    values, sigmas = (
        cast(dict[str, float], x) for x in (orbit["elements"], orbit["element_sigmas"])
    )
    rows = [
        (name, measured(values[name], sigmas[name], _UNITS.get(name, "deg"))) for name in values
    ]
    for name, value, sigma in (
        ("A1", orbit["a1"], record.get("a1_sigma")),
        ("A2", orbit["a2"], record["a2_sigma"]),
        ("A3", orbit["a3"], record.get("a3_sigma")),
        ("AMR", orbit["amr"], record.get("amr_sigma")),
    ):
        if sigma is not None:
            rows.append((name, measured(value, sigma, _UNITS[name])))
        elif value:
            rows.append((name, f"{value:g} {_UNITS[name]}, fixed"))
    if record["dadt"] is not None and record["dadt_sigma"] is not None:
        rows.append(("da/dt", measured(record["dadt"], record["dadt_sigma"], "au/My")))
    if record["H"] is not None:
        rows.append(("H", f"{record['H']:.2f} mag, scatter {record['H_scatter']:.2f}"))
    return rows + photocentre_rows(record)


def _correlations(covariance: list[list[float]], labels: Sequence[str]) -> list[list[str]]:
    sigmas = [math.sqrt(row[index]) for index, row in enumerate(covariance)]
    rows = [["", "σ", *(f" {label}" for label in labels)]]
    for label, sigma, row in zip(labels, sigmas, covariance, strict=True):
        cells = (
            f"{value / (sigma * other): .3f}" for value, other in zip(row, sigmas, strict=True)
        )
        rows.append([label, f"{sigma:.2e}", *cells])
    return rows


def _residual(row: ResidualRecord) -> tuple[str, ...]:
    if "residual_along_scan" in row:
        along, across = 1000 * row["residual_along_scan"], 1000 * row["residual_across_scan"]
        text = f"{along:+8.2f} mas along the scan, {across:+.0f} across"
    elif "residual_ra" in row:
        text = f'{row["residual_ra"]:+8.3f}" {row["residual_dec"]:+8.3f}"'
    elif "residual_range" in row:
        text = f"{row['residual_range']:+8.3f} km"
    elif "residual_range_rate" in row:
        text = f"{row['residual_range_rate']:+8.3f} km/d"
    else:
        text = "the orbit does not reach it"
    chi = f"{row['chi']:.2f}" if "chi" in row else ""
    return row["time"], row["station"], text, chi, "" if row["used"] else "not used"
