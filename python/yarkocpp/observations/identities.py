"""Which designations are one object's, by the records and by the MPC's identification files."""

import contextlib
import itertools
import logging
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence, Set

from ..errors import InputError
from ..text.decoding import json_start, label_of, parse_json, read_text
from ..text.names import canonical_name, is_number, is_provisional, names_in, pack, unpack

log = logging.getLogger(__name__)

Scan = Callable[[Set[str] | None], Iterable[tuple[str, ...]]]
"""Gives the names that records bear together: where one is among those given, or else all."""

_PACKED = r"(?:[I-L]\d\d[A-HJ-Y][0-9A-Za-z]\d[A-HJ-Z]|_\w[A-HJ-Y]\w{4}|(?:PL|T[123])S\d{4})"
_PACKED_LINE = re.compile(rf"(?:([0-9A-Za-z]\d{{4}}|~\w{{4}}) )?((?:{_PACKED})*) *", re.ASCII)
_LINE = re.compile(r".*\n?")


class IdentificationFile:
    """`numids.txt`, `ids.txt` or `dbl.txt`; the MPC's list of NEAs; or names parted by commas."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.label = label_of(path)
        self._text = read_text(path)
        self._groups: list[tuple[str, ...]] = []
        if json_start(self._text) is not None:
            self._groups, self._text = listed_names(self._text, self.label), ""
        unreadable, n_packed = [], 0
        for number, line in enumerate(self._lines(), 1):
            if line and _PACKED_LINE.fullmatch(line):
                n_packed += 1
            elif names := _names_on(line):
                self._groups.append(names)
            elif line.strip() and not line.startswith("#"):
                unreadable.append(number)
        cause = "not a line of one object's designations, as in the MPC's numids.txt and ids.txt"
        if len(unreadable) >= n_packed + len(self._groups):
            raise InputError(cause if unreadable else "is empty", self.label, *unreadable[:1])
        if unreadable:
            cause += f"; {len(unreadable):,} such passed over"
            log.warning("%s", InputError(cause, self.label, unreadable[0]))

    def groups(self, names: Set[str]) -> Iterator[tuple[str, ...]]:
        """The entries that have one of these names. The millions of others are never unpacked."""
        yield from (group for group in self._groups if not names.isdisjoint(group))
        packed = set(map(packed_form, names)) if self._text else set()
        for line in self._lines():
            if match := _PACKED_LINE.fullmatch(line):
                fields = [match[2][at : at + 7] for at in range(0, len(match[2]), 7)]
                if match[1] in packed or not packed.isdisjoint(fields):
                    yield tuple(map(unpack, filter(None, (match[1], *fields))))

    def _lines(self) -> Iterator[str]:
        return (match[0].rstrip() for match in _LINE.finditer(self._text))


def _names_on(line: str) -> tuple[str, ...]:
    for parting in (r"[,;=|\t]", r"\s"):
        names = tuple(filter(None, map(canonical_name, re.split(parting, line))))
        if all(map(is_official, names)) and sum(map(is_number, names)) < 2:
            return names
    return ()


def listed_names(text: str, label: str) -> list[tuple[str, ...]]:
    """The names of each object in one of the MPC's JSON lists, such as nea_extended.json."""

    def names(entry: dict[str, object]) -> tuple[str, ...]:
        others = entry.get("Other_desigs")
        cells = [entry.get(key) for key in ("Number", "Principal_desig", "Name")]
        cells += others if isinstance(others, list) else []
        return tuple(name for cell in cells if cell for name in names_in(str(cell)))

    listed = parse_json(text, label, object_hook=names)
    if not (listed and isinstance(listed, list) and all(type(it) is tuple and it for it in listed)):
        raise InputError("is not a list of the MPC's, with a Principal_desig in each entry", label)
    return listed


def is_official(name: str) -> bool:
    return (is_number(name) and name != "0") or is_provisional(name)


def is_made_up(name: str) -> bool:
    """Whether `simulate` may have given the name. So may an observer, to a tracklet."""
    return re.fullmatch(r"S\d{6}", name, re.ASCII) is not None


def packed_form(name: str) -> str:
    """The name itself if it has none."""
    with contextlib.suppress(InputError):
        return pack(name)
    return name


class Identities:
    """Canonical names, grouped by object."""

    def __init__(self) -> None:
        self._groups: dict[str, tuple[str, ...]] = {}
        self._conflicts: dict[tuple[str, ...], str] = {}

    def names(self, name: str) -> tuple[str, ...]:
        """All the object's names: its number first, or else its principal designation."""
        return self._groups.get(name) or (name,)

    def principal(self, name: str) -> str:
        return self.names(name)[0]

    def join(self, names: Sequence[str]) -> None:
        """Two numbers are never one object, so one mistyped record cannot merge two asteroids."""
        if len(names) < 2:
            return
        groups = list(dict.fromkeys(map(self.names, names)))
        groups.sort(key=lambda group: (not is_number(group[0]), len(group) == 1))
        numbers = [group[0] for group in groups if is_number(group[0])]
        if len(numbers) > 1:
            self._conflicts.setdefault(tuple(sorted(numbers, key=int)), " = ".join(names))
            # Its free designations still go to its own number, if it has one.
            groups = [it for it in groups if it[0] in names or not is_number(it[0])]
            if sum(is_number(group[0]) for group in groups) != 1:
                return
        if len(groups) > 1:
            joined = tuple(name for group in groups for name in group)
            self._groups.update(dict.fromkeys(joined, joined))

    def gather(
        self,
        scans: Sequence[Scan],
        files: Sequence[IdentificationFile],
        only: Sequence[str] | None,
        others: Iterable[str] = (),
    ) -> list[set[str]]:
        """Join all the names of the objects `only`, or else of all scanned and of the `others`.

        Gives the names that each scan has records under.
        """
        held: list[set[str]] = [set() for _ in scans]

        def scan_for(wanted: Set[str] | None) -> None:
            for scan, filed in zip(scans, held, strict=True):
                for names in scan(wanted):
                    self.join(names)
                    filed.add(names[0])

        if only is None:
            scan_for(None)
            if files:
                self._identified(files, list(itertools.chain(*held, others)))
        else:
            asked: set[str] = set()
            while new := self._identified(files, only, asked) - asked:
                scan_for(new)
                asked |= new
        for numbers, link in sorted(self._conflicts.items())[:1]:
            more = f", and likewise {n:,} more" if (n := len(self._conflicts) - 1) else ""
            log.warning(
                "%s would make one object of %s: kept apart%s", link, " and ".join(numbers), more
            )
        return held

    def _identified(
        self,
        files: Sequence[IdentificationFile],
        seeds: Sequence[str],
        looked_up: Set[str] = frozenset(),
    ) -> set[str]:
        """Every name of these objects, once the files have no more to add."""
        while True:
            names = {name for seed in seeds for name in self.names(seed)}
            if not files or not (new := names - looked_up):
                return names
            for file in files:
                for group in file.groups(new):
                    self.join(group)
            looked_up = names
