"""Lower bounds that need no search."""

import numpy as np

from .fast_paths import (
    ASSIGNMENT_BOUND,
    LATENESS_BOUND,
    LONE_JOB_BOUND,
    MAKESPAN_BOUND,
    STAGE_BOUND,
)
from .gaps import gaps_between
from .objectives import CHARGES, WORST_LATENESS
from .problem import Problem
from .rules.buffers import BLOCKING
from .rules.factories import Factories
from .rules.stages import SKIPS, Stages

# Up to here the assignment takes about a tenth of a second.
MOST_ASSIGNED_JOBS = 1000
NO_GAPS = np.zeros((1, 0), np.int64)


def lower_bound(problem: Problem) -> int:
    """The best of the simple bounds that serve the problem, or else 0."""
    bounds = (
        (MAKESPAN_BOUND, _makespan_bound),
        (LATENESS_BOUND, _lateness_bound),
        (ASSIGNMENT_BOUND, _assignment_bound),
        (STAGE_BOUND, _stage_bound),
        (LONE_JOB_BOUND, _lone_job_bound),
    )
    return max((bound(problem) for path, bound in bounds if path.serves(problem)), default=0)


def _makespan_bound(problem: Problem) -> int:
    """The larger of a machine bound (Taillard, 1993) and a job bound."""
    times, release, setups = problem.times, problem.terms.release, least_setups(problem)
    done = np.cumsum(times, axis=1)
    before, after = done - times, done[:, -1:] - done
    loads = times.sum(axis=0) + setups.sum(axis=0) - setups.max(axis=0)
    by_machine = loads + before.min(axis=0) + after.min(axis=0)
    # Every other job holds the first machine before this one, or the last machine after it.
    least = np.minimum(times[:, 0], times[:, -1])
    by_job = done[:, -1] + (least.sum() - least)
    from_first_release = release.min() + max(by_machine.max(), by_job.max())
    return int(max(from_first_release, (release + done[:, -1]).max()))


def _lateness_bound(problem: Problem) -> int:
    """No job ends before it could alone, nor the i-th before a machine's i shortest are done.

    The least weight is charged on those places, with the due dates in order (Kim, 1995).
    """
    times, (release, due, weights) = problem.times, problem.terms
    done, setups = np.cumsum(times, axis=1), least_setups(problem)
    before, after = release[:, None] + done - times, done[:, -1:] - done
    loads = np.cumsum(np.sort(times + setups, axis=0), axis=0) - setups.max(axis=0)
    alone = release + done[:, -1]
    places = (loads + before.min(axis=0) + after.min(axis=0)).max(axis=1)
    by_place = np.maximum(np.maximum(places, np.sort(alone)) - np.sort(due), 0).tolist()
    if problem.objective.charge == WORST_LATENESS:
        return max(by_place)
    by_job = np.maximum(alone - due, 0).tolist()
    weighted = sum(weight * late for weight, late in zip(weights.tolist(), by_job, strict=True))
    return weighted + int(weights.min()) * max(sum(by_place) - sum(by_job), 0)


def _lone_job_bound(problem: Problem) -> int:
    """No job ends before it could alone."""
    (release, due, weights), cost = problem.terms, 0
    ends = (
        release + problem.times.sum(axis=1) + problem.rule.data.get("min_wait", NO_GAPS).sum(axis=1)
    )
    for terms in np.column_stack([ends, due, weights]).tolist():
        cost = CHARGES[problem.objective.charge](cost, *terms)
    return cost


def _stage_bound(problem: Problem) -> int:
    """Each machine of a stage waits for its first job, and its last job has the rest to do."""
    rule, times, bound = problem.rule, problem.times, 0
    if isinstance(rule, Stages):
        counts, visited = rule.counts, (times > 0) | (not rule.flags & SKIPS)
    elif isinstance(rule, Factories):
        counts = (rule.count,) * times.shape[1]
        visited = np.broadcast_to(rule.columns[0][:, None] == 0, times.shape)
    else:
        return 0
    done = np.cumsum(times, axis=1)
    heads, tails = problem.terms.release[:, None] + done - times, done[:, -1:] - done
    for stage, count in enumerate(counts):
        visits = visited[:, stage]
        if used := min(count, int(visits.sum())):
            idle = (sum(sorted(ends[visits, stage].tolist())[:used]) for ends in (heads, tails))
            bound = max(bound, -(-(sum(idle) + sum(times[:, stage].tolist())) // used))
    return bound


def _assignment_bound(problem: Problem) -> int:
    """Each job of a no-wait shop gets a successor, though not all on one tour."""
    jobs = len(problem.times)
    if jobs > MOST_ASSIGNED_JOBS or problem.horizon * jobs >= 2**50:  # SciPy adds in float64.
        return 0
    from scipy.optimize import linear_sum_assignment

    gaps = gaps_between(problem).astype(float)
    np.fill_diagonal(gaps, np.inf)
    return int(gaps[linear_sum_assignment(gaps)].sum())


def least_setups(problem: Problem) -> np.ndarray:
    """The shortest that each job can need on each machine, unless it comes first."""
    setups, jobs = problem.setups, len(problem.times)
    if setups is None or jobs == 1:
        return np.zeros((1, 1), np.int64)
    if setups.ndim == 2:
        return setups
    return setups.min(axis=0, where=~np.eye(jobs, dtype=bool)[..., None], initial=problem.horizon)


def least_steps(problem: Problem) -> np.ndarray:
    """Before x after x machines: how much later a machine is free, at least, for one job more."""
    times, jobs = problem.times, np.arange(len(problem.times))
    setups = np.broadcast_to(problem.setups_between(jobs[:, None], jobs), (len(jobs), *times.shape))
    steps = setups + times
    if problem.rule.name == BLOCKING.name:  # It leaves only once the job before has left the next.
        steps[..., :-1] = np.maximum(steps[..., :-1], (setups + times[:, None])[..., 1:])
    return steps
