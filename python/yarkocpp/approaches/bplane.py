"""The B-plane, and the linear theory of an approach's uncertainty (Valsecchi et al. 2003).

Every function takes rows of the core's Approach, and works in au and days.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

SAME_APPROACH_DAYS = 45.0  # two orbits' approaches are the same one if they are this close in time


class Plane(NamedTuple):
    place: np.ndarray
    """(n, 2): ξ, which is about the distance between the orbits, and ζ, the timing."""
    distance: np.ndarray
    """The least distance. For an impact, the one that a point mass would have allowed."""
    capture_radius: np.ndarray
    """An orbit whose place is nearer to the origin than this hits."""
    energy: np.ndarray
    """v∞², which is negative during a temporary capture."""


def plane_of(approaches: np.ndarray, states: np.ndarray | None = None) -> Plane:
    """Normal to the incoming asymptote or, if there is none, to the velocity."""
    states = approaches["state"] if states is None else states
    r, v, gm, radius = states[:, :3], states[:, 3:], approaches["gm"], approaches["radius"]
    distance, speed, h = _length(r), _length(v), np.cross(r, v)
    energy = speed**2 - 2 * gm / distance
    is_free = energy.real > 0
    far_speed = np.sqrt(np.where(is_free, energy, speed**2))
    eccentricity = np.cross(v, h) / gm[:, None] - r / distance[:, None]
    # P + √(e² - 1) Q, times e
    asymptote = eccentricity + (far_speed / gm)[:, None] * np.cross(h, eccentricity)
    incoming = _unit(np.where(is_free[:, None], asymptote, v))
    b_vector = np.cross(incoming, h) / far_speed[:, None]
    xi = _unit(np.cross(approaches["body_velocity"], incoming))
    place = np.column_stack([_dot(b_vector, xi), _dot(b_vector, np.cross(xi, incoming))])
    pericentre = _dot(h, h) / (gm * (1 + _length(eccentricity)))
    grazing_momentum = np.sqrt(radius**2 * energy + 2 * gm * radius)
    least = np.where(approaches["hit"], pericentre, distance)
    return Plane(place, least, grazing_momentum / far_speed, energy)


class Gradients(NamedTuple):
    """By the state at the epoch, and then by the solved parameters."""

    place: np.ndarray
    distance: np.ndarray
    time: np.ndarray


def gradients_of(approaches: np.ndarray, unknowns: int) -> Gradients:
    def figures(states: np.ndarray) -> np.ndarray:
        plane = plane_of(approaches, states)
        return np.column_stack([plane.place, plane.distance])

    states, partials = approaches["state"], approaches["partials"][:, :, :unknowns]
    rows = derivatives(figures, states) @ partials
    r, v = states[:, :3], states[:, 3:]
    # An approach is where r·v = 0, and an impact where |r| is the radius.
    hit = approaches["hit"][:, None]
    condition = np.where(hit, np.hstack([r, 0 * r]), np.hstack([v, r]))
    rate = _dot(condition, np.c_[v, approaches["acceleration"]])
    time = -np.einsum("ni,nij->nj", condition, partials) / rate[:, None]
    return Gradients(rows[:, :2], rows[:, 2], time)


def derivatives(function: Callable[[np.ndarray], np.ndarray], rows: np.ndarray) -> np.ndarray:
    """(n, outputs, inputs) of an analytic function of each row, exact by a complex step."""
    tiny = 1e-40
    nudges = 1j * tiny * np.eye(rows.shape[1])
    return np.stack([function(rows + nudge).imag / tiny for nudge in nudges], axis=2)


def counterpart(approaches: np.ndarray, body: int, time: float) -> int | None:
    """The index of the one among another orbit's `approaches` that is the same approach."""
    apart = np.where(approaches["body"] == body, np.abs(approaches["time"] - time), np.inf)
    return int(apart.argmin()) if (apart < SAME_APPROACH_DAYS).any() else None


def _dot(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.asarray((a * b).sum(axis=1))


def _length(a: np.ndarray) -> np.ndarray:
    return np.asarray(np.sqrt(_dot(a, a)))  # unlike a norm, analytic


def _unit(a: np.ndarray) -> np.ndarray:
    return np.asarray(a / _length(a)[:, None])
