"""The densities of taxonomic complexes: the table, and how a row of it is fitted."""

import functools
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ..datafiles import built_in_table
from ..errors import InputError
from ..settings import RuleFile
from .body import checked_number
from .taxonomy import complexes

# In kg/m³. The lower end catches values in g/cm³.
_LIGHTEST, _HEAVIEST = 50.0, 25_000.0


class ComplexDensity(NamedTuple):
    median: float
    sigma: float
    table: str | None = None
    """The name of the user's file, if the row is not the built-in one."""


@functools.lru_cache(maxsize=8)
def complex_densities(rules: RuleFile | None) -> dict[str, ComplexDensity]:
    """The built-in rows, replaced or extended by those of a user's CSV table."""
    built_in = {
        name: ComplexDensity(float(row["median"]), float(row["sigma"]))
        for name, row in built_in_table("densities").items()
    }
    return built_in | _parse(rules) if rules else built_in


def _parse(rules: RuleFile) -> dict[str, ComplexDensity]:
    from ..text.tables import parse_csv

    names = {name.upper(): name for name in complexes()}
    densities: dict[str, ComplexDensity] = {}
    for row in parse_csv(rules.text, rules.name, required=("complex", "median", "sigma")):
        with row.blamed():
            name = names.get(row.text("complex").upper())
            if name is None:
                known = ", ".join(names.values())
                raise InputError(f"{row.text('complex')!r} is not one of the complexes {known}")
            density = ComplexDensity(
                checked_number("median (kg/m³)", row.number("median"), _LIGHTEST, _HEAVIEST),
                checked_number("sigma (kg/m³)", row.number("sigma"), 0, _HEAVIEST),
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
    values = [checked_number("a density (kg/m³)", x, _LIGHTEST, 1e6) for x in densities]
    errors = [checked_number("a density's σ (kg/m³)", x, 0, 1e6) for x in sigmas]
    import statistics  # slow to import, and a detection does not need it

    checked_number("min_snr", min_snr, 0, math.inf)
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
