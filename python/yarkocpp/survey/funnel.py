"""How many objects get through each test of the procedure."""

from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Literal, TypedDict

from ..declarations import About
from ..detection import record
from ..detection.record import Verdict

Stage = Literal[
    "objects",
    "long_enough",
    "processed",
    "precise",
    "candidates",
    "significant",
    "plausible",
    "accepted",
]
# Each stage, what it holds, and the verdict of the objects that stop just short of it.
_STAGES: tuple[tuple[Stage, str, Verdict | None], ...] = (
    ("objects", "Objects surveyed", None),
    ("processed", "Read and fitted", record.FAILED),
    ("precise", "Orbit precise enough", record.TOO_UNCERTAIN),
    ("candidates", "Drift within reach", record.UNDETECTABLE),
    ("significant", "A2 significant", record.NOT_SIGNIFICANT),
    ("plausible", "Drift physically plausible", record.TOO_LARGE),
    ("accepted", "Accepted", record.TRACKLET_DEPENDENT),
)

VerdictCounts = Annotated[dict[Verdict, int], About("The number of objects with each verdict")]


class StageRecord(TypedDict):
    stage: Stage
    label: str
    count: Annotated[int, About("Objects that reached the stage")]
    verdict: Annotated[
        Verdict | None, About("Of those that stopped just short; short arcs are left out with none")
    ]
    dropped: int


def funnel(verdicts: Iterable[str], n_short_arcs: int = 0) -> list[StageRecord]:
    """For each stage, the `count` that reached it and the number `dropped` with `verdict`.

    If short arcs were left out, they have a stage of their own, before any object is read.
    """
    counts = Counter(verdicts)
    left = counts.total()
    stages: list[StageRecord] = []
    for stage, label, verdict in _STAGES:
        dropped = counts[verdict] if verdict else 0
        left -= dropped
        stages.append(
            {"stage": stage, "label": label, "count": left, "verdict": verdict, "dropped": dropped}
        )
    if n_short_arcs:
        stages.insert(1, {**stages[0], "stage": "long_enough", "label": "Arc long enough"})
        stages[1]["dropped"] = n_short_arcs
        stages[0]["count"] += n_short_arcs
    return stages
