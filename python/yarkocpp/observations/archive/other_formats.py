"""The formats that Python cuts into records: XML, which is streamed, JSON, .rwo and JPL's radar."""

import json
import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from ...errors import InputError
from ...text.decoding import parse_json, split_lines
from ...text.tables import column_name, records_of
from ..formats import jpl_radar, json_replies, rwo
from ..formats.ades import SIMULATED
from ..identities import is_made_up
from .batch import (
    NAME_FIELDS,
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
from .line_formats import Obs80
from .stream import BLOCK_BYTES, text_blocks, whole_text

# A comment or a record, and its end if that is in the block.
_XML_ITEM = re.compile(
    r"<!--(?:.*?(-->)|.*)|<((?:\w+:)?(?:optical|offset|occultation|radar))(?:\s[^<>]*)?(?<!/)>"
    r"(?:.*?(</\2\s*>)|.*)",
    re.DOTALL | re.IGNORECASE,
)
_XML_FIELD = re.compile(
    r"[<:](permID|provID|trkSub|obsTime)(?:\s[^<>]*)?>\s*([^<\s][^<]*)", re.IGNORECASE
)
_XML_START = re.compile(r"<\?xml[^<>]{0,200}>|(?=<)")
_TIME = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?[ T]\d\d?:\d\d(?::\d\d)?")


class Xml(Splitter):
    """Expat only checks the file, which it does many times faster than it reports elements."""

    def batches(self) -> Iterator[Batch]:
        parser = expat.ParserCreate("utf-8")
        parser.EntityDeclHandler = self._refuse_entity
        line, rest = 1, ""
        try:
            for index, block in enumerate(text_blocks(self.path, self.label, end=b">")):
                text = block.decode()
                if index == 0 and (start := _XML_START.search(text)):  # as formats/ades_xml.py does
                    text = "\n" * text.count("\n", 0, start.end()) + text[start.end() :]
                parser.Parse(text)
                self.simulated |= SIMULATED in text
                records, line, rest = _xml_records(rest + text, line)
                if len(rest) > BLOCK_BYTES:
                    raise InputError("this record or comment does not end", self.label, line)
                yield batch_of(records, Frame(b"<ades>", b"</ades>"))
            parser.Parse("", True)
        except expat.ExpatError as error:
            cause = f"the XML is malformed or cut short: {expat.ErrorString(error.code)}"
            raise InputError(cause, self.label, error.lineno) from error

    def _refuse_entity(self, *_declaration: object) -> None:
        raise InputError("the XML declares an entity, which ADES never needs", self.label)


def _xml_records(text: str, line: int) -> tuple[list[Record], int, str]:
    """The whole records, and the line and text of the one that the next block ends."""
    records: list[Record] = []
    counted = 0
    for item in _XML_ITEM.finditer(text):
        line, counted = line + text.count("\n", counted, item.start()), item.start()
        if not (item[1] or item[3]):
            return records, line, item[0]
        if item[2]:
            fields = {name.lower(): cell for name, cell in _XML_FIELD.findall(item[0])}
            records.append(_ades_record(item[0], line, fields, item[2].endswith("radar")))
    return records, line + text.count("\n", counted), ""


def _ades_record(text: str, line: int, fields: dict[str, str], is_radar: bool) -> Record:
    if not is_made_up(fields.get("trksub", "").strip()):
        fields = fields | {"trksub": ""}
    label = label_of(fields.get(name, "") for name in NAME_FIELDS)
    return Record(text, line, day_of(fields.get("obstime", "")), label, is_radar)


class Json(Splitter):
    """Records' numbers stand for lines. A record ends with a comma, which the spool removes."""

    _lines: Obs80 | None = None

    def batches(self) -> Iterator[Batch]:
        text = whole_text(self.path, self.label)
        self.simulated = SIMULATED in text
        reply = parse_json(text, self.label, parse_float=str, parse_int=str, parse_constant=str)
        if isinstance(reply, dict) and json_replies.is_radar(reply):
            yield batch_of(list(self._echoes(reply)), Frame(b'{"radar_obs":[', b"]}"))
            return
        found = _collected(reply)
        if not any(found.values()):
            raise InputError("is JSON, but holds no observations", self.label)
        if not found["ades"]:
            self._lines = Obs80(self.path, self.label)
            lines = enumerate("\n".join(found["obs80"]).split("\n"), 1)
            yield batch_of(
                [it for n, line in lines for it in self._lines.unusual(line, n)], Frame()
            )
            return
        if found["obs80"] and isinstance(reply, list):
            for number, part in enumerate(map(_collected, reply), 1):
                if part["obs80"] and not part["ades"]:
                    cause = f"entry {number} has only 80-column records, but others have ADES"
                    raise InputError(f"{cause}: give each kind a file of its own", self.label)
        records = []
        for number, fields in enumerate(map(json_replies.as_text, found["ades"]), 1):
            is_radar = bool(fields.get("delay") or fields.get("doppler"))
            records.append(_ades_record(f"{json.dumps(fields)},", number, fields, is_radar))
        yield batch_of(records, Frame(b"[", b"]"))

    def names(self, label: bytes) -> tuple[str, ...] | NoAsteroid:
        return self._lines.names(label) if self._lines else super().names(label)

    def _echoes(self, reply: dict[str, Any]) -> Iterator[Record]:
        for number, cells in jpl_radar.json_records(reply, self.label):
            text = json.dumps(dict(zip(jpl_radar.FIELDS, cells, strict=True)))
            yield Record(f"{text},", number, day_of(cells[1]), cells[0], True)


def _collected(reply: Any) -> dict[str, list[Any]]:
    found: dict[str, list[Any]] = {"ades": [], "obs80": []}
    json_replies.collect(reply, found, 0)
    return found


class Rwo(Splitter):
    def batches(self) -> Iterator[Batch]:
        text = whole_text(self.path, self.label)
        self.simulated = rwo.SIMULATED_TITLE in text[:2000]
        records = []
        for number, line in enumerate(split_lines(text, self.label), 1):
            if rwo.HEADER.match(line) or not line.strip():
                continue
            if found := rwo.KIND_AND_DATE.search(line):
                kind, name = found[0], line[: found.start()]
                day = SECOND_LINE if kind[3] in "sv" else int(kind[7:17].replace(" ", ""))
                records.append(Record(line, number, day, name, kind[1] in "RV"))
            else:
                records.append(Record(line, number, UNDATED, line[:10]))
        yield batch_of(records, Frame())


class RadarTable(Splitter):
    """JPL's, delimited or of fixed width."""

    def batches(self) -> Iterator[Batch]:
        text = whole_text(self.path, self.label)
        lines, unit = split_lines(text, self.label), jpl_radar.UNIT.search(text)
        records: list[Record] = []
        frame, name_at = Frame(), 0
        for number, cells in records_of(lines, unit[1] if unit else "\t", self.label):
            line = lines[number - 1]
            if set(jpl_radar.FIELDS) <= set(titles := list(map(column_name, cells))):
                yield batch_of(records, frame)
                records, frame, name_at = [], Frame(line.encode() + b"\n"), titles.index("des")
            elif time := _TIME.search(line):
                name = "".join(cells[name_at : name_at + 1]) if unit else line[: time.start()]
                records.append(Record(line, number, day_of(time[0]), name, True))
            elif records:
                records.append(Record(line, number, UNDATED, cells[0]))
        yield batch_of(records, frame)
