"""Read starting orbits from OEF, JPL's and the MPC's formats, CSV, and our own JSON."""

import logging
import math
import os
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping

from ..errors import InputError
from ..observations.formats.dates import FIRST_MJD, LAST_MJD
from ..text.decoding import decode, json_start, label_of, parse_json, read_bytes, split_lines
from ..text.names import canonical_name, is_number, is_provisional
from .formats import json_orbits, mpcorb, oef, tables
from .formats.entry import MJD_ZERO, Entry
from .state import Orbit

log = logging.getLogger(__name__)

MAX_CATALOGUE_BYTES = 512 << 20  # the whole of MPCORB.DAT is about 300 MB
_FORMATS = "OEF, SBDB JSON, MPCORB, nea_extended JSON, CSV or the output of `fit --json`"
_OEF = re.compile(r"'OEF\d|^ ?(?:KEP|EQU|CAR|COM) +-?\d", re.MULTILINE)
_ROW_LENGTH = 14  # line, is_state, epoch, H, six coordinates, four force parameters


class OrbitCatalogue(Mapping[str, Orbit]):
    """Orbits by each of their canonical names. A row is checked when it is looked up."""

    def __init__(self, label: str, entries: Iterable[Entry]) -> None:
        self.label = label
        self._numbers = array("d")
        self._names: list[str] = []
        self._rows: dict[str, int] = {}
        for row, entry in enumerate(entries):
            names = [name for name in map(canonical_name, entry.names) if name]
            self._names.append(names[0] if names else "")
            for name in names:
                self._rows.setdefault(name, row)
            self._numbers.extend((entry.line, entry.is_state, entry.epoch, entry.H))
            self._numbers.extend((*entry.coordinates, *entry.parameters))
        if not self._names:
            raise InputError(f"holds no orbit in a known format: {_FORMATS}", label)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and canonical_name(name) in self._rows

    def __getitem__(self, name: str) -> Orbit:
        return self._orbit(self._rows[canonical_name(name)])

    def principal_names(self) -> list[str]:
        """One name for each orbit, in the file's order."""
        return list(self._names)

    def pick(self, designations: Iterable[str]) -> Orbit:
        """The orbit of the object with any of these names, or else the only one that there is."""
        wanted = [name for name in map(canonical_name, designations) if name]
        for name in wanted:
            if name in self._rows:
                return self[name]
        own = self._names[0]
        if len(set(self._names)) > 1:
            which = f"none of {wanted[0]}" if wanted else "the observations do not say whose"
            raise InputError(f"holds {len(self._names):,} orbits, but {which}", self.label)
        if is_number(own) and (numbers := list(filter(is_number, wanted))):
            raise InputError(f"this is the orbit of {own}, not of {numbers[0]}", self.label)
        if wanted and (is_number(own) or is_provisional(own)):
            log.warning("%s: the orbit of %s is used for %s", self.label, own, wanted[0])
        return self._orbit(0)

    def _orbit(self, row: int) -> Orbit:
        line, is_state, epoch, magnitude, *values = self._numbers[
            row * _ROW_LENGTH : (row + 1) * _ROW_LENGTH
        ]
        coordinates, forces = tuple(values[:6]), values[6:]
        fields: dict = dict(zip(("a1", "a2", "a3", "amr"), forces, strict=True))
        fields.update(name=self._names[row], H=magnitude if -5 < magnitude < 40 else None)
        try:
            _check(epoch, coordinates, forces, bool(is_state))
            if is_state:
                return Orbit(epoch, coordinates, **fields)  # type: ignore[arg-type]
            return Orbit.from_elements(epoch, coordinates, **fields)
        except InputError as error:
            raise InputError(error.cause, self.label, int(line) or None) from None


def read_orbit(path: str | os.PathLike[str], name: str | int | Iterable[str] = ()) -> Orbit:
    """The orbit in a file; from a catalogue, that of the object `name`, or of any of its names."""
    return read_orbit_catalogue(path).pick([str(name)] if isinstance(name, str | int) else name)


def parse_orbit(label: str, data: bytes, designations: Iterable[str] = ()) -> Orbit:
    """`read_orbit` for the content of a file or a reply."""
    return OrbitCatalogue(label, _entries(label, data)).pick(designations)


def read_orbit_catalogue(path: str | os.PathLike[str]) -> OrbitCatalogue:
    label = label_of(path)
    return OrbitCatalogue(label, _entries(label, read_bytes(path, MAX_CATALOGUE_BYTES)))


def _entries(label: str, data: bytes) -> Iterable[Entry]:
    text = decode(data, label, MAX_CATALOGUE_BYTES)
    if not text.strip():
        raise InputError("is empty", label)
    if json_start(text) is not None:
        return json_orbits.read(parse_json(text, label), label)
    lines, head = split_lines(text, label), text[:20_000]
    if _OEF.search(head):
        return oef.read(lines, label)
    if mpcorb.ROW.search(head):
        return mpcorb.read(lines, label)
    return tables.read_csv(lines, label) or ()


def _check(epoch: float, six: tuple[float, ...], forces: list[float], is_state: bool) -> None:
    if not all(map(math.isfinite, (epoch, *six, *forces))):
        raise InputError("a number of the orbit is missing or unreadable")
    if not FIRST_MJD <= epoch - MJD_ZERO <= LAST_MJD:
        raise InputError(f"the epoch, JD {epoch}, is outside the ephemeris (1550 to 2650)")
    if max(map(abs, forces[:3])) > 1e-4 or abs(forces[3]) > 1e6:
        raise InputError("a non-gravitational parameter is impossibly large")
    if is_state:
        if not (1e-3 < math.hypot(*six[:3]) < 1e5 and math.hypot(*six[3:]) < 1):
            raise InputError("the state is not that of a body of the solar system, in au and au/d")
    elif not (1e-3 < abs(six[0]) < 1e6 and six[1] < 1e3 and 0 <= six[2] <= 180):
        raise InputError(f"a = {six[0]} au, e = {six[1]} and i = {six[2]}° describe no orbit")
    elif max(map(abs, six[3:])) > 1e6:
        raise InputError("an angle of the orbit is impossibly large")
