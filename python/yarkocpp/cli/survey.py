"""`yarkocpp survey`."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

import click

from ..survey import DEFAULT_TIMEOUT, PLANS_LOG, RESUME
from ..text.database_url import may_hold_password
from .options import (
    OutputPath,
    fit_options,
    json_option,
    print_json,
    settings_from,
    thermal_options,
    verdict_options,
)
from .sources import gaia_option, service_options

_PASSED_ON = (
    *(
        "out",
        "all_neas",
        "only",
        "identifications",
        "physical",
        "orbits",
        "until",
        "strict",
        "ssodnet",
        "gaia",
    ),
    *("workers", "scheduler", "timeout", "origin", "offline", "refresh", "skip_short_arcs"),
)


@click.command("survey")
@click.argument("sources", metavar="[SOURCE]...", nargs=-1)
@click.option(
    "--out", type=OutputPath(), metavar="RUN", required=True, help="The folder for the results."
)
@click.option("--all-neas", is_flag=True, help="Take the MPC's list; download what no SOURCE has.")
@click.option(
    "--skip-short-arcs", is_flag=True, help="With it, leave out those that cannot be candidates."
)
@click.option("--only", metavar="LIST|neas", help="Pick these objects, or the MPC's listed NEAs.")
@click.option(
    "--identifications",
    metavar="FILE",
    multiple=True,
    help="The MPC's numids.txt or ids.txt; give it once for each.",
)
@click.option("--physical", metavar="CSV", help="A table of diameters, periods and taxonomies.")
@click.option("--orbits", metavar="FILE", help="A catalogue of starting orbits.")
@click.option("--ssodnet", is_flag=True, help="Ask SsODNet about the objects of a folder too.")
@click.option("--until", metavar="DATE", help="Keep observations to the end of this UTC day.")
@click.option("--strict", is_flag=True, help="Fail an object that has an unusable record.")
@click.option("--workers", type=click.IntRange(min=1), metavar="N", help="[default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option(
    "--timeout",
    default=DEFAULT_TIMEOUT,
    show_default=True,
    metavar="SECONDS",
    help="Fail an object that takes longer.",
)
@service_options
@gaia_option
@verdict_options
@fit_options
@thermal_options
@json_option
def command(sources: tuple[str, ...], as_json: bool, **options: Any) -> None:
    """Give the verdicts of many asteroids, and store them.

    A SOURCE is a file of many objects' observations, a folder of files, a list of names, or the
    postgresql:// URL of the MPC's replicated database. Run the same command again to resume, or to
    refit only what has changed.
    """
    from ..survey.opening import Paths
    from ..survey.run import run_survey
    from .progress import progress_display, showing
    from .survey_text import summary_lines

    if not sources and not options["all_neas"]:
        raise click.UsageError("Give a SOURCE, or --all-neas.")
    if any(may_hold_password(str(value)) for value in options.values()):
        raise click.UsageError("A database's URL is a SOURCE, and not the value of an option.")
    arguments = {name: options[name] for name in _PASSED_ON}
    arguments["source"] = Paths(sources) if sources else None
    try:
        with _stopping_on_sigterm(), showing(PLANS_LOG), progress_display() as progress:
            summary = run_survey(**arguments, settings=settings_from(options), progress=progress)
    except KeyboardInterrupt:
        click.echo(f"\n{RESUME}.", err=True)
        raise click.Abort from None
    if as_json:
        print_json(summary.to_dict())
    else:
        click.echo("\n".join(summary_lines(summary)))


@contextlib.contextmanager
def _stopping_on_sigterm() -> Iterator[None]:
    """A batch system's SIGTERM stops the survey as cleanly as Ctrl-C does."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)
