"""What one run has found so far."""

from dataclasses import dataclass, field
from typing import NamedTuple

MAX_HISTORY = 512


class Improvement(NamedTuple):
    generation: int
    seconds: float
    makespan: float


@dataclass
class Record:
    """Makespans and bounds here are in the user's unit of time."""

    seed: int
    lower_bound: float
    order: list[int] = field(default_factory=list)
    makespan: float = float("inf")
    history: list[Improvement] = field(default_factory=list)
    generations: int = 0
    seconds: float = 0.0
    stopped_by: str | None = None

    def improve(self, order: list[int], improvement: Improvement) -> None:
        history = self.history if len(self.history) < MAX_HISTORY else self.history[::2]
        # One statement, so that Ctrl-C cannot part an order from its makespan.
        self.order, self.makespan, self.history = (
            order,
            improvement.makespan,
            [*history, improvement],
        )
