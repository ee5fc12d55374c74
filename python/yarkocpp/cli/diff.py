"""`yarkocpp diff`."""

from typing import cast

import click

from .options import always_offline, json_option, print_json


@click.command("diff")
@click.argument("folder", metavar="RUN")
@click.option("--run", type=int, metavar="N", help="The later run.  [default: the last]")
@click.option("--since", type=int, metavar="N", help="The earlier run.  [default: the one before]")
@click.option("--list", "list_runs", is_flag=True, help="List the runs instead.")
@always_offline
@json_option
def command(
    folder: str, run: int | None, since: int | None, list_runs: bool, as_json: bool
) -> None:
    """Show what changed between two runs of a survey.

    That is: the objects that are new or lost, changed in verdict or in the confidence of the
    second opinion, or moved by more than 1σ in A2.
    """
    from ..survey.changes import RunRecord, RunsRecord, no_changes
    from ..survey.store import Store
    from .survey_text import change_lines, run_lines, simulated_lines

    with Store.open(folder, run) as store:
        if list_runs:
            runs: RunsRecord = {"runs": cast(list[RunRecord], store.runs())}
            answer, lines = dict(runs), list(run_lines(runs["runs"]))
        else:
            changes = store.changes(since) or no_changes()
            answer = dict(changes)
            lines = [*simulated_lines(store.n_simulated()), *change_lines(changes)]
    if as_json:
        print_json(answer)
    else:
        click.echo("\n".join(lines))
