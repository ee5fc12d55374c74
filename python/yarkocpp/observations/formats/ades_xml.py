"""ADES as XML. Expat is driven directly, for line numbers and to bound what a file may ask."""

import re
from xml.parsers import expat

from ...errors import InputError
from .ades import SIMULATED, read_records
from .reading import Reading

MAX_DEPTH = 32  # ADES needs six levels
_RECORDS = frozenset(["optical", "offset", "occultation", "radar"])


class _Collector:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.records: list[dict[str, str]] = []
        self.lines: list[int] = []
        self.depth = self.record_depth = 0
        self.text: list[str] = []
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.CharacterDataHandler = self.text.append
        self.parser.EntityDeclHandler = self.refuse_entity

    def start(self, tag: str, _attributes: dict[str, str]) -> None:
        self.depth += 1
        self.text.clear()
        if self.depth > MAX_DEPTH:
            raise self.error(f"the XML is nested beyond the limit of {MAX_DEPTH} levels")
        if not self.record_depth and _local_name(tag) in _RECORDS:
            self.record_depth = self.depth
            self.records.append({})
            self.lines.append(self.parser.CurrentLineNumber)
            self.reading.check_count(len(self.records))

    def end(self, tag: str) -> None:
        if self.depth == self.record_depth:
            self.record_depth = 0
        elif self.record_depth and self.depth == self.record_depth + 1:
            self.records[-1][_local_name(tag)] = "".join(self.text).strip()
        self.depth -= 1

    def refuse_entity(self, *_declaration: object) -> None:
        raise self.error("the XML declares an entity, which ADES never needs")

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.reading.label, self.parser.CurrentLineNumber)


def read(reading: Reading, text: str) -> None:
    reading.simulated = SIMULATED in text
    # Expat takes a declaration only at the very start, so drop it with any title before it.
    start = re.search(r"<\?xml[^<>]{0,200}>|(?=<)", text)
    skipped = start.end() if start else 0
    collector = _Collector(reading)
    try:
        collector.parser.Parse("\n" * text.count("\n", 0, skipped) + text[skipped:], True)
    except expat.ExpatError as error:
        cause = f"the XML is malformed or cut short: {expat.ErrorString(error.code)}"
        raise InputError(cause, reading.label, error.lineno) from error
    read_records(reading, collector.records, collector.lines)


def _local_name(tag: str) -> str:
    return tag.rpartition(":")[2].lower()
