"""Read orbits and covariances from OEF, JPL's and the MPC's formats, CSV, and our own JSON."""

import logging
import math
import os
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from ..errors import InputError
from ..observations.formats.dates import FIRST_MJD, LAST_MJD
from ..solar_system import sun_state
from ..text.decoding import decode, json_start, label_of, parse_json, read_bytes, split_lines
from ..text.matching import NameIndex
from ..text.names import is_number, names_in
from .covariance import with_written_covariance
from .formats import columns, json_orbits, mpcorb, oef
from .formats.entry import MJD_ZERO, Form, WrittenCovariance, WrittenOrbit, heliocentric_state
from .state import Orbit, without_covariance

log = logging.getLogger(__name__)

MAX_CATALOGUE_BYTES = 512 << 20  # the whole of MPCORB.DAT is about 300 MB
_FORMATS = "OEF, SBDB JSON, MPCORB, mpc_orb or nea_extended JSON, CSV or the output of `fit --json`"
_OEF = re.compile(r"'OEF\d|^ ?(?:KEP|EQU|CAR|COM) +-?\d", re.MULTILINE)
_ROW_LENGTH = 13  # form, epoch, H, six coordinates, four force parameters


class OrbitCatalogue(Mapping[str, Orbit]):
    """Orbits by each of their canonical names. A row is checked when it is looked up."""

    def __init__(self, label: str, orbits: Iterable[WrittenOrbit]) -> None:
        self.label = label
        self.index = NameIndex(label)
        self._numbers = array("d")
        self._faults: dict[int, str] = {}
        self._covariances: dict[int, WrittenCovariance | str] = {}
        self._simulated: set[int] = set()
        self._spherical_arcs: dict[int, float] = {}
        for row, orbit in enumerate(orbits):
            self.index.add(orbit.labels, orbit.line)
            self._numbers.extend(
                (orbit.form, orbit.epoch, orbit.H, *orbit.coordinates, *orbit.parameters)
            )
            if orbit.fault:
                self._faults[row] = orbit.fault
            if orbit.simulated:
                self._simulated.add(row)
            if orbit.spherical_arc > 0:
                self._spherical_arcs[row] = orbit.spherical_arc
            if orbit.covariance:
                self._covariances[row] = orbit.covariance
        if not self.index.names:
            raise InputError(f"holds no orbit in a known format: {_FORMATS}", label)

    def __len__(self) -> int:
        return len(self.index.keys())

    def __iter__(self) -> Iterator[str]:
        return iter(self.index.keys())

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and bool(self.index.rows_of([name]))

    def __getitem__(self, name: str) -> Orbit:
        if (orbit := self.find([name])) is None:
            raise KeyError(name)
        return orbit

    def principal_names(self) -> list[str]:
        """One name for each orbit, in the file's order."""
        return list(self.index.names)

    def find(self, names: Iterable[str]) -> Orbit | None:
        """The orbit of the object with any of these names."""
        return next(map(self._orbit, self.index.rows_of(names)), None)

    def pick(self, designations: Iterable[str]) -> Orbit:
        """As `find`, or else the only orbit that there is."""
        wanted = [label for name in designations for label in names_in(name)]
        if orbit := self.find(wanted):
            return orbit
        own, count = self.index.names[0], len(self.index.names)
        if len(set(self.index.names)) > 1 or (count > 1 and not own):
            which = f"none of {wanted[0]}" if wanted else "the observations do not say whose"
            cause = f"holds {count:,} orbits, but {which}{self.index.perhaps_meant()}"
            raise InputError(cause, self.label)
        if is_number(own) and (numbers := list(filter(is_number, wanted))):
            raise InputError(f"this is the orbit of {own}, not of {numbers[0]}", self.label)
        if wanted and own:
            log.warning("%s: the orbit of %s is used for %s", self.label, own, wanted[0])
        return self._orbit(0)

    def _orbit(self, row: int) -> Orbit:
        form, epoch, magnitude, *values = self._numbers[row * _ROW_LENGTH : (row + 1) * _ROW_LENGTH]
        six, forces = tuple(values[:6]), values[6:]
        fields: dict = dict(zip(("a1", "a2", "a3", "amr"), forces, strict=True))
        fields.update(name=self.index.names[row], H=magnitude if -5 < magnitude < 40 else None)
        fields.update(_spherical_arc=self._spherical_arcs.get(row, 0.0))
        try:
            if row in self._faults:
                raise InputError(self._faults[row])
            _check(epoch, six, forces, Form(int(form)))
            state = np.array(six)
            if form != Form.STATE:
                state = heliocentric_state(Form(int(form)), six, epoch) + sun_state(epoch)
            orbit = Orbit(epoch, state, **fields, _simulated=row in self._simulated)
        except InputError as error:
            raise InputError(error.cause, self.label, self.index.lines[row] or None) from None
        if (written := self._covariances.get(row)) is None:
            return orbit
        if isinstance(written, str):
            return without_covariance(orbit, written)
        return with_written_covariance(orbit, written)


