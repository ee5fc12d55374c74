"""Our A2 against JPL's, as in section 3.4 of Fenucci et al. (2024)."""

import csv
import io
import logging
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, TypedDict

import numpy as np

from ..declarations import About, as_json
from ..detection.record import ACCEPTED, Record, completed
from ..survey.changes import name_order
from ..text.decoding import read_text
from ..text.names import canonical_name
from ..text.tables import Row, parse_csv
from .regression import orthogonal_fit
from .statistics import Records
from .vocabulary import A2_SCALE

log = logging.getLogger(__name__)

JplSource = str | os.PathLike[str] | Iterable[Mapping[str, Any]]
"""A CSV file from the Small-Body Database, or rows with its column names."""

_REQUIRED, _OPTIONAL = ("pdes", "a2", "a2_sigma"), ("full_name", "a1", "a3")


@dataclass(frozen=True)
class Pair:
    """One object on both sides. A2 is in au/d², and None stands for what a side lacks."""

    name: str
    verdict: str | None = None
    a2: float | None = None
    a2_sigma: float | None = None
    a2_jpl: float | None = None
    a2_sigma_jpl: float | None = None
    jpl_model: str | None = None
    """The parameters that JPL fits, such as "A1, A2"."""
    epsilon_1: float | None = None
    """|ΔA2| over our σ."""
    epsilon_2: float | None = None
    """|ΔA2| over JPL's σ."""
    chi: float | None = None
    """|ΔA2| over both σ in quadrature."""


@dataclass(frozen=True)
class Line:
    """|A2 of JPL| = slope |A2| + intercept, the intercept in au/d²."""

    slope: float
    slope_sigma: float
    intercept: float
    intercept_sigma: float


class ComparisonRecord(TypedDict):
    n_common: int
    n_other_model: int
    n_only_jpl: int
    n_only_ours: int
    n_chi_below_1: int
    n_chi_below_2: int
    median_chi: float | None
    regression: Annotated[Line | None, About("Null with fewer than three objects in common")]


@dataclass(frozen=True)
class Comparison:
    """Every object that we accept or JPL lists is in exactly one of the four groups."""

    common: tuple[Pair, ...]
    """Accepted here, and fitted by JPL with A2 alone; the largest χ first."""
    other_model: tuple[Pair, ...]
    """Fitted by JPL with A1 or A3 too, and so not comparable."""
    only_jpl: tuple[Pair, ...]
    only_ours: tuple[Pair, ...]
    regression: Line | None
    """Over `common`; None with fewer than three."""

    def groups(self) -> dict[str, tuple[Pair, ...]]:
        return {name: value for name, value in vars(self).items() if name != "regression"}

    def summary(self) -> ComparisonRecord:
        """The counts and the regression, as in statistics.json."""
        chis = [pair.chi for pair in self.common if pair.chi is not None]
        return {
            "n_common": len(self.common),
            "n_other_model": len(self.other_model),
            "n_only_jpl": len(self.only_jpl),
            "n_only_ours": len(self.only_ours),
            "n_chi_below_1": sum(chi < 1 for chi in chis),
            "n_chi_below_2": sum(chi < 2 for chi in chis),
            "median_chi": float(np.median(chis)) if chis else None,
            "regression": as_json(self.regression),
        }


@dataclass(frozen=True)
class JplFit:
    names: tuple[str, ...]
    a2: float
    a2_sigma: float | None
    model: str


def read_jpl(source: JplSource) -> list[JplFit]:
    """The objects for which JPL gives an A2."""
    if isinstance(source, str | os.PathLike):
        text, label = read_text(source), os.fspath(source)
    else:
        text, label = _as_csv(source), "JPL's A2 values"
    rows = parse_csv(text, label, _REQUIRED, _OPTIONAL)
    if rows and not {"a1", "a3"} <= rows[0].cells.keys():
        log.warning("%s lacks the column A1 or A3, so fits that use it are not set apart", label)
    fits: dict[str, JplFit] = {}
    for row in rows:
        if (a2 := row.number("a2")) is None:
            continue
        sigma = row.number("a2_sigma")
        if sigma is not None and sigma < 0:
            raise row.error("A2_sigma is negative")
        model = ", ".join(
            key.upper() for key in ("a1", "a2", "a3") if key == "a2" or row.number(key)
        )
        fit = JplFit(_names(row), a2, sigma or None, model)
        if fits.setdefault(fit.names[0], fit) != fit:
            raise row.error(f"{fit.names[0]} is listed twice, with different values")
    return list(fits.values())


