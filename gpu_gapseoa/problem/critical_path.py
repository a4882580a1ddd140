"""A chain of operations with no slack, traced back from the one that ends last."""

from collections.abc import Iterator

import numpy as np

from .dispatch import NOBODY, Timetable
from .problem import Problem
from .rules.base import Rule
from .rules.stages import SKIPS, Stages

Operations = Iterator[tuple[int, int]]


def critical_path(problem: Problem, table: Timetable, last_job: int) -> list[tuple[int, int]]:
    """(job, machine) from first to last."""
    if isinstance(rule := problem.rule, Stages):
        visits = (problem.times > 0) | (not rule.flags & SKIPS)
        return list(_through_stages(table, visits, problem.terms.release))[::-1]
    return list(_by_the_rule(rule, table, last_job))[::-1]


def _by_the_rule(rule: Rule, table: Timetable, job: int) -> Operations:
    held = (table.start == table.setup_end) & (table.before != NOBODY)
    machine = table.start.shape[1] - 1
    yield job, machine
    while True:
        is_job_before, other = rule.waits_for(held[job], machine)
        has_waited = not machine or table.start[job, machine] > table.end[job, machine - 1]
        if other < machine and has_waited:
            return
        job = int(table.before[job, machine]) if is_job_before else job
        # If it is the start of the job before on another machine, its length does not count.
        if not is_job_before or other == machine:
            yield job, other
        machine = other


def _through_stages(table: Timetable, visits: np.ndarray, release: np.ndarray) -> Operations:
    job, stage = divmod(int(np.where(visits, table.end, -1).argmax()), visits.shape[1])
    while job != NOBODY and stage >= 0:
        yield job, stage
        arrival = table.end[job, stage - 1] if stage else release[job]
        if table.setup_end[job, stage] > arrival:
            job = int(table.before[job, stage])
        else:
            stage = int(np.flatnonzero(visits[job, :stage]).max(initial=-1))
