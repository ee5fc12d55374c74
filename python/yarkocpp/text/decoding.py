"""The one place where bytes from a user become text, lines or JSON."""

import codecs
import contextlib
import importlib
import io
import json
import logging
import os
import re
import sys
import zlib
from collections.abc import Iterator
from typing import Any

from ..errors import InputError

log = logging.getLogger(__name__)

MAX_BYTES = 128 << 20  # also once unpacked; all of Eros's astrometry is 3 MB
MAX_LINES = 2_000_000
MAX_LINE_LENGTH = 10_000
STANDARD_INPUT = "standard input"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What editors and browsers put in place of blanks and minus signs, and marks that mean nothing.
_LOOK_ALIKES = {"\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": "", "\u200b": ""}
# Windows' Western code page, which is Latin-1 with some more letters and punctuation.
_ESCAPED_WESTERN = {
    0xDC00 + code: bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(128, 256)
}
_ESCAPED_WORD = re.compile(r"[^\s,;|]{0,20}[\udc80-\udcff][^\s,;|]{0,20}")
_COMPRESSIONS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0",
}
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_PRE_TAG = re.compile(r"<pre(?:\s[^<>]{0,500})?>", re.IGNORECASE)
_PRE_END_TAG = re.compile(r"</pre\s{0,9}>", re.IGNORECASE)
_ANY_TAG = re.compile(r"</?[A-Za-z][^<>\n]{0,500}>(?<!<br>)")
_MARKDOWN_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_JSON_START = re.compile(r'^ {0,99}(?:\{\s{0,99}["}]|\[\s{0,99}[\[\]{])', re.MULTILINE)


class NotTextError(InputError):
    """The file is binary."""


def label_of(path: str | os.PathLike[str]) -> str:
    """What messages call a file."""
    return STANDARD_INPUT if path == "-" else os.fspath(path)


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> bytes:
    """The content of a file, or of standard input if `path` is "-"."""
    try:
        if path == "-":
            if sys.stdin is None:
                raise InputError("is closed", STANDARD_INPUT)
            return _read_at_most(sys.stdin.buffer, limit, STANDARD_INPUT)
        with open(path, "rb") as file:
            if os.fstat(file.fileno()).st_size > limit:
                raise _too_large(limit, label_of(path))
            return _read_at_most(file, limit, label_of(path))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or "cannot be read"
        raise InputError(cause, label_of(path)) from error


def read_text(path: str | os.PathLike[str], limit: int = MAX_BYTES) -> str:
    """The text of a table or a list."""
    return decode(read_bytes(path, limit), label_of(path), limit, has_names=True)


def unpacked(data: bytes, source: str, limit: int = MAX_BYTES) -> bytes:
    """`data` itself, unless it is packed with gzip, bzip2 or xz."""
    if len(data) > limit:
        raise _too_large(limit, source)
    if compression := compression_of(data):
        with _unpacking(data, compression, source) as file:
            return _read_at_most(file, limit, source)
    return data


def decode(data: bytes, source: str, limit: int = MAX_BYTES, has_names: bool = False) -> str:
    """The text of a file, however it was saved, with LF line ends and its line numbers kept.

    No file says which legacy code page it is in. If it `has_names`, the guess is warned of.
    """
    text, is_guess = _characters(unpacked(data, source, limit))
    text = text.rstrip("\x1a\x00")
    if "\x00" in text or len(_CONTROL_CHARACTERS.findall(text, 0, 256)) > 4:
        hint = "; unpack the archive, or save the sheet as CSV" if data[:2] == b"PK" else ""
        raise NotTextError(f"this is a binary file, not text{hint}", source)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if is_guess:
        if has_names:
            _warn_of_code_page(text, source)
        text = text.translate(_ESCAPED_WESTERN)
    if "<" in text and "<ades" not in text and _PRE_TAG.search(text):
        text = _preformatted(text)
    if "`" in text and "```" in text:
        text = _MARKDOWN_FENCE.sub("", text)
    if not text.isascii():
        for character, plain in _LOOK_ALIKES.items():
            text = text.replace(character, plain)
    return text


def decode_head(head: bytes, source: str) -> str:
    """`decode` for the first bytes of a file, which may end inside a compressed stream."""
    if compression := compression_of(head):
        with _unpacking(head, compression, source) as file, contextlib.suppress(EOFError):
            head = b""
            while len(head) < 1 << 16 and (chunk := file.read1(1 << 12)):
                head += chunk
    return decode(head, source)


