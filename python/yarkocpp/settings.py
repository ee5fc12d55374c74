"""Every rule of the procedure that an operator may change."""

import dataclasses
import datetime
import hashlib
import os
from dataclasses import dataclass
from typing import Any

from .errors import InputError
from .limits import Limits, check_fields, doubt_fields
from .text.decoding import read_text

WEIGHT_SCHEMES = ("veres", "file", "ades")
THERMAL_MODELS = ("paper", "corrected")

_LIMITS = {
    "max_sigma_a": Limits(0, 1e3, "au", usual=(1e-10, 0.1)),
    "min_snr": Limits(0, 1e6, usual=(1, 50)),
    "drift_sigmas": Limits(0, 1e3, "σ", usual=(0, 10)),
    "percentile": Limits(0.1, 99.99, "per cent", usual=(50, 100)),
    "tracklet_days": Limits(0, 1e4, "days", usual=(0.5, 200)),
    "isolation_years": Limits(1e-3, 1e4, "years", usual=(0.5, 100)),
    "draws": Limits(1_000, 20_000_000, whole=True),
    "seed": Limits(0, 2**63 - 1, whole=True),
    "reject_chi2": Limits(1, 1e30, "(χ², not χ)", usual=(5, 1e30)),
    "recover_chi2": Limits(0, 1e30, "(χ², not χ)", usual=(4, 1e30)),
    "tolerance": Limits(1e-13, 1e-3, usual=(0, 1e-4)),
}
_SWITCHES = ("oblateness", "all_stages", "diagnose")
_RULE_FILES = ("stations", "trusted_tracklets", "densities")


@dataclass(frozen=True)
class RuleFile:
    """A user's small rule table, held as text so that it travels to workers on other machines."""

    name: str
    text: str = dataclasses.field(repr=False)


PathOrRules = str | os.PathLike[str] | RuleFile | None


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The thresholds and models of a run. The defaults are those of Fenucci et al. (2024)."""

    max_sigma_a: float = 1e-5
    """Largest σ of the semi-major axis that is worth a 7-parameter fit, au."""
    min_snr: float = 3.0
    """Smallest significant |A2|/σ."""
    drift_sigmas: float = 1.645
    """The k of |da/dt| − k σ < Y_M."""
    percentile: float = 95.0
    """The percentile of the maximum drift that defines Y_M."""
    tracklet_days: float = 15.0
    """An isolated tracklet is shorter than this..."""
    isolation_years: float = 5.0
    """...and at least this far from all other observations."""
    draws: int = 500_000
    seed: int = 0
    thermal_model: str = "paper"
    weights: str = "veres"
    reject_chi2: float = 10.0
    recover_chi2: float = 9.21
    tolerance: float = 1e-6
    """The integrator's step control; smaller is stricter."""
    oblateness: bool = False
    all_stages: bool = False
    """Go on to the 7-parameter fit after a failed gate."""
    diagnose: bool = False
    stations: PathOrRules = None
    """Observatories to add to the built-in list."""
    trusted_tracklets: PathOrRules = None
    """Trusted tracklets to add to the built-in list."""
    densities: PathOrRules = None
    """Densities of taxonomic complexes, in place of the built-in rows."""
    granvik_grid: str | None = None
    """Path of gmb_model.dat, in place of the built-in population table."""
    ephemeris: str | None = None
    """Path of a planetary SPK file, in place of DE440."""

    def __post_init__(self) -> None:
        check_fields(self, _LIMITS)
        for name, choices in (("weights", WEIGHT_SCHEMES), ("thermal_model", THERMAL_MODELS)):
            if getattr(self, name) not in choices:
                raise InputError(
                    f"{name} must be one of {', '.join(choices)}, not {getattr(self, name)!r}"
                )
        if self.recover_chi2 > self.reject_chi2:
            raise InputError(
                f"recover_chi2 must not exceed reject_chi2: lower it from {self.recover_chi2:g} "
                f"to {self.reject_chi2:g} or less"
            )
        for name in _SWITCHES:
            if getattr(self, name) not in (False, True):
                raise InputError(f"{name} must be True or False, not {getattr(self, name)!r}")
            object.__setattr__(self, name, bool(getattr(self, name)))
        for name in _RULE_FILES:
            value = getattr(self, name)
            if value is not None and not isinstance(value, RuleFile):
                object.__setattr__(self, name, RuleFile(os.fspath(value), read_text(value)))
        for name in ("granvik_grid", "ephemeris"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, os.path.abspath(getattr(self, name)))

    def doubts(self) -> tuple[str, ...]:
        """A warning for each value that is allowed, but is likely to be a slip."""
        return doubt_fields(self, _LIMITS)

    def rule_file(self, name: str) -> RuleFile | None:
        """The user's `stations`, `trusted_tracklets` or `densities` table, if there is one."""
        value = getattr(self, name)
        return value if isinstance(value, RuleFile) else None

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON values. A rule table stands as its file name and SHA-256."""
        values = dict(vars(self))
        for name in _RULE_FILES:
            if rules := self.rule_file(name):
                digest = hashlib.sha256(rules.text.encode()).hexdigest()
                values[name] = {"name": os.path.basename(rules.name), "sha256": digest}
        return values


def checked_day(name: str, day: Any) -> datetime.date:
    """The date of an argument that is a date, a datetime or "YYYY-MM-DD"."""
    if isinstance(day, datetime.date):
        return datetime.date(day.year, day.month, day.day)
    try:
        return datetime.date.fromisoformat(day)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a date such as 2023-08-07, not {day!r}") from None


DEFAULTS = Settings()


def with_overrides(settings: Settings | None, overrides: dict[str, Any]) -> Settings:
    """`settings`, or the defaults, with the keyword arguments of a public call laid over them."""
    if not isinstance(settings, Settings | None):
        raise InputError(f"settings must be a Settings, not {type(settings).__name__}")
    base = settings or DEFAULTS
    return dataclasses.replace(base, **overrides) if overrides else base
