"""`yarkocpp predict`."""

from typing import Any

import click

from .options import json_option, print_json, settings_from
from .subject import subject_from, subject_options


@click.command("predict")
@click.option("--at", multiple=True, metavar="TIME", help="A UTC time. It may be repeated.")
@click.option("--start", metavar="DATE", help="The first of a range of UTC times.")
@click.option("--stop", metavar="DATE", help="The last of that range.")
@click.option("--step", type=float, metavar="DAYS", help="Between its times. By default, 1.")
@click.option("--station", metavar="CODE", help="An MPC code. By default, the Earth's centre.")
@click.option("--radar", is_flag=True, help="Print the radar's delay and Doppler shift too.")
@click.option("--frequency", default=8560.0, show_default=True, metavar="MHZ", help="Of the radar.")
@json_option
@subject_options
def command(at: tuple[str, ...], radar: bool, as_json: bool, **options: Any) -> None:
    """Say where an asteroid will be seen, and how surely.

    A SOURCE is a file of astrometry, - for standard input, or an asteroid's name, number or
    designation. Without one, --orbit gives the orbit and its covariance.
    """
    from ..predicting.run import Request, prediction_of
    from .predict_text import format_prediction

    if not at and None in (options["start"], options["stop"]):
        raise click.UsageError("Missing --at TIME, or --start and --stop.")
    asked = {name: options[name] for name in ("start", "stop", "step", "station", "frequency")}
    request = Request.of(settings_from(options), at=at or None, **asked)
    result = prediction_of(subject_from(options), request)
    if as_json:
        print_json(result.to_dict())
    else:
        click.echo(format_prediction(result, radar))
