"""The fields and parts that several commands' JSON shares, and that of fit, drift and simulate.

Once released, no key is ever removed or changed in meaning.
"""

from typing import Annotated, Any, Literal, NotRequired, TypedDict, get_args

from .declarations import About

Name = Annotated[str, About("Number or designation")]
A2 = Annotated[float, About("Transverse acceleration at 1 au", "au/d²")]
A2Sigma = Annotated[float, About("Uncertainty of a2", "au/d²")]
Snr = Annotated[float, About("Signal-to-noise ratio of a2")]
Dadt = Annotated[float, About("Drift of the semi-major axis", "au/My")]
DadtSigma = Annotated[float, About("Uncertainty of dadt", "au/My")]
Rms = Annotated[float, About("RMS of the normalised residuals that were used")]
YMax = Annotated[float, About("Largest expected drift, Y_M", "au/My")]
ArcYears = Annotated[float, About("Time from first to last observation", "yr")]
Magnitude = Annotated[float, About("Absolute magnitude", "mag")]
MagnitudeScatter = Annotated[float, About("Scatter of the magnitudes about H", "mag")]
NOptical = Annotated[int, About("Optical observations")]
NOpticalRejected = Annotated[int, About("Optical ones rejected in the last fit")]
NOpticalOld = Annotated[int, About("Optical observations before 1950")]
NRadar = Annotated[int, About("Radar observations")]
NRadarRejected = Annotated[int, About("Radar ones rejected in the last fit")]
NDeleted = Annotated[int, About("Observations that the MPC has deleted")]
NDuplicates = Annotated[int, About("Duplicate records that were dropped")]
NLeftOut = Annotated[int, About("Input records that could not be used")]
DiameterP15 = Annotated[float, About("Diameter, 15th percentile", "m")]
DiameterP50 = Annotated[float, About("Diameter, median", "m")]
DiameterP85 = Annotated[float, About("Diameter, 85th percentile", "m")]
Taxonomy = Annotated[str, About("Taxonomic complex")]
Simulated = Annotated[bool, About("The observations are simulated")]
Warnings = Annotated[list[str], About("Sentences for people")]
Version = Annotated[str, About("Of yarkocpp")]
DataVersions = Annotated[dict[str, str], About("The version of each data package")]
Utc = Annotated[str, About("UTC, ISO 8601")]
Parameter = Literal["A1", "A2", "A3", "AMR"]
ErrorModel = Literal["independent", "correlated"]
ERROR_MODELS: tuple[ErrorModel, ...] = get_args(ErrorModel)
StopReason = Literal["converged", "iteration_limit", "stalled"]

_Arcsec = Annotated[float, About(unit="arcsec")]
_Km = Annotated[float, About(unit="km")]
_KmPerDay = Annotated[float, About(unit="km/d")]
_SolvedForce = Annotated[float, About("Only if solved for", "au/d²")]
_SolvedRatio = Annotated[float, About("Only if solved for", "m²/t")]

# The fields of these two are declared by the class Settings, from which the schemas take them.
SettingsRecord = Annotated[dict[str, Any], About("Each is the option of the same name")]
ThermalSettingsRecord = Annotated[dict[str, Any], About("The options on which Y_M depends")]
THERMAL_SETTINGS = ("thermal_model", "percentile", "draws", "seed", "densities", "granvik_grid")


class ElementsRecord(TypedDict):
    """Heliocentric, ecliptic J2000; au and degrees."""

    a: float
    e: float
    i: float
    node: float
    peri: float
    M: float


class OrbitRecord(TypedDict):
    epoch: Annotated[float, About("TDB Julian date")]
    state: Annotated[list[float], About("Barycentric ICRF; au and au/d", minItems=6, maxItems=6)]
    elements: ElementsRecord
    a1: Annotated[float, About("Radial acceleration at 1 au", "au/d²")]
    a2: A2
    a3: Annotated[float, About("Normal acceleration at 1 au", "au/d²")]
    amr: Annotated[float, About("Area-to-mass ratio", "m²/t")]
    element_sigmas: ElementsRecord
    covariance: list[list[float]]
    covariance_labels: list[Literal["x", "y", "z", "vx", "vy", "vz", Parameter]]


class AssumptionRecord(TypedDict):
    value: Annotated[float | None, About("Null if it is drawn from the population")]
    sigma: float | None
    source: Annotated[str, About("A phrase for people")]


