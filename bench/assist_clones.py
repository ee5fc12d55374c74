"""Many clones of one orbit in one ASSIST simulation, under the forces of `assist_unit.py`."""

import time

import assist
import numpy as np
import rebound

from assist_unit import EPSILON, STEP_CONTROL, ephemeris, truth


def run_assist_clones(
    states: np.ndarray, a2: np.ndarray, epoch: float, stop: float, epsilon: float = EPSILON
) -> tuple[float, np.ndarray]:
    """The CPU seconds of the integration alone, and the states at the Julian date `stop`."""
    model = truth()["models"]["paper"]
    simulation = rebound.Simulation()
    for state in states:
        simulation.add(**dict(zip(("x", "y", "z", "vx", "vy", "vz"), state, strict=True)))
    simulation.t = epoch - ephemeris().jd_ref
    extras = assist.Extras(simulation, ephemeris())
    extras.forces = model["forces"]
    extras.gr_eih_sources = model["gr_eih_sources"]
    simulation.ri_ias15.adaptive_mode = STEP_CONTROL
    simulation.ri_ias15.epsilon = epsilon
    extras.particle_params = np.outer(a2, [0.0, 1.0, 0.0]).ravel()
    started = time.process_time()
    simulation.integrate(stop - ephemeris().jd_ref, exact_finish_time=1)
    seconds = time.process_time() - started
    return seconds, np.array([[*p.xyz, *p.vxyz] for p in simulation.particles])
