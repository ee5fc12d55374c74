"""Every field of a detection, with its type, unit and meaning.

A new field goes at the end of its record, and is nullable or a list, so that `completed` can add it
to what an earlier release stored. Once released, none is ever removed or changed in meaning.
"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, NotRequired, TypedDict, get_args

from .. import records
from ..declarations import About, fill_in
from ..physical.record import INERTIA_UNIT, ExpectedDriftRecord, PercentilesRecord, Spin
from ..provenance import provenance
from ..settings import Settings

# In the order in which the procedure can stop.
Verdict = Literal[
    "failed",
    "orbit_too_uncertain",
    "drift_undetectable",
    "not_significant",
    "too_large",
    "tracklet_dependent",
    "accepted",
]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
FAILED, TOO_UNCERTAIN, UNDETECTABLE, NOT_SIGNIFICANT, TOO_LARGE, TRACKLET_DEPENDENT, ACCEPTED = (
    VERDICTS
)
SPURIOUS = (TOO_LARGE, TRACKLET_DEPENDENT)
SIGNIFICANT = (ACCEPTED, *SPURIOUS)

Reason = Annotated[str, About("The verdict in a sentence")]
GateName = Literal["orbit", "detectable", "significant", "plausible", "tracklets"]
Relation = Literal["<", "≤", "≥"]
Cause = Literal["yarkovsky", "radiation_pressure", "outgassing", "astrometry", "unexplained"]
SubsetKind = Literal["tracklet", "station", "apparition", "radar_epoch", "before_1950"]
Confidence = Literal["absent", "fragile", "secure"]
CONFIDENCES: tuple[Confidence, ...] = get_args(Confidence)
ABSENT, FRAGILE, SECURE = CONFIDENCES
Disagreement = Literal["accepted_but_absent", "accepted_but_fragile", "rejected_but_secure"]
# Real data cannot vouch for the model's tails beyond this, so no smaller chance is claimed.
LEAST_FALSE_ALARM = 0.0002


class GateRecord(TypedDict):
    """One test: it passes if value stands in relation to threshold."""

    name: GateName
    quantity: str
    value: float
    relation: Relation
    threshold: float
    unit: str
    passed: bool


class TrackletRecord(TypedDict):
    station: Annotated[str, About("MPC code")]
    first: records.Utc
    last: records.Utc
    trusted: Annotated[bool, About("A trusted tracklet is never removed")]
    n_observations: int


class RefitRecord(TypedDict):
    a2: records.A2
    a2_sigma: records.A2Sigma
    snr: records.Snr
    dadt: records.Dadt | None
    dadt_sigma: records.DadtSigma | None
    rms: records.Rms


class RobustRecord(TypedDict):
    a2: Annotated[float, About("A2 under correlated errors", "au/d²")]
    a2_sigma: Annotated[float, About("Uncertainty of A2 under correlated errors", "au/d²")]
    snr: records.Snr
    confidence: Annotated[
        Confidence,
        About(
            "Trust in the signal under correlated errors. It is absent if not significant, fragile "
            "if an error in one station's data of one apparition could make it, and else secure"
        ),
    ]
    reason: Annotated[str, About("The confidence in a sentence, with the data that it rests on")]


class InfluenceRecord(TypedDict):
    """The fit without one subset of the observations."""

    kind: Annotated[SubsetKind, About("Their kind")]
    label: Annotated[str, About("Data that weigh most on A2")]
    n_observations: int
    a2: Annotated[float | None, About("Null if the rest give no orbit", "au/d²")]
    a2_sigma: records.A2Sigma | None
    snr: Annotated[float, About("S/N without them")]


class OtherForcesRecord(TypedDict):
    solved: list[records.Parameter]
    values: Annotated[dict[records.Parameter, float], About("In au/d², but AMR in m²/t")]
    sigmas: dict[records.Parameter, float]
    rms: records.Rms
    delta_chi2: Annotated[float, About("The fall from the fit with A2 alone")]
    robust_values: Annotated[
        dict[records.Parameter, float] | None, About("Under correlated errors")
    ]
    robust_sigmas: dict[records.Parameter, float] | None


class PressureRecord(TypedDict):
    amr: Annotated[float, About("Area-to-mass ratio", "m²/t")]
    amr_sigma: Annotated[float, About("Uncertainty of amr", "m²/t")]
    implied_density: Annotated[float | None, About("Of a sphere with that ratio", "kg/m³")]
    plausible: Annotated[bool, About("A rock of this size can have that ratio")]


class DiagnosisRecord(TypedDict):
    explanation: Annotated[Cause, About("Likely cause of the signal")]
    reason: Annotated[str, About("The explanation in a sentence")]
    most_influential: InfluenceRecord | None
    false_alarm_probability: Annotated[
        float | None,
        About(
            f"Chance that errors alone give this S/N; {LEAST_FALSE_ALARM} stands for that or less",
            minimum=0,
            maximum=1,
        ),
    ]
    influence: Annotated[list[InfluenceRecord], About("Lowest S/N first")]
    other_forces: list[OtherForcesRecord]
    radiation_pressure: PressureRecord | None
    spin: Annotated[Spin | None, About("Sense of rotation that the drift implies")]
    density: Annotated[PercentilesRecord | None, About(unit="kg/m³")]
    thermal_inertia: Annotated[PercentilesRecord | None, About("At 1 au", INERTIA_UNIT)]
    forces: Annotated[list[records.Parameter], About("Forces that the data need")]


class Quantities(TypedDict):
    """What a Detection has as attributes, and a table as columns."""

    name: records.Name
    verdict: Annotated[Verdict, About("accepted, or the first test that failed")]
    reason: Reason
    a2: records.A2 | None
    a2_sigma: records.A2Sigma | None
    snr: records.Snr | None
    dadt: records.Dadt | None
    dadt_sigma: records.DadtSigma | None
    y_max: records.YMax | None
    sigma_a: Annotated[float | None, About("Uncertainty of a, fitted without A2", "au")]
    arc_years: records.ArcYears | None
    H: records.Magnitude | None
    H_scatter: records.MagnitudeScatter | None
    rms_6d: Annotated[float | None, About("RMS of normalised residuals without A2")]
    rms_7d: Annotated[float | None, About("RMS of normalised residuals with A2")]
    snr_without_isolated: Annotated[
        float | None, About("S/N without the isolated tracklets. Null if none was removed")
    ]
    n_optical: records.NOptical | None
    n_optical_rejected: records.NOpticalRejected | None
    n_optical_rejected_6d: Annotated[int | None, About("Optical ones rejected without A2")]
    n_optical_old: records.NOpticalOld | None
    n_radar: records.NRadar | None
    n_radar_rejected: records.NRadarRejected | None
    n_radar_rejected_6d: Annotated[int | None, About("Radar ones rejected without A2")]
    n_deleted: records.NDeleted | None
    n_duplicates: records.NDuplicates | None
    n_left_out: records.NLeftOut | None
    diameter_p15: records.DiameterP15 | None
    diameter_p50: records.DiameterP50 | None
    diameter_p85: records.DiameterP85 | None
    diameter_modelled: Annotated[bool | None, About("Diameter is modelled, not measured")]
    period: Annotated[float | None, About("Measured rotation period", "h")]
    taxonomy: records.Taxonomy | None
    simulated: records.Simulated
    robust: Annotated[
        RobustRecord | None,
        About(
            "The second opinion. Null unless A2 was fitted",
            columns={
                "robust_a2": "a2",
                "robust_a2_sigma": "a2_sigma",
                "confidence": "confidence",
                "confidence_reason": "reason",
            },
        ),
    ]
    disagreement: Annotated[
        Disagreement | None, About("How the second opinion contradicts the verdict, if it does")
    ]
    expected_drift: Annotated[
        ExpectedDriftRecord | None,
        About(
            "Null unless the spin axis is known and Y_M was reached",
            columns={
                "expected_dadt_p05": "p05",
                "expected_dadt_p50": "p50",
                "expected_dadt_p95": "p95",
                "drift_agrees": "agrees",
            },
        ),
    ]


class Record(Quantities):
    """Also demo --json, and each record of export --format json. A value is null if its stage was
    not reached."""

    tests: Annotated[list[GateRecord], About("Those that were run, in order")]
    orbit: Annotated[records.OrbitRecord | None, About("With A2 if it was fitted")]
    physical: records.PhysicalRecord | None
    isolated_tracklets: list[TrackletRecord]
    without_isolated: Annotated[RefitRecord | None, About("The fit without the isolated tracklets")]
    left_out: list[records.LeftOutRecord]
    warnings: records.Warnings
    settings: records.SettingsRecord
    provenance: records.ProvenanceRecord
    photocentre: NotRequired[records.PhotocentreRecord]
    diagnosis: NotRequired[
        Annotated[
            DiagnosisRecord | None,
            About(
                "Only with --diagnose; null if a survey could not examine the object",
                columns={
                    "explanation": "explanation",
                    "false_alarm_probability": "false_alarm_probability",
                    "most_influential": "most_influential.label",
                    "most_influential_kind": "most_influential.kind",
                    "most_influential_snr": "most_influential.snr",
                    "spin": "spin",
                    "explanation_reason": "reason",
                    "forces": "forces",
                },
            ),
        ]
    ]
    accepted: NotRequired[
        Annotated[Literal[0, 1], About("1 if the detection is accepted, else 0. Only from export")]
    ]
    a2_injected: NotRequired[Annotated[float, About("The true A2. Only from demo", "au/d²")]]


def completed(values: Mapping[str, Any]) -> Record:
    """The record of an earlier release or of a table's row, with blanks for what it lacks.

    What has no blank stays absent: a row has no `settings` or `provenance`.
    """
    return fill_in(values, Record)


def failed_record(name: str, reason: str, settings: Settings) -> Record:
    """The record of an object that could not even be read: every key, and nothing found."""
    record = completed({"name": name, "verdict": FAILED, "reason": reason})
    record["settings"] = settings.to_dict()
    record["provenance"] = provenance([])
    if settings.diagnose:
        record["diagnosis"] = None
    return record
