"""The options that say where a command's observations come from."""

import logging
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from .options import combine, physical_from, settings_from

if TYPE_CHECKING:
    from ..inputs import Inputs
    from ..services.http import Client

log = logging.getLogger(__name__)

gaia_option = click.option("--gaia", is_flag=True, help="Add the Gaia archive's positions.")
service_options = combine(
    click.option(
        "--from",
        "origin",
        type=click.Choice(["mpc", "neocc"], case_sensitive=False),
        default="mpc",
        show_default=True,
        help="For names: the MPC with JPL's radar and orbit, or NEOCC.",
    ),
    click.option("--offline", is_flag=True, help="Use no network, and cached replies of any age."),
    click.option("--refresh", is_flag=True, help="Download again what is cached."),
)
reading_options = combine(
    click.option("--only", metavar="NAME", help="Pick this asteroid out of files of many."),
    click.option("--physical", "physical_table", metavar="CSV", help="A table of physical data."),
    click.option("--until", metavar="DATE", help="Keep observations to the end of this UTC day."),
    click.option("--strict", is_flag=True, help="Make an unusable record an error."),
    service_options,
    gaia_option,
)
source_options = combine(
    # Eager, so that ValueAndSigma can tell a stray σ from the asteroid's number.
    click.argument("sources", metavar="SOURCE...", nargs=-1, required=True, is_eager=True),
    click.option("--orbit", metavar="FILE", help="A starting orbit, or a catalogue that has one."),
    reading_options,
)


def client_from(options: dict[str, Any], show_ages: bool = False) -> "Client":
    from ..services.http import Client

    tell = partial(click.echo, err=True) if show_ages else None
    return Client(options["offline"], options["refresh"], tell)


def inputs_from(
    options: dict[str, Any], with_physical: bool = True, needs_axis: bool = False
) -> "Inputs":
    """The body options, if the command has them, win over --physical and SsODNet."""
    from ..inputs import gather
    from ..physical.table import read_physical_table

    table = options["physical_table"]
    inputs = gather(
        options["sources"],
        client=client_from(options, show_ages=True),
        until=options["until"],
        strict=options["strict"],
        origin=options["origin"],
        physical=physical_from(options) if "diameter" in options else None,
        physical_table=None if table is None else read_physical_table(table),
        orbit=options["orbit"],
        with_physical=with_physical,
        needs_axis=needs_axis,
        gaia=options["gaia"],
        only=options["only"],
    )
    _warn_of_unused_trust(inputs, options)
    return inputs


def _warn_of_unused_trust(inputs: "Inputs", options: dict[str, Any]) -> None:
    """A table that is given for one object should have a row that can apply to it."""
    if options.get("trusted_tracklets"):
        from ..detection.trusted import users_table

        observations, table = inputs.observations, users_table(settings_from(options))
        names = (observations.name, *observations.designations)
        if table and not table.rows_for(names):
            log.warning("%s", table.objects.lacking(names))
