"""What `solve` returns, and what it tells a callback on the way."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .. import __version__
from ..dynamic import Json, Params, Unchecked
from ..operators.population import Population
from ..problem.instance import Instance
from ..problem.objectives import MAKESPAN
from ..problem.order import Solution
from ..problem.schedule import Schedule
from ..search.dominance import undominated, without_noise
from .changes import Changes
from .description import describe, describe_point
from .own_annealing import is_ours
from .record import Improvement, Valued
from .user_algorithm import UserAlgorithm


class _Progress(NamedTuple):
    generation: int
    seconds: float
    value: float
    lower_bound: float | None
    fraction: float | None


class Progress(Valued, _Progress):
    """What a callback gets. `fraction` is the share that is spent of any budget that has an end."""


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `solve` found. Jobs count from 0.

    Attributes:
        front: The schedules of which none is better on one objective without being worse on
            another, by rising `values`. With a single objective, there is one.
        lower_bound: No schedule has a smaller value. None for your own objective.
        optimal: Whether the value is proved to be the least.
        history: `generation`, `seconds` and `value` of up to 512 improvements.
        algorithm: Its name.
        params: Every parameter, with the value that was used.
        seed: Of all random choices.
        start: The `Solution` that the run was given to start from. `initial` is its order.
        generations: How many were finished. One of your own that the clock cut short counts too,
            if it found the best order.
        seconds: Of search, without compiling.
        stopped_by: "time_limit", "generations", "stagnation", "target", "gap", "lower_bound",
            "finished", "callback", "interrupted" or "device_error".
        backend: "cpu" or "cuda".
        hardware: The processor or the card.
        bound_history: The lower bound each time that it rose.
        changes: If the run started from a plan: the jobs that `came`, `went` or `moved`, and those
            that are `now_late` or `now_on_time`.
        planned_from: The `initial`, `now` and `freeze` that fixed some jobs' places, for `replay`.
        final: The object of your own algorithm, as the run left it.
        population: The last that your own algorithm returned.
    """

    front: list[Schedule]
    lower_bound: float | None
    optimal: bool
    history: list[Improvement]
    algorithm: str
    params: dict[str, Json]
    seed: int
    start: Solution | None
    generations: int
    seconds: float
    stopped_by: str
    backend: str
    hardware: str
    bound_history: Sequence[Improvement] = ()
    users: UserAlgorithm | None = None
    changes: Changes | None = None
    planned_from: Params = field(default_factory=dict)
    final: Unchecked = None
    population: Population | None = None

    @property
    def schedule(self) -> Schedule:
        """The front's first. `order`, `solution`, `value` and `makespan` are its own."""
        return self.front[0]

    @property
    def instance(self) -> Instance:
        """The shop."""
        return self.schedule.instance

    @property
    def order(self) -> list[int]:
        """The jobs, from 0, as they enter the line."""
        return self.schedule.order

    @property
    def solution(self) -> Solution:
        """All that was decided. With factories or parallel machines, more than the order."""
        return self.schedule.solution

    @property
    def initial(self) -> list[int] | None:
        """The order that the run was given to start from."""
        return None if self.start is None else list(self.start.order)

    @property
    def makespan(self) -> float:
        """Of that schedule, whatever the objective was."""
        return self.schedule.makespan

    @property
    def objective(self) -> str:
        """The name of what was minimised."""
        return self.schedule.objective

    @property
    def value(self) -> float:
        """Of the objective."""
        return self.schedule.value

    @property
    def best_known(self) -> int | None:
        """The catalog's value, if the shop is one of its own."""
        return self.instance.best_known_for(self.schedule.goal)

    @property
    def gap(self) -> float | None:
        """Percent above the best-known value."""
        return gap_percent(self.value, self.best_known)

    @property
    def proved_gap(self) -> float | None:
        """The value is at most this many percent above the optimum; None if the bound is 0."""
        return gap_percent(self.value, self.lower_bound)

    @property
    def replay(self) -> dict[str, Json]:
        """`solve(shop, **result.replay)` repeats this run, on any backend and thread count."""
        goal, is_plain = (
            self.schedule.goal,
            self.objective == self.instance.objective == MAKESPAN.name,
        )
        by_name = not self.users or is_ours(self.users.source)
        return {
            **({} if is_plain else {"objective": goal if goal.is_own else goal.name}),
            "algorithm": self.users.load() if self.users and not by_name else self.algorithm,
            "seed": self.seed,
            "generations": self.generations,
            "params": dict(self.params),
            "initial": self.start if self.start and not self.start.is_bare else self.initial,
            **self.planned_from,
        }

    def to_dict(self) -> dict[str, Json]:
        """The object that `gapseoa solve --json` prints. As in all files, jobs count from 1."""
        point_names = (
            "generation",
            "seconds",
            "makespan" if self.objective == MAKESPAN.name else "value",
        )
        return {
            **describe(self.schedule),
            "gap": self.gap,
            "beats_best_known": self.gap is not None and self.gap < 0,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "proved_gap": self.proved_gap,
            "algorithm": self.algorithm,
            "backend": self.backend,
            "seed": self.seed,
            "generations": self.generations,
            "seconds": self.seconds,
            "stopped_by": self.stopped_by,
            "params": self.params,
            "initial": self.initial and [job + 1 for job in self.initial],
            "history": [dict(zip(point_names, point, strict=True)) for point in self.history],
            "bound_history": [point._asdict() for point in self.bound_history],
            **({"changes": self.changes._asdict()} if self.changes else {}),
            **(
                {"front": [*map(describe_point, self.front)]}
                if self.schedule.goal.is_several
                else {}
            ),
            "hardware": self.hardware,
            "version": __version__,
        }

    def __getstate__(self) -> dict[str, Unchecked]:
        """A user's object may hold what no pickle can, such as the run's operators."""
        return vars(self) | {"final": None}

    def __repr__(self) -> str:
        proof = ", optimal" if self.optimal else ""
        return f"<Result of {self.algorithm} on {self.instance.name!r}: {self.value}{proof}>"


def front_of(schedules: list[Schedule]) -> list[Schedule]:
    """Those that no other beats, by rising values. Of equal ones, only the first."""
    if len(schedules) == 1:
        return schedules
    values = without_noise(np.array([one.values for one in schedules]), schedules[0].goal)
    return [schedules[at] for at in undominated(values)]


def gap_percent(value: float, reference: float | None) -> float | None:
    """No percentage of 0 measures a value above it."""
    if reference == 0:
        return 0.0 if value == 0 else None
    return None if reference is None else 100 * (value - reference) / abs(reference)


def what_is_proved(value: float, bound: float | None) -> str:
    """Rounded up, so that it stays true."""
    if (gap := gap_percent(value, bound)) is None:
        return "no bound is known" if bound is None else "no bound above 0 is known"
    places = 1 if gap >= 1 else 2
    return (
        f"at most {max(math.ceil(gap * 10**places), 1) / 10**places:.{places}f}% above the optimum"
    )
