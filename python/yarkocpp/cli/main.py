"""The `yarkocpp` command, and the one place where errors become exit statuses."""

import importlib
import logging
import os
import sys

import click

from .._version import __version__
from ..errors import FitError, InputError, ServiceError

COMMANDS = (
    "detect",
    "fit",
    "drift",
    "forecast",
    "fetch",
    "demo",
    "survey",
    "diff",
    "export",
    "report",
    "simulate",
)
EXIT_STATUS = {FitError: 1, InputError: 2, OSError: 2, ServiceError: 3}
EXIT_INTERRUPTED = 130


class _Commands(click.Group):
    """Each command is the `command` of the module of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return importlib.import_module(f".{cmd_name}", __package__).command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="yarkocpp")
def cli() -> None:
    """Measure the Yarkovsky effect on near-Earth asteroids, and reject the fakes."""


def run(arguments: list[str] | None = None) -> int:
    """Run one command line and return its exit status."""
    warnings = logging.StreamHandler(sys.stderr)
    warnings.setLevel(logging.WARNING)
    warnings.setFormatter(logging.Formatter("warning: %(message)s"))
    logging.getLogger("yarkocpp").addHandler(warnings)
    try:
        return cli.main(arguments, prog_name="yarkocpp", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        click.echo("interrupted", err=True)
        return EXIT_INTERRUPTED
    except tuple(EXIT_STATUS) as error:
        click.echo(f"error: {error}", err=True)
        return next(status for kind, status in EXIT_STATUS.items() if isinstance(error, kind))
    finally:
        logging.getLogger("yarkocpp").removeHandler(warnings)


def main() -> None:
    # Our matrices are 7×7: a pool of BLAS threads only costs start-up time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # σ and ± must not crash an ASCII terminal
    sys.exit(run())
