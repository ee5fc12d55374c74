"""Which row of a table is about which asteroid, and what to say when none is."""

from array import array
from collections.abc import Collection, Iterable, Sequence

from .names import canonical_name, hint, is_number, is_proper, is_provisional, match_key

_SHOWN = 5  # rows or objects named in one message


class NameIndex:
    """The rows of the table `source`, counted from 0, by each of their labels."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.names: list[str] = []
        """The first label of each row."""
        self.lines = array("l")
        self._rows: dict[str, int] = {}
        self._repeats: dict[str, list[int]] = {}
        self._undesignated: list[int] = []

    def add(self, labels: Sequence[str], line: int) -> None:
        row = len(self.names)
        self.names.append(labels[0] if labels else "")
        self.lines.append(line)
        for key in map(match_key, labels):
            if self._rows.setdefault(key, row) != row:
                self._repeats.setdefault(key, []).append(row)
        if labels and not any(is_number(label) or is_provisional(label) for label in labels):
            self._undesignated.append(row)

    def keys(self) -> Collection[str]:
        return self._rows.keys()

    def rows_of(self, names: Iterable[str]) -> list[int]:
        """The rows about the asteroid with these names, in the order of the names."""
        keys = [key for name in names if (key := match_key(canonical_name(name))) in self._rows]
        rows = (row for key in keys for row in (self._rows[key], *self._repeats.get(key, ())))
        return list(dict.fromkeys(rows))

    def lacking(self, names: Iterable[str]) -> str:
        """A message: no row is about this asteroid."""
        return f"{self.source} has no row for {_either(names)}{self.perhaps_meant()}"

    def perhaps_meant(self) -> str:
        """The end of a message: the rows that observations, which carry no proper name, miss."""
        if not self._undesignated:
            return ""
        names = [self.names[row] for row in self._undesignated]
        advice = hint(names[0])
        if any(map(is_proper, names)):
            advice = "; files of observations carry no proper names"
        return f"; no number or designation is given for {self._listed(self._undesignated)}{advice}"

    def unmatched(self, objects: Iterable[Sequence[str]], each: bool = True) -> str | None:
        """A message that counts the rows which are about none of `objects`, if there are any.

        It also names the objects without a row, if `each` is expected to have one.
        """
        matched, without = set(), []
        for names in objects:
            matched.update(rows := self.rows_of(names))
            if each and not rows:
                without.append(names[0])
        doubtful = [row for row in self._undesignated if row not in matched]
        others = (row for row, name in enumerate(self.names) if name and row not in matched)
        if not (rows := list(dict.fromkeys([*doubtful, *others]))):
            return None
        count = f"{len(rows):,} of {len(self.names):,} rows"
        message = f"{self.source}: no object matches {count}: {self._listed(rows)}"
        return message + (f"; it has no row for {_some(without, len(without))}" if without else "")

    def _listed(self, rows: Sequence[int]) -> str:
        shown = [f"{self.names[row][:40]!r} (line {self.lines[row]})" for row in rows[:_SHOWN]]
        return _some(shown, len(rows))


def _either(names: Iterable[str]) -> str:
    return " or ".join(list(dict.fromkeys(filter(None, names)))[:_SHOWN]) or "a nameless object"


def _some(first: Sequence[str], count: int) -> str:
    return ", ".join(first[:_SHOWN]) + (f" and {count - _SHOWN:,} more" if count > _SHOWN else "")
