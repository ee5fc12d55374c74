"""The B-plane of one approach: about the planet, and close up."""

import numpy as np

from ..approaches.result import Encounter, Passage
from .chart import Axis, Chart, Curve, Layer, Points, padded_axis
from .vocabulary import BLUE, GREY, VERMILION

_SIGMAS = 3
_TURN = np.linspace(0, 2 * np.pi, 121)
_CIRCLE = np.array([np.cos(_TURN), np.sin(_TURN)])


def depth_order(encounter: Encounter) -> float:
    """The distance in the body's own size, so that the Moon seldom comes before the Earth."""
    return encounter.distance_km / encounter.capture_radius_km


def b_plane_charts(encounter: Encounter) -> list[Chart]:
    """The first has equal scales. In the second, each axis is stretched to the ellipses."""
    orbits: list[tuple[str, str, Passage]] = [("With the drift, 3σ", BLUE, encounter)]
    if encounter.drift_shift_km == 0:
        orbits = [("Gravity only, 3σ", VERMILION, encounter)]
    elif encounter.gravity_only:
        orbits.insert(0, ("Gravity only, 3σ", VERMILION, encounter.gravity_only))
    outlines = np.hstack([_ellipse(passage) for *_, passage in orbits])
    disc = encounter.capture_radius_km * _CIRCLE

    everything = np.hstack([outlines, disc])
    middle = (everything.max(axis=1) + everything.min(axis=1)) / 2
    half = 0.56 * np.ptp(everything, axis=1).max()
    size, unit = _unit_for(half)
    x, y = (
        Axis(f"{name} ({unit})", (centre - half) / size, (centre + half) / size)
        for name, centre in zip("ξζ", middle, strict=True)
    )
    planet = Curve(
        f"{encounter.body}'s cross section", GREY, disc[0] / size, disc[1] / size, filled=True
    )
    whole = Chart("The whole plane", x, y, [planet, *_layers(orbits, np.zeros(2), size, size)])

    nominal = np.array([encounter.xi_km, encounter.zeta_km])
    sizes, axes = [], []
    for name, offsets in zip("ξζ", outlines - nominal[:, None], strict=True):
        size, unit = _unit_for(np.abs(offsets).max())
        sizes.append(size)
        axes.append(padded_axis(f"Δ{name} ({unit})", offsets / size, 1e-6))
    note = "" if encounter.linear else "not linear: only a guide"
    return [whole, Chart("Close up", axes[0], axes[1], _layers(orbits, nominal, *sizes), note)]


def _ellipse(passage: Passage) -> np.ndarray:
    cos, sin = np.cos(np.radians(passage.ellipse_angle)), np.sin(np.radians(passage.ellipse_angle))
    shape = np.array([[cos, -sin], [sin, cos]]) * [passage.sigma_major_km, passage.sigma_minor_km]
    return np.asarray(np.array([[passage.xi_km], [passage.zeta_km]]) + _SIGMAS * shape @ _CIRCLE)


def _layers(
    orbits: list[tuple[str, str, Passage]], origin: np.ndarray, *sizes: float
) -> list[Layer]:
    layers: list[Layer] = []
    # The first dot is larger, so that it shows beneath the second.
    for (label, colour, passage), dot in zip(orbits, (8, 4), strict=False):
        points = np.c_[[passage.xi_km, passage.zeta_km], _ellipse(passage)]
        x, y = (points - origin[:, None]) / np.array(sizes)[:, None]
        layers += [Curve(label, colour, x[1:], y[1:]), Points("", colour, x[:1], y[:1], size=dot)]
    return layers


def _unit_for(kilometres: float) -> tuple[float, str]:
    units = ((1e6, "million km"), (1e3, "thousand km"), (1.0, "km"))
    return next((unit for unit in units if kilometres >= unit[0]), (1e-3, "m"))
