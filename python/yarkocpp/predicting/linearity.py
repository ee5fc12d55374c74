"""Whether an uncertainty on the sky is still an ellipse."""

import math

import numpy as np

from ..constants import ARCSEC, J2000_JD
from ..orbit.covariance import square_root, stepped
from ..orbit.elements import Elements, elements_of, jacobian, state_of
from ..orbit.formats.entry import coordinates_of
from ..orbit.prediction import Predictor
from ..orbit.state import Orbit, covariance_of
from .subject import Subject
from .view import Observer, View

_TESTED_SIGMAS = 3
_UNSEEN_ARCSEC = 0.5  # a departure from the ellipse that no observer would notice
_ALONG_TRACK = 0.99  # the cosine of the angle between a step and the velocity
_PARABOLIC = 0.999  # eccentricity


def is_linear(subject: Subject, predictor: Predictor, observer: Observer, view: View) -> np.ndarray:
    """Whether the orbits 3σ to either side are seen within 1σ of where the ellipse puts them.

    They lie along the direction that has grown the most, at the time farthest from the epoch.
    """
    orbit, settings, times = subject.orbit, subject.settings, observer.optical["time"]
    spread = square_root(covariance_of(orbit))
    ellipses = view.ellipses(spread)
    farthest = times[[np.abs(times - (orbit.epoch - J2000_JD)).argmax()]]
    longest = np.linalg.svd(predictor.partials(farthest)[0, :3] @ spread)[2][0]
    nominal = observer.optical.copy()
    nominal["ra"], nominal["dec"] = view.seen["ra"], view.seen["dec"]
    angle, holds = np.radians(ellipses.position_angle), np.ones(len(times), bool)
    for step in np.outer([-_TESTED_SIGMAS, _TESTED_SIGMAS], spread @ longest):
        clone = stepped(orbit, _bent(orbit, step), orbit.solved, settings.ephemeris)
        path = Predictor(clone, times.min(), times.max(), (), settings, False, only_at=times)
        seen = path.observe(nominal, observer.radar[:0]).optical  # NaN once it has hit something
        miss = _on_tangent_plane(seen, nominal) / ARCSEC - view.sky_partials @ step
        along = miss[:, 0] * np.sin(angle) + miss[:, 1] * np.cos(angle)
        across = miss[:, 0] * np.cos(angle) - miss[:, 1] * np.sin(angle)
        along /= np.hypot(ellipses.major, _UNSEEN_ARCSEC)
        holds &= np.hypot(along, across / np.hypot(ellipses.minor, _UNSEEN_ARCSEC)) < 1
    return holds


def _bent(orbit: Orbit, step: np.ndarray) -> np.ndarray:
    """A step of the state and the forces, made to follow the orbit if it points along it.

    At an epoch far from the observations, as in a catalogue, the uncertainty has already spread
    along the orbit. It is straight in equinoctial elements there, and not in space.
    """
    state, ahead = orbit.heliocentric_state, orbit.heliocentric_state[3:]
    lengths = np.linalg.norm(step[:3]) * np.linalg.norm(ahead)
    if orbit.elements.e > _PARABOLIC or abs(step[:3] @ ahead) <= _ALONG_TRACK * lengths:
        return step
    motion, *others = _equinoctial(state) + jacobian(_equinoctial, state, slice(5, 6)) @ step[:6]
    if motion <= 0 or math.hypot(*others[:2]) > _PARABOLIC:
        return step
    _, elements = coordinates_of("EQU", [motion ** (-2 / 3), *others])
    return np.concatenate([state_of(Elements(*elements)) - state, step[6:]])


def _equinoctial(state: np.ndarray) -> tuple[float, ...]:
    """With the mean motion in place of a, since the longitude grows in proportion to that."""
    a, e, i, node, peri, M = elements_of(state)
    apse = e * np.exp(1j * math.radians(node + peri))
    pole = math.tan(math.radians(i) / 2) * np.exp(1j * math.radians(node))
    return abs(a) ** -1.5, apse.imag, apse.real, pole.imag, pole.real, node + peri + M


def _on_tangent_plane(seen: np.ndarray, centre: np.ndarray) -> np.ndarray:
    """(n, 2): to the east and the north, in radians (the orthographic projection)."""
    turn, dec, middle = seen["ra"] - centre["ra"], seen["dec"], centre["dec"]
    north = np.sin(dec) * np.cos(middle) - np.cos(dec) * np.sin(middle) * np.cos(turn)
    return np.column_stack([np.cos(dec) * np.sin(turn), north])
