"""Decide whether the records of a set are of one asteroid, and what to call it.

Names that share a record, or a name, are one object's. Between groups that nothing links, the
sky decides where it can, then the kinds of name, and at last the fit (fitting/linkage.py).
"""

import logging
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from ..errors import InputError
from ..text.names import designation_year, is_number
from .formats.reading import Names
from .rows import days_of
from .table import UnlinkedArc

log = logging.getLogger(__name__)

MAX_DESIGNATIONS = 100
# Every number up to the first value had been given out before the year that follows it.
_NUMBERED_BEFORE = (
    (2_000, 1980),
    (10_000, 2001),
    (100_000, 2007),
    (200_000, 2010),
    (500_000, 2019),
)
_TOGETHER_DAYS, _TOGETHER_DEGREES = 1.0, 2.0
_BRACKET_DAYS, _APART_DEGREES = 20.0, 10.0
_TELLING_NIGHTS = 5


@dataclass(frozen=True)
class Mention:
    """The first line of a source that has these names."""

    names: Names
    source: int
    label: str
    line: int


@dataclass
class _Group:
    names: set[str]
    mentions: list[int]


def check_one_object(
    mentions: Sequence[Mention], rows: np.ndarray, of_row: np.ndarray, linked: Collection[str] = ()
) -> tuple[UnlinkedArc, ...]:
    """Raise InputError if two asteroids are mixed; give the arcs that are still in doubt.

    `of_row` is each optical row's mention. The names `linked` are known to be one object's.
    """
    _check_numbers(mentions)
    _check_fragments(mentions)
    groups = _linked_groups(mentions, frozenset(linked))
    is_official = bool(groups)
    groups = groups or _tracklet_groups(mentions)
    if len(groups) < 2:
        return ()
    tracks = [_track(rows.compress(np.isin(of_row, group.mentions))) for group in groups]
    sources = [{mentions[index].source for index in group.mentions} for group in groups]
    pairs = list(combinations(range(len(groups)), 2))
    together = [(i, j) for i, j in pairs if _seen_together(tracks[i], tracks[j])]
    by_sky = _components(len(groups), together)
    by_file = _components(
        len(groups), together + [(i, j) for i, j in pairs if sources[i] & sources[j]]
    )
    for i, j in pairs:
        if by_sky[i] == by_sky[j]:
            continue
        one, other = groups[i], groups[j]
        if _seen_apart(tracks[i], tracks[j]) or _seen_apart(tracks[j], tracks[i]):
            raise _mixed(mentions, one, other, "they were far apart on the sky at the same time")
        if not is_official:
            continue
        orbit_can_tell = _an_orbit_can_tell(tracks[i][0], tracks[j][0])
        if not orbit_can_tell and (_numbered_earlier(one, other) or _numbered_earlier(other, one)):
            raise _mixed(mentions, one, other, "one was numbered before the other was found")
        if by_file[i] == by_file[j]:
            continue
        if not (orbit_can_tell or any(all(map(is_number, group.names)) for group in (one, other))):
            why = "no record links them; if they are one object, join the files into one"
            raise _mixed(mentions, one, other, why)
        log.warning("no record links %s and %s; taken for one object", _title(one), _title(other))
    arcs = []
    for label in sorted(set(by_sky)):
        members = [index for index in range(len(groups)) if by_sky[index] == label]
        days = np.concatenate([tracks[index][0] for index in members])
        arcs += [_arc(mentions, groups[members[0]], days)] if len(days) else []
    return tuple(sorted(arcs, key=lambda arc: -np.ptp(arc.days))) if len(arcs) > 1 else ()


def designations_in(mentions: Sequence[Mention]) -> tuple[str, ...]:
    """Every official name, the number first."""
    names = {name for mention in mentions for name in mention.names.official}
    return tuple(sorted(names, key=lambda name: (not is_number(name), name)))


def principal_name(mentions: Sequence[Mention], of_row: np.ndarray, asked: str) -> str:
    """The number; else the name `asked` for, if no other is official; else the most used one."""
    official = designations_in(mentions)
    if official and (is_number(official[0]) or len(official) == 1):
        return official[0]
    if asked and (asked in official or not official):
        return asked
    uses: Counter[str] = Counter()
    for mention, count in zip(mentions, np.bincount(of_row, minlength=len(mentions)), strict=True):
        for name in mention.names.official if official else (mention.names.temporary,):
            uses[name] += count
    return min(filter(None, uses), key=lambda name: (-uses[name], name), default="")


def _check_numbers(mentions: Sequence[Mention]) -> None:
    numbers: dict[str, _Group] = {}
    designations: set[str] = set()
    for index, mention in enumerate(mentions):
        designations.update(mention.names.official)
        for number in filter(is_number, mention.names.official):
            numbers.setdefault(number, _Group({number}, [index]))
        if len(numbers) > 1:
            one, other, *_ = numbers.values()
            raise _mixed(mentions, one, other, "give each its own files")
        if len(designations) > MAX_DESIGNATIONS:
            cause = f"more than {MAX_DESIGNATIONS} designations: these are different asteroids"
            raise InputError(cause, mention.label, mention.line)


