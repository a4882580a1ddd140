"""Anneals the order and the machines of every stage, under any objective, setups and downtime."""

from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from ...problem.problem import Problem
from ...problem.rules.stages import Stages
from ..constants import LATEST, SKIPS, SPREAD, THRESHOLDS
from ..protocol.timetables import THRESHOLD_PARTS, Assignments
from .charge import charged
from .jit import helper, kernel, routine
from .lanes import Scalar, scalars
from .operators.insertions import move
from .operators.populations import copy
from .operators.random import Random, below, fork, stream_of
from .rules.pauses import spans_after, worked
from .target import own_array
from .workers import Workers, per_worker

ORDER, MACHINE = CURRENT, BEST = range(2)
# A job changes places with another or goes to its place: at one stage, or at that and all later.
SWAP_HERE, MOVE_HERE, SWAP_ON, MOVE_ON, KINDS = range(5)


class UnlikeShop(NamedTuple):
    """A problem on unlike machines."""

    times: np.ndarray  # jobs x machines of all stages, below 0 where one cannot do the job
    visits: np.ndarray  # stages x jobs
    table: np.ndarray  # the rule's
    setups: np.ndarray  # stages x (the job before, with the last for none; or one for all) x jobs
    terms: np.ndarray  # (release, due, weight) x jobs
    charge: int


def anneal_assignments(
    problem: Problem,
    state: Assignments,
    random: Random,
    thresholds: np.ndarray,
    moves: int,
    workers: Workers,
    poll: Callable[[], None],
) -> None:
    """`Colony.anneal_timetables`, with a thread for each run."""
    rule, (jobs, stages), setups = cast(Stages, problem.rule), problem.shape, problem.setups
    setups = np.zeros((jobs, stages), np.int64) if setups is None else setups
    setups = np.pad(setups, ((0, 1), (0, 0), (0, 0))) if setups.ndim == 3 else setups[None]
    visits = (problem.times.T > 0) | (not rule.flags & SKIPS)
    arrays = (
        rule.data["machine_times"],
        visits,
        rule.table,
        setups.transpose(2, 0, 1),
        problem.terms,
    )
    shop = UnlikeShop(*map(np.ascontiguousarray, arrays), problem.objective.charge)  # type: ignore[call-arg, arg-type]
    shapes = (2, stages, jobs), (2, stages + 1, jobs), (2, max(rule.counts))
    scratch = per_worker(lambda: tuple(own_array(*shape, dtype=np.int64) for shape in shapes))
    args = shop, state, random, thresholds, moves
    workers.run(anneal, len(state.costs), 5.0 * moves * visits.size, poll, args, scratch)


@routine
def judge(
    shop: UnlikeShop,
    choices: np.ndarray,
    ends: np.ndarray,
    machines: np.ndarray,
    first_stage: Scalar,
) -> tuple[Scalar, Scalar]:
    """The cost and the energy. ends[stage] has when each job arrives there, up to the first."""
    times, visits, table, setups, terms, charge = shop
    (stages, jobs), free, last = visits.shape, machines[0], machines[1]
    for stage in range(first_stage, stages):
        first, arrivals = table[stage], ends[stage]
        for machine in range(len(free)):
            free[machine], last[machine] = 0, setups.shape[1] - 1
        for job in choices[ORDER, stage]:
            end, machine = arrivals[job], choices[MACHINE, stage, job]
            if visits[stage, job]:
                spans = spans_after(scalars(table), stages + 1 + first + machine, free[machine])
                setup = setups[stage, last[machine], job]
                ready = worked(scalars(table), spans, free[machine], setup)
                end = worked(scalars(table), spans, max(ready, end), times[job, first + machine])
                free[machine], last[machine] = end, job * (setups.shape[1] > 1)
            ends[stage + 1, job] = end
    cost, total = np.int64(0), 0
    for job in range(jobs):
        cost = charged(charge, cost, ends[stages, job], terms[1, job], terms[2, job])
        total += ends[stages, job]
    # The makespan alone would say nothing of any job but the last.
    return cost, cost + SPREAD * total / jobs * (charge == LATEST)


@helper
def position_of(order: np.ndarray, job: Scalar) -> int:
    """In a stage's order."""
    position = 0
    while order[position] != job:
        position += 1
    return position


@routine
def change(shop: UnlikeShop, choices: np.ndarray, stage: Scalar, draws: np.uint64) -> None:
    """A random move. Half of them also take the job to another machine."""
    (stages, jobs), times, table = shop.visits.shape, shop.times, shop.table
    reach = 2 * (table[stage + 1] - table[stage])
    at, kind = below(draws, 1, jobs), below(draws, 2, KINDS)
    near = min(max(at + below(draws, 3, 2 * reach + 1) - reach, 0), jobs - 1)
    job, other = choices[ORDER, stage, at], choices[ORDER, stage, near]
    for own in range(stage, stages if kind >= SWAP_ON else stage + 1):
        order, machines, first = choices[ORDER, own], choices[MACHINE, own], table[own]
        at, near = position_of(order, job), position_of(order, other)
        ours, theirs = machines[job], machines[other]
        if kind in (MOVE_HERE, MOVE_ON):
            move(order, at, near)
            theirs = below(draws, 5 + own, table[own + 1] - first) if own == stage else ours
        else:
            order[at], order[near] = other, job
        if below(draws, 4, 2) and times[job, first + theirs] >= 0:
            machines[job] = theirs
            if kind in (SWAP_HERE, SWAP_ON) and times[other, first + ours] >= 0:
                machines[other] = ours


@helper
def copy_from(stage: Scalar, target: np.ndarray, source: np.ndarray) -> None:
    """The rows of that stage and all later ones."""
    for row in range(stage, len(source)):
        copy(target[row], source[row])


@kernel
def anneal(
    first: int,
    last: int,
    scratch: tuple[np.ndarray, np.ndarray, np.ndarray],
    shop: UnlikeShop,
    state: Assignments,
    random: Random,
    thresholds: np.ndarray,
    moves: int,
) -> None:
    """Items are runs."""
    (trial, both_ends, machines), stages = scratch, len(shop.visits)
    ends, tried_ends = both_ends[0], both_ends[1]
    for run in range(first, last):
        current, best = state.choices[run, CURRENT], state.choices[run, BEST]
        stream, energy, stage = stream_of(random, run, 1), 0.0, np.int64(0)
        copy(ends[0], shop.terms[0])
        for step in range(moves + 1):
            # The trial differs from the current one from the last move's stage on.
            for part in ORDER, MACHINE:
                copy_from(stage, trial[part], current[part])
            draws = fork(stream, step)
            stage = below(draws, 0, stages) if step else np.int64(0)
            if step:
                change(shop, trial, stage, draws)
            copy(tried_ends[stage], ends[stage])
            cost, tried = judge(shop, trial, tried_ends, machines, stage)
            threshold = thresholds[below(draws, -1, THRESHOLDS)]
            if step and (tried - energy) * THRESHOLD_PARTS > threshold:
                continue
            energy = tried
            copy_from(stage, ends, tried_ends)
            for part in ORDER, MACHINE:
                copy_from(stage, current[part], trial[part])
                copy_from(0 if cost < state.costs[run] else stages, best[part], current[part])
            state.costs[run] = min(state.costs[run], cost)
