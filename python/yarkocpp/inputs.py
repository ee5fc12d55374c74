"""From what a user types, files or a name, to what a detection needs."""

import dataclasses
import datetime
import logging
import os
from collections.abc import Sequence

from .errors import InputError
from .observations.excerpt import Excerpt
from .observations.read import parse_observations
from .observations.table import Observations
from .orbit.state import Orbit
from .physical.body import Physical
from .physical.table import PhysicalTable
from .services.http import Client
from .services.ssodnet import physical_of
from .text.decoding import label_of, read_bytes
from .text.names import asteroid_name, checked_name, hint, rejoin_designations

log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Inputs:
    """The arguments of `detect`. `orbit` is a starting orbit, or None if there is none."""

    observations: Observations
    physical: Physical
    orbit: Orbit | None


def fetch(
    name: str | int,
    *,
    origin: str = "mpc",
    until: str | datetime.date | None = None,
    offline: bool = False,
    refresh: bool = False,
    gaia: bool = False,
) -> Inputs:
    """Download an asteroid's `observations`, `physical` data and starting `orbit`.

    `name` is a proper name, a number or a designation, packed or not. The origin "mpc" takes the
    optical data from the MPC, and radar and orbit from JPL; "neocc" takes all three from NEOCC.
    `gaia` adds the Gaia archive's rows.
    Replies are cached: `offline` uses only the cache, and `refresh` does not use it.

    Raises InputError for an unknown name, and ServiceError if the observations or the radar cannot
    be had. Without the orbit or SsODNet it logs a warning and goes on.
    """
    from .services.download import download

    found = download(checked_name(str(name)), Client(offline, refresh), origin, with_gaia=gaia)
    observations = parse_observations(found.contents, until=until, name=found.name)
    for note in found.notes:
        log.warning("%s", note)
    return Inputs(_noting(observations, found.notes), found.physical, found.orbit)


def gather(
    sources: Sequence[str],
    *,
    client: Client,
    until: str | datetime.date | None = None,
    strict: bool = False,
    origin: str = "mpc",
    physical: Physical | None = None,
    physical_table: PhysicalTable | None = None,
    orbit: str | None = None,
    with_physical: bool = True,
    needs_axis: bool = False,
    only: str | None = None,
    gaia: bool = False,
) -> Inputs:
    """Merge files and at most one asteroid's name; `orbit` is the path of an orbit file.

    `physical` wins over `physical_table`, and that over SsODNet, which is asked `with_physical`.
    `only` picks one asteroid out of files of many. `gaia` adds the Gaia archive's rows.
    """
    paths, name = _files_and_name(sources)
    contents = [(label_of(path), read_bytes(path)) for path in paths if only is None]
    start, known_as, asked = None, [], ""
    excerpts, linked = _picked(paths, only)
    notes: list[str] = []
    if name:
        from .services.download import download  # files alone need neither it nor the orbit readers

        found = download(
            name, client, origin, with_orbit=orbit is None, with_physical=False, with_gaia=gaia
        )
        contents += found.contents
        notes += found.notes
        start, known_as, asked = found.orbit, list(found.designations), found.name
    observations = parse_observations(
        contents, until, strict, asked, excerpts=excerpts, linked=linked
    )
    if gaia and not name:
        from .services.download import gaia_of

        if observations.simulated or not observations.designations:
            raise InputError("--gaia needs a real asteroid's number or designation in the records")
        transits, lack = gaia_of(observations.name, client)
        notes += lack
        if transits:
            observations = parse_observations(
                [*contents, *transits], until, strict, excerpts=excerpts, linked=linked
            )
    labels = (observations.name, *known_as, *observations.designations)
    if orbit is not None:
        from .orbit.read import read_orbit

        start = read_orbit(orbit, labels)
    body = physical or Physical()
    if physical_table is not None:
        if (row := physical_table.find(labels)) is None:
            log.warning("%s", physical_table.index.lacking(labels))
        body = body.over(row)
    if with_physical and not observations.simulated:
        body = physical_of(observations.name, labels, client, body, needs_axis)
    return Inputs(_noting(observations, notes), body, start)


def _picked(paths: Sequence[str], only: str | None) -> tuple[list[Excerpt], tuple[str, ...]]:
    if only is None:
        return [], ()
    from .observations.archive.picking import pick

    return pick(paths, only)


def _noting(observations: Observations, notes: Sequence[str]) -> Observations:
    if not notes:
        return observations
    return dataclasses.replace(observations, notes=(*notes, *observations.notes))


def _files_and_name(sources: Sequence[str]) -> tuple[list[str], str | None]:
    """Whatever exists is a file. So is what cannot be a name: reading it will say what is wrong."""
    paths = [source for source in sources if source == "-" or os.path.lexists(source)]
    if folder := next(filter(os.path.isdir, paths), None):
        files = os.path.join(folder, "*")
        advice = f"give one asteroid's files, as in {files}, or use `yarkocpp survey` for many"
        raise InputError(f"is a folder: {advice}", folder)
    names = []
    for source in rejoin_designations(source for source in sources if source not in paths):
        if (name := asteroid_name(source)) is None:
            cause = f"no such file, and not an asteroid's name or designation{hint(source)}"
            raise InputError(cause, source)
        names.append(name)
    if len(set(names)) > 1:
        listed = ", ".join(map(repr, names))
        raise InputError(f"{listed} are not files; give one asteroid, in quotes if it has a blank")
    return list(dict.fromkeys(paths)), names[0] if names else None
