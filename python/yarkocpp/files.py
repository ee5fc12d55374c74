"""Where the cache is, and how a file is written so that no reader sees half of it."""

import contextlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path


def cache_folder() -> Path:
    """YARKOCPP_CACHE, else the user's cache folder. It may be absent or read-only."""
    if moved := os.environ.get("YARKOCPP_CACHE"):
        return Path(os.path.expanduser(moved))
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser(usual)) / "yarkocpp"


def folder_near(path: Path) -> Path:
    """For large scratch files, since the folder for temporary ones is often in memory, or small."""
    return next(it for it in (path.absolute(), *path.absolute().parents) if it.is_dir())


def write_atomically(path: Path, content: bytes | Iterable[bytes]) -> None:
    with replacing(path) as partial, partial.open("wb") as file:
        file.writelines([content] if isinstance(content, bytes) else content)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which then replaces `path` in one step.

    Of two writers at once, one wins whole. An error names `path`.
    """
    partial = path.with_name(f".{path.name}.{os.urandom(6).hex()}.partial")
    try:
        yield partial
        os.replace(partial, path)
    except OSError as error:  # a failed write names no file, and a failed open names `partial`
        if error.errno is None:  # not from a file
            raise
        raise OSError(error.errno, error.strerror, os.fspath(path)) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
