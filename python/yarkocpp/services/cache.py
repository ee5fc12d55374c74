"""Validated replies on disk: one file each, safe for several processes, and optional."""

import hashlib
import json
import logging
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

from ..files import cache_folder, write_atomically

log = logging.getLogger(__name__)

FORMAT = 1


@dataclass(frozen=True)
class CachedReply:
    content: bytes
    age: float
    """Seconds since it was downloaded."""
    stamp: str
    """The `Request.stamp` that it answered."""


class ReplyCache:
    """An entry is a line of JSON (format, key, time, stamp) and then its content, compressed.

    zlib's checksum shows up a damaged file, which then counts as absent.
    """

    def __init__(self) -> None:
        self._folder = cache_folder() / "replies"

    def read(self, key: str) -> CachedReply | None:
        try:
            line, _, packed = self._path(key).read_bytes().partition(b"\n")
            header = json.loads(line)
            if header["format"] != FORMAT or header["key"] != key:
                return None
            # A time in the future, after the clock was set back, must not keep an entry fresh.
            age = abs(time.time() - header["time"])
            return CachedReply(zlib.decompress(packed), age, header.get("stamp", ""))
        except (OSError, ValueError, LookupError, TypeError, zlib.error):
            return None

    def write(self, key: str, content: bytes, stamp: str = "") -> None:
        header = json.dumps({"format": FORMAT, "key": key, "time": time.time(), "stamp": stamp})
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            write_atomically(self._path(key), header.encode() + b"\n" + zlib.compress(content, 3))
        except OSError as error:
            log.info("the reply was not cached: %s", error)

    def _path(self, key: str) -> Path:
        return self._folder / hashlib.sha256(key.encode()).hexdigest()[:32]


def age_in_words(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3_600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds // length:.0f} {unit}"
    return f"{seconds:.0f} s"
