"""What `predict` and `encounters` share: the options that give their orbit, and their heading."""

import logging
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ..errors import InputError
from .options import (
    body_options,
    combine,
    errors_option,
    fit_options_with,
    physical_from,
    settings_from,
    thermal_options,
)
from .sources import inputs_from, reading_options

if TYPE_CHECKING:
    from ..predicting.subject import Subject

log = logging.getLogger(__name__)

subject_options = combine(
    # Eager, so that ValueAndSigma can tell a stray σ from the asteroid's number.
    click.argument("sources", metavar="[SOURCE...]", nargs=-1, is_eager=True),
    click.option(
        "--orbit",
        metavar="FILE",
        help="Alone, an orbit to use as it is, with its covariance. With a SOURCE, a start.",
    ),
    click.option(
        "--solve",
        metavar="LIST",
        help="Which of A1, A2, A3 and AMR to leave free, or none for gravity alone. "
        "A2 is otherwise solved for with the thermal model as its prior.",
    ),
    errors_option,
    reading_options,
    body_options,
    thermal_options,
    fit_options_with(
        click.option(
            "--oblateness/--no-oblateness",
            default=True,
            show_default=True,
            help="The oblateness of the Earth and the Sun.",
        )
    ),
)
# Those of `subject_options` that bear on an orbit given alone.
_FOR_AN_ORBIT = {
    "orbit",
    "only",
    "solve",
    "H",
    "offline",
    "stations",
    "oblateness",
    "tolerance",
    "ephemeris",
}


def subject_from(options: dict[str, Any]) -> "Subject":
    from ..orbit.read import read_orbit
    from ..orbit.state import covariance_of
    from ..predicting.subject import has_prior, subject_of

    solve, settings = options["solve"], settings_from(options)
    if options["sources"]:
        inputs = inputs_from(options, with_physical=has_prior(solve))
        given = inputs.observations, inputs.physical, inputs.orbit
        return subject_of(*given, solve=solve, errors=options["errors"], settings=settings)
    if options["orbit"] is None:
        raise click.UsageError("Missing a SOURCE of observations, or --orbit FILE.")
    orbit = read_orbit(options["orbit"], options["only"] or ())
    try:
        covariance_of(orbit)
    except InputError as error:
        raise InputError(error.cause, options["orbit"]) from None
    if idle := _idle_flags():
        log.warning("the orbit is used as it is, so %s has no effect", " or ".join(idle))
    return subject_of(orbit, physical_from(options), solve=solve, settings=settings)


def _idle_flags() -> list[str]:
    context = click.get_current_context()
    return [
        option.opts[0]
        for option in click.command()(subject_options(lambda: None)).params
        if option.name not in _FOR_AN_ORBIT
        and context.get_parameter_source(str(option.name)) is ParameterSource.COMMANDLINE
    ]


def format_subject(subject: "Subject") -> list[str]:
    """The asteroid's name, what its orbit rests on, and its forces."""
    from ..orbit.state import covariance_of
    from .text import columns, measured, observations_line, printable

    orbit, drift = subject.orbit, subject.drift
    if fit := subject.fit:
        rejected = dict(
            zip(("n_optical_rejected", "n_radar_rejected"), fit.rejected(), strict=True)
        )
        counts: Any = fit.astrometry.figures(fit.used) | rejected
        rows = [("fitted to", f"{observations_line(counts)}; {fit.errors} errors")]
    else:
        rows = [("orbit", f"as given, with its covariance, at JD {orbit.epoch:.1f}")]
    for at, name in enumerate(orbit.solved, 6):
        value, sigma = getattr(orbit, name.lower()), covariance_of(orbit)[at, at] ** 0.5
        rows.append((name, measured(value, sigma, "m²/t" if name == "AMR" else "au/d²")))
    heading = printable(subject.name or "An unnamed orbit") + " (simulated)" * subject.simulated
    return [heading, *columns(rows), drift.reason]