def split_lines(text: str, source: str) -> list[str]:
    """The lines of decoded text, within the limits on their number and length."""
    lines = text.split("\n", MAX_LINES)
    if len(lines) > MAX_LINES:
        raise InputError(f"has more than the limit of {MAX_LINES:,} lines", source)
    check_line_lengths(list(map(len, lines)), source)
    if not lines[-1]:
        lines.pop()
    return lines


def check_line_lengths(lengths: list[int], source: str) -> None:
    if (longest := max(lengths)) > MAX_LINE_LENGTH:
        cause = f"longer than the limit of {MAX_LINE_LENGTH:,} characters"
        raise InputError(cause, source, lengths.index(longest) + 1)


def json_start(text: str) -> int | None:
    """Where a JSON object or array starts, at once or below a few lines of titles."""
    found = _JSON_START.search(text, 0, 2000) if "{" in text[:2000] or "[" in text[:2000] else None
    return found.start() if found else None


def parse_json(text: str, source: str, **options: Any) -> Any:
    if start := json_start(text):
        text = "\n" * text.count("\n", 0, start) + text[start:]
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        cause = f"the JSON is malformed or cut short: {error.msg.removesuffix(' at')}"
        raise InputError(cause, source, error.lineno) from error
    except (RecursionError, ValueError) as error:
        raise InputError("the JSON is nested too deeply, or has a huge number", source) from error


def _read_at_most(file: Any, limit: int, source: str) -> bytes:
    chunks, size = [], 0
    while chunk := file.read(1 << 20):
        chunks.append(chunk)
        size += len(chunk)
        if size > limit:
            raise _too_large(limit, source)
    return b"".join(chunks)


def _too_large(limit: int, source: str) -> InputError:
    return InputError(f"is larger than the limit of {limit >> 20} MiB", source)


def compression_of(data: bytes) -> str | None:
    if data[:1] not in b"\x1fB\xfd":
        return None
    return next((name for name, magic in _COMPRESSIONS.items() if re.match(magic, data)), None)


@contextlib.contextmanager
def _unpacking(data: bytes, compression: str, source: str) -> Iterator[io.BufferedIOBase]:
    """The content as a file, whose faults become InputErrors."""
    try:
        module = importlib.import_module({"bzip2": "bz2", "xz": "lzma"}.get(compression, "gzip"))
    except ImportError:
        raise InputError(f"this Python lacks {compression}; unpack the file", source) from None
    faults = OSError, EOFError, MemoryError, getattr(module, "LZMAError", zlib.error)
    try:
        with module.open(io.BytesIO(data)) as file:
            yield file
    except faults as error:
        cause = f"the {compression} file is damaged or cut short ({error})"
        raise InputError(cause, source) from error


def _characters(data: bytes) -> tuple[str, bool]:
    """The text, and whether it has escapes for bytes that are not UTF-8."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace"), False
    # UTF-16 without a mark shows as a zero in every other byte.
    for zeros, encoding in ((data[1:200:2], "utf-16-le"), (data[:200:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return data.decode(encoding, "replace"), False
    if b"\0" in data[:1000].rstrip(b"\0"):
        return data[:1000].decode("latin-1"), False  # enough to show that it is binary
    try:
        return data.decode("utf-8-sig"), False
    except UnicodeDecodeError:
        # Byte by byte, since joined files mix UTF-8 with a code page.
        return data.decode("utf-8-sig", "surrogateescape"), True


def _warn_of_code_page(escaped: str, source: str) -> None:
    for number, line in enumerate(escaped.split("\n"), 1):
        if not line.isascii() and (word := _ESCAPED_WORD.search(line)):
            shown = word[0].translate(_ESCAPED_WESTERN)
            cause = f"not UTF-8, so read as Western European: if {shown!r} is wrong, save as UTF-8"
            log.warning("%s", InputError(cause, source, number))
            return


def _preformatted(page: str) -> str:
    """What a web page shows between its <pre> tags, on the lines that it has in the file."""
    import html

    before, *blocks = _PRE_TAG.split(page)
    kept = ["\n" * before.count("\n")]
    for block in blocks:
        inside, *after = _PRE_END_TAG.split(block, 1)
        kept += [html.unescape(_ANY_TAG.sub("", inside).replace("<br>", "\n"))]
        kept += ["\n" * max(1, "".join(after).count("\n"))]
    return "".join(kept)
