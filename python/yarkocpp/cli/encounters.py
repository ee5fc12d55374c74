"""`yarkocpp encounters`."""

from typing import Any

import click

from .options import OutputPath, json_option, print_json, settings_from
from .outputs import check_outputs, save
from .progress import progress_display
from .subject import subject_from, subject_options


@click.command("encounters")
@click.option("--start", required=True, metavar="DATE", help="The first UTC time.")
@click.option("--stop", required=True, metavar="DATE", help="The last UTC time.")
@click.option(
    "--within", default=0.05, show_default=True, metavar="AU", help="The farthest approach to list."
)
@click.option(
    "--impacts", is_flag=True, help="Search the possible orbits for impacts on the Earth."
)
@click.option(
    "--method",
    type=click.Choice(["auto", "line", "monte-carlo"]),
    default="auto",
    show_default=True,
    help="Of that search. auto follows the line of variations wherever it serves.",
)
@click.option(
    "--clones", default=10_000, show_default=True, metavar="N", help="Clones for Monte Carlo."
)
@click.option("--html", type=OutputPath(), metavar="FILE", help="Write a page with the B-planes.")
@json_option
@subject_options
def command(as_json: bool, **options: Any) -> None:
    """List close approaches, and search for impacts.

    A SOURCE is a file of astrometry, - for standard input, or an asteroid's name, number or
    designation. Without one, --orbit gives the orbit and its covariance.
    """
    from ..approaches.run import Request, encounters_of
    from .encounters_text import format_encounters

    names = ("start", "stop", "within", "impacts", "method", "clones")
    request = Request.of(settings_from(options), **{name: options[name] for name in names})
    check_outputs(options)
    subject = subject_from(options)
    with progress_display("orbits") as show:
        # The search plans one round at a time, so the end of a round is not that of the work.
        result = encounters_of(subject, request, lambda done, planned: show(done, planned + 1))
    if options["html"]:
        save(options["html"], result.to_html())
    if as_json:
        print_json(result.to_dict())
    else:
        click.echo(format_encounters(result))
