"""Simulated objects to survey, and faults to plant in the workers."""

import json
import os
import shutil
import subprocess
import sys
import time

import pytest

import yarkocpp as yk
from yarkocpp.text.names import pack

COUNT = 12
YARKOCPP = (sys.executable, "-m", "yarkocpp")

# Workers are new interpreters, so a fault reaches them as a sitecustomize module.
_SABOTAGE = """
import os, signal, sys, time
from pathlib import Path

if any("import serve" in argument for argument in sys.orig_argv):
    from yarkocpp.detection import procedure

    def detect(observations, *arguments, real=procedure.detect, **keywords):
        here = Path(__file__).parent
        order = here / observations.name
        fault = order.read_text() if order.exists() else ""
        if fault == "crash once":
            order.unlink()
        if fault.startswith("crash"):
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "bug":
            raise ZeroDivisionError("planted")
        if fault == "hang":
            (here / f"hung.{os.getpid()}").touch()
            while order.exists():
                time.sleep(0.02)
        return real(observations, *arguments, **keywords)

    procedure.detect = detect
"""


class Simulated:
    """A folder of objects, and what an undisturbed survey of it gives."""

    def __init__(self, folder):
        self.observations, self.orbits = folder / "observations", folder / "orbits.csv"
        self.run = folder / "run"

    def survey(self, **options):
        options = {"out": self.run, "orbits": self.orbits, "workers": 1} | options
        return yk.run_survey(self.observations, **options)

    def arguments(self, *more):
        return ["survey", self.observations, "--orbits", self.orbits, "--out", self.run, *more]

    def catalogue(self):
        return catalogue(self.run)

    def file_of(self, record):
        return self.observations / record["provenance"]["inputs"][0]["name"]


def catalogue(run):
    return json.loads(yk.export_survey(run, "json"))


def _give_designations(simulated):
    """Names that can be packed, and that the mock services can be asked for."""
    orbits = simulated.orbits.read_text()
    for index, path in enumerate(sorted(simulated.observations.iterdir())):
        name = f"2030 AB{10 + index}"
        path.write_text(path.read_text().replace(path.stem, pack(name)))
        path.rename(path.with_stem(name.replace(" ", "")))
        orbits = orbits.replace(path.stem, name)
    simulated.orbits.write_text(orbits)


_surveyed = []


@pytest.fixture(scope="session")
def surveyed(tmp_path_factory):
    """Simulated and surveyed once for all modules; leave it as it is."""
    if not _surveyed:
        folder = tmp_path_factory.mktemp("simulated") / "objects"
        arguments = ["simulate", "--out", folder, "--count", str(COUNT), "--seed", "1"]
        subprocess.run([*YARKOCPP, *arguments], check=True, capture_output=True)
        _give_designations(Simulated(folder))
        Simulated(folder).survey()
        _surveyed.append(Simulated(folder))
    return _surveyed[0]


@pytest.fixture
def rerun(surveyed, tmp_path):
    """A copy of the objects, with the store of their first run."""
    return Simulated(shutil.copytree(surveyed.run.parent, tmp_path / "objects"))


@pytest.fixture
def fresh(rerun):
    """A copy of the objects, not yet surveyed."""
    shutil.rmtree(rerun.run)
    return rerun


class Faults:
    def __init__(self, folder):
        self._folder = folder

    def plant(self, name, fault):
        (self._folder / name).write_text(fault)

    def lift(self, name):
        (self._folder / name).unlink()

    def hung_worker(self):
        """Waits for a worker to hang, and gives its process id."""
        return int(wait_for(lambda: next(self._folder.glob("hung.*"), None)).suffix[1:])


@pytest.fixture
def faults(tmp_path, monkeypatch):
    folder = tmp_path / "faults"
    folder.mkdir()
    (folder / "sitecustomize.py").write_text(_SABOTAGE)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return Faults(folder)


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value
