"""The `yarkocpp` command, and the one place where errors become exit statuses."""

import codecs
import importlib
import io
import logging
import os
import sys
from typing import Any

import click

from .._version import __version__
from ..errors import FitError, InputError, ServiceError
from ..text.database_url import may_hold_password
from .passwords import hide_from_process_list, without_passwords

COMMANDS = (
    "detect",
    "fit",
    "drift",
    "infer",
    "forecast",
    "predict",
    "encounters",
    "fetch",
    "demo",
    "survey",
    "diff",
    "export",
    "report",
    "simulate",
)
EXIT_STATUS: dict[type[Exception], int] = {FitError: 1, InputError: 2, OSError: 2, ServiceError: 3}
EXIT_INTERRUPTED, EXIT_CLOSED_PIPE = 130, 141  # as a shell reports SIGINT and SIGPIPE

# For a terminal whose encoding lacks them.
_SPELLINGS = {"σ": "sigma", "χ": "chi", "Δ": "delta ", "≤": "<=", "≥": ">=", "−": "-", "″": '"'}
_SPELLINGS |= {"±": "+/-", "×": "x", "²": "^2", "³": "^3", "°": " deg"}


class _Commands(click.Group):
    """Each command is the `command` of the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f".{cmd_name}", __package__).command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if args[0] not in COMMANDS and not args[0].startswith("-") and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. {_hint(args[0])}")
        if args[0] != "survey" and any(map(may_hold_password, args)):
            ctx.fail("A database is a SOURCE only for `survey`, where --only picks an asteroid.")
        ctx.meta["words"] = list(args)
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # click would give the status 1, which says that no orbit fits
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the flush at exit fails again
            return EXIT_CLOSED_PIPE


def _hint(word: str) -> str:
    import difflib

    if close := difflib.get_close_matches(word.lower(), COMMANDS, n=1, cutoff=0.7):
        return f"Did you mean {close[0]!r}?"
    return f"The commands are {', '.join(COMMANDS)}."


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="yarkocpp")
def cli() -> None:
    """Measure the Yarkovsky effect on near-Earth asteroids, and reject the fakes.

    Start with `yarkocpp demo`. Each command has its own --help.
    """


def run(arguments: list[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    warnings = logging.StreamHandler(sys.stderr)
    warnings.setLevel(logging.WARNING)
    warnings.setFormatter(logging.Formatter("warning: %(message)s"))
    logging.getLogger("yarkocpp").addHandler(warnings)
    try:
        return cli.main(arguments, prog_name="yarkocpp", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show(text := io.StringIO())
        click.echo(without_passwords(text.getvalue(), arguments or sys.argv), err=True, nl=False)
        return error.exit_code
    except click.Abort:
        click.echo("interrupted", err=True)
        return EXIT_INTERRUPTED
    except tuple(EXIT_STATUS) as error:
        click.echo(f"error: {error}{_advice(error)}", err=True)
        return next(status for kind, status in EXIT_STATUS.items() if isinstance(error, kind))
    finally:
        logging.getLogger("yarkocpp").removeHandler(warnings)


def _advice(error: Exception) -> str:
    """A file of many objects shows itself as a mixture, or by its size, or only in the fit."""
    signs = ("different asteroids", "than the limit of")
    if isinstance(error, InputError) and error.source and any(it in error.cause for it in signs):
        from ..observations.archive.picking import advice_on

        if advice := advice_on(error.source):
            return f".\n{advice}."
    return ""


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return _SPELLINGS.get(error.object[error.start], "?"), error.start + 1


def main() -> None:
    hide_from_process_list()
    # Our matrices are 7×7: a pool of BLAS threads only costs start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    codecs.register_error("yarkocpp.spell", _spell)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="yarkocpp.spell")
    sys.exit(run())
