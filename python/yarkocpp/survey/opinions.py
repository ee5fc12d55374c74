"""What the second opinions and the diagnoses of many objects add to their verdicts."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, TypedDict

from .. import records
from ..declarations import About
from ..detection.disagreement import DISAGREEMENTS, confidence_of, disagreement_of
from ..detection.record import CONFIDENCES, Confidence, Disagreement, Verdict


class DisagreementRecord(TypedDict):
    name: records.Name
    verdict: Verdict
    confidence: Confidence
    disagreement: Disagreement
    reason: Annotated[str | None, About("That of the confidence")]


class DarkCometRecord(TypedDict):
    name: records.Name
    verdict: Verdict
    forces: Annotated[list[records.Parameter], About("Those that the data need")]
    reason: Annotated[str | None, About("That of the diagnosis")]


ConfidenceCounts = Annotated[
    dict[Confidence, int], About("The number of objects with each second opinion")
]
Disagreements = Annotated[
    list[DisagreementRecord],
    About("Objects whose second opinion contradicts the verdict, the gravest first"),
]
DarkComets = Annotated[
    list[DarkCometRecord] | None,
    About("Objects whose likely cause is outgassing. Null if none was diagnosed"),
]


class OpinionsRecord(TypedDict):
    confidences: ConfidenceCounts
    disagreements: Disagreements
    dark_comets: DarkComets


def opinions(results: Iterable[Mapping[str, Any]], diagnosed: bool = False) -> OpinionsRecord:
    """`diagnosed` says that dark comets were sought, even if none of `results` shows it."""
    counts = dict.fromkeys(reversed(CONFIDENCES), 0)
    disagreements: list[DisagreementRecord] = []
    comets: list[DarkCometRecord] = []
    for record in results:
        name, verdict, diagnosis = record["name"], record["verdict"], record.get("diagnosis")
        if confidence := confidence_of(record):
            counts[confidence] += 1
            if kind := disagreement_of(record):
                disagreements.append(
                    DisagreementRecord(
                        name=name,
                        verdict=verdict,
                        confidence=confidence,
                        disagreement=kind,
                        reason=record["robust"].get("reason"),
                    )
                )
        diagnosed |= bool(diagnosis)
        if diagnosis and is_dark_comet(record):
            forces, reason = diagnosis.get("forces") or [], diagnosis.get("reason")
            comets.append({"name": name, "verdict": verdict, "forces": forces, "reason": reason})
    disagreements.sort(key=lambda each: list(DISAGREEMENTS).index(each["disagreement"]))
    return {
        "confidences": counts,
        "disagreements": disagreements,
        "dark_comets": comets if diagnosed else None,
    }


def is_dark_comet(record: Mapping[str, Any]) -> bool:
    """A candidate only: no coma is known, but the forces are those of outgassing."""
    return (record.get("diagnosis") or {}).get("explanation") == "outgassing"
