"""Write a fitted orbit as OrbFit's OEF 2.0, in Keplerian elements with their covariance."""

from typing import TYPE_CHECKING

import numpy as np

from ..orbit.elements import elements_of, jacobian
from ..orbit.formats.entry import A2_UNIT, MJD_ZERO
from ..orbit.formats.oef import MODEL, OTHER_FORCES, SIMULATED, SPHERICAL

if TYPE_CHECKING:
    from .result import Fit

_HEADER = """\
format  = 'OEF2.0'       ! file format
rectype = 'ML'           ! record type (1L/ML)
refsys  = ECLM J2000     ! default reference system
END_OF_HEADER"""


def format_oef(fit: "Fit") -> str:
    """A1 and A3, which OEF has no place for, are in comments, as is their covariance."""
    orbit, observations = fit.orbit, fit.astrometry.observations
    lines = [_HEADER, "".join(observations.name.split())]
    if observations.simulated:
        lines.append(SIMULATED)
    if fit.errors == "correlated":
        lines.append("! Fitted under correlated, heavy-tailed errors, not independent ones")
    lines += [
        "! a [au], e, i, node, argument of perihelion, mean anomaly [deg]",
        " KEP " + "".join(f"{element:24.16E}" for element in orbit.elements),
        f" MJD {orbit.epoch - MJD_ZERO:19.9f} TDT",
    ]
    if fit.H is not None:
        lines.append(f" MAG {fit.H:7.3f}  0.150")
    if orbit._spherical_arc:
        lines.append(f"{SPHERICAL} {orbit._spherical_arc:.6g}")
    solved = [name for name in MODEL if name in fit.solved]
    lines += _forces(fit, solved)
    others, size = [name for name in OTHER_FORCES if name in fit.solved], 6 + len(solved)
    whole = _covariance(fit, solved + others)
    for at, name in enumerate(others, size):
        lines += _in_threes(f"! COV {name}", whole[at, : at + 1])
    covariance = whole[:size, :size]
    sigmas = np.sqrt(covariance.diagonal())
    lines.append("! RMS " + "".join(f"{sigma:14.5E}" for sigma in sigmas))
    scales = np.outer(sigmas, sigmas)
    normal = np.linalg.pinv(covariance / scales, hermitian=True) / scales
    return "\n".join([*lines, *_triangle("COV", covariance), *_triangle("NOR", normal), ""])


def _forces(fit: "Fit", solved: list[str]) -> list[str]:
    orbit = fit.orbit
    if solved or orbit.amr or orbit.a2:
        places = "".join(f"{k:3d}" for k, name in enumerate(MODEL, 1) if name in solved)
        lines = [
            f" LSP   1  2 {6 + len(solved):4d}  {places}".rstrip(),
            "! area-to-mass ratio [m^2/t], A2 [1E-10 au/day^2]",
            f" NGR {orbit.amr:22.14E}{orbit.a2 / A2_UNIT:22.14E}",
        ]
    else:
        lines = [" LSP   0  0    6"]
    for name, value in (("A1", orbit.a1), ("A3", orbit.a3)):
        if value:
            sigma = f" +/- {fit.sigma(name):.5E}" if name in fit.solved else ""
            lines.append(f"! {name} [au/day^2] {value:.14E}{sigma}")
    return lines


def _covariance(fit: "Fit", solved: list[str]) -> np.ndarray:
    """Of the elements and then of `solved`, in OEF's units."""
    change = np.zeros((6 + len(solved), len(fit.covariance)))
    change[:6, :6] = jacobian(elements_of, fit.orbit.heliocentric_state, slice(2, 6))
    for row, name in enumerate(solved, 6):
        change[row, 6 + fit.solved.index(name)] = 1 / MODEL.get(name, 1.0)
    return change @ fit.covariance @ change.T


def _triangle(keyword: str, matrix: np.ndarray) -> list[str]:
    return _in_threes(f" {keyword}", matrix[np.triu_indices(len(matrix))])


def _in_threes(start: str, numbers: np.ndarray) -> list[str]:
    cells = [f"{cell:23.15E}" for cell in numbers]
    return [f"{start} {''.join(cells[at : at + 3])}" for at in range(0, len(cells), 3)]
