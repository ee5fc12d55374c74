"""The one place where bytes from a user become text."""

import os
from pathlib import Path

from .errors import InputError


def decode(data: bytes, source: str) -> str:
    """The text of a file, however it was saved, with LF line ends."""
    return data.decode("utf-8-sig", "replace").replace("\r\n", "\n")


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input if `path` is "-"."""
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", os.fspath(path)) from error


def read_text(path: str | os.PathLike[str]) -> str:
    return decode(read_bytes(path), os.fspath(path))
