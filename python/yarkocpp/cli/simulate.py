"""`yarkocpp simulate`."""

import shlex

import click

from ..records import ERROR_MODELS, ErrorModel
from .options import OutputPath, always_offline, json_option, print_json


@click.command("simulate")
@click.option(
    "--out",
    type=OutputPath(),
    required=True,
    metavar="FOLDER",
    help="Replaces an earlier simulation.",
)
@click.option("--count", type=int, metavar="N", help="[default: 1000, or all of --orbits]")
@click.option("--seed", default=0, show_default=True, help="Seed of the random draws.")
@click.option("--orbits", metavar="FILE", help="Follow this catalogue's orbits, arcs and counts.")
@click.option(
    "--errors",
    type=click.Choice(ERROR_MODELS),
    default="independent",
    show_default=True,
    help="As the weights have them, or like real ones: smaller, shared and with heavy tails.",
)
@click.option("--archive", is_flag=True, help="Write one observations.obs.gz, not a file for each.")
@click.option("--workers", type=int, metavar="N", help="[default: all cores]")
@always_offline
@json_option
def command(
    out: str,
    count: int | None,
    seed: int,
    orbits: str | None,
    errors: ErrorModel,
    archive: bool,
    workers: int | None,
    as_json: bool,
) -> None:
    """Simulate observations of asteroids with known drifts.

    FOLDER gets observations/, rough starting orbits in orbits.csv, and each A2 in truth.csv.
    """
    from ..pool import available_cores
    from ..simulation.folder import ARCHIVE
    from ..simulation.run import simulate
    from .progress import progress_display

    workers = available_cores() if workers is None else workers
    with progress_display() as progress:
        result = simulate(
            out,
            count,
            seed,
            orbits,
            workers=workers,
            progress=progress,
            errors=errors,
            archive=archive,
        )
    if as_json:
        print_json(result.to_dict())
        return
    files, table = (
        shlex.quote(str(result.folder / name))
        for name in (ARCHIVE if archive else "observations", "orbits.csv")
    )
    click.echo(
        f"Simulated {result.n_objects:,} asteroids, {result.n_multi_apparition:,} of them in "
        f"several apparitions: {result.n_optical:,} optical and {result.n_radar:,} radar "
        f"observations.\nTo survey them: yarkocpp survey {files} --orbits {table} --out RUN"
    )
