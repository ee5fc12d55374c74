"""A fit as the thermal model needs it: its orbit, its magnitude and its drift."""

from typing import NamedTuple

from ..fitting.result import Fit
from ..physical.body import Measurement, Physical
from ..physical.expected import Drift, ExpectedDrift
from ..physical.maximum import MaxDrift
from ..physical.prior import OrbitShape, prior_of
from ..physical.record import ExpectedDriftRecord
from ..records import Parameter
from .record import DiagnosisRecord, RobustRecord


def shape_and_magnitude(fit: Fit, limit: MaxDrift) -> tuple[OrbitShape, Measurement | None]:
    """Those that gave Y_M, with the orbit's orientation."""
    H, elements = limit.inputs["H"], fit.orbit.elements
    shape = OrbitShape(limit.a, limit.e, limit.i, elements.node, elements.peri)
    return shape, None if H["value"] is None else (H["value"], H["sigma"])


def expected_drift(fit: Fit, limit: MaxDrift, physical: Physical) -> ExpectedDrift:
    return ExpectedDrift(prior_of(*shape_and_magnitude(fit, limit), physical, limit.settings))


def drift_of(fit: Fit, a2: float, sigma: float) -> Drift:
    """The drift that another estimate of A2 gives on the orbit of a fit with A2."""
    per_a2 = fit.drift()["dadt_sigma"] / fit.sigma("A2")
    return a2 * per_a2, sigma * per_a2


def expected_record(
    expected: ExpectedDrift, seven: Fit | None, robust: RobustRecord | None
) -> ExpectedDriftRecord:
    """`agrees` judges the paper's drift, since that is what the verdict and the tables claim."""
    drift = seven.drift() if seven else None
    if not (seven and drift and drift["dadt"] is not None):
        return expected.record(None, None)
    return expected.record(
        (drift["dadt"], drift["dadt_sigma"]),
        drift_of(seven, robust["a2"], robust["a2_sigma"]) if robust else None,
    )


class ThermalPart(NamedTuple):
    drift: Drift
    solved: list[Parameter]
    is_thermal: bool
    """False if the data need a force that sunlight cannot give, whose share of A2 is unknown."""


def thermal_part(fit: Fit, robust: RobustRecord, diagnosis: DiagnosisRecord) -> ThermalPart:
    """The drift by which to weigh a body: under correlated errors, whose σ is the honest one, and
    without the radiation pressure that the data need."""
    forces = set(diagnosis["forces"])
    is_thermal = diagnosis["explanation"] != "outgassing" and not forces & {"A1", "A3"}
    for refit in diagnosis["other_forces"] if "AMR" in forces else ():
        values, sigmas = refit["robust_values"], refit["robust_sigmas"]
        if values and sigmas and "AMR" in values:
            drift = drift_of(fit, values["A2"], sigmas["A2"])
            return ThermalPart(drift, refit["solved"], is_thermal)
    return ThermalPart(drift_of(fit, robust["a2"], robust["a2_sigma"]), ["A2"], is_thermal)
