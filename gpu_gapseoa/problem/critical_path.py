"""A chain of operations with no slack, traced back from the one that ends last."""

from collections.abc import Iterator

import numpy as np

from .problem import Problem
from .rules.base import NOBODY, Rule, Timetable
from .rules.stages import SKIPS, Stages

Operations = Iterator[tuple[int, int]]


def critical_path(problem: Problem, table: Timetable, last_job: int) -> list[tuple[int, int]]:
    """(job, machine) from first to last."""
    if isinstance(rule := problem.rule, Stages):
        visits = (problem.times > 0) | (not rule.flags & SKIPS)
        return list(_through_stages(table, visits, problem.terms.release))[::-1]
    return list(_by_the_rule(rule, table, last_job, problem.terms.release))[::-1]


def _by_the_rule(rule: Rule, table: Timetable, job: int, release: np.ndarray) -> Operations:
    yield (own := (job, table.start.shape[1] - 1))
    while cause := rule.waits_for(table, *own, int(release[own[0]])):
        # If it is the start of another job on another machine, its length does not count.
        if cause[0] == own[0] or cause[1] == own[1]:
            yield cause
        own = cause


def _through_stages(table: Timetable, visits: np.ndarray, release: np.ndarray) -> Operations:
    job, stage = divmod(int(np.where(visits, table.end, -1).argmax()), visits.shape[1])
    while job != NOBODY and stage >= 0:
        yield job, stage
        arrival = table.end[job, stage - 1] if stage else release[job]
        if table.setup_end[job, stage] > arrival:
            job = int(table.before[job, stage])
        else:
            stage = int(np.flatnonzero(visits[job, :stage]).max(initial=-1))
