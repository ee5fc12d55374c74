import contextlib
import dataclasses
import json
import multiprocessing
import os
import pty
import socket
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import psutil
import pytest

import yarkocpp as yk
from support.survey_runs import COUNT, YARKOCPP, wait_for
from yarkocpp.provenance import installation
from yarkocpp.survey import executors


def test_the_number_of_workers_changes_nothing(surveyed, fresh):
    seen = []
    fresh.survey(workers=3, progress=lambda done, total: seen.append((done, total)))
    assert fresh.catalogue() == surveyed.catalogue()
    assert seen == sorted(seen)
    assert seen[-1] == (COUNT, COUNT)


def test_the_callers_process_pool_gives_the_same_and_stays_open(surveyed, fresh):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        fresh.survey(executor=pool)
        assert pool.submit(abs, -1).result() == 1
    assert fresh.catalogue() == surveyed.catalogue()
    with pytest.raises(yk.ServiceError, match="takes no more work"):
        fresh.survey(executor=pool, seed=1)


def test_a_batch_that_an_executor_loses_costs_only_its_culprit(surveyed, fresh):
    culprit = surveyed.catalogue()[2]["name"]

    class Losing(ThreadPoolExecutor):
        def submit(self, function, job, tasks):
            assert all(task.contents for task in tasks)  # its workers need no shared disk
            if culprit in (task.key for task in tasks):
                return super().submit(divmod, 1, 0)
            return super().submit(function, job, tasks)

    with Losing(1) as executor:
        (failure,) = fresh.survey(executor=executor).failures
    assert failure["name"] == culprit
    assert "worker was lost" in failure["reason"]


def test_a_script_needs_no_main_guard(surveyed, fresh, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, yarkocpp\nprint('once')\n"
        "yarkocpp.run_survey(sys.argv[1], sys.argv[2], orbits=sys.argv[3], workers=1)"
    )
    command = [sys.executable, script, fresh.observations, fresh.run, fresh.orbits]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert (finished.stdout, finished.stderr) == ("once\n", "")
    assert fresh.catalogue() == surveyed.catalogue()


def test_progress_is_a_bar_on_a_terminal_and_plain_lines_elsewhere(rerun, cli):
    _, output, log = cli(*rerun.arguments())
    assert f"{COUNT}/{COUNT} objects" in log
    assert "\x1b" not in log + output
    assert "Accepted" in output

    ours, theirs = pty.openpty()
    command, shown = [*YARKOCPP, *rerun.arguments()], b""
    with subprocess.Popen(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        os.close(theirs)
        with contextlib.suppress(OSError), open(ours, "rb", buffering=0) as terminal:
            while piece := terminal.read(4096):
                shown += piece
    assert b"\x1b[" in shown
    assert b"a second" in shown


@pytest.fixture
def cluster(tmp_path, faults):
    """The address of a scheduler on loopback, and its two workers, which nothing restarts."""
    pytest.importorskip("distributed")
    dask, file = (sys.executable, "-m", "dask"), tmp_path / "scheduler.json"
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", file]
    worker = [*dask, "worker", *common, "--no-nanny", "--nthreads", "1"]
    commands = [[*dask, "scheduler", *common, "--port", "0"], worker, worker]
    processes = [
        subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for command in commands
    ]

    def address():
        with contextlib.suppress(OSError, ValueError):
            return json.loads(file.read_text())["address"]

    try:
        yield wait_for(address), processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_though_a_worker_is_killed_midway(surveyed, fresh, faults, cluster):
    address, workers = cluster
    name = surveyed.catalogue()[COUNT // 2]["name"]
    faults.plant(name, "hang")

    def kill_its_worker():
        busy = psutil.Process(faults.hung_worker()).ppid()
        next(worker for worker in workers if worker.pid == busy).kill()
        faults.lift(name)

    with ThreadPoolExecutor(1) as thread:
        killing = thread.submit(kill_its_worker)
        fresh.survey(scheduler=address, workers=None)
        killing.result()
    assert fresh.catalogue() == surveyed.catalogue()


def test_an_absent_scheduler_is_an_unreachable_service(fresh, cli, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        status, _, errors = cli(*fresh.arguments("--scheduler", address))
    assert status == 3
    assert address in errors


def test_a_worker_with_other_code_or_another_file_stops_the_survey(fresh, tmp_path):
    class Elsewhere(ThreadPoolExecutor):
        """Changes what the survey expects, which is the same as changing what the worker has."""

        def submit(self, function, job, tasks):
            return super().submit(function, dataclasses.replace(job, **unlike), tasks)

    other = installation()
    other["digests"]["core"] = "0"
    (grid := tmp_path / "grid").write_text("theirs")
    for unlike, words in [  # noqa: B007  (`submit` reads it)
        ({"installation": other}, "the compiled core"),
        ({"file_digests": {str(grid): "0"}}, "grid"),
    ]:
        with Elsewhere(1) as executor, pytest.raises(yk.InputError, match=f"differs .*{words}"):
            fresh.survey(executor=executor)
