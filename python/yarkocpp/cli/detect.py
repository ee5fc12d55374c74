"""`yarkocpp detect`."""

from typing import Any

import click

from .options import (
    OutputPath,
    body_options,
    fit_options,
    json_option,
    print_json,
    settings_from,
    thermal_options,
    verdict_options,
)
from .outputs import check_outputs, orbit_outputs, save, write_orbit_outputs
from .sources import inputs_from, source_options


@click.command("detect")
@body_options
@source_options
@json_option
@click.option(
    "--html",
    type=OutputPath(),
    metavar="FILE",
    help="Write the evidence as one self-contained page.",
)
@orbit_outputs
@verdict_options
@thermal_options
@fit_options
def command(as_json: bool, **options: Any) -> int:
    """Give one asteroid's verdict, with its evidence.

    A SOURCE is a file of astrometry, - for standard input, or an asteroid's name, number or
    designation. Several files are merged.
    """
    from ..detection.procedure import detect
    from ..detection.record import FAILED
    from .detect_text import format_detection

    settings = settings_from(options)
    check_outputs(options)
    inputs = inputs_from(options)
    result = detect(inputs.observations, inputs.physical, inputs.orbit, settings=settings)
    record = result.record()
    for warning in result.warnings[len(result.physical.notes) :]:  # the notes were logged already
        click.echo(f"warning: {warning}", err=True)
    if options["html"]:
        from ..report.page import object_page

        save(options["html"], object_page(record, result.evidence()))
    write_orbit_outputs(result.fit_7d or result.fit_6d, options)
    if as_json:
        print_json(dict(record))
    else:
        click.echo(format_detection(record, result.physical))
    return int(record["verdict"] == FAILED)
