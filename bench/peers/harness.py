"""What the adapters share. They run in a scratch folder that holds job.json, without yarkocpp.

A peer that downloads data when it is imported is imported from a private mirror, in which the
function that downloads is empty. The installed package is left as it is.
"""

import ast
import importlib.metadata
import importlib.util
import json
import os
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

_NETWORK_EVENTS = ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto")


def read_job() -> dict:
    return json.loads(Path("job.json").read_text(encoding="utf-8"))


def stay_offline(package: str, version: str) -> None:
    """Call before importing `package`. A socket that Python code would open ends the process."""
    if (found := importlib.metadata.version(package)) != version:
        sys.exit(f"this adapter can keep {package} {version} offline, but {found} is installed")
    sys.addaudithook(_refuse_network)

    from astropy.utils import data, iers

    data.conf.allow_internet = iers.conf.auto_download = False


def mirror_without(package: str, module: str, downloader: str) -> Path:
    """Put a mirror of `package` first on the path, with `downloader` of `module` emptied."""
    installed = Path(importlib.util.find_spec(package).origin).parent
    mirror = Path("mirror", package).absolute()
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(installed, mirror, copy_function=os.symlink, ignore=ignore)
    tree = ast.parse((mirror / module).read_text(encoding="utf-8"))
    (function,) = (node for node in tree.body if getattr(node, "name", "") == downloader)
    function.body = [ast.Pass()]
    fresh(mirror / module).write_text(ast.unparse(tree), encoding="utf-8")
    sys.path.insert(0, str(mirror.parent))
    return mirror


def fresh(path: Path) -> Path:
    """`path`, cleared for writing: a write through a link would reach the installed package."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)
    return path


def report_best(package: str, rounds: int, fit: Callable[[], tuple[float, float]]) -> None:
    """Time `fit`, which gives A2 and its σ, and write result.json."""
    times = []
    for _ in range(rounds):
        started = time.process_time()
        a2, sigma = fit()
        times.append(time.process_time() - started)
    program = f"{package} {importlib.metadata.version(package)}"
    result = {"program": program, "seconds": min(times), "a2": a2, "a2_sigma": sigma}
    Path("result.json").write_text(json.dumps(result), encoding="utf-8")


def _refuse_network(event: str, arguments: tuple) -> None:
    if event in _NETWORK_EVENTS:
        raise SystemExit(f"stopped before {event}: a benchmark must not use the network")
