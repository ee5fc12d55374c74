"""A file of any size as blocks of bytes, unpacked in a thread beside their reader."""

import contextlib
import importlib
import re
import tempfile
import zlib
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import IO, Any, BinaryIO

from ...errors import InputError
from ...text.decoding import MAX_BYTES, compression_of, decode

BLOCK_BYTES = 1 << 20  # larger blocks are slower, as they leave the cache
_PACKED_BYTES = 1 << 16
_CONTROLS = bytes([*range(9), *range(14, 32)])
_VISIBLE = bytes.maketrans(_CONTROLS, b"?" * len(_CONTROLS))
_WIDE_OR_WEB_PAGE = re.compile(
    rb"\A(?:\xff\xfe|\xfe\xff|\0\0\xfe\xff|.\0.\0|\0.\0.)|<pre[\s>]", re.I
)


def blocks(path: str, label: str) -> Generator[bytes, None, None]:
    """Raises InputError at a fault in the packing, which may show only at the very end."""
    try:
        with open(path, "rb") as file, ThreadPoolExecutor(1) as thread:
            unpacked = _gathered(_unpacked(file, label))
            ahead = thread.submit(next, unpacked, b"")
            while block := ahead.result():
                ahead = thread.submit(next, unpacked, b"")
                yield block
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", label) from error


@contextlib.contextmanager
def unpacked_file(path: str, label: str) -> Iterator[IO[bytes]]:
    """For a reader that must seek: the file itself, or a nameless copy if it is packed."""
    with contextlib.ExitStack() as stack:
        try:
            file: IO[bytes] = stack.enter_context(open(path, "rb"))
            if compression_of(file.read(_PACKED_BYTES)):
                file = stack.enter_context(tempfile.TemporaryFile(buffering=0))
                for block in blocks(path, label):
                    while block:
                        block = block[file.write(block) :]
        except OSError as error:
            raise InputError(f"cannot be read or unpacked: {error.strerror}", label) from error
        yield file


def whole_text(path: str, label: str) -> str:
    """For what cannot be streamed; the limits of one object's file apply."""
    data = bytearray()
    for block in blocks(path, label):
        data += block
        if len(data) > MAX_BYTES:
            cause = f"is larger than the limit of {MAX_BYTES >> 20} MiB for its format and encoding"
            raise InputError(f"{cause}; save it as PSV, CSV or Parquet, in UTF-8", label)
    return decode(bytes(data), label)


def head_of(path: str, label: str) -> str:
    """The first text of a file."""
    head = next(blocks(path, label), b"")[: 1 << 17]
    return decode(head if _WIDE_OR_WEB_PAGE.search(head) else head.translate(_VISIBLE), label)


def text_blocks(path: str, label: str, end: bytes = b"\n") -> Iterator[bytes]:
    """As `decode` would give the file, in UTF-8. All but the last block close with `end`."""
    rest = b""
    for index, block in enumerate(blocks(path, label)):
        if index == 0 and _WIDE_OR_WEB_PAGE.search(block, 0, 1 << 12):
            yield whole_text(path, label).encode()
            return
        cut = block.rfind(end) + 1 or block.rfind(b"\r", 0, -2) + 1
        if cut:
            yield _plain(b"".join((rest, memoryview(block)[:cut])), label)
        rest = block[cut:] if cut else rest + block
        if len(rest) > 4 * BLOCK_BYTES:
            raise InputError(
                f"is damaged: it has {len(rest) >> 20} MiB without a line's end", label
            )
    if rest := rest.rstrip(b"\x1a"):
        yield _plain(rest, label)


def _plain(block: bytes, label: str) -> bytes:
    if block.isascii() and b"\0" not in block and b"\r" not in block:
        return block
    # The newline keeps the block's first bytes from being taken for those of a file.
    return decode(b"\n" + block.translate(_VISIBLE), label).encode()[1:]


def _gathered(pieces: Iterator[bytes]) -> Iterator[bytes]:
    while True:
        block, size = [], 0
        while size < BLOCK_BYTES and (piece := next(pieces, b"")):
            block.append(piece)
            size += len(piece)
        yield b"".join(block)


def _unpacked(file: BinaryIO, label: str) -> Iterator[bytes]:
    """Unlike the standard library's readers, this passes over nothing that follows a member."""
    data = file.read(_PACKED_BYTES)
    if not (compression := compression_of(data)):
        yield data
        yield from iter(lambda: file.read(BLOCK_BYTES), b"")
        return
    unpacker, faults = _unpacker(compression, label)
    try:
        while data:
            member, size = unpacker(), _PACKED_BYTES
            while not member.eof:
                if block := member.decompress(data, 4 * BLOCK_BYTES):
                    yield block
                data = getattr(member, "unconsumed_tail", b"")
                if not (block or data or member.eof):
                    # Each call waits for the GIL, so large reads pay; but what follows a member
                    # is copied, so a file of many small ones is read in small pieces.
                    if not (data := file.read(size)):
                        raise EOFError("it ends before its end mark")
                    size = min(2 * size, BLOCK_BYTES // 2)
            data = member.unused_data
            while not (data := data.lstrip(b"\0")) and (data := file.read(_PACKED_BYTES)):
                pass  # padding
    except faults as error:
        cause = f"the {compression} file is damaged or cut short ({error})"
        raise InputError(cause, label) from error


def _unpacker(compression: str, label: str) -> tuple[Any, tuple[type[Exception], ...]]:
    """What makes a decompressor, and what that raises."""
    if compression == "gzip":
        return lambda: zlib.decompressobj(31), (EOFError, zlib.error)
    try:
        module = importlib.import_module("bz2" if compression == "bzip2" else "lzma")
    except ImportError:
        raise InputError(f"this Python lacks {compression}; unpack the file", label) from None
    if compression == "bzip2":
        return module.BZ2Decompressor, (EOFError, OSError)
    return module.LZMADecompressor, (EOFError, module.LZMAError)
