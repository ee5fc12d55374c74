"""An orbit's covariance: from a file's elements, at another epoch, and with a force known."""

import dataclasses
import math
from collections.abc import Sequence

import numpy as np

from ..constants import J2000_JD
from ..errors import FitError, InputError
from ..settings import DEFAULTS, Settings
from ..solar_system import sun_state
from .formats.entry import WrittenCovariance, coordinates_of, heliocentric_state
from .prediction import Predictor
from .state import (
    Orbit,
    core_indices,
    covariance_of,
    from_core,
    to_core,
    with_covariance,
    without_covariance,
)

# For central differences. Powers of two are added exactly, even to a Julian date.
_SMALL, _LARGE = 2.0**-20, 2.0**-14  # for au and pure numbers; for degrees and days
_STEPS = {
    "KEP": [_SMALL] * 2 + [_LARGE] * 4,
    "COM": [_SMALL] * 2 + [_LARGE] * 4,
    "EQU": [_SMALL] * 5 + [_LARGE],
    "CAR": [_LARGE] * 6,
}


def with_written_covariance(orbit: Orbit, written: WrittenCovariance) -> Orbit:
    """`orbit` with the covariance of its file, as that of its state at its own epoch."""
    change = np.diag([1.0] * 6 + [*written.units])
    try:
        if written.kind:
            change[:6, :6] = _state_by_elements(written)
        covariance = change @ written.matrix @ change.T
        if written.epoch == orbit.epoch:
            return with_covariance(orbit, covariance, written.solved)
        then = dataclasses.replace(
            orbit,
            epoch=written.epoch,
            state=_state(written, np.zeros(6)) + sun_state(written.epoch),
            covariance=covariance,
            solved=tuple(written.solved),
        )
        now = at_epoch(then, orbit.epoch)
    except (InputError, FitError) as error:
        return without_covariance(orbit, str(error))
    return with_covariance(orbit, covariance_of(now), now.solved)


def _state(written: WrittenCovariance, offset: np.ndarray) -> np.ndarray:
    form, six = coordinates_of(written.kind, (written.coordinates + offset).tolist())
    if not (math.isfinite(sum(six) + written.epoch) and six[0] and six[1] >= 0):
        raise InputError("its epoch or one of its elements is missing or impossible")
    try:
        return heliocentric_state(form, six, written.epoch)
    except (ArithmeticError, ValueError):
        raise InputError("its elements describe no orbit") from None


def _state_by_elements(written: WrittenCovariance) -> np.ndarray:
    steps = np.array(_STEPS[written.kind])
    changes = [_state(written, step) - _state(written, -step) for step in np.diag(steps)]
    return np.array(changes).T / (2 * steps)


def at_epoch(orbit: Orbit, epoch: float, settings: Settings = DEFAULTS) -> Orbit:
    """The orbit at another TDB Julian date, with its covariance C carried there as Φ C Φᵀ."""
    covariance, day = covariance_of(orbit), np.array([epoch - J2000_JD])
    predictor = Predictor(orbit, day[0], day[0], orbit.solved, settings, only_at=day)
    change = np.eye(len(covariance))
    change[:6] = predictor.partials(day)[0]
    moved = dataclasses.replace(orbit, epoch=epoch, state=predictor.states(day)[0])
    return with_covariance(moved, change @ covariance @ change.T, orbit.solved)


def square_root(covariance: np.ndarray) -> np.ndarray:
    """S such that S Sᵀ is the covariance, even if rounding has left that barely singular."""
    sigmas = np.sqrt(covariance.diagonal())
    scale = np.where(sigmas > 0, sigmas, 1.0)
    variances, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    return np.asarray(sigmas[:, None] * axes * np.sqrt(np.maximum(variances, 0)))


def stepped(orbit: Orbit, step: np.ndarray, solved: Sequence[str], planets: str | None) -> Orbit:
    """With `step` added to the state and then to the `solved` parameters, and no covariance."""
    epoch, _, values = to_core(orbit)
    for index, change in zip(core_indices(solved), step[6:].tolist(), strict=True):
        values[index] += change
    state = (orbit.state + step[:6]).tolist()
    labels = {key: getattr(orbit, key) for key in ("name", "H", "_simulated", "_spherical_arc")}
    return from_core((epoch, state, values), planets, **labels)


def without_forces(orbit: Orbit, planets: str | None) -> Orbit | None:
    """What a fit of gravity alone would have found, to first order: the Gaussian conditioned on
    every solved parameter being 0. None if the orbit has a force that was not solved for."""
    covariance, forces = covariance_of(orbit), np.array(orbit.parameters)
    solved, sigmas = core_indices(orbit.solved), np.sqrt(covariance.diagonal()[6:])
    if np.delete(forces, solved).any() or not sigmas.all():
        return None
    correlations = covariance[6:, 6:] / np.outer(sigmas, sigmas)
    gain = covariance[:6, 6:] / sigmas @ np.linalg.pinv(correlations) / sigmas
    step = -np.r_[gain @ forces[solved], forces[solved]]
    # As (1, -gain) S, the difference stays positive however much of it cancels.
    spread = np.hstack([np.eye(6), -gain]) @ square_root(covariance)
    return with_covariance(stepped(orbit, step, orbit.solved, planets), spread @ spread.T, ())
