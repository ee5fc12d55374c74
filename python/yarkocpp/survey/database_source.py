"""The MPC's replicated database as a survey's source: `obs_sbn`, and the tables of identities.

The server counts and hashes the rows of each designation, and sends only those sums. The rows
themselves are sent for the objects that are to be fitted, as CSV for the reader of ADES.
"""

import hashlib
import logging
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set
from typing import NamedTuple

from ..errors import InputError, ServiceError
from ..observations.archive.batch import NoAsteroid, Splitter, label_of
from ..observations.excerpt import Excerpt
from ..observations.formats.ades import FIELDS_READ, SIMULATED
from ..observations.formats.obs_sbn import doubt_about
from ..observations.formats.reading import MAX_RECORDS
from ..observations.identities import Identities, packed_form
from ..text.names import is_provisional
from . import RESUME
from .database import Column, Database, sql
from .sources import SourceRecord
from .task import Holding

logger = logging.getLogger(__name__)

ROWS_AT_ONCE = 100_000
"""Objects are fetched together up to this, since without an index each query reads the table."""
_PRIMARY, _SECONDARY = "primary_provisional_designation", "secondary_provisional_designation"
_LINKS = {
    "numbered_identifications": ("permid", _PRIMARY),
    "current_identifications": (_PRIMARY, _SECONDARY),
}
# Unlike `updated_at`, a sum of the rows' hashes also shows a row that has gone, or moved.
_SUMS = """
SELECT {permid}, {provid}, {is_published}, count(*), count(*) FILTER (WHERE {is_live}),
    count(*) FILTER (WHERE {is_radar}), count(*) FILTER (WHERE {obstime} IS NULL),
    left((max({obstime}) FILTER (WHERE {is_live}))::text, 10), sum(hashtextextended({row}, 0))
FROM obs_sbn WHERE %(all)s OR {permid} = ANY(%(permids)s) OR {provid} = ANY(%(provids)s)
GROUP BY 1, 2, 3
"""
_ROWS = r"""
SELECT {permid}, {provid}, string_agg(translate({row}, E'\n\r', '  '), E'\n')
FROM obs_sbn WHERE ({permid} = ANY(%(permids)s) OR {provid} = ANY(%(provids)s)) AND {is_published}
GROUP BY 1, 2
"""
_LINKED = "SELECT {0}, {1} FROM {2} WHERE {0} = ANY(%(names)s) OR {1} = ANY(%(names)s)"


class _Group(NamedTuple):
    """The published rows that bear one `permid` and `provid`."""

    permid: str | None
    provid: str | None
    n_rows: int
    n_live: int
    last_day: str
    hash: int
    has_radar: bool


