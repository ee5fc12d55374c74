"""Read one asteroid's astrometry from files, replies or tables, of any format."""

import datetime
import hashlib
import importlib
import logging
import os
import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from ..errors import InputError
from ..settings import checked_day
from ..text.database_url import may_hold_password
from ..text.decoding import NotTextError, decode, decode_head, label_of, read_bytes, unpacked
from .excerpt import Excerpt
from .formats.dates import mjd_of
from .formats.reading import Reading
from .formats.sniff import JSON, PARQUET_MARK, sniff
from .lost_digits import find_lost_digits
from .merge import merge
from .rows import LeftOut
from .table import Observations, SourceFile

log = logging.getLogger(__name__)

MAX_SOURCES = 10_000
_FORMATS = "MPC 80-column, ADES (PSV, XML, JSON, CSV, Parquet), .rwo, JPL radar or Gaia"
_JSON_KEYS = re.compile(r'"(obstime|xmit|obs80|original_record|radar_obs)"|Radar Astrometry', re.I)


class NoObservationsError(InputError):
    """A file is of no astrometry format at all, so that a survey may pass over it."""


def read_observations(
    *sources: Any,
    until: str | datetime.date | None = None,
    strict: bool = False,
    only: str | int | None = None,
) -> Observations:
    """Read and merge the astrometry of one asteroid.

    Each source is a path, "-" for standard input, or an astropy Table or a data frame with the
    columns of ADES or Gaia. A file's format is told from its content. `until` ("YYYY-MM-DD" or a
    date) keeps that whole UTC day and drops what follows. An unusable record is left out and listed
    in `left_out`, or, if `strict`, raises InputError as any other bad input does. Stations are
    looked up only by the fit, whose settings may add some, so it is the fit that raises for those.

    `only`, a number or designation, picks that asteroid out of files of many, of any size.
    """
    last_mjd = _last_mjd(until)
    if len(sources) == 1 and isinstance(sources[0], list | tuple):
        sources = tuple(sources[0])
    if any(isinstance(source, str) and may_hold_password(source) for source in sources):
        raise InputError("a database is a source of run_survey alone")
    if only is not None:
        from .archive.picking import pick

        if not all(isinstance(source, str | os.PathLike) for source in sources):
            raise InputError("`only` picks from files; select the rows of a table yourself")
        excerpts, names = pick(list(map(os.fspath, sources)), only)
        return parse_observations((), until, strict, names[0], excerpts=excerpts, linked=names)
    read = [
        _parse(label_of(source), read_bytes(source))
        if isinstance(source, str | os.PathLike)
        else _from_table(source)
        for source in sources
    ]
    return _finish(read, last_mjd, strict, "")


def as_observations(given: Any) -> Observations:
    """`given` itself, or what `read_observations` reads from it."""
    return given if isinstance(given, Observations) else read_observations(given)


def parse_observations(
    contents: Sequence[tuple[str, bytes]],
    until: str | datetime.date | None = None,
    strict: bool = False,
    name: str = "",
    *,
    excerpts: Sequence[Excerpt] = (),
    linked: Collection[str] = (),
) -> Observations:
    """`read_observations` for (label, content) pairs. `name` serves if the records give none.

    The designations `linked` are known to be one object's, though no record may say so.
    """
    last_mjd = _last_mjd(until)
    read = [_parse(label, data) for label, data in contents] + list(map(_parse_excerpt, excerpts))
    return _finish(read, last_mjd, strict, name, linked)


def check_observations(label: str, data: bytes) -> None:
    """Raise InputError unless a reply holds usable astrometry. Warns of nothing left out."""
    _check_reading(_parse(label, data)[0], strict=False)


def holds_observations(label: str, head: bytes) -> bool:
    """Whether a file that starts with `head` (some kilobytes) looks like astrometry."""
    if head.startswith(PARQUET_MARK):
        return True
    try:
        text = decode_head(head, label)
    except InputError:
        return False
    found = sniff(text)
    return found is not None and (found is not JSON or bool(_JSON_KEYS.search(text)))


def _last_mjd(until: str | datetime.date | None) -> int | None:
    return None if until is None else mjd_of(checked_day("until", until))


