"""`yarkocpp drift`: the largest plausible drift for an orbit and a body."""

import logging
from typing import TYPE_CHECKING, Any

import click

from .options import (
    always_offline,
    body_options,
    json_option,
    physical_from,
    print_json,
    settings_from,
    thermal_options,
)

if TYPE_CHECKING:
    from ..physical.maximum import MaxDrift
    from ..records import AssumptionRecord

log = logging.getLogger(__name__)


@click.command("drift")
@click.option("--a", type=float, required=True, metavar="AU", help="Semi-major axis.")
@click.option("--e", type=float, required=True, metavar="E", help="Eccentricity.")
@click.option("--i", type=float, required=True, metavar="DEG", help="Inclination.")
@body_options
@thermal_options
@always_offline
@json_option
def command(a: float, e: float, i: float, as_json: bool, **options: Any) -> None:
    """Give Y_M, the largest plausible Yarkovsky drift of a body.

    Needs --H or --diameter. Whatever else is not given is drawn from the NEA population.
    With --obliquity or --pole, it also gives the signed drift to expect.
    """
    from ..physical.maximum import max_drift

    if options["H"] is None and options["diameter"] is None:
        raise click.UsageError("Give --H, or --diameter.")
    body = physical_from(options)
    result = max_drift(a, e, i, physical=body, settings=settings_from(options))
    record, lines = result.to_dict(), [_account(result)]
    if body.has_axis:
        from ..physical.expected import ExpectedDrift
        from ..physical.prior import OrbitShape, prior_of
        from .infer_text import body_rows, expected_row
        from .text import columns

        prior = prior_of(OrbitShape(a, e, i), None, body, result.settings)
        expected = record["expected_drift"] = ExpectedDrift(prior).record(None, None)
        record["warnings"] += prior.warnings
        lines += ["", *columns([expected_row(expected), *body_rows(prior.body, beyond_y_max=True)])]
    elif body.density is not None or body.thermal_inertia is not None:
        record["warnings"].append(
            "--density and --thermal-inertia never change Y_M, and are not used without "
            "--obliquity or --pole"
        )
    for warning in record["warnings"]:
        log.warning("%s", warning)
    if as_json:
        print_json(record)
    else:
        click.echo("\n".join(lines))


def _account(result: "MaxDrift") -> str:
    settings = result.settings
    low, middle, high = map(
        _metres, (result.diameter_p15, result.diameter_p50, result.diameter_p85)
    )
    lines = [
        f"Y_M = {result.y_max:.3e} au/My",
        f"  percentile {settings.percentile:g} of |da/dt| over {settings.draws:,} draws, "
        f"{settings.thermal_model} model",
        f"Diameter {middle} m (percentiles 15 and 85: {low} and {high} m)",
        "",
    ]
    inputs = result.inputs
    lines += [
        _line("diameter", inputs["diameter"], "m"),
        _line("period", inputs["period"], "h"),
        _line("density", inputs["density"], "kg/m³"),
        _line("H", inputs["H"], "mag"),
    ]
    return "\n".join(lines)


def _metres(diameter: float) -> str:
    return f"{diameter:.0f}" if diameter >= 100 else f"{diameter:.3g}"


def _line(name: str, assumed: "AssumptionRecord", unit: str) -> str:
    from ..physical.body import with_sigma

    value = assumed["value"]
    amount = "-" if value is None else with_sigma(value, assumed["sigma"], unit)
    return f"  {name:<9} {amount:<18} {assumed['source']}"
