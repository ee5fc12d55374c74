"""One asteroid's rows from the Gaia archive, through its Table Access Protocol service."""

from ..constants import DAY_S
from ..observations.formats import gaia
from ..observations.read import check_observations
from ..text.names import is_number
from .http import Client
from .request import GAIA, BadReply, Reply, Request

_TABLES = ("gaiafpr.sso_observation", "gaiadr3.sso_observation")  # the better first
_MAX_AGE = 90 * DAY_S  # a release does not change


def astrometry(name: str, client: Client) -> bytes:
    """The table of a number or a designation, from the first release that has it; else nothing.

    Only a table without rows means that a release lacks it. Any other reply is a ServiceError.
    """
    for table in _TABLES:
        query = f"SELECT * FROM {table} WHERE {_condition(name)}"
        fields = {"REQUEST": "doQuery", "LANG": "ADQL", "FORMAT": "csv", "QUERY": query}
        what = f"the transits of {name}"
        content = client.get(
            Request(GAIA, what, "/tap-server/tap/sync", fields, max_age=_MAX_AGE), _checked
        )
        if sum(line[:1] != b"#" for line in content.splitlines() if line.strip()) > 1:
            return content
    return b""


def _condition(name: str) -> str:
    if is_number(name):
        return f"number_mp = {int(name)}"
    text = name.lower().replace("'", "''")
    forms = dict.fromkeys((text, text.replace(" ", "_")))
    return " OR ".join(f"denomination = '{form}'" for form in forms)


def _checked(reply: Reply) -> bytes:
    content, label = reply.content(), "the Gaia archive's reply"
    table = gaia.header_of(content.decode(errors="replace").splitlines(), label)
    if table is None:
        raise BadReply("the reply is not a table of observations")
    if not content.endswith(b"\n"):
        raise BadReply("the reply was cut short")
    gaia.check_columns(label, table.columns, table.header_line)
    check_observations(label, content)
    return content