def _parse(label: str, data: bytes) -> tuple[Reading, SourceFile]:
    if (content := unpacked(data, label)).startswith(PARQUET_MARK):
        return _parse_parquet(label, content), _source_file(label, "ADES Parquet", data)
    try:
        text = decode(content, label)
    except NotTextError as error:
        raise NoObservationsError(error.cause, label) from None
    reading, format_name = Reading(label), None
    if found := sniff(text):
        module = importlib.import_module(f"{__package__}.formats.{found.module}")
        with np.errstate(all="ignore"):  # unreadable numbers are infinite until they are reported
            named_by_reader = getattr(module, found.function)(reading, text)
        format_name = named_by_reader if found is JSON else found.name
    if format_name is None:
        cause = f"holds no observations in a known format: {_FORMATS}"
        raise NoObservationsError(cause if text.strip() else "is empty", label)
    find_lost_digits(reading)
    return reading, _source_file(label, format_name, data)


def _source_file(label: str, format_name: str, data: bytes) -> SourceFile:
    return SourceFile(label, format_name, hashlib.sha256(data).hexdigest())


def _parse_parquet(label: str, data: bytes) -> Reading:
    from .formats.parquet import NotAdesError, ParquetTable

    try:
        table = ParquetTable(data, label)
    except NotAdesError as error:
        raise NoObservationsError(error.cause, label) from None
    Reading(label).check_count(table.n_rows)
    rows = np.arange(table.n_rows + 1)  # the header is none
    reading, _ = _parse_excerpt(Excerpt(label, b"".join(table.csv_blocks()), rows, table.simulated))
    reading.is_excerpt = False
    if table.doubt:
        reading.note(table.doubt)
    return reading


def _parse_excerpt(excerpt: Excerpt) -> tuple[Reading, SourceFile]:
    try:
        reading, source = _parse(excerpt.label, excerpt.content)
    except NoObservationsError:  # too damaged to show its format
        reading = Reading(excerpt.label)
        source = _source_file(excerpt.label, "damaged", excerpt.content)
        for line in range(excerpt.content.count(b"\n")):
            reading.leave_out(line + 1, "cannot be read as a record")
    except InputError as error:
        line = excerpt.line_in_source(error.line or 1)
        raise InputError(error.cause, excerpt.label, line) from None
    excerpt.restore(reading)
    return reading, source


def _from_table(table: Any) -> tuple[Reading, SourceFile]:
    from .formats import table_reader

    reading = Reading("table")
    with np.errstate(all="ignore"):
        format_name, digest = table_reader.read(reading, table)
    find_lost_digits(reading)
    return reading, SourceFile(reading.label, format_name, digest)


def _finish(
    read: Sequence[tuple[Reading, SourceFile]],
    last_mjd: int | None,
    strict: bool,
    name: str,
    linked: Collection[str] = (),
) -> Observations:
    if not 0 < len(read) <= MAX_SOURCES:
        raise InputError(f"give from 1 to {MAX_SOURCES:,} sources of observations")
    readings, sources = zip(*read, strict=True)
    for reading in readings:
        _check_reading(reading, strict, reading.is_excerpt and any(map(len, readings)))
    observations = merge(readings, sources, last_mjd, name, strict, linked)
    if not len(observations):
        labels = ", ".join(source.name for source in sources)
        if any(map(len, readings)):
            raise InputError("every observation is later than the date given as until", labels)
        raise NoObservationsError("holds no observations", labels)
    if left_out := observations.left_out:
        first_of_cause: dict[str, LeftOut] = {}
        for record in left_out:
            first_of_cause.setdefault(record.cause, record)
        named = list(first_of_cause.values())[:3]
        shown = "; ".join(f"{r.source}, line {r.line}: {r.cause}" for r in named)
        plural, more = "s" * (len(left_out) > 1), "; and others" * (len(left_out) > len(named))
        log.warning("left out %d unusable record%s: %s%s", len(left_out), plural, shown, more)
    return observations


def _check_reading(reading: Reading, strict: bool, may_be_useless: bool = False) -> None:
    for mjd, *_, line in reading.radar:
        reading.check_date(mjd, line)
    if reading.left_out and (strict or not (len(reading) or may_be_useless)):
        first = min(reading.left_out, key=lambda record: record.line)
        ending = "" if len(reading) else " (no record of this file is usable)"
        raise InputError(first.cause + ending, first.source, first.line)
    if not len(reading) and not (reading.may_be_empty or may_be_useless):
        raise NoObservationsError("holds no observations", reading.label)
