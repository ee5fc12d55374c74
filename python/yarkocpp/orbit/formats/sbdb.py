"""One object of JPL's Small-Body Database, as its API gives it."""

import math
from typing import Any

import numpy as np

from ...text.names import names_in
from .entry import MJD_ZERO, Form, WrittenCovariance, WrittenOrbit, number, part, square

_ELEMENTS = {
    Form.KEPLERIAN: ("a", "e", "i", "om", "w", "ma"),
    Form.COMETARY: ("q", "e", "i", "om", "w", "tp"),
}
_LABELS = ("q", "e", "i", "node", "peri", "tp")  # the covariance's names for the cometary elements
# Our name for each force, and JPL's unit in ours.
_FORCES = {"A1": ("A1", 1.0), "A2": ("A2", 1.0), "A3": ("A3", 1.0), "AMRAT": ("AMR", 1000.0)}
# Without these constants JPL's A1 to A3 scale as a comet's outgassing does, not as ours.
_INVERSE_SQUARE = {"ALN": 1.0, "NK": 0.0, "NM": 2.0, "R0": 1.0}
_IDLE = "NN"  # an exponent that has no effect once NK is 0


def read(reply: dict[str, Any], orbit: dict[str, Any]) -> WrittenOrbit:
    body = part(reply, "object")
    names = [label for key in ("des", "fullname") for label in names_in(str(body.get(key) or ""))]
    elements, model = _by_name(orbit.get("elements")), _by_name(orbit.get("model_pars"))
    forces = [model.get(name, 0.0) * unit for name, (_, unit) in _FORCES.items()]
    if not _is_inverse_square(model):
        forces[:3] = 0.0, 0.0, 0.0
    lacks_a_or_m = math.isnan(elements.get("a", math.nan) + elements.get("ma", math.nan))
    form = Form.COMETARY if lacks_a_or_m else Form.KEPLERIAN
    coordinates = [elements.get(name, math.nan) for name in _ELEMENTS[form]]
    H = _by_name(reply.get("phys_par")).get("H", math.nan)
    epoch = number(orbit.get("epoch"))
    covariance = _unmodelled(model) or _covariance(orbit, epoch)
    return WrittenOrbit(names, 0, epoch, coordinates, H, forces, form, covariance=covariance)


def _is_inverse_square(model: dict[str, float]) -> bool:
    return all(model.get(name) == value for name, value in _INVERSE_SQUARE.items())


def _unmodelled(model: dict[str, float]) -> str:
    known = {*_FORCES, *_INVERSE_SQUARE, _IDLE}
    if foreign := [name for name, value in model.items() if value and name not in known]:
        return f"JPL's model of the forces has {', '.join(foreign)}, which ours has not"
    if any(model.get(name) for name in ("A1", "A2", "A3")) and not _is_inverse_square(model):
        return "JPL's A1, A2 and A3 fall by a comet's law, or another that is not our 1/r²"
    return ""


def _covariance(orbit: dict[str, Any], orbit_epoch: float) -> WrittenCovariance | str:
    given = part(orbit, "covariance")
    labels, data = given.get("labels"), given.get("data")
    if not (isinstance(labels, list) and isinstance(data, list) and data):
        return "JPL gives it only if asked, with cov=mat&full-prec=1"
    if not isinstance(data[0], list):
        return "it is not a matrix, which JPL gives if asked with cov=mat"
    labels = [*map(str, labels)]
    solved = [label for label in labels if label not in _LABELS]
    if not set(_LABELS) <= set(labels):
        return f"its labels lack one of {', '.join(_LABELS)}"
    if foreign := [label for label in solved if label not in _FORCES]:
        return f"JPL solved for {', '.join(foreign)}, which our model of the forces has not"
    order = [*map(labels.index, [*_LABELS, *solved])]
    matrix = square(data, len(labels))[np.ix_(order, order)]
    epoch = number(given.get("epoch"))
    if not given.get("elements") and epoch != orbit_epoch:
        return "it is of another epoch than the orbit, and lacks the elements of that epoch"
    if _is_rounded(_by_name(orbit.get("elements")), matrix):
        return "the elements are rounded by more than their σ; ask JPL with full-prec=1"
    elements = _by_name(given.get("elements") or orbit.get("elements"))
    six = [elements.get(name, math.nan) for name in _ELEMENTS[Form.COMETARY]]
    six[5] -= MJD_ZERO
    names, units = [_FORCES[key][0] for key in solved], [_FORCES[key][1] for key in solved]
    return WrittenCovariance("COM", epoch, six, names, matrix, units)


def _is_rounded(elements: dict[str, float], matrix: np.ndarray) -> bool:
    """Whether most of q, e and the angles stop at a digit that is larger than their σ."""
    values = [elements.get(name, math.nan) for name in _ELEMENTS[Form.COMETARY][:5]]
    last_digits = [10.0 ** -len(np.format_float_positional(v).partition(".")[2]) for v in values]
    return sum(digit**2 > matrix[k, k] for k, digit in enumerate(last_digits)) > 2


def _by_name(items: Any) -> dict[str, float]:
    objects = [item for item in items if isinstance(item, dict)] if isinstance(items, list) else []
    return {str(item.get("name")): number(item.get("value")) for item in objects}