def compare_with_jpl(records: Records, jpl: JplSource) -> Comparison:
    """Compare results with the A2 values of JPL's Small-Body Database."""
    return compare(map(completed, records), read_jpl(jpl))


def compare(records: Iterable[Record], fits: Sequence[JplFit]) -> Comparison:
    listed = {name for fit in fits for name in fit.names}
    ours = {
        name: record
        for record in records
        if (name := canonical_name(record["name"])) in listed or record["verdict"] == ACCEPTED
    }
    common, other_model, only_jpl = [], [], []
    for fit in sorted(fits, key=lambda fit: name_order(fit.names[0])):
        known = next((name for name in fit.names if name in ours), None)
        pair = _pair(ours.pop(known) if known else completed({"name": fit.names[0]}), fit)
        if fit.model != "A2":
            other_model.append(pair)
        elif pair.verdict == ACCEPTED:
            common.append(pair)
        else:
            only_jpl.append(pair)
    only_ours = [_pair(record, None) for record in ours.values() if record["verdict"] == ACCEPTED]
    common.sort(key=lambda pair: -(pair.chi or 0))
    return Comparison(
        tuple(common), tuple(other_model), tuple(only_jpl), tuple(only_ours), _regression(common)
    )


def magnitudes(pairs: Iterable[Pair]) -> np.ndarray:
    """(4, n): our |A2| and its σ, then JPL's, in 10⁻¹⁵ au/d², of the pairs that have all four."""
    rows = [(p.a2, p.a2_sigma, p.a2_jpl, p.a2_sigma_jpl) for p in pairs if p.chi is not None]
    return np.abs(np.array(rows, dtype=float).reshape(-1, 4).T) * A2_SCALE


def _as_csv(rows: Iterable[Mapping[str, Any]]) -> str:
    """Rows in memory as the text of a file, so that one reader checks both."""
    text = io.StringIO()
    columns = ("pdes", "full_name", "A1", "A2", "A2_sigma", "A3")
    csv.writer(text).writerows([columns, *([row.get(name) for name in columns] for row in rows)])
    return text.getvalue()


def _names(row: Row) -> tuple[str, ...]:
    """The primary designation, then the others in a full name such as "1566 Icarus (1949 MA)"."""
    if not row.text("pdes"):
        raise row.error("pdes is empty")
    return row.names("pdes", "full_name")


def _pair(record: Record, fit: JplFit | None) -> Pair:
    a2, sigma = record["a2"], record["a2_sigma"]
    ours = (record["name"], record.get("verdict"), a2, sigma)
    if fit is None:
        return Pair(*ours)
    theirs = (fit.a2, fit.a2_sigma, fit.model)
    if a2 is None or not sigma or not fit.a2_sigma:
        return Pair(*ours, *theirs)
    gap = abs(a2 - fit.a2)
    chi = gap / math.hypot(sigma, fit.a2_sigma)
    return Pair(*ours, *theirs, gap / sigma, gap / fit.a2_sigma, chi)


def _regression(common: Iterable[Pair]) -> Line | None:
    ours, our_sigma, theirs, their_sigma = magnitudes(common)
    solution = orthogonal_fit(
        lambda a2, parameters: parameters[0] * a2 + parameters[1],
        start=(1.0, 0.1),
        x=(ours, our_sigma),
        y=(theirs, their_sigma),
    )
    if solution is None:
        return None
    (slope, intercept), (slope_sigma, intercept_sigma) = solution
    return Line(slope, slope_sigma, intercept / A2_SCALE, intercept_sigma / A2_SCALE)
