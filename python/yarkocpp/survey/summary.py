"""What a finished survey says of itself."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from ..detection.record import VERDICTS
from .funnel import funnel
from .store import Store


@dataclass(frozen=True)
class SurveySummary:
    run: int
    """The number of this run in its folder, from 1."""
    n_objects: int
    n_fitted: int
    """Objects that this call worked on, the failed ones included."""
    n_reused: int
    """Objects whose stored result still held."""
    n_failed: int
    n_simulated: int
    n_left_out: int
    """Input records that could not be used; the record of each object lists its own."""
    seconds: float
    verdicts: dict[str, int]
    funnel: list[dict[str, Any]] = field(repr=False)
    failures: list[dict[str, str]] = field(repr=False)
    """The `name` and `reason` of each failed object."""
    skipped: list[str] = field(repr=False)
    """The files that hold no observations."""
    changes: dict[str, Any] | None = field(repr=False)
    """As `diff_survey` gives them; None for a first run."""

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def summarise(store: Store, n_reused: int, skipped: list[str], seconds: float) -> SurveySummary:
    verdicts = store.verdicts()
    return SurveySummary(
        run=store.run["run"],
        n_objects=verdicts.total(),
        n_fitted=verdicts.total() - n_reused,
        n_reused=n_reused,
        n_failed=verdicts["failed"],
        n_simulated=store.n_simulated(),
        n_left_out=store.n_left_out(),
        seconds=seconds,
        verdicts={verdict: verdicts[verdict] for verdict in VERDICTS},
        funnel=funnel(verdicts.elements()),
        failures=[
            {"name": record["name"], "reason": record["reason"]}
            for record in store.records("failed")
        ],
        skipped=sorted(skipped + store.skipped()),
        changes=store.changes(),
    )
