"""A Gaia table of many objects, such as one of the archive's own files."""

import contextlib
import csv
import datetime
import functools
import io
from collections.abc import Iterable, Iterator, Sequence

from ...errors import InputError
from ...text.decoding import MAX_LINE_LENGTH
from ...text.tables import Notation, Table, value_of
from ..formats import gaia
from ..formats.ades import SIMULATED
from ..formats.reading import Reading
from ..formats.sniff import sniff
from .batch import UNDATED, Batch, Frame, NoAsteroid, Record, Splitter, batch_of, label_of
from .line_formats import CUT_SHORT
from .stream import head_of, text_blocks, whole_text


class GaiaTable(Splitter):
    """CSV and ECSV are streamed. In a VOTable, rows stand for lines."""

    is_supplement = True

    def batches(self) -> Iterator[Batch]:
        found = sniff(head := head_of(self.path, self.label))
        if found and found.function == "read_votable":
            return self._batches([self._votable_as_csv()], 0, {})
        self.simulated = SIMULATED in head
        texts = (block.decode() for block in text_blocks(self.path, self.label))
        return self._batches(texts, 1, gaia.stated_units(head))

    def names(self, label: bytes) -> tuple[str, ...] | NoAsteroid:
        number, _, denomination = label.decode().partition("\n")
        names = gaia.names_of(value_of(number), value_of(denomination))
        return names.official or NoAsteroid.TEMPORARY

    def _votable_as_csv(self) -> str:
        reading, text = Reading(self.label), io.StringIO()
        columns = gaia.votable_columns(reading, whole_text(self.path, self.label))
        self.simulated = reading.simulated
        rows = zip(*columns.values(), strict=True)
        csv.writer(text, lineterminator="\n").writerows([columns, *rows])
        return text.getvalue()

    def _batches(self, texts: Iterable[str], first: int, units: dict[str, str]) -> Iterator[Batch]:
        comments = "".join(f"# - {{name: {name}, unit: {unit}}}\n" for name, unit in units.items())
        table, frame, places = None, Frame(), [0]
        for text in texts:
            records: list[Record] = []
            lines = text.removesuffix("\n").split("\n")
            for number, line in enumerate(lines, first):
                if line.lstrip('" ')[:1] == "#" or not line.strip(",;\t| "):
                    continue
                cells: list[str] = _cells(line, table) if table else []
                *names, epoch = (cells[at] if 0 <= at < len(cells) else "" for at in places)
                day = _day_of(epoch)
                if day == UNDATED and (header := gaia.header_of([line], self.label)):
                    yield batch_of(records, frame)
                    table, frame = header, Frame(f"{comments}{line}\n".encode())
                    records, places = [], self._places(header.columns, number)
                elif table and (len(line) > MAX_LINE_LENGTH or line.count('"') % 2):
                    records.append(Record("damaged", number, UNDATED, label_of(names)))
                elif table:
                    records.append(Record(line, number, day, label_of(names)))
            first += len(lines)
            is_unended = table and records and not text.endswith("\n")
            if is_unended and table and len(_cells(records[-1].text, table)) < len(table.columns):
                raise InputError(CUT_SHORT, self.label, records[-1].line)
            yield batch_of(records, frame)

    def _places(self, columns: Sequence[str], line: int) -> list[int]:
        """Of the names and the epoch; −1 for a column that is not there."""
        gaia.check_columns(self.label, columns, line)
        wanted = (*gaia.NAME_FIELDS, "epoch_utc" if "epoch_utc" in columns else "epoch")
        return [columns.index(name) if name in columns else -1 for name in wanted]


def _cells(line: str, table: Table) -> list[str]:
    if '"' in line or table.delimiter == " ":
        with contextlib.suppress(csv.Error):
            return next(csv.reader([line], delimiter=table.delimiter, skipinitialspace=True))
    return line.split(table.delimiter)


def _day_of(epoch: str) -> int:
    try:
        return _date(float(epoch) // 1)
    except ValueError:
        with contextlib.suppress(ValueError):
            return _date(float(Notation([epoch, "0,5"]).plain(epoch)) // 1)
    return UNDATED


@functools.lru_cache(maxsize=1 << 12)
def _date(days: float) -> int:
    if not abs(days) < gaia.LONGEST_EPOCH:
        return UNDATED
    return int(f"{datetime.date(2010, 1, 1) + datetime.timedelta(days):%Y%m%d}")
