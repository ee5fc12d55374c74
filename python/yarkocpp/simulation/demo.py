"""The asteroid of `yarkocpp demo`."""

import datetime

import numpy as np

from ..observations.formats.dates import mjd_of
from ..observations.table import Observations
from ..orbit.state import Orbit
from ..physical.body import Physical
from .campaign import plan_campaign
from .measurement import observe
from .target import Target

INJECTED_A2 = -4.5e-14  # au/d²
BODY = Physical(diameter=(490, 20), period=4.3, taxonomy="B")

# Bennu's orbit in 2011, to a few digits: enough for close approaches every six years.
_EPOCH, _ELEMENTS = 2_455_562.5, (1.12639, 0.20375, 6.035, 2.061, 66.223, 101.704)


def bennu_like(seed: int) -> Observations:
    """Simulated astrometry and radar of an asteroid like Bennu, over 19 years."""
    target = Target(
        "DEMO",
        Orbit.from_elements(_EPOCH, _ELEMENTS, a2=INJECTED_A2),
        H=20.6,
        first=mjd_of(datetime.date(1999, 9, 11)),
        last=mjd_of(datetime.date(2018, 5, 15)),
        n_optical=500,
        n_apparitions=5,
        radar_chance=1.0,
    )
    rng = np.random.default_rng(seed)
    return observe(plan_campaign(target, rng), rng)
