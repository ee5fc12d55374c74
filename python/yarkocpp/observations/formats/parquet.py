"""Parquet with ADES columns, as saved from the MPC's `obs_sbn` or by mpcq. It is read as CSV."""

import contextlib
from collections.abc import Iterator
from typing import IO, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ...errors import InputError
from ...text.tables import column_name
from .ades import FIELDS_READ
from .obs_sbn import doubt_about

_ROWS_AT_ONCE = 1 << 15
_MJD_OF_1970 = 40_587
_DAY_US = 86_400 * 10**6


class NotAdesError(InputError):
    """A sound table of something else."""


class ParquetTable:
    def __init__(self, file: IO[bytes] | bytes, label: str) -> None:
        self._label = label
        with self._explained():
            source = pa.BufferReader(file) if isinstance(file, bytes) else file
            self._file = pq.ParquetFile(
                source, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
            )
            schema = self._file.schema_arrow
        self._metadata = schema.metadata or {}
        read = FIELDS_READ | {"primary_designation", "status"}
        self._titles = [title for title in schema.names if column_name(title) in read]
        # The time comes first, as a line that starts with a note such as # would be a comment.
        self._titles.sort(key=lambda title: column_name(title) != "obstime")
        self._names = list(map(column_name, self._titles))
        if "obstime" not in self._names or len(self._names) < 2:
            raise NotAdesError("is a Parquet file without ADES's columns, such as obsTime", label)
        self.n_rows: int = self._file.metadata.num_rows
        self.simulated = self._metadata.get(b"simulated") == b"true"
        self.doubt = doubt_about(self._names)

    def csv_blocks(self) -> Iterator[bytes]:
        """The header, then one line for each row."""
        yield (",".join(self._names) + "\n").encode()
        with self._explained():
            for rows in self._file.iter_batches(
                _ROWS_AT_ONCE, columns=self._titles, use_threads=False
            ):
                cells = [self._text(title, rows[title]) for title in self._titles]
                lines = pc.binary_join_element_wise(*cells, ",", null_handling="replace")
                if len(lines):
                    whole = pa.ListArray.from_arrays([0, len(lines)], lines)
                    yield pc.binary_join(whole, "\n")[0].as_buffer().to_pybytes() + b"\n"

    def _text(self, title: str, column: Any) -> Any:
        if pa.types.is_struct(column.type) and column_name(title) == "obstime":
            column = self._timestamps(title, column)
        if pa.types.is_timestamp(column.type):  # one with a zone is stored as UTC
            column = column.cast(pa.timestamp(column.type.unit))
            column = column.cast(pa.timestamp("us"), safe=False)
        elif pa.types.is_boolean(column.type):
            column = column.cast(pa.int8())
        text = column.cast(pa.string())
        characters = text.buffers()[2].to_pybytes() if text.buffers()[2] else b""
        if any(mark in characters for mark in b',"\n\r\0'):
            text = pc.replace_substring_regex(text, r"[\x00-\x1f]", " ")
            quoted = pc.binary_join_element_wise(
                '"', pc.replace_substring(text, '"', '""'), '"', ""
            )
            text = pc.if_else(pc.match_substring_regex(text, '[,"]'), quoted, text)
        return text

    def _timestamps(self, title: str, column: Any) -> Any:
        """mpcq's times: whole MJDs and nanoseconds, with their scale in the file's metadata."""
        scale = self._metadata.get(f"{title}.scale".encode(), b"utc").decode(errors="replace")
        if scale.lower() != "utc":
            raise InputError(f"{title} is in the time scale {scale[:20]!r}, not UTC", self._label)
        days, nanos = (pc.struct_field(column, name).cast(pa.int64()) for name in ("days", "nanos"))
        start = pc.multiply_checked(pc.subtract(days, _MJD_OF_1970), _DAY_US)
        return pc.add(start, pc.divide(pc.add(nanos, 500), 1000)).cast(pa.timestamp("us"))

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (pa.ArrowException, OSError) as error:
            cause = f"the Parquet file is damaged, cut short or of unusable types ({error})"
            raise InputError(cause, self._label) from error
