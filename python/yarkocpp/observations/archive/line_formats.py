"""The formats of the large archives, whose lines the core scans: 80 columns, PSV, CSV, Parquet."""

import contextlib
import csv
import logging
import re
from collections.abc import Generator, Iterator

import numpy as np

from ... import _core
from ...errors import InputError
from ...text.decoding import MAX_LINE_LENGTH
from ...text.tables import Table, find_table, value_of
from ..formats import obs80
from ..formats.ades import SIMULATED
from ..identities import is_official
from .batch import (
    SECOND_LINE,
    UNDATED,
    Batch,
    Frame,
    NoAsteroid,
    Record,
    Splitter,
    batch_of,
    day_of,
    label_of,
)
from .stream import text_blocks, unpacked_file

log = logging.getLogger(__name__)

_PLAIN_LABEL = re.compile(
    rb"(?:([0-9A-Za-z]\d{4}|~[0-9A-Za-z]{4})| {5})(?:([I-L]\d\d[A-HJ-Y][0-9A-Za-z]\d[A-HJ-Z])| {7})"
)
_COMET_OR_MOON = re.compile(rb"(?: {4}|\d{4})[CPDXAI]|(?: {4}|[A-Z]\d{3})S")
_DATE = re.compile(r"(\d{4}) (0[1-9]|1[0-2]) ([0-3]\d)[. ]")
_IS_SECOND_LINE, _IS_RADAR = (np.isin(np.arange(256), list(it)) for it in (b"stvwrq", b"RQ"))
CUT_SHORT = "is cut short inside this line; if nothing is missing, end the line with a newline"


class _LineSplitter(Splitter):
    """The core finds the label and day of the usual records, and Python looks at the others."""

    layout: tuple[bytes, bool, list[int], int] = (b"\0", False, [], 0)
    """The delimiter, whether cells may be quoted, the cells of the names and that of the time."""
    frame = Frame()

    def blocks(self) -> Iterator[bytes]:
        return text_blocks(self.path, self.label)

    def unusual(self, text: str, line: int) -> list[Record]:
        raise NotImplementedError

    def is_cut(self, last_line: str) -> bool:
        raise NotImplementedError

    def completed(self, batch: Batch) -> Batch:
        raise NotImplementedError

    def batches(self) -> Iterator[Batch]:
        self._line, rest, unended = 1, b"", b""
        for block in self.blocks():
            if not block.endswith(b"\n"):
                unended, block = block.rpartition(b"\n")[2], block + b"\n"
            rest = yield from self._scanned(rest + block, is_last=False)
        yield from self._scanned(rest, is_last=True)
        if unended.strip() and self.is_cut(unended.decode()):
            raise InputError(CUT_SHORT, self.label, self._line - 1)

    def _scanned(self, text: bytes, is_last: bool) -> Generator[Batch, None, bytes]:
        """Returns the start of a record that the next block ends."""
        start = 0
        while start < len(text):
            bounds, lines, days, of, labels = _core.scan_records(text, start, is_last, *self.layout)
            if not len(days):
                break
            lines += self._line
            start, self._line = int(bounds[-1]), int(lines[-1])
            batch = Batch(text, bounds[:-1], bounds[1:], lines[:-1], days, of, labels, self.frame)
            odd = batch.where(days == UNDATED)
            usual = self.completed(batch.where(days != UNDATED) if len(odd.days) else batch)
            # Of these, only the last can be a header, which changes the layout and the frame.
            places = zip(odd.starts.tolist(), odd.ends.tolist(), odd.lines.tolist(), strict=True)
            records = [
                record
                for begin, end, line in places
                for record in self.unusual(text[begin : end - 1].decode(), line)
            ]
            yield usual  # only now, as a comment may have said that they are simulated
            if records:
                yield batch_of(records, batch.frame)
        return text[start:]


