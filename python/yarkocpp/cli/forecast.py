"""`yarkocpp forecast`."""

import dataclasses
from typing import Any

import click

from ..forecasting.plan import POSITIONS_PER_NIGHT, Plan
from .options import (
    Decorator,
    body_options,
    fit_options,
    json_option,
    print_json,
    settings_from,
    thermal_options,
)
from .sources import inputs_from, source_options


def _planned(name: str, metavar: str, text: str) -> Decorator:
    """The option for the field `name` of Plan."""
    flag, default = "--" + name.replace("_", "-"), getattr(Plan, name)
    return click.option(flag, default=default, show_default=True, metavar=metavar, help=text)


@click.command("forecast")
@_planned("start", "DATE", "The first day. By default, today.")
@_planned("years", "YEARS", "How far to look ahead.")
@_planned("limiting_magnitude", "V", "The faintest that the telescope can measure.")
@_planned("min_elongation", "DEG", "The nearest to the Sun that it can look.")
@_planned("search_radius", "ARCSEC", "The largest 3σ uncertainty that it can search.")
@_planned("nights", "N", f"Nights in an apparition, of {POSITIONS_PER_NIGHT} positions each.")
@_planned("optical_sigma", "ARCSEC", "The σ of one position.")
@_planned("range_sigma", "M", "The σ of the radar range.")
@_planned("radar_reach", "AU", "The farthest echo from a body of 1 km that turns in 4 h.")
@body_options
@source_options
@json_option
@thermal_options
@fit_options
def command(as_json: bool, **options: Any) -> int:
    """Say when to observe next, and what S/N of A2 it would bring.

    A SOURCE is a file of astrometry, - for standard input, or an asteroid's name, number or
    designation. Several files are merged.
    """
    from ..detection.record import FAILED
    from ..forecasting.run import forecast
    from .forecast_text import format_forecast

    plan = Plan(**{field.name: options[field.name] for field in dataclasses.fields(Plan)})
    settings, inputs = settings_from(options), inputs_from(options)
    result = forecast(
        inputs.observations, inputs.physical, inputs.orbit, settings=settings, **vars(plan)
    )
    today = result.detection
    for warning in result.warnings[len(today.physical.notes) :]:  # the notes were logged already
        click.echo(f"warning: {warning}", err=True)
    if as_json:
        print_json(result.to_dict())
    else:
        click.echo(format_forecast(result))
    return int(today.quantities["verdict"] == FAILED)
