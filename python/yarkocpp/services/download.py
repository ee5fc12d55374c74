"""Everything about one asteroid, by name: which service is asked what, and what may be missing."""

import contextlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError, ServiceError
from ..orbit.state import Orbit
from ..physical.body import Physical
from ..text.names import checked_name, is_provisional
from . import gaia, jpl, mpc, neocc, ssodnet
from .http import Client
from .identity import Identity
from .request import UnknownAsteroid

log = logging.getLogger(__name__)

ORIGINS = ("mpc", "neocc")


@dataclass(frozen=True)
class Download:
    name: str
    """The number, else the designation."""
    contents: tuple[tuple[str, bytes], ...]
    """For `parse_observations`. Each label is a safe file name."""
    orbit: Orbit | None
    physical: Physical
    designations: tuple[str, ...] = ()
    """All that it is called, its proper name included."""
    notes: tuple[str, ...] = ()
    """For `Observations.notes`: what may be missing from `contents`."""


def download(
    name: str,
    client: Client,
    origin: str = "mpc",
    *,
    aliases: Sequence[str] = (),
    stamp: str = "",
    radar_table: jpl.RadarTable | None = None,
    with_orbit: bool = True,
    with_physical: bool = True,
    with_gaia: bool = False,
) -> Download:
    """Raises InputError for an unknown name, and ServiceError without any of the astrometry.

    `aliases` are other designations under which to seek the radar. `stamp` is what the MPC's
    list of NEAs says of the observations.
    """
    check_origin(origin)
    asked = checked_name(name)
    if origin == "neocc":
        identity, astrometry, orbit = _from_neocc(asked, client, with_orbit)
        files, doubt = {"rwo": astrometry}, ""
    else:
        identity, optical, orbit = _from_mpc(asked, client, with_orbit, stamp)
        labels = (*identity.labels, *aliases, asked, *mpc.labels_in(optical))
        radar, doubt = find_radar((identity.key, *labels), client, radar_table)
        files = {"mpc.json": optical, "radar.json": radar}
    key, contents = identity.key, labelled(identity.key, files)
    transits, lack = gaia_of(key, client) if with_gaia else ((), ())
    physical = ssodnet.physical_of(key, identity.labels, client) if with_physical else Physical()
    notes = (*filter(None, [doubt]), *lack)
    return Download(key, contents + transits, orbit, physical, identity.labels, notes)


def gaia_of(name: str, client: Client) -> tuple[tuple[tuple[str, bytes], ...], tuple[str, ...]]:
    """The contents that the Gaia archive adds, or else a note that it has none."""
    contents = labelled(name, {"gaia.csv": gaia.astrometry(name, client)})
    return contents, () if contents else (f"the Gaia archive has no observations of {name}",)


def labelled(name: str, files: dict[str, bytes]) -> tuple[tuple[str, bytes], ...]:
    """`files` are by the endings of their labels. Empty ones are dropped."""
    stem = name.replace(" ", "")
    return tuple((f"{stem}.{ending}", data) for ending, data in files.items() if data)


def check_origin(origin: str) -> None:
    if origin not in ORIGINS:
        raise InputError(f"origin must be one of {', '.join(ORIGINS)}, not {origin!r}")


def find_radar(labels: Sequence[str], client: Client, table: jpl.RadarTable | None) -> jpl.Radar:
    """If JPL knows none of `labels`, SsODNet may know of a designation that it does."""
    radar = jpl.radar_astrometry(labels, client, table)
    if radar.doubt and not client.offline:
        try:
            more = ssodnet.resolve(labels[0], client).labels
        except (ServiceError, UnknownAsteroid):
            return radar
        if more := [label for label in more if is_provisional(label) and label not in labels]:
            return jpl.radar_astrometry([*labels, *more], client, table)
    return radar


def _from_mpc(
    name: str, client: Client, with_orbit: bool, stamp: str
) -> tuple[Identity, bytes, Orbit | None]:
    identity, orbit, trouble = Identity.of(name), None, None
    if with_orbit or not identity.key or client.offline:  # the cache goes by the number
        try:
            identity, orbit = jpl.small_body(name, client)
        except (ServiceError, UnknownAsteroid) as error:
            trouble = error  # the MPC may well know an object that JPL does not yet
    optical = mpc.optical_astrometry(identity.key or name, client, stamp)
    if not identity.number:
        identity = _named_by_reply(identity, optical, client)
    if trouble and with_orbit:
        _warn_of_no_orbit(trouble)
    return identity, optical, orbit


def _named_by_reply(identity: Identity, optical: bytes, client: Client) -> Identity:
    """JPL's radar table goes by the number if there is one, and never by a proper name."""
    found = Identity.of(*mpc.labels_in(optical))
    identity = Identity.of(found.number, *identity.labels, found.designation)
    if identity.key:
        return identity
    try:
        return Identity.of(*ssodnet.resolve(identity.proper_name, client).labels)
    except (ServiceError, UnknownAsteroid) as error:
        raise ServiceError(
            f"cannot ask for the radar astrometry of {identity.proper_name}, as no service gives "
            "its number; try again with the number"
        ) from error


def _from_neocc(
    name: str, client: Client, with_orbit: bool
) -> tuple[Identity, bytes, Orbit | None]:
    identity = Identity.of(name)
    if not identity.key:
        identity = _number_for_neocc(name, client)
    try:
        astrometry = neocc.astrometry(identity.key, client)
    except ServiceError as error:
        identity = _renumbered(identity, client, error)
        astrometry = neocc.astrometry(identity.key, client)
    orbit = None
    if with_orbit:
        try:
            orbit = neocc.orbit(identity.key, client)
        except ServiceError as error:
            _warn_of_no_orbit(error)
    return identity, astrometry, orbit


def _number_for_neocc(proper_name: str, client: Client) -> Identity:
    outage = None
    try:
        if found := neocc.listed(proper_name, client):
            return found
    except ServiceError as error:
        outage = error
    try:
        return jpl.small_body(proper_name, client).identity
    except UnknownAsteroid:
        outage = None
    except ServiceError:
        pass
    raise outage or UnknownAsteroid(f"NEOCC lists no near-Earth asteroid {proper_name!r}")


def _renumbered(identity: Identity, client: Client, failure: ServiceError) -> Identity:
    """NEOCC has no file under an old designation. If that was not the cause, raise what was."""
    if not identity.number:
        with contextlib.suppress(ServiceError, UnknownAsteroid):
            if (current := jpl.small_body(identity.key, client).identity).key != identity.key:
                return current
    if not client.offline and neocc.lacks(identity.key, client):
        raise UnknownAsteroid(f"NEOCC lists no near-Earth asteroid {identity.key!r}")
    raise failure


def _warn_of_no_orbit(cause: Exception) -> None:
    log.warning("%s; a first orbit will be found from the observations", cause)
