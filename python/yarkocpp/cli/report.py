"""`yarkocpp report`."""

from pathlib import Path
from typing import Any

import click

from .options import OutputPath, json_option, print_json


@click.command("report")
@click.argument("source", metavar="RUN|TABLE")
@click.option(
    "--out",
    type=OutputPath(),
    required=True,
    metavar="SITE",
    help="The site's folder, replaced whole.",
)
@click.option("--jpl", metavar="CSV", help="Compare with JPL's A2 values in this file.")
@click.option("--sbdb", is_flag=True, help="Compare with JPL's A2 values, asking its service.")
@click.option("--offline", is_flag=True, help="With --sbdb: use only a cached reply.")
@click.option("--refresh", is_flag=True, help="With --sbdb: download again what is cached.")
@json_option
def command(source: str, out: str, jpl: Any, sbdb: bool, as_json: bool, **options: Any) -> None:
    """Build a static site from a survey or a table.

    RUN is a survey's folder. TABLE is an export, or table B.1 of Fenucci et al. (2024) as CSV.
    """
    if jpl is not None and sbdb:
        raise click.UsageError("Give --jpl or --sbdb, not both.")
    from ..report.site import build_report

    if sbdb:
        from ..services.jpl import a2_catalogue
        from .sources import client_from

        jpl = a2_catalogue(client_from(options, show_ages=True))
    summary = build_report(source, out, jpl=jpl)
    if as_json:
        print_json(summary)
        return
    label = " (simulated)" if summary["simulated"] else ""
    click.echo(f"{summary['n_accepted']:,} accepted of {summary['n_objects']:,} objects{label}")
    if count := len(summary["disagreements"]):
        click.echo(f"!! The second opinion DISAGREES with {count:,} verdict{'s' * (count > 1)}.")
    if count := summary["n_warned"]:
        click.echo(f"!! Objects with warnings: {count:,}.")
    click.echo(f"Open {Path(out, 'index.html')}")