class Obs80(_LineSplitter):
    def completed(self, batch: Batch) -> Batch:
        kinds = np.frombuffer(batch.text, np.uint8)[batch.starts + 14]
        batch.days[_IS_SECOND_LINE[kinds]] = SECOND_LINE
        return batch._replace(radar=batch.label_of[_IS_RADAR[kinds]].tolist())

    def unusual(self, text: str, line: int) -> list[Record]:
        if obs80.HEADER.match(text) or not text.strip():
            self.simulated |= text.lstrip().startswith("COM Simulated")
            return []
        records = []
        for record in obs80.repaired_records(text):
            day = int("".join(date.groups())) if (date := _DATE.match(record, 15)) else UNDATED
            day = SECOND_LINE if day and _IS_SECOND_LINE[ord(record[14]) % 256] else day
            is_radar = bool(day) and record[14] in "RQ"
            records.append(Record(record[:200], line, day, record[:12].ljust(12), is_radar))
        return records

    def is_cut(self, last_line: str) -> bool:
        record = obs80.repaired_records(last_line)[-1]
        is_named = len(record) <= 5 or not isinstance(self.names(record[:12].encode()), NoAsteroid)
        is_record = is_named or _DATE.match(record, 15)
        return len(record) < obs80.WIDTH and bool(is_record) and not obs80.HEADER.match(record)

    def names(self, label: bytes) -> tuple[str, ...] | NoAsteroid:
        if _COMET_OR_MOON.match(label):
            return NoAsteroid.COMET
        names = obs80.names_of(label.decode("ascii", "replace").ljust(12))
        return tuple(filter(is_official, names.official)) or self.made_up(names.temporary)

    def packed_names(self, label: bytes) -> tuple[bytes | None, ...] | None:
        match = _PLAIN_LABEL.fullmatch(label)
        return match.groups() if match and match.lastindex else None


class Delimited(_LineSplitter):
    """ADES as PSV or CSV. Each block of a file may have other columns."""

    def batches(self) -> Iterator[Batch]:
        self._table: Table | None = None
        self.layout = (b"|", False, [], -1)  # all is unusual until the first header
        return super().batches()

    def completed(self, batch: Batch) -> Batch:
        if self._table is None or {"delay", "doppler"}.isdisjoint(self._table.columns):
            return batch
        places = zip(batch.starts.tolist(), batch.ends.tolist(), strict=True)
        at = self._index("trx")
        # The reader decides what they are, so a quoted delimiter does little harm.
        cells = (batch.text[a:b].split(self.layout[0], at + 1)[at : at + 1] for a, b in places)
        rows = [
            row
            for row, one in enumerate(cells)
            if one and one[0].strip() and value_of(one[0].decode())
        ]
        return batch._replace(radar=batch.label_of[rows].tolist())

    def unusual(self, text: str, line: int) -> list[Record]:
        self.simulated |= SIMULATED in text
        is_comment = text.strip('| \t",;')[:1] in "#!"
        if "obstime" in text.lower():
            table = find_table([text], self.label, lambda names: "obstime" in names)
            if table and len(table.columns) > 1:
                self._begin(table, text, line)
                return []
        if is_comment or self._table is None:
            return []
        if line == self._header_line + 1 and not any(map(str.isdigit, text)):
            return []  # units or a rule, under the names
        cells = self._cells(text[:MAX_LINE_LENGTH])
        *names, time = (
            cells[at] if 0 <= at < len(cells) else "" for at in (*self.layout[2], self.layout[3])
        )
        if (day := day_of(time)) == UNDATED or len(text) > MAX_LINE_LENGTH:
            day, text = UNDATED, text[: MAX_LINE_LENGTH // 2]
        if self.layout[1] and text.count('"') % 2:  # it would swallow the object's next records
            day, text = UNDATED, "damaged" + self._table.delimiter
        return [Record(text, line, day, label_of(names))]

    def is_cut(self, last_line: str) -> bool:
        is_record = self._table and last_line.lstrip()[0] not in "#!"
        return bool(
            is_record and self._table and len(self._cells(last_line)) < len(self._table.columns)
        )

    def _begin(self, table: Table, text: str, line: int) -> None:
        self._table, self._header_line = table, line
        self.frame = Frame(text.encode() + b"\n")
        quoted = table.delimiter != "|" or '"' in text
        names = list(map(self._index, self.name_fields))
        self.layout = (table.delimiter.encode(), quoted, names, self._index("obstime"))

    def _index(self, column: str | None) -> int:
        columns = self._table.columns if self._table else []
        return columns.index(column) if column in columns else -1

    def _cells(self, text: str) -> list[str]:
        delimiter = self.layout[0].decode()
        if self.layout[1]:
            with contextlib.suppress(csv.Error):
                return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        return text.split(delimiter)


class Parquet(Delimited):
    """Rows stand for lines."""

    _has_warned = False

    def blocks(self) -> Iterator[bytes]:
        from ..formats.parquet import ParquetTable

        with unpacked_file(self.path, self.label) as file:
            table = ParquetTable(file, self.label)
            self.simulated, self._line = table.simulated, 0
            if table.doubt and not self._has_warned:
                log.warning("%s: %s", self.label, table.doubt)
                self._has_warned = True
            yield from table.csv_blocks()
