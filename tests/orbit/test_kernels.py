"""Each instruction set has its own build of the integrator, and each must be right."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from support import synthetic
from support.oracles import assist_state, metres_apart
from yarkocpp import _core

KERNELS = ("baseline", "avx2", "avx512")
PROGRAM = """
import json, sys, yarkocpp
paths = [yarkocpp.propagate(**job, partials=True) for job in json.load(sys.stdin)]
ends = [(path.states[0].tolist(), path.partials[0].tolist()) for path in paths]
json.dump([yarkocpp._core.instruction_set(), ends], sys.stdout)
"""


def run(kernel, jobs):
    return subprocess.run(
        [sys.executable, "-c", PROGRAM],
        input=json.dumps(jobs),
        env=os.environ | {"YARKOCPP_SIMD": kernel},
        capture_output=True,
        text=True,
    )


def propagated(kernel, jobs):
    done = run(kernel, jobs)
    if "this processor lacks it" in done.stderr:
        assert KERNELS.index(kernel) > KERNELS.index(_core.instruction_set())
        pytest.skip(f"this processor lacks {kernel}")
    assert done.returncode == 0, done.stderr
    used, ends = json.loads(done.stdout)
    assert used == kernel
    return ends


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_reference_trajectories_and_their_partials(shared, kernel):
    cases = json.loads((shared / "data/propagation/truth.json").read_text())["cases"]
    runs = [(case, model) for case in cases for model in ("paper", "full")]
    jobs = [
        {"state": case["state_initial"], "epoch": case["jd_initial"], "times": [case["jd_final"]]}
        | {name.lower(): case[name] for name in ("A1", "A2", "A3")}
        | {"oblateness": model == "full"}
        for case, model in runs
    ]
    for (case, model), (state, partials) in zip(runs, propagated(kernel, jobs), strict=True):
        truth, limit = case["results"][model], 2000 if "apophis" in case["name"] else 10
        assert metres_apart(state, truth["state_final"]) < limit, (case["name"], model)
        if model == "paper":
            ours, theirs = (np.reshape(rows, (2, 3, 7)) for rows in (partials, truth["partials"]))
            errors = np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)
            assert errors.max() < 1e-3, case["name"]


@pytest.mark.parametrize("kernel", KERNELS)
def test_four_years_each_way_agree_with_assist(kernel):
    state, epoch = synthetic.nea().state.tolist(), synthetic.EPOCH
    forces = {"a1": 2e-12, "a2": -5e-14, "a3": 1e-12}
    ends = (epoch - 1461, epoch + 1461)
    jobs = [{"state": state, "epoch": epoch, "times": [end], **forces} for end in ends]
    for end, (ours, _) in zip(ends, propagated(kernel, jobs), strict=True):
        assert metres_apart(ours, assist_state(state, epoch, end, list(forces.values()))) < 1


def test_an_unknown_kernel_is_refused():
    job = {"state": synthetic.nea().state.tolist(), "epoch": synthetic.EPOCH, "times": [2_455_600]}
    assert "expected baseline, avx2 or avx512" in run("sse9", [job]).stderr
