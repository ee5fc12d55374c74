"""How many objects get through each test of the procedure."""

from collections import Counter
from collections.abc import Iterable
from typing import Any

# Each stage, what it holds, and the verdict of the objects that stop just short of it.
STAGES = (
    ("objects", "Objects surveyed", None),
    ("processed", "Read and fitted", "failed"),
    ("precise", "Orbit precise enough", "orbit_too_uncertain"),
    ("candidates", "Drift within reach", "drift_undetectable"),
    ("significant", "A2 significant", "not_significant"),
    ("plausible", "Drift physically plausible", "too_large"),
    ("accepted", "Accepted", "tracklet_dependent"),
)


def funnel(verdicts: Iterable[str]) -> list[dict[str, Any]]:
    """For each stage, the `count` that reached it and the number `dropped` with `verdict`."""
    counts = Counter(verdicts)
    left = counts.total()
    stages = []
    for stage, label, verdict in STAGES:
        dropped = counts[verdict] if verdict else 0
        left -= dropped
        stages.append(
            {"stage": stage, "label": label, "count": left, "verdict": verdict, "dropped": dropped}
        )
    return stages
