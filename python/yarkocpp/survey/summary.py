"""What a finished survey says of itself."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, TypedDict

from ..declarations import About, as_json
from ..detection.record import FAILED, VERDICTS, Reason
from ..records import Name, NLeftOut
from .changes import ChangesRecord, name_order
from .funnel import StageRecord, VerdictCounts
from .objects import Objects
from .opinions import ConfidenceCounts, DarkComets, Disagreements, opinions
from .sources import SourceRecord
from .store import Store
from .warned import WarnedRecord, warned


class FailureRecord(TypedDict):
    name: Name
    reason: Reason


@dataclass(frozen=True)
class SurveySummary:
    """What a survey did and found."""

    run: Annotated[int, About("The number of this run in its folder, from 1")]
    n_objects: int
    n_fitted: Annotated[int, About("Objects that this call worked on, the failed ones included")]
    n_reused: Annotated[int, About("Objects whose stored result still held")]
    n_failed: int
    n_simulated: int
    n_left_out: NLeftOut
    seconds: float
    verdicts: VerdictCounts
    funnel: list[StageRecord] = field(repr=False)
    failures: list[FailureRecord] = field(repr=False)
    skipped: Annotated[list[str], About("Files that hold no observations")] = field(repr=False)
    changes: Annotated[ChangesRecord | None, About("Null for a first run")] = field(repr=False)
    confidences: ConfidenceCounts
    disagreements: Disagreements = field(repr=False)
    dark_comets: DarkComets = field(repr=False)
    warnings: Annotated[list[str], About("What the whole run lacks, such as radar")]
    sources: Annotated[list[SourceRecord], About("Those of many objects")] = field(repr=False)
    not_found: Annotated[list[str], About("Names to pick that no source has")] = field(repr=False)
    n_warned: Annotated[int, About("Objects whose result carries a warning")]
    warned: Annotated[list[WarnedRecord], About("Those, the accepted first")] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        return as_json(self)


def summarise(
    store: Store, n_reused: int, objects: Objects, seconds: float, warnings: Sequence[str] = ()
) -> SurveySummary:
    verdicts, with_warnings = store.verdicts(), warned(store.warned())
    return SurveySummary(
        run=store.run["run"],
        n_objects=verdicts.total(),
        n_fitted=verdicts.total() - n_reused,
        n_reused=n_reused,
        n_failed=verdicts[FAILED],
        n_simulated=store.n_simulated(),
        n_left_out=store.n_left_out(),
        seconds=seconds,
        verdicts={verdict: verdicts[verdict] for verdict in VERDICTS},
        funnel=store.funnel(),
        failures=[
            {"name": record["name"], "reason": record["reason"]} for record in store.records(FAILED)
        ],
        skipped=sorted(
            [it for folder in objects.folders for it in folder.skipped] + store.skipped()
        ),
        changes=store.changes(),
        warnings=list(warnings),
        sources=[source.record() for source in objects.sources],
        not_found=sorted(objects.not_found, key=name_order),
        n_warned=len(with_warnings),
        warned=with_warnings,
        **opinions(store.examined(), bool(store.run["settings"].get("diagnose"))),
    )
