"""The physical data of all NEAs at once, from SsODNet's bulk table (the ssoBFT)."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

from ..physical.body import Physical
from .http import Client
from .request import SSODNET, BadReply, Patience, Reply, Request
from .ssodnet import MAX_AGE
from .ssodnet_cards import CardValues, as_list, axis_of, label_of

_REQUEST = Request(
    SSODNET,
    "the bulk table of physical data",
    "/data/ssoBFT-latest_Asteroid.parquet",
    patience=Patience(attempts=3, silence=30.0, deadline=60.0, optional=True),
    max_age=MAX_AGE,
    max_bytes=4_000_000_000,
)
# Earlier releases put "sso_" before the first three.
_REQUIRED = ("number", "name", "class", "diameter.value", "spins.period.value", "taxonomy.complex")
_DIAMETER = ("diameter.value", "diameter.error.min", "diameter.error.max")
_PERIOD = ("spins.period.value", "spins.period.error.min", "spins.period.error.max")
# The table does not say which densities and inertias came from the drift, so they are not read.
_OBLIQUITY = ("spins.obliquity.value", "spins.obliquity.error.min", "spins.obliquity.error.max")


class BulkTable(Mapping[str, Physical]):
    """By number, proper name and designation. Every NEA is in it, with or without data."""

    def __init__(self, rows: dict[str, list[Any]]) -> None:
        self._rows = rows

    def __getitem__(self, name: str) -> Physical:
        row, count = self._rows[name], len(CardValues._fields)
        return CardValues(*row[:count]).physical(name, *row[count:])

    def __contains__(self, name: object) -> bool:
        return name in self._rows

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)


def bulk_table(client: Client) -> BulkTable:
    """The download is over 500 MB; only the NEAs' four quantities are cached."""
    return BulkTable(json.loads(client.get(_REQUEST, _digest)))


def _digest(reply: Reply) -> bytes:
    import pyarrow

    reply.check_status()
    rows = {}
    try:
        for row in _nea_rows(reply):
            diameter = [row.get(column) for column in _DIAMETER]
            values = CardValues.of(diameter, _of_spins(row, _PERIOD), row["taxonomy.complex"])
            axis = axis_of([tilt, [None], [None]] for tilt in _of_spins(row, _OBLIQUITY))
            measured = (*values, axis) if axis else values
            for label in filter(None, (label_of(row["number"]), label_of(row["name"]))):
                rows[label] = measured if any(measured) else ()
    except (pyarrow.ArrowException, OSError):
        raise BadReply("the reply is cut short, or is not a Parquet file") from None
    if not rows:
        raise BadReply("the table holds no NEA", retry=False)
    return json.dumps(rows).encode()


def _nea_rows(reply: Reply) -> Iterator[dict[str, Any]]:
    import pyarrow.compute
    import pyarrow.parquet

    table = pyarrow.parquet.ParquetFile(reply.file)
    stored = {name.removeprefix("sso_"): name for name in table.schema_arrow.names}
    if "spins.obliquity" in stored:  # as on the cards, it may be a bare number
        stored.setdefault(_OBLIQUITY[0], stored["spins.obliquity"])
    if missing := [name for name in _REQUIRED if name not in stored]:
        raise BadReply(f"the table has no column {missing[0]}", retry=False)
    wanted = {*_REQUIRED, *_DIAMETER, *_PERIOD, *_OBLIQUITY} & stored.keys()
    for batch in table.iter_batches(columns=[stored[name] for name in wanted], use_threads=False):
        near_earth = pyarrow.compute.starts_with(batch[stored["class"]].cast("string"), "NEA")
        for row in batch.filter(near_earth).to_pylist():
            yield {name: row[stored[name]] for name in wanted}


def _of_spins(row: dict[str, Any], columns: tuple[str, ...]) -> Iterator[list[Any]]:
    """Each spin solution's value, with its error bars if the table has them."""
    values, *bars = (as_list(row.get(column)) for column in columns)
    for index, value in enumerate(values):
        yield [value, *(bar[index] for bar in bars if index < len(bar))]
