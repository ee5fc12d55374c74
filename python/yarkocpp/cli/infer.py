"""`yarkocpp infer`: a body's density and thermal inertia, from its drift."""

import io
import logging
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from ..errors import InputError
from .options import (
    OutputPath,
    ValueAndSigma,
    body_options,
    fit_options,
    json_option,
    physical_from,
    print_json,
    settings_from,
    thermal_options,
)
from .outputs import check_outputs, save
from .sources import inputs_from, reading_options

if TYPE_CHECKING:
    from ..inferring.result import Inference

log = logging.getLogger(__name__)

_OF_THE_DRIFT = ("dadt", "a", "e", "i", "node", "peri", "model_error", "inertia_exponent")
_PLOT_FORMATS = (".png", ".pdf", ".svg")


@click.command("infer")
@click.option(
    "--dadt", type=ValueAndSigma(), metavar="AU_MY,SIGMA", help="A drift, in place of a SOURCE."
)
@click.option("--a", type=float, metavar="AU", help="Semi-major axis, with --dadt.")
@click.option("--e", type=float, metavar="E", help="Eccentricity, with --dadt.")
@click.option("--i", type=float, metavar="DEG", help="Inclination, with --dadt.")
@click.option("--node", type=float, metavar="DEG", help="Ascending node, with --dadt and --pole.")
@click.option("--peri", type=float, metavar="DEG", help="Argument of perihelion, likewise.")
@body_options
# Eager, so that ValueAndSigma can tell a stray σ from the asteroid's number.
@click.argument("sources", metavar="[SOURCE...]", nargs=-1, is_eager=True)
@click.option("--orbit", metavar="FILE", help="With --dadt, the orbit. With a SOURCE, a start.")
@reading_options
@json_option
@click.option("--plot", type=OutputPath(), metavar="FILE", help="Draw it, as .png, .pdf or .svg.")
@click.option("--samples", type=OutputPath(), metavar="CSV", help="Write the posterior's draws.")
@click.option(
    "--model-error", type=float, metavar="SHARE", help="The model's own error.  [default: 0.15]"
)
@click.option(
    "--inertia-exponent",
    type=float,
    metavar="X",
    help="The inertia goes as distance to the power -X.  [default: 0.75]",
)
@thermal_options
@fit_options
def command(as_json: bool, **options: Any) -> None:
    """Give a body's density and thermal inertia, from its drift.

    The drift is fitted to a SOURCE, as for detect. Or it is given by --dadt, with --a, --e and --i
    or an --orbit, and with --H or --diameter.
    """
    from ..inferring.run import infer
    from .infer_text import format_inference

    _check(options)
    given = {name: options[name] for name in _OF_THE_DRIFT if options[name] is not None}
    settings, logged = settings_from(options), 0
    if options["sources"]:
        inputs = inputs_from(options, needs_axis=True)
        result = infer(
            inputs.observations, inputs.physical, inputs.orbit, settings=settings, **given
        )
        logged = len(inputs.physical.notes)
    else:
        from ..orbit.read import read_orbit

        orbit = None if options["orbit"] is None else read_orbit(options["orbit"])
        result = infer(None, physical_from(options), orbit, settings=settings, **given)
    for warning in result.warnings[logged:]:
        log.warning("%s", warning)
    if options["samples"]:
        save(options["samples"], _samples_csv(result))
    if options["plot"]:
        _save_plot(result, Path(options["plot"]))
    if as_json:
        print_json(result.to_dict())
    else:
        click.echo(format_inference(result.record()))


def _check(options: dict[str, Any]) -> None:
    if not options["sources"] and options["dadt"] is None:
        raise click.UsageError("Missing a SOURCE of observations, or --dadt AU_MY,SIGMA.")
    if options["sources"] and options["dadt"] is not None:
        raise click.UsageError("Give either a SOURCE or --dadt, not both.")
    if not options["sources"] and any(options[it] for it in ("physical_table", "until", "only")):
        raise click.UsageError("--physical, --until and --only need a SOURCE.")
    if options["plot"] and Path(options["plot"]).suffix.lower() not in _PLOT_FORMATS:
        raise InputError(f"--plot needs one of {', '.join(_PLOT_FORMATS)}", options["plot"])
    check_outputs(options)


def _samples_csv(result: "Inference") -> str:
    """The headings are those of the table of physical data."""
    units = {"density": "_kg_m3", "conductivity": "_w_m_k", "diameter": "_m", "period": "_h"}
    units |= {"obliquity": "_deg", "dadt": "_au_my"}
    header = [name + units.get(name, "") for name in result.samples]
    marks = ["1"] * result.simulated
    rows = zip(*result.samples.values(), strict=True)
    lines = [header + ["simulated"] * result.simulated]
    lines += [[f"{value:.6g}" for value in row] + marks for row in rows]
    return "".join(",".join(line) + "\n" for line in lines)


def _save_plot(result: "Inference", path: Path) -> None:
    from ..files import write_atomically
    from ..report.figure_style import house_style

    image = io.BytesIO()
    with house_style():
        result.plot().savefig(image, format=path.suffix[1:].lower(), dpi=200)
    write_atomically(path, image.getvalue())
