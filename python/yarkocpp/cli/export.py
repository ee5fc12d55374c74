"""`yarkocpp export`."""

import click

from ..survey import FORMATS
from .options import OutputPath, always_offline


@click.command("export")
@click.argument("folder", metavar="RUN")
@click.option(
    "--format",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="[default: by the ending of --out, or csv if it has none]",
)
@click.option(
    "--out", type=OutputPath(or_stdout=True), metavar="FILE", help="[default: standard output]"
)
@click.option("--run", type=int, metavar="N", help="An earlier run.  [default: the last]")
@always_offline
def command(folder: str, format: str | None, out: str | None, run: int | None) -> None:
    """Write a survey's results as a table.

    A CDS table gets its ReadMe in the same folder.
    """
    from ..survey.export import export_survey

    text = export_survey(folder, format, None if out == "-" else out, run=run)
    if text is not None:
        click.echo(text.encode(errors="replace"), nl=False)  # UTF-8, whatever the locale