def _check_fragments(mentions: Sequence[Mention]) -> None:
    """A comet's fragments share its name and its part of the sky, but not an orbit."""
    pieces: dict[str, _Group] = {}
    for index, mention in enumerate(mentions):
        official, temporary, fragment = mention.names
        if official or temporary:
            title = f"fragment {fragment}" if fragment else (*official, temporary)[0]
            pieces.setdefault(fragment, _Group({title}, [index]))
    if len(pieces) > 1:
        one, other, *_ = pieces.values()
        raise _mixed(mentions, one, other, "a comet's fragments are separate objects")


def _tracklet_groups(mentions: Sequence[Mention]) -> list[_Group]:
    """By the observers' own names, for a set that has no official one."""
    groups: dict[str, _Group] = {}
    for index, mention in enumerate(mentions):
        if name := mention.names.temporary:
            groups.setdefault(name, _Group({name}, [])).mentions.append(index)
    return list(groups.values()) if len(groups) <= MAX_DESIGNATIONS else []


def _linked_groups(mentions: Sequence[Mention], linked: frozenset[str]) -> list[_Group]:
    groups: list[_Group] = []
    for index, mention in enumerate(mentions):
        joined = _Group(set(mention.names.official), [index])
        reach = joined.names | linked if joined.names & linked else joined.names
        for group in [group for group in groups if group.names & reach]:
            groups.remove(group)
            joined = _Group(group.names | joined.names, group.mentions + joined.mentions)
        if joined.names:
            groups.append(joined)
    return groups


def _components(count: int, links: list[tuple[int, int]]) -> list[int]:
    """A label for each of `count` things, equal for those that `links` connect."""
    labels = list(range(count))
    for i, j in links:
        old, new = labels[i], labels[j]
        labels = [new if label == old else label for label in labels]
    return labels


def _track(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Days, in order, and unit vectors."""
    rows = rows.compress(~rows["deleted"])
    days = days_of(rows)
    ra, dec = np.radians(rows["ra"]), np.radians(rows["dec"])
    directions = np.array([np.cos(dec) * np.cos(ra), np.cos(dec) * np.sin(ra), np.sin(dec)]).T
    order = days.argsort()
    return days[order], directions[order]


def _degrees(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.degrees(np.arccos((a * b).sum(axis=1).clip(-1, 1)))


def _seen_together(one: tuple[np.ndarray, ...], other: tuple[np.ndarray, ...]) -> bool:
    """Whether the two were at one place on some night."""
    (days, directions), (other_days, other_directions) = one, other
    if not len(days):
        return False
    after = np.searchsorted(days, other_days)
    for nearest in ((after - 1).clip(min=0), after.clip(max=len(days) - 1)):
        close = abs(days[nearest] - other_days) < _TOGETHER_DAYS
        if (
            _degrees(directions[nearest[close]], other_directions[close]) < _TOGETHER_DEGREES
        ).any():
            return True
    return False


def _seen_apart(one: tuple[np.ndarray, ...], other: tuple[np.ndarray, ...]) -> bool:
    """Whether `other` is mostly far off the path of `one`, where that is seen before and after.

    A rate of motion would not do as the test: a close approach crosses the sky in hours.
    """
    (days, directions), (other_days, other_directions) = one, other
    after = np.searchsorted(days, other_days)
    inside = np.flatnonzero((after > 0) & (after < len(days)))
    inside = inside[days[after[inside]] - days[after[inside] - 1] < _BRACKET_DAYS]
    start, end = directions[after[inside] - 1], directions[after[inside]]
    far = _degrees(start, other_directions[inside]) > _APART_DEGREES + 2 * _degrees(start, end)
    return bool(far.sum() > max(1, len(far) / 2))


def _an_orbit_can_tell(days: np.ndarray, other_days: np.ndarray) -> bool:
    """Both have positions, and one has an arc that gives an orbit to test the other with."""
    if not (len(days) and len(other_days)):
        return False
    return any(len(set(arc // 1)) >= _TELLING_NIGHTS for arc in (days, other_days))


def _numbered_earlier(numbered: _Group, other: _Group) -> bool:
    """A numbered asteroid is nearly always recognised when seen, and gets no new designation."""
    number = min(map(int, filter(is_number, numbered.names)), default=None)
    found = min(designation_year(name) or 0 for name in other.names)
    return number is not None and any(number <= n and found >= year for n, year in _NUMBERED_BEFORE)


def _title(group: _Group) -> str:
    return min(group.names, key=lambda name: (not is_number(name), name))


def _arc(mentions: Sequence[Mention], group: _Group, days: np.ndarray) -> UnlinkedArc:
    first = mentions[min(group.mentions)]
    return UnlinkedArc(_title(group), first.label, first.line, days)


def _mixed(mentions: Sequence[Mention], one: _Group, other: _Group, why: str) -> InputError:
    one, other = sorted((one, other), key=lambda group: min(group.mentions))
    no_days = np.empty(0)
    return _arc(mentions, other, no_days).differs_from(_arc(mentions, one, no_days), why)
