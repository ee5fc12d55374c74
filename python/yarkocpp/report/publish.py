"""Replace a site's folder whole, so that no reader ever sees half a build."""

import contextlib
import ctypes
import fcntl
import json
import logging
import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from ..errors import InputError

log = logging.getLogger(__name__)

MARKER = ".yarkocpp-site"
_WORKSPACE_PREFIX = ".yarkocpp-building-"
_AT_FDCWD, _EXCHANGE = -100, 2  # the flag is Linux's RENAME_EXCHANGE and macOS's RENAME_SWAP


@contextlib.contextmanager
def replacing(out: Path, inputs: Sequence[Path] = ()) -> Iterator[Path]:
    """An empty folder to build in. It takes the place of `out` if the block ends without error."""
    site = out.resolve()
    _check_replaceable(site, inputs, label=str(out))
    site.parent.mkdir(parents=True, exist_ok=True)
    with _naming(out), _workspace(site.parent) as workspace:
        build = workspace / "site"
        build.mkdir()
        yield build
        marker = {"version": 1, "entries": sorted(os.listdir(build))}
        (build / MARKER).write_text(json.dumps(marker), encoding="utf-8")
        _check_replaceable(site, inputs, label=str(out))  # a long build gives it time to change
        if site.exists():
            _keep_hosting_files(site, build)
            shutil.copymode(site, build)
            _swap(build, site)
        else:
            build.rename(site)
    _remove_abandoned_workspaces(site.parent)


@contextlib.contextmanager
def _naming(out: Path) -> Iterator[None]:
    """A write that fails, as on a full disk, names the site: its scratch files are gone by then."""
    try:
        yield
    except (OSError, InputError) as error:
        cause = error.__cause__ if isinstance(error, InputError) else error
        if not isinstance(cause, OSError) or cause.errno is None:
            raise
        raise OSError(cause.errno, cause.strerror, str(out)) from error


def _check_replaceable(site: Path, inputs: Sequence[Path], label: str) -> None:
    if not site.exists():
        return
    if not site.is_dir():
        raise InputError("is a file; a site needs a folder", label)
    if any(site.iterdir()) and not (site / MARKER).is_file():
        raise InputError(
            "is not empty and is not a yarkocpp site, so it is left alone; name a new folder", label
        )
    if site.is_mount() or Path.cwd().is_relative_to(site):
        raise InputError(
            "is a mount point or holds the working directory, so it cannot be replaced whole; "
            "name another folder, or a new one inside it",
            label,
        )
    for path in inputs:
        if path.resolve().is_relative_to(site):
            raise InputError(f"holds the input {path}, which a new build would delete", label)


def _keep_hosting_files(old: Path, new: Path) -> None:
    """Carry over what serves the site rather than belongs to it: .git, .htaccess, CNAME."""
    try:
        ours = set(json.loads((old / MARKER).read_bytes())["entries"])
    except (OSError, ValueError, KeyError, TypeError):
        ours = set()
    for entry in sorted(old.iterdir()):
        if entry.name in ours or (new / entry.name).exists():
            continue
        if not entry.name.startswith(".") and entry.name != "CNAME":
            log.warning("%s is no part of the site, and goes with the old build", entry)
        elif entry.is_dir() and not entry.is_symlink():
            shutil.copytree(entry, new / entry.name, symlinks=True)
        else:
            shutil.copy2(entry, new / entry.name, follow_symlinks=False)


def _swap(build: Path, site: Path) -> None:
    if _exchange(build, site):
        return
    # Without an atomic exchange (NFS), the site is absent for an instant, but never mixed.
    previous = build.with_name("previous")
    site.rename(previous)
    try:
        build.rename(site)
    except BaseException:
        previous.rename(site)
        raise


def _exchange(first: Path, second: Path) -> bool:
    """Swap two folders in one system call, if this system and file system can."""
    libc = ctypes.CDLL(None)
    one, other = os.fsencode(first), os.fsencode(second)
    if hasattr(libc, "renameat2"):
        return libc.renameat2(_AT_FDCWD, one, _AT_FDCWD, other, _EXCHANGE) == 0
    return hasattr(libc, "renamex_np") and libc.renamex_np(one, other, _EXCHANGE) == 0


@contextlib.contextmanager
def _workspace(parent: Path) -> Iterator[Path]:
    """A scratch folder on the site's file system, whose lock shows that its build is alive."""
    with (
        tempfile.TemporaryDirectory(prefix=_WORKSPACE_PREFIX, dir=parent) as name,
        open(Path(name, "locking"), "wb") as lock,
    ):
        with contextlib.suppress(OSError):  # a file system without locks is never swept
            fcntl.flock(lock, fcntl.LOCK_EX)
            Path(name, "locking").rename(Path(name, "lock"))
        yield Path(name)


def _remove_abandoned_workspaces(parent: Path) -> None:
    """Delete what builds that were killed left behind."""
    for path in parent.glob(f"{_WORKSPACE_PREFIX}*/lock"):
        with contextlib.suppress(OSError), open(path, "r+b") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            shutil.rmtree(path.parent)
