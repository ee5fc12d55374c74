"""Timing side by side, and the targets that the ratios are held to."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

CALLS_PER_ROUND = 5  # of our own side, which is short


@dataclass(frozen=True)
class Limit:
    bound: float
    at_least: bool = False

    def holds(self, value: float) -> bool:
        return value >= self.bound if self.at_least else value <= self.bound

    def judge(self, value: float) -> str:
        outcome = "holds" if self.holds(value) else "MISSED"
        return f"{'≥' if self.at_least else '≤'} {self.bound:g}: {outcome}"


@dataclass(frozen=True)
class Comparison:
    """A row of the table. `ours` and `theirs` give a cost and, where there is one, an accuracy."""

    work: str
    ours: str
    theirs: str
    value: float
    unit: str
    must: Limit | None = None
    aim: Limit | None = None
    accurate: bool = True
    """Speed counts only if our result is right."""

    HEADINGS = ("Work", "yarkocpp", "Beside", "Result", "Must", "Aim")

    @property
    def passes(self) -> bool:
        return self.accurate and (self.must is None or self.must.holds(self.value))

    def cells(self) -> list[str]:
        ours = self.ours if self.accurate else f"{self.ours}: INACCURATE"
        result = f"{self.value:.{3 if self.value < 1000 else 6}g}{self.unit}"
        limits = [limit.judge(self.value) if limit else "" for limit in (self.must, self.aim)]
        return [self.work, ours, self.theirs, result, *limits]


def best_cpu_seconds(work: Callable[[], object], calls: int = CALLS_PER_ROUND) -> float:
    best = math.inf
    for _ in range(calls):
        started = time.process_time()
        work()
        best = min(best, time.process_time() - started)
    return best


def in_turn(rounds: int, *sides: Callable[[], float]) -> list[float]:
    """The least seconds that each side reports. Taking turns, they meet the same disturbances."""
    times = [[side() for side in sides] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]
