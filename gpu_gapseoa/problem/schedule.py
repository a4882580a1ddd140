"""The timetable of an order, in the user's units."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..errors import InputError
from .critical_path import critical_path
from .instance import Instance, check_instance
from .objectives import MAKESPAN, Wanted
from .order import Order, Solution, checked_solution
from .past import Operation
from .rules.base import ENDLESS, NOBODY, Timetable
from .ticks import Ticks
from .timetable import completion_ticks, timetable_of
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
        if (places := self._problem.rule.places) is None:
            return self.end
        leave, order = self.end.copy(), np.array(self.order)
        for link, count in enumerate(np.broadcast_to(places, self.instance.machines - 1).tolist()):
            # It gets a place once the job so many earlier has started on the next machine.
            jobs = order[count:] if count != ENDLESS else order[:0]
            leave[jobs, link] = np.maximum(
                leave[jobs, link], self.start[order[: len(jobs)], link + 1]
            )
        return leave

    @cached_property
    def time(self) -> np.ndarray:
        """How long each operation takes on its machine, without any pause."""
        shop, jobs = self.instance, np.arange(self.instance.jobs)
        if shop.machine_times is None:
            return shop.times
        own = [shop.times_on(stage)[jobs, column] for stage, column in enumerate(self.machine.T)]
        return np.where(shop.visits, np.transpose(own), 0)

    @cached_property
    def factory(self) -> np.ndarray:
        """Each job's, from 0."""
        return np.array(self.solution.factories or [0] * self.instance.jobs)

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
        """Which of its stage's machines each operation takes, from 0. Or else its factory."""
        return self._column("machine")

    @cached_property
    def completion(self) -> np.ndarray:
        """When each job's last operation ends."""
        ends = completion_ticks(self._problem, self._whole)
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

    def report_breaches(self) -> None:
        """Refuses work on a machine that is gone. Logs broken bans and waits that are too long."""
        shop = self.instance
        for stage, machine in shop.lost & (down := shop.down or {}).keys():
            is_there = shop.visits[:, stage] & (self.machine[:, stage] == machine)
            for job in np.flatnonzero(
                is_there & (self.end[:, stage] > down[stage, machine][-1][1])
            ):
                raise InputError(
                    f"Job {shop.job_names[job]} needs {shop.names_by_stage[stage][machine]}, which "
                    "does not come back. Give the stop an end, or the job another machine."
                )
        if shop.past and shop.max_wait is not None:
            waits = self.start[:, 1:] - self.end[:, :-1]
            for job, link in np.argwhere(waits.round(9) > shop.max_wait):
                names = shop.job_names[job], f"{waits[job, link]:g}", shop.machine_names[link]
                log.warning("Job %s waits %s after %s, past its max_wait: it had begun.", *names)
        if broken := self.broken_bans:
            before, after = (self.instance.job_names[job] for job in broken[0])
            log.warning(
                "This order breaks %s: job %s follows job %s. Its value counts that setup as %s.",
                "a ban" if len(broken) == 1 else f"{len(broken)} bans. The first",
                *(after, before, f"{self.setup[broken[0][1]].max():,}"),
            )

    def critical_path(self) -> list[tuple[int, int]]:
        """(job, machine) of a chain of operations with no slack, from first to last."""
        own = [job for job in reversed(self._whole.order) if job < self.instance.jobs]
        last = max(own, key=self._timetable.end[:, -1].__getitem__)
        path = critical_path(self._problem, self._timetable, last)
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
    """Unless it is wanted `as_given`, jobs that have places are put there, and get factories."""
    solution, ticks = checked_solution(given, shop.jobs, what=what), shop.ticks
    if ticks.dividers:
        factories = solution.factories
        if len(factories) not in (0, shop.jobs) or not _are_among(factories, shop.counts[0]):
            raise InputError(f"{what} needs one of the {shop.factories} factories for each job.")
        solution = Solution(solution.order, factories=factories)
        return solution if as_given else ticks.dividers.completed(ticks.problem, solution)
    if ticks.places and not as_given:
        solution = replace(solution, order=ticks.places.kept(solution.order))
    if not shop.is_parallel:
        return Solution(solution.order)
    if (later := len(solution.later_stages)) not in (0, shop.machines - 1):
        raise InputError(f"{what} has {later} later stages, and the shop {shop.machines - 1}.")
    if solution.machines:
        _check_machines(shop, solution.machines, what)
    return replace(solution, factories=())


def with_machines(shop: Instance, ticks: Ticks, solution: Solution) -> Solution:
    """On unlike machines: with those that its jobs take under these ticks."""
    if shop.machine_times is None or solution.machines or not shop.is_parallel:
        return solution
    machines = timetable_of(ticks.problem, ticks.whole(solution)).machine[: shop.jobs]
    return replace(solution, machines=able_machines(shop, machines))


def able_machines(shop: Instance, machines: np.ndarray) -> list[list[int]]:
    """Jobs x stages, with the fastest in place of any that cannot do its job."""
    able = machines.copy()
    for stage, own in enumerate(machines.T):
        times = shop.times_on(stage)
        able[:, stage] = np.where(
            np.isfinite(times[range(shop.jobs), own]), own, times.argmin(axis=1)
        )
    return able.tolist()


def _check_machines(shop: Instance, machines: Sequence[Sequence[int]], what: str) -> None:
    is_whole = [len(row) for row in machines] == [shop.machines] * shop.jobs
    if not (is_whole and _are_among(machines, shop.counts)):
        raise InputError(f"{what} needs one of each stage's machines for each job, from 0.")
    for stage, own in enumerate(np.transpose(machines)):
        is_unable = (
            np.isinf(shop.times_on(stage)[np.arange(shop.jobs), own]) & shop.visits[:, stage]
        )
        for job in np.flatnonzero(is_unable)[:1]:
            machine = shop.names_by_stage[stage][own[job]]
            raise InputError(
                f"{what} puts job {shop.job_names[job]} on {machine}, which cannot do it."
            )


def _are_among(numbers: Sequence[object], counts: int | Sequence[int]) -> bool:
    """Whether all are whole numbers from 0, and below their column's count."""
    try:
        array = np.array(numbers)
    except ValueError:  # It is ragged.
        return False
    is_whole = array.dtype.kind in "iu" and array.ndim == 1 + np.ndim(counts)
    return not len(numbers) or bool(is_whole and (array >= 0).all() and (array < counts).all())
