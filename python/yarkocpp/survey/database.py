"""A read-only view of a PostgreSQL database, whose password shows nowhere."""

import contextlib
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import InputError, ServiceError
from ..text.database_url import SHOWN
from ..text.tables import column_name
from . import RESUME

try:
    import psycopg
    from psycopg import sql
except ImportError as error:
    raise InputError("a database needs psycopg 3: pip install 'yarkocpp[postgresql]'") from error

# A URL may set its own. With these, a server that falls silent is given up after two minutes.
_DEFAULTS = {"connect_timeout": 20, "fallback_application_name": "yarkocpp"}
_DEFAULTS |= {"keepalives_idle": 60, "keepalives_interval": 10, "keepalives_count": 6}
_DEFAULTS |= {"tcp_user_timeout": 120_000}
# One snapshot serves the whole run, so that rows and their fingerprints agree while replication
# goes on. Values are printed in one way whatever the server's own settings.
_BEGIN = """
BEGIN ISOLATION LEVEL REPEATABLE READ, READ ONLY;
SET LOCAL idle_in_transaction_session_timeout = 0;
SET LOCAL extra_float_digits = 3; SET LOCAL DateStyle = ISO; SET LOCAL TimeZone = UTC;
SET LOCAL jit = off
"""
_COLUMNS = """
SELECT attname, format_type(atttypid, NULL),
    EXISTS (SELECT FROM pg_index WHERE indrelid = attrelid AND indkey[0] = attnum AND indisvalid)
    OR relkind <> 'r'
FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
WHERE attrelid = to_regclass(%s) AND attnum > 0 AND NOT attisdropped
"""
_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)  # SQLAlchemy adds a driver
_MALFORMED = (
    "a SOURCE that is a URL has the form postgresql://USER:PASSWORD@HOST:PORT/DATABASE?KEY=VALUE, "
    "with libpq's keys, and with %40, %2F, %26 and %25 for any @, /, & and % in the password"
)


class Column(NamedTuple):
    identifier: sql.Identifier
    type: str
    may_be_indexed: bool
    """False only for a column of a plain table that leads no index."""


class Database:
    def __init__(self, url: str) -> None:
        options = _options(url)
        host, port = options.get("host", ""), options.get("port")
        place = "" if host.startswith("/") else host + (f":{port}" if port else "")
        self.label = f"postgresql://{place}/{options.get('dbname', '')}"
        with self._explained("cannot connect"):
            self._connection = psycopg.connect(
                **{**_DEFAULTS, **options, "client_encoding": "UTF8"},
                autocommit=True,
                prepare_threshold=None,  # a plan made for the names at hand is far quicker
            )
            self._connection.execute(_BEGIN)

    def columns(self, table: str) -> dict[str, Column]:
        """By lower-case name; none if the search path has no such table."""
        return {
            column_name(name): Column(sql.Identifier(name), *rest)
            for name, *rest in self.rows(sql.SQL(_COLUMNS), [table])
        }

    def rows(self, query: sql.SQL | sql.Composed, values: Any = None) -> Iterator[Any]:
        """As they arrive. A reply that breaks off raises ServiceError."""
        with self._explained("the reading broke off", RESUME), self._connection.cursor() as cursor:
            yield from cursor.stream(query, values)

    def close(self) -> None:
        self._connection.close()

    @contextlib.contextmanager
    def _explained(self, what: str, *advice: str) -> Iterator[None]:
        """No error is chained: psycopg's own holds the connection, and so its password."""
        try:
            yield
        except (psycopg.Error, UnicodeError) as error:
            cause = str(error).strip().partition("\n")[0].rstrip(".")
            cause = cause.removeprefix("connection failed: ")
            if isinstance(error, psycopg.ProgrammingError):  # as for want of a right: it will recur
                what, advice = "a query was refused", ()
        else:
            return
        raise ServiceError(". ".join([f"{self.label}: {what} ({cause})", *advice]))


def _options(url: str) -> dict[str, Any]:
    """What libpq says of a malformed URL quotes it, so that is not passed on."""
    options = None
    if scheme := _SCHEME.match(url := url.strip()):
        url = "postgresql://" + url[scheme.end() :]
        with contextlib.suppress(psycopg.Error, ValueError):
            options = psycopg.conninfo.conninfo_to_dict(url)
    # A bare @ or / in a password makes its pieces into a host, a port or a database.
    if (
        options is None
        or any(re.search("@|password=", str(options.get(key))) for key in ("host", "dbname"))
        or not re.fullmatch(r"[\d,]*", str(options.get("port", "")))
        or re.match(r"postgresql://[^/@]*password=[^/@]*@", url)
    ):
        raise InputError(_MALFORMED, SHOWN)
    return options
