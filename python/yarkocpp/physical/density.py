"""The densities of taxonomic complexes: the table, and how a row of it is fitted."""

import functools
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..datafiles import built_in_table
from ..errors import InputError
from ..limits import Limits
from ..settings import RuleFile
from ..text.tables import parse_csv
from .taxonomy import complexes

# The lower end catches values in g/cm³.
_MEDIAN = Limits(50, 25_000, "kg/m³", usual=(500, 8000))
_SIGMA = Limits(0, 25_000, "kg/m³")
_MEMBER, _MEMBER_SIGMA = Limits(50, 1e6, "kg/m³"), Limits(0, 1e6, "kg/m³")


class ComplexDensity(NamedTuple):
    median: float
    sigma: float
    table: str | None = None
    """The name of the user's file, if the row is not the built-in one."""


def density_doubts(name: str | None, rules: RuleFile | None) -> tuple[str, ...]:
    """A warning if the user's row for a complex is likely to hold a slip."""
    row = complex_densities(rules).get(name or "")
    if row is None or row.table is None:
        return ()
    what = f"the density of {name} in {row.table}"
    if 0 < row.sigma < row.median / 1000 or row.sigma > row.median:
        return (f"{what} was understood as {row.median:g} ± {row.sigma:g} kg/m³, an unlikely σ",)
    return tuple(filter(None, [_MEDIAN.doubt(what, row.median)]))


@functools.lru_cache(maxsize=8)
def complex_densities(rules: RuleFile | None) -> dict[str, ComplexDensity]:
    """The built-in rows, replaced or extended by those of a user's CSV table."""
    built_in = {
        name: ComplexDensity(float(row["median"]), float(row["sigma"]))
        for name, row in built_in_table("densities").items()
    }
    return built_in | _parse(rules) if rules else built_in


def _parse(rules: RuleFile) -> dict[str, ComplexDensity]:
    names = {name.upper(): name for name in complexes()}
    densities: dict[str, ComplexDensity] = {}
    for row in parse_csv(rules.text, rules.name, required=("complex", "median", "sigma")):
        with row.blamed():
            name = names.get(row.text("complex").upper())
            if name is None:
                known = ", ".join(names.values())
                raise InputError(f"{row.text('complex')!r} is not one of the complexes {known}")
            if not (row.text("median") and row.text("sigma")):
                raise InputError(f"complex {name} needs a median and a sigma")
            density = ComplexDensity(
                _MEDIAN.checked("median", row.number("median")),
                _SIGMA.checked("sigma", row.number("sigma")),
                os.path.basename(rules.name),
            )
            if densities.setdefault(name, density) != density:
                raise InputError(f"complex {name} is listed twice, with different values")
    if not densities:
        raise InputError("lists no complex", rules.name)
    return densities


@dataclass(frozen=True)
class DensityFit:
    """A log-normal density in kg/m³: `median` and `sigma` make a row of a `densities` table."""

    median: float
    sigma: float
    """The standard deviation of the density itself, not of its logarithm."""
    n_used: int


def fit_density(
    densities: Iterable[float], sigmas: Iterable[float], *, min_snr: float = 3.0
) -> DensityFit:
    """The log-normal distribution of a complex, from its members' densities and σ in kg/m³.

    As in appendix A of Fenucci et al. (2024), each measurement with density/σ above `min_snr` is
    a log-normal, and one log-normal is fitted to their mixture. The paper fits a random sample of
    the mixture; this is the maximum-likelihood fit to an infinite one, which has a closed form.
    """
    values = [_MEMBER.checked("a density", x) for x in densities]
    errors = [_MEMBER_SIGMA.checked("a density's σ", x) for x in sigmas]
    import statistics  # slow to import, and a detection does not need it

    Limits(0, math.inf).checked("min_snr", min_snr)
    if len(values) != len(errors):
        raise InputError(f"there are {len(values)} densities but {len(errors)} σ")
    used = [(x, sigma) for x, sigma in zip(values, errors, strict=True) if x > min_snr * sigma]
    if not used:
        raise InputError(f"no density has a signal-to-noise ratio above {min_snr:g}")
    logs = [math.log(x) for x, _ in used]
    within = [math.log((1 + math.hypot(1, 2 * sigma / x)) / 2) for x, sigma in used]
    variance = statistics.pvariance(logs) + statistics.fmean(within)
    median = math.exp(statistics.fmean(logs))
    return DensityFit(
        median, median * math.sqrt(math.exp(variance) * math.expm1(variance)), len(used)
    )
