"""Keeping a database's password, if it was typed on the command line, from going any further."""

import contextlib
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from ..text.database_url import SHOWN, may_hold_password

_ARG_START = 48  # its field in /proc/PID/stat, counted from 1; see proc(5)


def without_passwords(message: str, words: Iterable[str]) -> str:
    for word in filter(may_hold_password, words):
        text = word.partition("=")[2] or word if word.startswith("--") else word
        message = message.replace(repr(text)[1:-1], SHOWN).replace(text, SHOWN)
    return message


def hide_from_process_list() -> None:
    """Overwrite such arguments where Linux reads them for `ps`. Python has its own copies."""
    if not any(map(may_hold_password, sys.argv[1:])):
        return
    import ctypes

    with contextlib.suppress(OSError, IndexError):
        fields = Path("/proc/self/stat").read_bytes().rpartition(b")")[2].split()
        if not (address := int(fields[_ARG_START - 3])):
            return
        for word in Path("/proc/self/cmdline").read_bytes().split(b"\0"):
            if may_hold_password(os.fsdecode(word)):
                ctypes.memmove(address, SHOWN.encode().ljust(len(word)), len(word))
            address += len(word) + 1
