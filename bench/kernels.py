"""Propagation on each kernel. A process keeps the kernel that it starts with, so each gets one."""

import json
import os
import subprocess
import sys
import time

import numpy as np

import yarkocpp as yk
from yarkocpp import _core

_BY_WIDTH = ("baseline", "avx2", "avx512")


def available_kernels() -> list[str]:
    """Widest first. YARKOCPP_SIMD, if set, is the widest."""
    return list(_BY_WIDTH[_BY_WIDTH.index(_core.instruction_set()) :: -1])


def propagate_case(case: dict):
    forces = {name.lower(): case[name] for name in ("A1", "A2", "A3")}
    state, epoch = case["state_initial"], case["jd_initial"]
    return yk.propagate(state, epoch, [case["jd_final"]], partials=True, **forces)


def run_on_kernel(kernel: str, cases: list[dict], repeats: int = 1) -> list[tuple]:
    """For each case of truth.json: the best CPU seconds when warm, the state and the partials."""
    reply = subprocess.run(
        [sys.executable, __file__, str(repeats)],
        input=json.dumps(cases),
        env=os.environ | {"YARKOCPP_SIMD": kernel},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return [(seconds, *map(np.array, arrays)) for seconds, *arrays in json.loads(reply.stdout)]


def _timed(case: dict, repeats: int) -> tuple[float, list, list]:
    path, times = propagate_case(case), []
    for _ in range(repeats):
        started = time.process_time()
        propagate_case(case)
        times.append(time.process_time() - started)
    return min(times), path.states[0].tolist(), path.partials[0].tolist()


if __name__ == "__main__":
    json.dump([_timed(case, int(sys.argv[1])) for case in json.load(sys.stdin)], sys.stdout)
