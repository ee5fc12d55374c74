"""The fields and the parts that the JSON of several commands shares.

Once released, no key is ever removed or changed in meaning.
"""

from typing import Annotated, Any, Literal, TypedDict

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

# Its fields are declared by the class Settings, from which the schemas take them.
SettingsRecord = Annotated[dict[str, Any], About("Each is the option of the same name")]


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
