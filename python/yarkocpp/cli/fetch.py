"""`yarkocpp fetch`: save asteroids' inputs as files."""

from pathlib import Path
from typing import Any

import click

from ..errors import InputError, ServiceError
from .options import OutputPath
from .sources import client_from, gaia_option, service_options


@click.command()
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@click.option(
    "--out",
    type=OutputPath(),
    default=".",
    metavar="FOLDER",
    help="Where to save; the current folder by default.",
)
@service_options
@gaia_option
def command(names: tuple[str, ...], out: str, **options: Any) -> None:
    """Save asteroids' astrometry, orbits and physical data as files.

    A NAME is a proper name, a number or a designation. One that fails does not stop the others.
    """
    from ..saved_inputs import SavedInputs
    from ..services.download import download
    from ..text.names import rejoin_designations

    if Path(out).is_file():
        raise InputError("--out needs a folder, and this is a file", out)
    client, saved = client_from(options, show_ages=True), SavedInputs(Path(out))
    wanted = list(dict.fromkeys(rejoin_designations(names)))
    failures: dict[str, Exception] = {}
    try:
        for name in wanted:
            try:
                found = download(name, client, options["origin"], with_gaia=options["gaia"])
            except (InputError, ServiceError) as error:
                if len(wanted) == 1:
                    raise
                failures[name] = error
                click.echo(f"error: {error}", err=True)
            else:
                for note in found.notes:
                    click.echo(f"warning: {note}", err=True)
                click.echo(f"{found.name}: {' '.join(map(str, saved.add(found)))}")
    finally:
        saved.write_tables()
    if failures:
        outage = any(isinstance(error, ServiceError) for error in failures.values())
        summary = f"{len(failures)} of {len(wanted)} not saved: {', '.join(map(repr, failures))}"
        raise ServiceError(summary) if outage else InputError(summary)
