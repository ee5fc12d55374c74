"""Measure the Yarkovsky effect on near-Earth asteroids, and reject the fakes.

The names in `__all__` are the public interface; every other submodule is private. They are imported
on first use, so that `import yarkocpp` and `yarkocpp --help` cost next to nothing.
"""

import importlib
import logging
from typing import TYPE_CHECKING, Any

from ._version import __version__

if TYPE_CHECKING:
    from . import analysis
    from .approaches.run import encounters
    from .detection.procedure import detect
    from .detection.result import Detection
    from .errors import FitError, InputError, ServiceError, YarkocppError
    from .fitting.fitter import fit
    from .fitting.result import Fit
    from .forecasting.run import forecast
    from .inferring.run import infer
    from .inputs import fetch
    from .observations.read import read_observations
    from .observations.table import Observations
    from .orbit.propagation import propagate
    from .orbit.read import read_orbit
    from .orbit.state import Orbit
    from .physical.body import Physical
    from .physical.density import fit_density
    from .physical.drift import thermal_drift
    from .physical.maximum import max_drift
    from .predicting.run import predict
    from .report.site import build_report
    from .settings import Settings
    from .simulation.run import simulate
    from .survey.export import export_survey
    from .survey.run import run_survey
    from .survey.store import diff_survey

_MODULES = {
    "Detection": "detection.result",
    "Fit": "fitting.result",
    "FitError": "errors",
    "InputError": "errors",
    "Observations": "observations.table",
    "Orbit": "orbit.state",
    "Physical": "physical.body",
    "ServiceError": "errors",
    "Settings": "settings",
    "YarkocppError": "errors",
    "build_report": "report.site",
    "detect": "detection.procedure",
    "diff_survey": "survey.store",
    "export_survey": "survey.export",
    "fetch": "inputs",
    "fit": "fitting.fitter",
    "fit_density": "physical.density",
    "forecast": "forecasting.run",
    "infer": "inferring.run",
    "max_drift": "physical.maximum",
    "predict": "predicting.run",
    "encounters": "approaches.run",
    "propagate": "orbit.propagation",
    "read_observations": "observations.read",
    "read_orbit": "orbit.read",
    "run_survey": "survey.run",
    "simulate": "simulation.run",
    "thermal_drift": "physical.drift",
}

__all__ = [
    "Detection",
    "Fit",
    "FitError",
    "InputError",
    "Observations",
    "Orbit",
    "Physical",
    "ServiceError",
    "Settings",
    "YarkocppError",
    "__version__",
    "analysis",
    "build_report",
    "detect",
    "diff_survey",
    "encounters",
    "export_survey",
    "fetch",
    "fit",
    "fit_density",
    "forecast",
    "infer",
    "max_drift",
    "predict",
    "propagate",
    "read_observations",
    "read_orbit",
    "run_survey",
    "simulate",
    "thermal_drift",
]

logging.getLogger(__name__).addHandler(logging.NullHandler())


def __getattr__(name: str) -> Any:
    if name == "analysis":
        return importlib.import_module(".analysis", __name__)
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