class DatabaseSource:
    """Each row is filed under its number, or else under its designation."""

    def __init__(self, database: Database) -> None:
        self.label, self._database = database.label, database
        self._parts, self._header = self._read_schema()
        self._links = list(self._link_queries())
        comment = sql.SQL("SELECT obj_description('obs_sbn'::regclass, 'pg_class')")
        ((text,),) = database.rows(comment)  # to the end, or psycopg would cancel the query
        self._simulated = SIMULATED in (text or "")
        self._naming = Splitter("", self.label)
        self._naming.simulated = self._simulated
        self._identities = Identities()
        self._groups: dict[str, tuple[_Group, ...]] = {}
        self._seen: set[tuple[str | None, str | None, bool]] = set()
        self._scanned: set[str] = set()
        self._looked_up: set[str] = set()
        self._counts: Counter[str | NoAsteroid] = Counter()
        self._last_day = ""
        self._expected: dict[tuple[str, ...], None] = {}
        self._fetched: dict[tuple[str, ...], bytes] = {}

    def scan(self, wanted: Set[str] | None) -> Iterator[tuple[str, ...]]:
        if wanted is None:
            borne = list(self._sum_rows(None))
            self._look_up(name for names in borne for name in names)
        else:
            borne = list(self._sum_rows(self._look_up(wanted) - self._scanned))
        for names in borne:
            for linked in map(self._identities.names, names):  # first, for the MPC's principal
                if len(linked) > 1:
                    yield linked
        yield from borne
        if count := self._counts.pop("unpublished", 0):
            cause = "rows of asteroids that are left out, as their status is neither P nor p"
            logger.warning("%s: %s: %s", self.label, cause, f"{count:,}")

    def holding(self, names: Sequence[str]) -> Holding | None:
        groups = self._groups_of(names)
        if not (count := sum(group.n_live for group in groups)):
            return None
        sums = self._header, self._simulated, count, sum(group.hash for group in groups)
        fingerprint = hashlib.sha256(repr(sums).encode()).digest()
        last_day = max(group.last_day for group in groups)
        return Holding(count, last_day, fingerprint, any(group.has_radar for group in groups))

    def expect(self, names: Sequence[str]) -> None:
        if self.holding(names):
            self._expected[tuple(names)] = None

    def excerpts(self, names: Sequence[str]) -> list[Excerpt]:
        if not self.holding(names):
            return []
        if (key := tuple(names)) not in self._fetched:
            self._expected.pop(key, None)
            if (count := self._n_rows(key)) > MAX_RECORDS:
                cause = f"has {count:,} rows of {key[0]}, beyond the limit of {MAX_RECORDS:,}"
                raise InputError(cause, self.label)
            together = [key]
            for other in list(self._expected):
                if (count := count + self._n_rows(other)) > ROWS_AT_ONCE:
                    break
                together.append(other)
                del self._expected[other]
            self._fetch(together)
        return [Excerpt(self.label, self._fetched.pop(key), None, self._simulated)]

    def record(self) -> SourceRecord:
        return {
            "name": self.label,
            "n_records": self._counts["rows"],
            "n_radar_records": self._counts["radar"],
            "last_observation": self._last_day or None,
            "n_comet_records": self._counts[NoAsteroid.COMET],
            "n_temporary_records": self._counts[NoAsteroid.TEMPORARY],
            "n_damaged_lines": self._counts["undated"],
            "first_damaged_lines": [],
        }

    def close(self) -> None:
        self._database.close()

    def _read_schema(self) -> tuple[dict[str, sql.Composable], str]:
        """What the queries are made of with the columns at hand, and the header of an excerpt."""
        columns = self._database.columns("obs_sbn")
        if not columns:
            raise InputError("has no table obs_sbn on its search path", self.label)
        lacking = [name for name in ("obstime", "stn", "ra", "dec") if name not in columns]
        names = [name for name in ("permid", "provid") if name in columns]
        if lacking or not names:
            cause = f"obs_sbn has no column {', '.join(lacking) or 'permid or provid'}"
            raise InputError(cause, self.label)
        if doubt := doubt_about(columns):
            logger.warning("%s: %s", self.label, doubt)
        if unindexed := [name for name in names if not columns[name].may_be_indexed]:
            cause = "so each query reads the whole table"
            logger.warning("%s: no index on %s, %s", self.label, " or ".join(unindexed), cause)

        def text(name: str) -> sql.Composable:
            return sql.SQL("{}::text").format(
                columns[name].identifier if name in columns else sql.NULL
            )

        read = ["obstime", *sorted(FIELDS_READ.intersection(columns) - {"obstime"})]
        cells = sql.SQL(", ").join(_cell(columns[name]) for name in read)
        return {
            "permid": text("permid"),
            "provid": text("provid"),
            "obstime": columns["obstime"].identifier,
            "row": sql.SQL("ROW({})::text").format(cells),  # CSV in brackets
            "is_published": sql.SQL("coalesce({}, '') IN ('P', 'p', '')").format(text("status")),
            "is_live": sql.SQL("coalesce({}, '') NOT IN ('X', 'x')").format(text("deprecated")),
            "is_radar": sql.SQL("coalesce({}, '') <> ''").format(text("trx")),
        }, ",".join(read)

    def _link_queries(self) -> Iterator[sql.Composed]:
        """For each table of identities, the query for the pairs that hold one of some names."""
        for table, pair in _LINKS.items():
            columns = self._database.columns(table)
            found = [
                columns.get(it) or columns.get(f"unpacked_{it}") or columns.get(f"packed_{it}")
                for it in pair
            ]
            if all(found):
                texts = [sql.SQL("{}::text").format(it.identifier) for it in found if it]
                yield sql.SQL(_LINKED).format(*texts, sql.Identifier(table))
            else:
                cause = "so designations are joined only by other means, such as --identifications"
                logger.warning("%s: no usable table %s, %s", self.label, table, cause)

    def _look_up(self, names: Iterable[str]) -> set[str]:
        """These names, and all that the tables of identities link them to."""
        found = set(names)
        while new := found - self._looked_up:
            self._looked_up |= new
            for query in self._links:
                for pair in self._database.rows(query, {"names": _spellings(new)}):
                    if isinstance(linked := self._names(*pair), tuple):
                        self._identities.join(linked)
            found.update(name for each in new for name in self._identities.names(each))
        return found

    def _sum_rows(self, wanted: Set[str] | None) -> Iterator[tuple[str, ...]]:
        """Note the groups that bear a `wanted` name, or all, and give the names of the new ones."""
        if wanted is not None and not wanted:
            return
        self._scanned.update(wanted or ())
        values = {
            "all": wanted is None,
            "permids": _spellings(it for it in wanted or () if not is_provisional(it)),
            "provids": _spellings(wanted or ()),
        }
        for row in self._database.rows(sql.SQL(_SUMS).format(**self._parts), values):
            permid, provid, is_published, n_rows, n_live, n_radar, n_undated, day, total = row
            if wanted is not None:
                if row[:3] in self._seen:
                    continue
                self._seen.add(row[:3])
            names = self._names(permid, provid)
            if isinstance(names, NoAsteroid):
                self._counts.update({"rows": n_rows, names: n_rows})
            elif not is_published:
                self._counts["unpublished"] += n_rows
            else:
                self._counts.update(rows=n_rows - n_undated, radar=n_radar, undated=n_undated)
                self._last_day = max(self._last_day, day := sys.intern(day or ""))
                group = _Group(permid, provid, n_rows, n_live, day, int(total), n_radar > 0)
                self._groups[names[0]] = (*self._groups.get(names[0], ()), group)
                if n_live:  # a row may have been withdrawn for bearing the wrong designation
                    yield names

    def _names(self, first: str | None, second: str | None) -> tuple[str, ...] | NoAsteroid:
        """By the rules of a file of many objects."""
        return self._naming.names(label_of([first or "", "", second or ""]).encode())

    def _groups_of(self, names: Sequence[str]) -> list[_Group]:
        return [group for name in names for group in self._groups.get(name, ())]

    def _n_rows(self, names: Sequence[str]) -> int:
        return sum(group.n_rows for group in self._groups_of(names))

    def _fetch(self, objects: Sequence[tuple[str, ...]]) -> None:
        owners = {group[:2]: names for names in objects for group in self._groups_of(names)}
        values = {
            "permids": [permid for permid, _ in owners if permid],
            "provids": [provid for permid, provid in owners if not permid],
        }
        rows: dict[tuple[str, ...], list[str]] = defaultdict(list)
        query = sql.SQL(_ROWS).format(**self._parts)
        for permid, provid, text in self._database.rows(query, values):
            if owner := owners.get((permid, provid)):
                rows[owner] += text[1:-1].split(")\n(")
        for names in objects:
            if len(rows[names]) != self._n_rows(names):  # a view of another server has no snapshot
                raise ServiceError(f"{self.label}: obs_sbn changed while it was read. {RESUME}")
            self._fetched[names] = "\n".join([self._header, *sorted(rows[names]), ""]).encode()


def _cell(column: Column) -> sql.Composable:
    if column.type.startswith("timestamp"):  # as text it would lose the zeros that end it
        return sql.SQL("""to_char({}, 'YYYY-MM-DD"T"HH24:MI:SS.US"Z"')""").format(column.identifier)
    return sql.SQL("{}::int" if column.type == "boolean" else "{}").format(column.identifier)


def _spellings(names: Iterable[str]) -> list[str]:
    """Canonical names in each form that a table may have."""
    return [form for name in names for form in {name, packed_form(name)}]
