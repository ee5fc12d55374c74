"""The orbit that a catalogue would list for a simulated asteroid."""

import numpy as np

from ..observations.prepare import prepare
from ..observations.table import Observations
from ..orbit.elements import Elements
from ..orbit.state import Orbit
from .campaign import Campaign, acting_forces, coast
from .target import PRESENT_EPOCH

_DECIMALS = (7, 7, 5, 5, 5, 5)  # as in the MPC's catalogue
_OUTLIER_SIGMAS = 4.0
# The linear fit stays within about this share of the distance from the Earth, where it is valid.
_LINEAR_RANGE = 3e-4
_SHORTEST_TIME_SCALE = 1.0  # days


def starting_orbit(campaign: Campaign, observations: Observations) -> tuple[float, Elements]:
    """The epoch and rounded elements of a gravity-only fit to the optical observations.

    The epoch is the present one, unless the asteroid hits a planet first.
    """
    truth = campaign.truth
    fitted = Orbit(truth.epoch, truth.state + _correction(campaign, observations), name=truth.name)
    orbit = coast(fitted, max(PRESENT_EPOCH, campaign.target.orbit.epoch)) or fitted
    return orbit.epoch, Elements(*map(round, orbit.elements, _DECIMALS))


def _correction(campaign: Campaign, observations: Observations) -> np.ndarray:
    """One least-squares step from the true state, damped where a short arc leaves it free."""
    astrometry = prepare(observations)
    model = campaign.predictor.observe(astrometry.optical, astrometry.radar[:0])
    good = np.abs(model.whitened) < _OUTLIER_SIGMAS
    forces = np.array(list(acting_forces(campaign.truth).values()))
    without_forces = (model.whitened + model.design[:, 6:] @ forces)[good]
    days = np.clip(np.ptp(astrometry.optical["time"]), _SHORTEST_TIME_SCALE, 60.0)
    scale = _LINEAR_RANGE * model.optical["distance"].mean() * np.repeat([1.0, 1 / days], 3)
    design = np.concatenate([model.design[good, :6] * scale, np.eye(6)])
    return scale * np.linalg.lstsq(design, np.concatenate([without_forces, np.zeros(6)]))[0]
