"""The timetable of an order, in the user's units."""

import logging
from dataclasses import replace
from functools import cached_property
from operator import contains

import numpy as np

from ..errors import InputError
from .critical_path import critical_path
from .dispatch import NOBODY, Timetable
from .instance import Instance, check_instance
from .objectives import MAKESPAN, Wanted
from .order import Order, Solution, checked_solution
from .past import Operation
from .rules.buffers import BLOCKING
from .timetable import end_ticks, timetable_of
from .units import difference

log = logging.getLogger(__name__)


class Schedule:
    """Every operation of `order` started as early as it can be.

    `start`, `end`, `leave`, `setup` and `machine` are jobs x machines, indexed by job and not by
    position. An operation that is skipped starts and ends where the job's last one ended.

    Args:
        instance: The shop.
        order: Its jobs, from 0, or a result's `solution`.
        objective: What `value` and `values` are; by default the shop's own objective.
    """

    def __init__(
        self, instance: Instance, order: Order | Solution, objective: Wanted | None = None
    ) -> None:
        check_instance(instance)
        self.instance, self.goal = instance, instance.goal(objective)
        self.objective = self.goal.name
        self.solution = solution_for(instance, order)
        self.order = list(self.solution.order)
        self._ticks, self._problem = instance.ticks, instance.ticks.problem
        self._whole = self._ticks.whole(self.solution)
        self.value: float = instance.ticks_for(self.goal).value_of(self.solution)
        is_makespan = self.goal.parts[0] == MAKESPAN
        self.makespan: float = self.value if is_makespan else self.completion.max().item()

    @cached_property
    def values(self) -> tuple[float, ...]:
        """Of each objective. `value` is the first."""
        others = map(self.instance.ticks_for, self.goal.parts[1:])
        return self.value, *(ticks.value_of(self.solution) for ticks in others)

    @cached_property
    def end(self) -> np.ndarray:
        """When each operation ends."""
        return self._column("end")

    @cached_property
    def start(self) -> np.ndarray:
        """When each operation starts."""
        return self._column("start")

    @cached_property
    def leave(self) -> np.ndarray:
        """When the job gives up the machine. That is after its end only if it is blocked."""
        if self.instance.constraint != BLOCKING.name:
            return self.end
        return np.column_stack([self.start[:, 1:], self.end[:, -1]])

    @cached_property
    def setup(self) -> np.ndarray:
        """How long the machine is set up for the job, from when the job before has left."""
        return self._column("setup")

    @cached_property
    def setup_start(self) -> np.ndarray:
        """When the setup before each operation starts."""
        return self._column("setup_start")

    @cached_property
    def setup_end(self) -> np.ndarray:
        """When that setup ends."""
        return self._column("setup_end")

    @cached_property
    def machine(self) -> np.ndarray:
        """Which of its stage's machines each operation takes, from 0."""
        return self._column("machine")

    @cached_property
    def completion(self) -> np.ndarray:
        """When each job's last operation ends."""
        ends = end_ticks(self._problem, self._whole)[:, -1]
        return self._ticks.to_time(ends[np.argsort(self._whole.order)][: self.instance.jobs])

    @cached_property
    def lateness(self) -> np.ndarray | None:
        """Each job's completion less its due date, so negative if it is early."""
        return None if (due := self.instance.due) is None else difference(self.completion, due)

    def _column(self, name: str) -> np.ndarray:
        """Of the timetable, with what has happened already in its place."""
        shop, values = self.instance, getattr(self._timetable, name)[: self.instance.jobs]
        values = values if name == "machine" else self._ticks.to_time(values)
        if not shop.past:
            return values
        known = [one for one in self._happened if getattr(one, name) is not None]
        values = values.astype(np.result_type(values, *{type(getattr(one, name)) for one in known}))
        for one in known:
            values[one.job, one.stage] = getattr(one, name)
        if name not in ("machine", "setup"):
            ends = values if name == "end" else self.end
            for job, stage in np.argwhere(~shop.visits & self._has_begun[:, None]).tolist():
                release = 0 if shop.release is None else shop.release[job]
                values[job, stage] = ends[job, stage - 1] if stage else release
        return values

    @cached_property
    def _happened(self) -> list[Operation]:
        """A setup that has begun counts if its job does come next."""
        past, after = self.instance.past, self.instance.remainder().set_up_after
        waiting = [one for one in past.operations if one[:2] in after] if past else []
        kept = [one for one in waiting if self._timetable.before[one[:2]] == after[one[:2]]]
        return [*past.begun, *kept] if past else []

    @cached_property
    def _has_begun(self) -> np.ndarray:
        begun = [one.job for one in self._happened if one.start is not None]
        return np.isin(np.arange(self.instance.jobs), begun)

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
        return [pair for pair in dict.fromkeys(pairs) if NOBODY < pair[0] < len(self.order)]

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
        path = critical_path(self._problem, self._timetable, self._whole.order[-1])
        done = (
            {one[:2] for one in self._happened if one.end is not None} if self.instance.past else ()
        )
        return [one for one in path if one[0] < self.instance.jobs and one not in done]

    @cached_property
    def _timetable(self) -> Timetable:
        return timetable_of(self._problem, self._whole)

    def __repr__(self) -> str:
        values = ",".join(map(str, self.values))
        return f"<Schedule of {self.instance.name!r}: {self.objective} {values}>"


def solution_for(
    shop: Instance, given: Order | Solution, what: str = "The order", as_given: bool = False
) -> Solution:
    """Jobs that have places are put there. Only parallel machines leave more to decide."""
    solution = checked_solution(given, shop.jobs, what=what)
    if shop.ticks.places and not as_given:
        solution = replace(solution, order=shop.ticks.places.kept(solution.order))
    if not shop.is_parallel:
        return Solution(solution.order)
    if (later := len(solution.later_stages)) not in (0, shop.machines - 1):
        raise InputError(f"{what} has {later} later stages, and the shop {shop.machines - 1}.")
    valid = [range(count) for count in shop.counts]
    fit = (len(row) == len(valid) and all(map(contains, valid, row)) for row in solution.machines)
    if solution.machines and not (len(solution.machines) == shop.jobs and all(fit)):
        raise InputError(f"{what} needs one of each stage's machines for each job, from 0.")
    return solution
