"""The problem that is left of a shop that is under way.

It has the shop's jobs, less what is done of them, and then some stand-ins. These come
first in any order, and bring the machines to the state that they are in. So every objective and
both backends serve a line that is under way, and know nothing of it.
"""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .checks import MAX_SETUPS
from .dispatch import worked
from .fields import Downtime
from .objectives import LATEST
from .past import GONE, Past
from .problem import Problem
from .rules.base import ENDLESS
from .rules.buffers import UNLIMITED
from .rules.waits import Waits


class Remainder(NamedTuple):
    """The problem before its rule of stages, and what that rule needs."""

    problem: Problem
    skips: bool
    down: Downtime | None
    machine_times: np.ndarray | None
    # How many jobs stand before the stand-ins.
    lead: int = 0
    # For a job and a stage, after which job the setup that has begun still counts.
    set_up_after: Mapping[tuple[int, int], int] = MappingProxyType({})


def can_skip(problem: Problem, skips: bool) -> bool:
    """Whether work that is done may be skipped. If not, it is passed through in no time."""
    return problem.rule.name == UNLIMITED.name and (skips or bool(problem.times.all()))


def remainder(whole: Remainder, counts: tuple[int, ...], past: Past) -> Remainder:
    """Jobs that have begun must keep their places. If they cannot skip, they must come first."""
    problem, now = whole.problem, past.now
    (jobs, stages), skips = problem.shape, can_skip(problem, whole.skips)
    is_parallel = max(counts) > 1 and not past.factories
    if not skips and (whole.down or is_parallel):
        cause = "jobs that queue for a time of 0"
        raise InputError(f"A line with {cause} cannot be planned again. Would --zeros skip do?")
    extra = sum(counts) if skips else max(counts)
    if (rule := problem.rule.with_rows(extra)) is None:
        raise InputError(f"A line with {problem.rule.label} cannot be planned again.")
    machines = [(stage, one) for stage, count in enumerate(counts) for one in range(count)]
    free, down = dict.fromkeys(machines, now), whole.down or {}
    times = problem.times.astype(float)
    to_do = times > 0 if skips else np.ones(times.shape, bool)
    release = np.where(
        to_do.any(axis=1), np.maximum(problem.terms.release, now), problem.terms.release
    )
    release, ends = release.astype(float), np.zeros(jobs)
    for job, stage, machine, *_, end, left in past.begun:
        times[job, stage], to_do[job, stage], release[job] = left * (not skips), end is None, now
        ends[job] = max(ends[job], end or 0)
        if end is None and skips:
            free[stage, machine] = worked(down.get((stage, machine), ()), now, left)[1]
            ends[job] = free[stage, machine]
    is_done = ~to_do.any(axis=1) & np.isin(range(jobs), [one.job for one in past.begun])
    if not to_do.any():
        raise InputError("By then every job is done, so nothing is left to plan.")
    release = np.where(is_done, ends, np.maximum(release, ends))
    stand_ins = np.zeros((extra, stages))
    for at, (stage, machine) in enumerate(machines if skips else ()):
        stand_ins[at, stage] = free[stage, machine]
    setups, set_up_after = _setups(problem, machines, past, skips, is_done)
    due = problem.terms.release if problem.due is None else problem.due
    problem = replace(
        problem,
        rule=_without_past_waits(rule, past) if isinstance(rule, Waits) else rule,
        times=np.vstack([times, stand_ins]),
        setups=setups,
        release=np.append(release, [0 if skips else now] * extra),
        due=None if problem.objective.charge == LATEST else np.append(due, [np.inf] * extra),
        weights=None if problem.weights is None else np.append(problem.weights, [0] * extra),
    )
    later = {
        machine: [(max(start, free[machine]), end) for start, end in spans if end > free[machine]]
        for machine, spans in down.items()
    }
    lead = 0 if skips else int(is_done.sum())
    unlike = whole.machine_times
    if unlike is not None:  # Each stand-in can take its own machine alone.
        stage_of = np.repeat(np.arange(stages), counts)
        own = np.where(np.eye(extra, dtype=bool) | (stage_of[:, None] != stage_of), 0, np.inf)
        unlike = np.vstack([np.where(to_do[:, stage_of], unlike, 0), own + stand_ins[:, stage_of]])
    down_later = later if any(later.values()) else None
    return Remainder(problem, skips, down_later, unlike, lead, set_up_after)


def _without_past_waits(rule: Waits, past: Past) -> Waits:
    """What has begun cannot be put off, and a wait that has begun is shorter by what has passed."""
    least, most = (rule.data[name].astype(float) for name in rule.reads)
    for job, stage, *_ in past.begun:
        least[job, :stage], most[job, : stage + 1] = 0, ENDLESS
    for job, stage, *_, end, _ in past.begun:
        if end is not None and stage < least.shape[1]:
            least[job, stage] = max(round(end + least[job, stage] - past.now, 12), 0)
    return replace(rule, data={"min_wait": least, "max_wait": most})


def _setups(
    problem: Problem, machines: list[tuple[int, int]], past: Past, skips: bool, is_done: np.ndarray
) -> tuple[np.ndarray | None, dict[tuple[int, int], int]]:
    """A stand-in is followed as the last job of its machine would be."""
    if (given := problem.setups) is None:
        return None, {}
    (jobs, stages), extra = (
        problem.shape,
        len(machines) if skips else 1 + max(one for _, one in machines),
    )
    last = {one[1:3]: one.job for one in past.operations if one.start is not None}
    last |= {one[1:3]: GONE for one in past.operations if one.start is None and one.job == GONE}
    waiting = [one for one in past.operations if one.start is None and one.job != GONE]
    if given.ndim == 2 and not (waiting and (jobs + extra) ** 2 * stages <= MAX_SETUPS):
        setups, waiting = np.pad(given.astype(float), ((0, extra), (0, 0))), []
    else:
        setups = np.zeros((jobs + extra, jobs + extra, stages))
        setups[: jobs + extra * (given.ndim == 2), :jobs] = given
    stand_in = {
        machine: jobs + (at if skips else machine[1]) for at, machine in enumerate(machines)
    }
    for (stage, machine), job in last.items() if given.ndim == 3 else ():
        own = past.after_gone[stage] if job == GONE else given[job, :, stage]
        setups[stand_in[stage, machine], :jobs, stage] = own
    after = {}
    for job, stage, machine, *_, left in waiting:
        before = last.get((stage, machine), GONE)
        is_passing = not skips and before != GONE and not is_done[before]
        after[job, stage] = before if is_passing else stand_in[stage, machine]
        if given.ndim == 3:  # Another job may find the machine changed over for this one.
            row = setups[after[job, stage], :jobs, stage]
            row[:] = np.maximum(given[job, :, stage], row)
        setups[after[job, stage], job, stage] = left
    for job, stage, *_ in past.begun:
        setups[..., job, stage] = 0
    return setups, after