def read_orbit(path: str | os.PathLike[str], name: str | int | Iterable[str] = ()) -> Orbit:
    """The orbit in a file; from a catalogue, that of the object `name`, or of any of its names."""
    return read_orbit_catalogue(path).pick([str(name)] if isinstance(name, str | int) else name)


def parse_orbit(label: str, data: bytes, designations: Iterable[str] = ()) -> Orbit:
    """`read_orbit` for the content of a file or a reply."""
    return OrbitCatalogue(label, _orbits_in(label, data)).pick(designations)


def read_orbit_catalogue(path: str | os.PathLike[str]) -> OrbitCatalogue:
    label = label_of(path)
    return OrbitCatalogue(label, _orbits_in(label, read_bytes(path, MAX_CATALOGUE_BYTES)))


def _orbits_in(label: str, data: bytes) -> Iterable[WrittenOrbit]:
    text = decode(data, label, MAX_CATALOGUE_BYTES, has_names=True)
    if not text.strip():
        raise InputError("is empty", label)
    if json_start(text) is not None:
        return json_orbits.read(parse_json(text, label), label)
    lines, head = split_lines(text, label), text[:20_000]
    if _OEF.search(head):
        return oef.read(lines, label)
    if mpcorb.ROW.search(head):
        return mpcorb.read(lines, label)
    return columns.read_csv(lines, label)


def _check(epoch: float, six: tuple[float, ...], forces: list[float], form: Form) -> None:
    if not all(map(math.isfinite, (epoch, *six, *forces))):
        raise InputError("a number of the orbit is missing or unreadable")
    if not FIRST_MJD <= epoch - MJD_ZERO <= LAST_MJD:
        raise InputError(f"the epoch, JD {epoch}, is outside the ephemeris (1550 to 2650)")
    if max(map(abs, forces[:3])) > 1e-4 or abs(forces[3]) > 1e6:
        raise InputError("a non-gravitational parameter is impossibly large")
    if form == Form.STATE:
        if not (1e-3 < math.hypot(*six[:3]) < 1e5 and math.hypot(*six[3:]) < 1):
            raise InputError("the state is not that of a body of the solar system, in au and au/d")
        return
    size, e, i, *angles = six
    is_cometary = form == Form.COMETARY
    if not (1e-3 < (size if is_cometary else abs(size)) < 1e6 and 0 <= e < 1e3 and 0 <= i <= 180):
        elements = f"{'q' if is_cometary else 'a'} = {size} au, e = {e} and i = {i}°"
        raise InputError(f"{elements} describe no orbit")
    if is_cometary and abs(angles.pop() - epoch) > 1e6:
        raise InputError(f"the time of perihelion, JD {six[5]}, is millennia from the epoch")
    if max(map(abs, angles)) > 1e6:
        raise InputError("an angle of the orbit is impossibly large")
