import contextlib
import os
import resource
import signal
import subprocess

import psutil
import pytest

import yarkocpp as yk
from support.survey_runs import COUNT, YARKOCPP, wait_for


def n_stored(run):
    with contextlib.suppress(yk.InputError):
        return len(yk.export_survey(run).splitlines()) - 1


def has_ended(pid):
    with contextlib.suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def last_in_folder(surveyed):
    return max(record["name"] for record in surveyed.catalogue())


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stopped_survey_resumes_to_the_same_catalogue(surveyed, fresh, faults, cli, stop):
    faults.plant(last_in_folder(surveyed), "hang")
    command = [*YARKOCPP, *fresh.arguments("--workers", "1")]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, process_group=0) as survey:
        try:
            worker = faults.hung_worker()
            wait_for(lambda: n_stored(fresh.run))
            status, _, refusal = cli(*fresh.arguments())
            assert status == 2
            assert "another survey is already running" in refusal
            # A terminal sends Ctrl-C to the workers too; the other signals reach the parent alone.
            (os.killpg if stop == signal.SIGINT else os.kill)(survey.pid, stop)
            errors = survey.communicate(timeout=60)[1]
        finally:
            survey.kill()
    wait_for(lambda: has_ended(worker))
    assert "Traceback" not in errors
    assert stop == signal.SIGKILL or (survey.returncode == 130 and "to resume" in errors)

    faults.lift(last_in_folder(surveyed))
    summary = fresh.survey()
    assert summary.run == 1
    assert 0 < summary.n_reused < COUNT
    assert fresh.catalogue() == surveyed.catalogue()


@pytest.mark.parametrize("share_of_store", [0.1, 0.95])
def test_a_full_disk_stops_the_survey_clearly_and_it_resumes(surveyed, fresh, share_of_store):
    room = int(share_of_store * (surveyed.run / "survey.sqlite").stat().st_size)
    stopped = subprocess.run(
        [*YARKOCPP, *fresh.arguments("--workers", "1")],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert stopped.returncode == 2
    assert "free some space" in stopped.stderr
    fresh.survey()
    assert fresh.catalogue() == surveyed.catalogue()


def test_a_crash_a_bug_and_an_endless_fit_cost_one_object_each_until_next_time(
    surveyed, fresh, faults
):
    clean = surveyed.catalogue()
    crash, bug, hang, unlucky = (record["name"] for record in clean[1:5])
    planted = {crash: "crash", bug: "bug", hang: "hang"}
    for name, fault in {**planted, unlucky: "crash once"}.items():
        faults.plant(name, fault)

    reasons = {one["name"]: one["reason"] for one in fresh.survey(timeout=4, workers=2).failures}
    assert reasons.keys() == planted.keys()
    assert "crashed (Killed" in reasons[crash]
    assert "ZeroDivisionError" in reasons[bug]
    assert "longer than 4 s" in reasons[hang]
    assert all(record in clean for record in fresh.catalogue() if record["name"] not in planted)

    for name in planted:
        faults.lift(name)
    assert fresh.survey().n_fitted == 3
    assert fresh.catalogue() == clean


def test_workers_that_cannot_start_stop_the_survey(fresh, tmp_path, monkeypatch, cli):
    (tmp_path / "sitecustomize.py").write_text("import os; os._exit(9)")
    monkeypatch.syspath_prepend(tmp_path)
    status, _, errors = cli(*fresh.arguments())
    assert status == 2
    assert "cannot start a worker" in errors
