"""`yarkocpp fit`."""

from typing import Any

import click

from ..errors import FitError
from ..records import NoFitRecord
from .options import (
    OutputPath,
    body_options,
    errors_option,
    fit_options,
    json_option,
    print_json,
    settings_from,
)
from .outputs import check_outputs, orbit_outputs, save, write_orbit_outputs
from .sources import inputs_from, source_options


def _fixed_values(ctx: Any, param: Any, texts: tuple[str, ...]) -> dict[str, float]:
    try:
        pairs = (pair.split("=") for text in texts for pair in text.split(","))
        return {name: float(value) for name, value in pairs}
    except ValueError:
        raise click.BadParameter("expected NAME=VALUE, such as A2=-4.5e-14") from None


@click.command("fit")
@click.option(
    "--solve",
    default="",
    metavar="LIST",
    help="Which of A1, A2, A3 and AMR to fit with the orbit, such as AMR,A2. By default, none.",
)
@click.option(
    "--fix",
    multiple=True,
    callback=_fixed_values,
    metavar="NAME=VALUE",
    help="Hold A1, A2 or A3 (au/d²) or AMR (m²/t) at a value other than 0.",
)
@errors_option
@source_options
@json_option
@click.option("--residuals", is_flag=True, help="Print every residual, not only the rejected.")
@orbit_outputs
@click.option(
    "--prepared",
    type=OutputPath(),
    metavar="FILE",
    help="Write the weighted, debiased and placed observations, for C++, C or Fortran.",
)
@body_options
@fit_options
def command(
    solve: str, fix: dict[str, float], as_json: bool, residuals: bool, **options: Any
) -> None:
    """Fit an orbit, with or without non-gravitational forces.

    A SOURCE is a file of astrometry, - for standard input, or an asteroid's name, number or
    designation. Of the body, only the size is used: for radar echoes from its surface, and for
    the photocentre in Gaia's positions.
    """
    from ..fitting.fitter import fit
    from ..fitting.prepared_writer import format_prepared
    from ..orbit.state import parameter_names
    from .fit_text import format_fit

    solved, settings = parameter_names(solve), settings_from(options)
    check_outputs(options)
    inputs = inputs_from(options, with_physical=False)
    try:
        result = fit(
            inputs.observations,
            solved,
            orbit=inputs.orbit,
            fix=fix,
            physical=inputs.physical,
            errors=options["errors"],
            settings=settings,
        )
    except FitError as error:
        if as_json:
            name = inputs.observations.name
            print_json(dict(NoFitRecord(name=name, verdict="failed", reason=str(error))))
        raise
    write_orbit_outputs(result, options)
    if options["prepared"]:
        save(options["prepared"], format_prepared(result))
    if as_json:
        print_json(result.to_dict())
    else:
        click.echo(format_fit(result.record(), residuals))
