"""Everything about one asteroid, by name: which service is asked what, and what may be missing."""

import contextlib
import logging
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import InputError, ServiceError
from ..orbit.state import Orbit
from ..physical.body import Physical
from . import jpl, mpc, neocc, ssodnet
from .http import Client
from .names import Identity, asteroid_name
from .request import UnknownAsteroid

log = logging.getLogger(__name__)

ORIGINS = ("mpc", "neocc")

Contents = tuple[tuple[str, bytes], ...]


@dataclass(frozen=True)
class Download:
    name: str
    """The number, else the designation."""
    contents: Contents
    """For `parse_observations`. Each label is a safe file name."""
    orbit: Orbit | None
    physical: Physical
    designations: tuple[str, ...] = ()
    """All that it is called, its proper name included."""


def download(
    name: str,
    client: Client,
    origin: str = "mpc",
    *,
    radar_table: Mapping[str, bytes] | None = None,
    with_orbit: bool = True,
    with_physical: bool = True,
) -> Download:
    """Raises InputError for an unknown name, and ServiceError without the observations or radar."""
    if origin not in ORIGINS:
        raise InputError(f"origin must be one of {', '.join(ORIGINS)}, not {origin!r}")
    if (asked := asteroid_name(name)) is None:
        raise InputError(f"{name!r} is not an asteroid's name, number or designation")
    if origin == "neocc":
        identity, contents, orbit = _from_neocc(asked, client, with_orbit)
    else:
        identity, contents, orbit = _from_mpc(asked, client, with_orbit, radar_table)
    key, labels = identity.key, identity.labels
    physical = ssodnet.physical_of(key, labels, client) if with_physical else Physical()
    return Download(key, contents, orbit, physical, labels)


def file_stem(name: str) -> str:
    """For a number or a designation, which hold nothing that a file system minds but blanks."""
    return name.replace(" ", "")


def _from_mpc(
    name: str, client: Client, with_orbit: bool, radar_table: Mapping[str, bytes] | None
) -> tuple[Identity, Contents, Orbit | None]:
    identity, orbit, trouble = Identity.of(name), None, None
    if with_orbit or not identity.key or client.offline:  # the cache goes by the number
        try:
            identity, orbit = jpl.small_body(name, client)
        except (ServiceError, UnknownAsteroid) as error:
            trouble = error  # the MPC may well know an object that JPL does not yet
    optical = mpc.optical_astrometry(identity.key or name, client)
    if not identity.number:
        identity = _named_by_reply(identity, optical, client)
    if radar_table is None:
        radar = jpl.radar_astrometry(identity.key, client)
    else:
        radar = next(filter(None, map(radar_table.get, identity.labels)), None)
    if trouble and with_orbit:
        _warn_of_no_orbit(trouble)
    stem = file_stem(identity.key)
    files = ((f"{stem}.mpc.json", optical), (f"{stem}.radar.json", radar))
    return identity, tuple((label, data) for label, data in files if data), orbit


def _named_by_reply(identity: Identity, optical: bytes, client: Client) -> Identity:
    """JPL's radar table goes by the number if there is one, and never by a proper name."""
    found = Identity.of(*mpc.labels_in(optical))
    identity = Identity.of(found.number, *identity.labels, found.designation)
    if identity.key:
        return identity
    try:
        return ssodnet.identify(identity.proper_name, client)
    except (ServiceError, UnknownAsteroid) as error:
        raise ServiceError(
            f"cannot ask for the radar astrometry of {identity.proper_name}, as no service gives "
            "its number; try again with the number"
        ) from error


def _from_neocc(
    name: str, client: Client, with_orbit: bool
) -> tuple[Identity, Contents, Orbit | None]:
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
    return identity, ((f"{file_stem(identity.key)}.rwo", astrometry),), orbit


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
