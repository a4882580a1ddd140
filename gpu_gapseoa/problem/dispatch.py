"""The timetable of a shop with parallel machines, downtime or skipped operations."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from .order import Order
from .problem import Problem
from .rules.stages import SKIPS, Stages

NOBODY = -1


class Timetable(NamedTuple):
    """Each is jobs x stages. An operation that is skipped starts and ends where the last ended."""

    start: np.ndarray
    end: np.ndarray
    leave: np.ndarray
    setup_start: np.ndarray
    setup_end: np.ndarray
    setup: np.ndarray
    machine: np.ndarray  # within its stage
    before: np.ndarray  # the job that the machine had last


def dispatched(
    problem: Problem, rule: Stages, order: Order, later_stages: Sequence[Order] = ()
) -> Timetable:
    """Each job takes the first of the machines on which it would end soonest."""
    arrivals, queue = problem.terms.release.tolist(), [int(job) for job in order]
    fixed, columns = [queue, *map(list, later_stages)], []
    for stage, machines in enumerate(rule.machines):
        queue = fixed[stage] if stage < len(fixed) else queue
        times, spans = problem.times[:, stage].tolist(), [rule.spans[k] for k in machines]
        free, last = [0] * len(machines), [NOBODY] * len(machines)
        column: list[tuple[int, ...]] = [()] * len(queue)
        for job in queue:
            time, arrival = times[job], arrivals[job]
            if not time and rule.flags & SKIPS:
                column[job] = *[arrival] * 5, 0, 0, NOBODY
                continue
            choices = []
            for machine, down in enumerate(spans):
                setup = _setup(problem, last[machine], job, stage)
                setting_up = _worked(down, free[machine], setup)
                start, end = _worked(down, max(setting_up[1], arrival), time)
                choices.append((end, machine, start, setting_up, setup))
            end, machine, start, setting_up, setup = min(choices)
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


def _worked(down: list[list[int]], ready: int, length: int) -> tuple[int, int]:
    """The start and the end of work that pauses in these spans."""
    start, end = ready, ready + length
    for stop, restart in down:
        if end <= stop:
            break
        if ready < restart:
            end += restart - max(stop, ready)
            start = restart if start >= stop else start
    return start, end
