"""The timetable of a shop with parallel machines, downtime or skipped operations."""

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush
from typing import TypeVar

import numpy as np

from .order import Solution
from .problem import Problem
from .rules.base import NOBODY, Timetable
from .rules.stages import SKIPS, THRIFT, THRIFTY, Stages

Time = TypeVar("Time", int, float)


def dispatched(problem: Problem, rule: Stages, solution: Solution) -> Timetable:
    """A job with no machine given takes the first of those on which it would end soonest."""
    arrivals, queue = problem.terms.release.tolist(), [int(job) for job in solution.order]
    fixed, columns = [queue, *map(list, solution.later_stages)], []
    thrift = THRIFT * bool(rule.flags & THRIFTY)
    for stage, machines in enumerate(rule.machines):
        queue = fixed[stage] if stage < len(fixed) else queue
        times, spans = problem.times[:, stage].tolist(), [rule.spans[k] for k in machines]
        lengths = rule.times_on(problem.times, stage).tolist()
        free, last = [0] * len(machines), [NOBODY] * len(machines)
        column: list[tuple[int, ...]] = [()] * len(queue)
        for job in queue:
            time, arrival = times[job], arrivals[job]
            if not time and rule.flags & SKIPS:
                column[job] = *[arrival] * 5, 0, 0, NOBODY
                continue
            choices = []
            for machine in (
                [solution.machines[job][stage]] if solution.machines else range(len(free))
            ):
                if (time := lengths[job][machine]) < 0:
                    continue
                down = spans[machine]
                setup = _setup(problem, last[machine], job, stage)
                setting_up = worked(down, free[machine], setup)
                start, end = worked(down, max(setting_up[1], arrival), time)
                choices.append((end + thrift * time, machine, start, end, setting_up, setup))
            _, machine, start, end, setting_up, setup = min(choices)
            column[job] = start, end, end, *setting_up, setup, machine, last[machine]
            free[machine], last[machine], arrivals[job] = end, job, end
        columns.append(column)
        queue = list(_handed_on(queue, arrivals, len(machines)))
    return Timetable(*np.array(columns, np.int64).T)


def _handed_on(queue: list[int], ends: list[int], machines: int) -> Iterator[int]:
    """A stage holds as many jobs as it has machines, and hands on the one that ends first."""
    held: list[tuple[int, int]] = []
    for job in queue:
        heappush(held, (ends[job], job))
        if len(held) == machines:
            yield heappop(held)[1]
    yield from (job for _, job in sorted(held))


def _setup(problem: Problem, before: int, job: int, stage: int) -> int:
    if (setups := problem.setups) is None:
        return 0
    if setups.ndim == 2:
        return setups.item(job, stage)
    return 0 if before == NOBODY else setups.item(before, job, stage)


def worked(down: Iterable[Sequence[Time]], ready: Time, length: Time) -> tuple[Time, Time]:
    """The start and the end of work that pauses in these spans."""
    start, end = ready, ready + length
    for stop, restart in down:
        if end <= stop:
            break
        if ready < restart:
            end += restart - max(stop, ready)
            start = restart if start >= stop else start
    return start, end
