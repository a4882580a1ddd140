"""What one run has found so far."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

from ..problem.objectives import MAKESPAN
from ..problem.order import Solution
from ..search.archive import Archive
from ..search.base import State

MAX_HISTORY = 512


class Valued:
    """Where the objective is the makespan, a `value` has that name too."""

    _is_makespan = False

    def of(self, objective: str) -> Self:
        """Says what its value is."""
        self._is_makespan = objective == MAKESPAN.name
        return self

    @property
    def makespan(self) -> float:
        """The value, if it is one."""
        if not self._is_makespan:
            raise AttributeError("This value is no makespan; use `value`.")
        return self.value  # type: ignore[attr-defined]


class _Improvement(NamedTuple):
    generation: int
    seconds: float
    value: float


class Improvement(Valued, _Improvement):
    """When a run's value fell, or its bound rose, and to what."""


@dataclass
class Record:
    """Values and bounds here are in the user's units."""

    seed: int
    lower_bound: float
    solution: Solution = field(default_factory=lambda: Solution(()))
    value: float = float("inf")
    history: list[Improvement] = field(default_factory=list)
    generations: int = 0
    seconds: float = 0.0
    stopped_by: str | None = None
    bounds: list[Improvement] = field(default_factory=list)
    front: Archive | None = None

    @property
    def known_bound(self) -> float | None:
        """None for a user's own objective."""
        return None if self.lower_bound == -float("inf") else self.lower_bound

    def improve(self, solution: Solution, gain: Improvement) -> None:
        """A full history drops every other point."""
        history = self.history if len(self.history) < MAX_HISTORY else self.history[::2]
        # One statement, so that Ctrl-C cannot part a solution from its value.
        self.solution, self.value, self.history = solution, gain.value, [*history, gain]

    def raise_bound(self, rise: Improvement) -> None:
        """The same for the lower bound."""
        bounds = self.bounds if len(self.bounds) < MAX_HISTORY else self.bounds[::2]
        self.lower_bound, self.bounds = rise.value, [*bounds, rise]


class Saved(NamedTuple):
    """A run's record, and its search after `generation`, which may be earlier than the record's."""

    record: Record
    state: State
    generation: int
    pace: list[int]
    # Whether its release counted every simple fraction exactly, and not only decimals.
    knows_fractions: bool
