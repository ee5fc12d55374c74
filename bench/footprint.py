"""Time and private memory of one call on some files, in a process of its own. Linux with glibc."""

import ctypes
import gc
import json
import subprocess
import sys
from dataclasses import asdict, dataclass
from pathlib import Path

import yarkocpp as yk
from timing import best_cpu_seconds

_WORK = {
    "fit": lambda observations: yk.fit(observations, ["A2"]),
    "detect": lambda observations: yk.detect(observations, all_stages=True).fit_7d,
}


@dataclass(frozen=True)
class Footprint:
    seconds: float
    peak_mb: float
    """Of the whole process, less the mapped files, such as the ephemerides."""
    added_mb: float
    """What the call itself adds at its peak."""
    a2: float
    a2_sigma: float


def footprint(work: str, files: list[Path], calls: int) -> Footprint:
    """Of reading `files` and then "fit" or "detect", with no starting orbit."""
    command = [sys.executable, __file__, work, str(calls), *files]
    reply = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    return Footprint(**json.loads(reply.stdout))


def _status_mb(field: str) -> float:
    lines = Path("/proc/self/status").read_text(encoding="utf-8").splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field + ":")) * 1024e-6


def _measure(work: str, calls: int, files: list[str]) -> Footprint:
    def call() -> tuple[float, float]:
        fit = _WORK[work](yk.read_observations(*files))
        return fit.value("A2"), fit.sigma("A2")

    call()  # maps every page of the files that the call needs
    gc.collect()
    ctypes.CDLL(None).malloc_trim(0)  # or the next call would reuse freed memory, unseen
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak: see proc(5)
    before = _status_mb("VmRSS")
    a2, sigma = call()
    peak, mapped = _status_mb("VmHWM"), _status_mb("RssFile") + _status_mb("RssShmem")
    return Footprint(best_cpu_seconds(call, calls), peak - mapped, peak - before, a2, sigma)


if __name__ == "__main__":
    json.dump(asdict(_measure(sys.argv[1], int(sys.argv[2]), sys.argv[3:])), sys.stdout)
