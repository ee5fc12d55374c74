"""Whether an orbit that was fitted without oblateness can be carried with it."""

import dataclasses

import numpy as np

from ..constants import J2000_JD
from ..orbit.covariance import square_root
from ..orbit.prediction import Predictor
from ..orbit.state import Orbit, covariance_of
from ..settings import Settings
from ..solar_system import solar_system


def oblateness_doubts(orbit: Orbit, settings: Settings) -> tuple[str, ...]:
    """A fit absorbs a force that it lacks, so adding the force within its arc counts it twice.

    The files give the length of the arc, which holds the epoch, but not its ends.
    """
    if not (settings.oblateness and orbit._spherical_arc):
        return ()
    reach = orbit.epoch - J2000_JD + np.array([-1, 1]) * orbit._spherical_arc
    first, last = reach.clip(*solar_system(settings.ephemeris).span)
    as_fitted = dataclasses.replace(settings, oblateness=False)
    fitted = Predictor(orbit, first, last, orbit.solved, as_fitted)
    oblate = Predictor(orbit, first, last, (), settings, partials=False)
    ends = np.clip(fitted.span, *oblate.span)  # either may hit something
    shifts = np.linalg.norm((oblate.states(ends) - fitted.states(ends))[:, :3], axis=1)
    spreads = fitted.partials(ends)[:, :3] @ square_root(covariance_of(orbit))
    sigmas = np.linalg.norm(spreads, axis=(1, 2))
    if (shifts <= sigmas).all():
        return ()
    return (
        "the orbit was fitted without oblateness, which is on here and moves it by "
        f"{(shifts / sigmas).max():.1f} σ in or near its arc: fit it again with --oblateness, "
        "or give its observations",
    )
