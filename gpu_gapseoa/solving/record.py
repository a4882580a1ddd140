"""What one run has found so far."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..problem.objectives import MAKESPAN
from ..search.base import State

MAX_HISTORY = 512


class Improvement(NamedTuple):
    generation: int
    seconds: float
    value: float


class MakespanImprovement(NamedTuple):
    generation: int
    seconds: float
    makespan: float

    @property
    def value(self) -> float:
        return self.makespan


def named_for(
    objective: str, history: list[Improvement]
) -> list[Improvement | MakespanImprovement]:
    """Only a makespan is called one."""
    kind = MakespanImprovement if objective == MAKESPAN.name else Improvement
    return [kind(*point) for point in history]


@dataclass
class Record:
    """Values and bounds here are in the user's units."""

    seed: int
    lower_bound: float
    order: list[int] = field(default_factory=list)
    value: float = float("inf")
    history: list[Improvement] = field(default_factory=list)
    generations: int = 0
    seconds: float = 0.0
    stopped_by: str | None = None
    bounds: list[Improvement] = field(default_factory=list)

    def improve(self, order: list[int], improvement: Improvement) -> None:
        history = self.history if len(self.history) < MAX_HISTORY else self.history[::2]
        # One statement, so that Ctrl-C cannot part an order from its value.
        self.order, self.value, self.history = order, improvement.value, [*history, improvement]

    def raise_bound(self, rise: Improvement) -> None:
        bounds = self.bounds if len(self.bounds) < MAX_HISTORY else self.bounds[::2]
        self.lower_bound, self.bounds = rise.value, [*bounds, rise]


class Saved(NamedTuple):
    """A run's record, and its search after `generation`, which may be earlier than the record's."""

    record: Record
    state: State
    generation: int
    pace: list[int]
