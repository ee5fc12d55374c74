"""Files that commands write besides their answer."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from .options import OutputPath, combine

if TYPE_CHECKING:
    from ..fitting.result import Fit

_INPUT_OPTIONS = (
    "orbit",
    "physical_table",
    "stations",
    "trusted_tracklets",
    "densities",
    "granvik_grid",
    "ephemeris",
)
orbit_outputs = combine(
    click.option(
        "--oef",
        type=OutputPath(),
        metavar="FILE",
        help="Write the orbit and its covariance as OEF.",
    ),
    click.option(
        "--rwo",
        type=OutputPath(),
        metavar="FILE",
        help="Write the observations and residuals as .rwo.",
    ),
)


def check_outputs(options: dict[str, Any]) -> None:
    """Refuse, before any work, a path that cannot be written or that would destroy an input."""
    inputs = (*options["sources"], *(options.get(name) for name in _INPUT_OPTIONS))
    taken = {os.path.realpath(path) for path in inputs if path}
    for flag in ("html", "oef", "rwo", "prepared", "plot", "samples"):
        if (path := options.get(flag)) is None:
            continue
        target = os.path.realpath(path)
        if target in taken:
            raise InputError(f"--{flag} would overwrite an input or another output", path)
        is_special = os.path.exists(path) and not os.path.isfile(path)  # a folder, device or pipe
        if is_special or not os.path.isdir(os.path.dirname(target)):
            raise InputError(f"--{flag} needs a file in a folder that exists", path)
        taken.add(target)


def save(path: str, text: str) -> None:
    from ..files import write_atomically

    write_atomically(Path(path), text.encode())


def write_orbit_outputs(fit: "Fit | None", options: dict[str, Any]) -> None:
    if not (options["oef"] or options["rwo"]):
        return
    from ..fitting.oef_writer import format_oef
    from ..fitting.rwo_writer import TRANSIT_LOSS, format_rwo

    if options["rwo"] and fit and fit.astrometry.transits:
        click.echo(f"warning: {TRANSIT_LOSS}", err=True)
    for path, format_fit in ((options["oef"], format_oef), (options["rwo"], format_rwo)):
        if path and fit:
            save(path, format_fit(fit))
        elif path:
            click.echo(f"warning: there is no orbit to write to {path}", err=True)
