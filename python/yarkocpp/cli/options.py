"""Options that several commands share."""

import dataclasses
import json
import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from ..records import ERROR_MODELS
from ..settings import DEFAULTS, THERMAL_MODELS, WEIGHT_SCHEMES, Settings

if TYPE_CHECKING:
    from ..physical.body import Physical

Decorator = Callable[[Any], Any]


def combine(*options: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for option in reversed(options):
            function = option(function)
        return function

    return decorate


class ValueAndSigma(click.ParamType):
    name = "value[,sigma]"

    def convert(self, value: str, param: Any, ctx: Any) -> float | tuple[float, float]:
        numbers = _numbers(value)
        if len(numbers) not in (1, 2):
            self.fail(f"{value!r} is not a number, or a number and its σ such as 488,19")
        if len(numbers) == 1:
            self._refuse_stray_sigma(value, param, ctx)
            return numbers[0]
        if re.fullmatch(r"\d+,0\d+", value):
            self.fail(
                f"{value!r} would be {numbers[0]:g} ± {numbers[1]:g}, as a comma sets off the σ; "
                f"write {value.replace(',', '')} or {value.replace(',', '.')}"
            )
        return numbers[0], numbers[1]

    def _refuse_stray_sigma(self, value: str, param: Any, ctx: Any) -> None:
        """In `--diameter 488 19` the 19 would be taken for an asteroid."""
        words = [part for word in ctx.meta.get("words", ()) for part in word.split("=", 1)]
        for flag, given, after in zip(words, words[1:], words[2:], strict=False):
            stray = re.fullmatch(r"(±|\+/?-)?([\d.]*)", after)
            if flag in param.opts and given == value and stray and not os.path.lexists(after):
                is_only_source = len(ctx.params.get("sources", ())) == 1
                if not (after.isdigit() and (is_only_source or int(after) > float(value))):
                    self.fail(
                        f"write the σ after a comma, as in {flag} {value},{stray[2] or 'SIGMA'}; "
                        "an asteroid's number goes before the options"
                    )


class PoleAngles(click.ParamType):
    name = "lon,lat[,sigma]"

    def convert(self, value: str, param: Any, ctx: Any) -> tuple[float, ...]:
        angles = _numbers(value)
        if len(angles) not in (2, 3):
            self.fail(f"{value!r} is not a longitude and a latitude, such as 71,-83 or 71,-83,0.5")
        return tuple(angles)


def _numbers(text: str) -> list[float]:
    """Those between commas; none if any is not a number."""
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        return []


class OutputPath(click.ParamType):
    """A path to write to. An unset shell variable or a forgotten value must not become one."""

    name = "path"

    def __init__(self, or_stdout: bool = False) -> None:
        self._or_stdout = or_stdout

    def convert(self, value: str, param: Any, ctx: Any) -> str:
        if not value:
            self.fail("the path is empty")
        if value.startswith("-") and not (value == "-" and self._or_stdout):
            self.fail(f"it needs a path, not {value!r}; if that is one, write ./{value}")
        return value


def _setting(name: str, text: str, **details: Any) -> Decorator:
    """The option for the field `name` of Settings."""
    default = getattr(DEFAULTS, name)
    if isinstance(default, bool):
        details["is_flag"] = True
    elif default is None:
        details["metavar"] = "FILE"
    flag = "--" + name.replace("_", "-")
    return click.option(flag, default=default, show_default=bool(default), help=text, **details)


body_options = combine(
    click.option("--diameter", type=ValueAndSigma(), metavar="M[,SIGMA]", help="In metres."),
    click.option("--period", type=ValueAndSigma(), metavar="H[,SIGMA]", help="Rotation, hours."),
    click.option("--taxonomy", metavar="CLASS", help="Taxonomic class or complex, such as Sq."),
    click.option(
        "--H", "H", type=ValueAndSigma(), metavar="MAG[,SIGMA]", help="Absolute magnitude."
    ),
    click.option(
        "--obliquity", type=ValueAndSigma(), metavar="DEG[,SIGMA]", help="Above 90 is retrograde."
    ),
    click.option(
        "--pole", type=PoleAngles(), metavar="LON,LAT[,SIGMA]", help="Spin axis, ecliptic degrees."
    ),
    click.option("--density", type=ValueAndSigma(), metavar="KG_M3[,SIGMA]", help="In kg/m³."),
    click.option(
        "--thermal-inertia",
        type=ValueAndSigma(),
        metavar="SI[,SIGMA]",
        help="At 1 au. These four never change Y_M.",
    ),
)
thermal_options = combine(
    _setting("thermal_model", "As published, or corrected.", type=click.Choice(THERMAL_MODELS)),
    _setting("percentile", "Percentile of the maximum drift that defines Y_M."),
    _setting("draws", "Monte Carlo draws for Y_M.", type=float, metavar="N"),
    _setting("seed", "Seed of the random draws."),
    _setting("densities", "Your own densities of taxonomic complexes."),
    _setting("granvik_grid", "gmb_model.dat, in place of the built-in population table."),
)


def fit_options_with(oblateness: Decorator) -> Decorator:
    return combine(
        _setting(
            "weights",
            "Our rules, those printed in the input, or the observers' own.",
            type=click.Choice(WEIGHT_SCHEMES),
        ),
        _setting("stations", "Observatories to add to the built-in list."),
        _setting("reject_chi2", "Reject an observation above this χ²."),
        _setting("recover_chi2", "Take a rejected observation back below this χ²."),
        oblateness,
        _setting("tolerance", "The integrator's step control; smaller is stricter."),
        _setting("ephemeris", "A planetary SPK file, in place of DE440."),
    )


fit_options = fit_options_with(
    _setting("oblateness", "Add the oblateness of the Earth and the Sun.")
)
errors_option = click.option(
    "--errors",
    type=click.Choice(ERROR_MODELS),
    default="independent",
    show_default=True,
    help="As the paper has them, or shared by nights, stations and apparitions, with heavy tails.",
)
verdict_options = combine(
    _setting("all_stages", "Go on to the 7-parameter fit after a failed gate."),
    _setting("diagnose", "Say why a signal is there, and how far to trust it."),
    _setting("max_sigma_a", "Largest usable σ of the semi-major axis, au."),
    _setting("min_snr", "Smallest significant S/N of A2."),
    _setting("drift_sigmas", "The k of |da/dt| − k σ < Y_M."),
    _setting("tracklet_days", "An isolated tracklet is shorter than this."),
    _setting("isolation_years", "An isolated tracklet is this far from other observations."),
    _setting("trusted_tracklets", "Trusted tracklets to add to the built-in list."),
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
# So that a script can give --offline to every command alike.
always_offline = click.option(
    "--offline", is_flag=True, expose_value=False, help="No effect: this command uses no network."
)


def settings_from(options: dict[str, Any]) -> Settings:
    names = [field.name for field in dataclasses.fields(Settings)]
    return Settings(**{name: options[name] for name in names if name in options})


def physical_from(options: dict[str, Any]) -> "Physical":
    from ..physical.body import FIELDS, Physical

    return Physical(**{name: options[name] for name in FIELDS})


def print_json(record: dict[str, Any]) -> None:
    click.echo(json.dumps(record, indent=2, allow_nan=False))
