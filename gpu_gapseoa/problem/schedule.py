"""The timetable of an order, in the user's units."""

import logging
from functools import cached_property

import numpy as np

from ..errors import InputError
from .critical_path import critical_path
from .dispatch import NOBODY, Timetable
from .instance import Instance, check_instance
from .objectives import MAKESPAN
from .order import Order, Solution, checked_solution
from .timetable import cost_of, end_ticks, timetable_of
from .units import difference

log = logging.getLogger(__name__)


class Schedule:
    """Every operation of `order` started as early as it can be.

    `start`, `end`, `leave`, `setup` and `machine` are jobs x machines, indexed by job and not by
    position. An operation that is skipped starts and ends where the job's last one ended.

    Args:
        instance: The shop.
        order: Its jobs, from 0, or a result's `solution`.
        objective: What `value` is; by default the shop's own objective.
    """

    def __init__(
        self, instance: Instance, order: Order | Solution, objective: str | None = None
    ) -> None:
        check_instance(instance)
        self.instance, self.objective = instance, instance.goal(objective).name
        self.solution = solution_for(instance, order)
        self.order = list(self.solution.order)
        self._decided = self.order, self.solution.later_stages
        self._ticks, self._problem = instance.ticks, instance.ticks.problem
        judged = instance.ticks_for(instance.goal(objective))
        self.value: float = judged.to_value(cost_of(judged.problem, *self._decided))
        self.makespan: float = (
            self.value if self.objective == MAKESPAN.name else self.completion.max().item()
        )

    @cached_property
    def end(self) -> np.ndarray:
        """When each operation ends."""
        return self._ticks.to_time(self._timetable.end)

    @cached_property
    def start(self) -> np.ndarray:
        """When each operation starts."""
        return self._ticks.to_time(self._timetable.start)

    @cached_property
    def leave(self) -> np.ndarray:
        """When the job gives up the machine. That is after its end only if it is blocked."""
        return self._ticks.to_time(self._timetable.leave)

    @cached_property
    def setup(self) -> np.ndarray:
        """How long the machine is set up for the job, from when the job before has left."""
        return self._ticks.to_time(self._timetable.setup)

    @cached_property
    def setup_start(self) -> np.ndarray:
        """When the setup before each operation starts."""
        return self._ticks.to_time(self._timetable.setup_start)

    @cached_property
    def setup_end(self) -> np.ndarray:
        """When that setup ends."""
        return self._ticks.to_time(self._timetable.setup_end)

    @property
    def machine(self) -> np.ndarray:
        """Which of its stage's machines each operation takes, from 0."""
        return self._timetable.machine

    @cached_property
    def completion(self) -> np.ndarray:
        """When each job's last operation ends."""
        ends = end_ticks(self._problem, *self._decided)[:, -1]
        return self._ticks.to_time(ends[np.argsort(self.order)])

    @cached_property
    def lateness(self) -> np.ndarray | None:
        """Each job's completion less its due date, so negative if it is early."""
        return None if (due := self.instance.due) is None else difference(self.completion, due)

    @property
    def broken_bans(self) -> list[tuple[int, int]]:
        """(job, next job) wherever the setup between the two is so long that it means "never"."""
        if (banned := self.instance.banned) is None:
            return []
        before, stages = self._timetable.before, np.arange(self.instance.machines)
        pairs = (
            (int(other), job)
            for job in self.order
            for other in before[job, banned[before[job], job, stages]]
        )
        return [pair for pair in dict.fromkeys(pairs) if pair[0] != NOBODY]

    def warn_of_bans(self) -> None:
        """Logs the first of any `broken_bans`."""
        if broken := self.broken_bans:
            before, after = (self.instance.job_names[job] for job in broken[0])
            log.warning(
                "This order breaks %s: job %s follows job %s. Its value counts that setup as %s.",
                "a ban" if len(broken) == 1 else f"{len(broken)} bans. The first",
                *(after, before, f"{self.setup[broken[0][1]].max():,}"),
            )

    def critical_path(self) -> list[tuple[int, int]]:
        """(job, machine) of a chain of operations with no slack, from first to last."""
        return critical_path(self._problem, self._timetable, self.order[-1])

    @cached_property
    def _timetable(self) -> Timetable:
        return timetable_of(self._problem, *self._decided)

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: {self.objective} {self.value}>"


def solution_for(shop: Instance, given: Order | Solution, what: str = "The order") -> Solution:
    """Checked against the shop. Only parallel machines let later stages have their own orders."""
    solution = checked_solution(given, shop.jobs, what=what)
    if not shop.is_parallel:
        return Solution(solution.order)
    if (later := len(solution.later_stages)) not in (0, shop.machines - 1):
        raise InputError(f"{what} has {later} later stages, and the shop {shop.machines - 1}.")
    return solution