class PhysicalRecord(TypedDict):
    """What Y_M assumes of the body."""

    diameter: Annotated[AssumptionRecord, About(unit="m")]
    period: Annotated[AssumptionRecord, About(unit="h")]
    density: Annotated[AssumptionRecord, About(unit="kg/m³")]
    H: Annotated[AssumptionRecord, About(unit="mag")]


class LeftOutRecord(TypedDict):
    """An input record that could not be used."""

    source: str
    line: int
    cause: str


class InputRecord(TypedDict):
    name: str
    format: Annotated[str | None, About("Null if it could not be read")]
    sha256: str


class ProvenanceRecord(TypedDict):
    version: Version
    inputs: list[InputRecord]
    data: DataVersions


class FileRecord(TypedDict):
    """A user's table."""

    name: str
    sha256: str


class ResidualRecord(TypedDict):
    """Observed minus computed; RA includes cos(dec). A key that does not apply is absent."""

    time: Utc
    mjd: Annotated[float, About("UTC")]
    kind: Literal["optical", "delay", "doppler"]
    station: Annotated[str, About("MPC code; for radar, the receiver's")]
    residual_ra: NotRequired[_Arcsec]
    sigma_ra: NotRequired[_Arcsec]
    bias_ra: NotRequired[_Arcsec]
    residual_dec: NotRequired[_Arcsec]
    sigma_dec: NotRequired[_Arcsec]
    bias_dec: NotRequired[_Arcsec]
    residual_along_scan: NotRequired[_Arcsec]
    sigma_along_scan: NotRequired[_Arcsec]
    residual_across_scan: NotRequired[_Arcsec]
    sigma_across_scan: NotRequired[_Arcsec]
    residual_range: NotRequired[_Km]
    sigma_range: NotRequired[_Km]
    residual_range_rate: NotRequired[_KmPerDay]
    sigma_range_rate: NotRequired[_KmPerDay]
    chi: NotRequired[float]
    used: bool


class PhotocentreRecord(TypedDict):
    """How Gaia's positions were referred to the body's centre. Absent without such positions."""

    radius_km: Annotated[float, About("The body's radius; 0 if nothing was corrected", "km")]
    source: Annotated[Literal["diameter", "H", "none"], About("What the radius is from")]


class FitRecord(TypedDict):
    name: Name
    solved: list[Parameter]
    errors: Annotated[ErrorModel, About("The model of the observations' errors")]
    a2: A2 | None
    a2_sigma: A2Sigma | None
    snr: Snr | None
    dadt: Dadt | None
    dadt_sigma: DadtSigma | None
    a1: NotRequired[_SolvedForce]
    a1_sigma: NotRequired[_SolvedForce]
    a3: NotRequired[_SolvedForce]
    a3_sigma: NotRequired[_SolvedForce]
    amr: NotRequired[_SolvedRatio]
    amr_sigma: NotRequired[_SolvedRatio]
    arc_years: ArcYears
    n_optical: NOptical
    n_optical_old: NOpticalOld
    n_radar: NRadar
    n_deleted: NDeleted
    n_duplicates: NDuplicates
    n_left_out: NLeftOut
    simulated: Simulated
    n_optical_rejected: NOpticalRejected
    n_radar_rejected: NRadarRejected
    rms: Rms
    chi2: float
    converged: bool
    stop_reason: Annotated[StopReason, About("Why the iterations ended")]
    sigma_a: Annotated[float, About("Uncertainty of the semi-major axis", "au")]
    H: Magnitude | None
    H_scatter: MagnitudeScatter | None
    orbit: OrbitRecord
    photocentre: NotRequired[PhotocentreRecord]
    residuals: Annotated[list[ResidualRecord], About("Optical, then radar")]
    left_out: list[LeftOutRecord]
    warnings: Warnings
    settings: SettingsRecord
    provenance: ProvenanceRecord


class NoFitRecord(TypedDict):
    """With exit status 1."""

    name: Name
    verdict: Literal["failed"]
    reason: str


class DriftRecord(TypedDict):
    y_max: YMax
    diameter_p15: DiameterP15
    diameter_p50: DiameterP50
    diameter_p85: DiameterP85
    a: Annotated[float, About("Semi-major axis", "au")]
    e: Annotated[float, About("Eccentricity")]
    i: Annotated[float, About("Inclination", "deg")]
    taxonomy: Taxonomy | None
    physical: PhysicalRecord
    settings: ThermalSettingsRecord
    warnings: Warnings


class SimulationRecord(TypedDict):
    simulated: Literal[True]
    folder: str
    n_objects: int
    n_multi_apparition: int
    n_optical: NOptical
    n_radar: NRadar
    skipped: Annotated[list[str], About("Objects that no telescope could see")]
