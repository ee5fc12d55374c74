"""The fields of an expected drift and of an inference. None is ever removed once released."""

from typing import Annotated, Literal, NotRequired, TypedDict

from .. import records
from ..declarations import About

Spin = Literal["prograde", "retrograde"]
INERTIA_UNIT = "J m⁻² K⁻¹ s^-½"


class PercentilesRecord(TypedDict):
    p15: float
    p50: float
    p85: float


class BodyRecord(TypedDict):
    """What was known of the body before its drift was measured."""

    diameter: Annotated[records.AssumptionRecord, About(unit="m")]
    period: Annotated[records.AssumptionRecord, About(unit="h")]
    density: Annotated[records.AssumptionRecord, About(unit="kg/m³")]
    H: Annotated[records.AssumptionRecord, About(unit="mag")]
    obliquity: Annotated[records.AssumptionRecord, About(unit="deg")]
    thermal_inertia: Annotated[records.AssumptionRecord, About("At 1 au", INERTIA_UNIT)]


class ExpectedDriftRecord(TypedDict):
    p05: Annotated[float, About("Signed drift that the spin axis gives, 5th percentile", "au/My")]
    p50: Annotated[float, About("Signed drift that the spin axis gives, median", "au/My")]
    p95: Annotated[float, About("Signed drift that the spin axis gives, 95th percentile", "au/My")]
    agrees: Annotated[
        bool | None,
        About("The measured drift agrees with the spin axis. Null unless A2 was fitted"),
    ]
    probability: Annotated[
        float | None,
        About("Chance of measuring a drift as far out as dadt. It agrees from 0.01 up"),
    ]
    robust_agrees: Annotated[bool | None, About("As agrees, under correlated errors")]
    physical: BodyRecord


class DriftCommandRecord(records.DriftRecord):
    expected_drift: NotRequired[Annotated[ExpectedDriftRecord, About("Only with a spin axis")]]


class QuantityRecord(TypedDict):
    """Percentiles of the posterior."""

    p15: float
    p50: float
    p85: float
    prior: PercentilesRecord
    informative: Annotated[bool, About("The drift has moved the distribution from the prior")]


class SurfaceRecord(TypedDict):
    """Percentiles of the posterior, and the values that solve the measured drift."""

    p15: float
    p50: float
    p85: float
    prior: PercentilesRecord
    informative: Annotated[bool, About("The drift has moved the distribution from the prior")]
    modes: Annotated[list[float], About("In rising order. Empty if the drift picks no value")]
    mode_probabilities: Annotated[list[float], About("The posterior's share about each mode")]


class MeasurementRecord(TypedDict):
    """What detect found in the observations."""

    verdict: str
    confidence: Annotated[str | None, About("Of the second opinion")]
    explanation: Annotated[str, About("Of the diagnosis")]
    solved: Annotated[list[records.Parameter], About("In the fit that gave the drift")]
    provenance: records.ProvenanceRecord


class InferenceRecord(TypedDict):
    """The quantities of the body are null if it was not weighed; reason says why."""

    name: Annotated[str | None, About("Null for a drift that was given")]
    reason: Annotated[str, About("The outcome in a sentence")]
    reliable: Annotated[bool, About("The body was weighed, and nothing casts doubt on its drift")]
    informative: Annotated[bool, About("The drift tells of the density or the thermal inertia")]
    dadt: Annotated[float, About("The drift. From observations, under correlated errors", "au/My")]
    dadt_sigma: records.DadtSigma
    density: Annotated[QuantityRecord | None, About(unit="kg/m³")]
    thermal_inertia: Annotated[SurfaceRecord | None, About("At 1 au", INERTIA_UNIT)]
    conductivity: Annotated[SurfaceRecord | None, About("At 1 au", "W/m/K")]
    diameter: Annotated[QuantityRecord | None, About(unit="m")]
    obliquity: Annotated[QuantityRecord | None, About(unit="deg")]
    spin: Annotated[Spin | None, About("Null if neither sense is 95% probable")]
    retrograde_probability: float | None
    probability: Annotated[float, About("Chance, under the prior, of a drift as far out as this")]
    effective_draws: Annotated[int, About("How many independent draws the posterior is worth")]
    a: Annotated[float, About("Semi-major axis", "au")]
    e: Annotated[float, About("Eccentricity")]
    i: Annotated[float, About("Inclination", "deg")]
    physical: BodyRecord
    model_error: Annotated[float, About("The σ of ln(true drift / modelled drift)")]
    inertia_exponent: Annotated[float, About("The inertia goes as distance to minus this power")]
    measurement: Annotated[MeasurementRecord | None, About("Null for a drift that was given")]
    simulated: records.Simulated
    warnings: records.Warnings
    settings: records.SettingsRecord
