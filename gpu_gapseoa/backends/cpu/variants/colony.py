"""The operators whose work depends on the objective and the rule, for any problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ....problem.problem import Problem
from ...constants import GROUP, TRIALS
from ...heat_bath import NOISE
from ...protocol.annealing import Annealing, Trials
from ...protocol.beams import ForwardGuide
from ..beam import CpuBeam
from ..colony import CpuColony
from ..operators.anneal import Annealed
from ..operators.random import Random
from ..recurrence import Line
from ..workers import Scratch, Workers, per_worker
from . import insertions
from .anneal import WindowScratch, anneal
from .anneal_no_wait import Tour, anneal_no_wait
from .anneal_sums import anneal_sums
from .forward import ForwardScratch, branch_forward, expand_forward
from .trials import TrialScratch

WIDE_NOISE = NOISE.astype(np.uint32)


class ForwardBeam(CpuBeam):
    def __init__(self, line: Line, guide: ForwardGuide, scratch: Scratch, *shared: Any) -> None:
        super().__init__(len(line.table) - 1, ((line.shop[0],), np.int32, np.int64), *shared)
        self._line, self._guide, self._scratch = line[:], guide[:], scratch
        self._machines = line.shop[0]

    def expand(self, levels: np.ndarray, at: int, unplaced: int) -> None:
        args = self._line, self._guide, self.nodes[:], self.ranks, levels, at
        cost = 0.2 * (unplaced + GROUP) * (self._machines + 20)
        self.run(expand_forward, cost, args, self._scratch)

    def branch(self, unplaced: int) -> None:
        args = self._line, self.nodes[:], self.next[:], (self.keys, unplaced)
        self.run(branch_forward, 60 + 0.2 * unplaced + 3 * self._machines, args, self._scratch)


class GeneralAnnealer:
    """The kind of plan picks the kernel."""

    def __init__(self, problem: Problem, line: Line, workers: Workers) -> None:
        self._problem, self._line, self._workers = problem, line, workers
        self._scratch: dict[tuple[type, int], Scratch] = {}

    def anneal(self, colony: Annealed, random: Random, plan: Any, poll: Callable[[], None]) -> None:
        (orders, _, size), *_ = colony
        problem, line, (jobs, machines) = self._problem, self._line, self._problem.shape
        if isinstance(plan, Annealing):
            kernel, items = anneal, len(orders) // size * -(-size // GROUP)
            cost = 8.0 * (plan.places() + jobs) * machines
            memory: Any = partial(WindowScratch.of, line, plan.window)
        elif isinstance(plan, Trials):
            kernel, items = anneal_sums, len(orders)
            cost = 0.5 * plan.window * (jobs + 3 * TRIALS) * (machines + 8)
            memory = partial(TrialScratch.of, line)
        else:
            kernel, items = anneal_no_wait, len(orders)
            cost = plan.window * TRIALS * (12 if plan.linear else jobs)
            memory = partial(Tour.of, jobs)
        key, args = (type(plan), plan.window), (colony, random, plan[:])
        if key not in self._scratch:
            terms = np.column_stack(problem.terms), line.charge
            shop = terms if kernel is anneal_no_wait else line[:]
            self._scratch[key] = per_worker(lambda: (memory()[:], shop, WIDE_NOISE))
        self._workers.run(kernel, items, plan.rounds * cost, poll, args, self._scratch[key])


class VariantColony(CpuColony):
    def __init__(self, problem: Problem, seeds: list[int], workers: Workers) -> None:
        super().__init__(problem, seeds, workers)
        assert self.sweeper.line is not None
        line = self.sweeper.line
        self._line = for_beams = Line.of(problem.for_beams) if problem.rule.holds_jobs else line
        self.annealer, self.insertions = GeneralAnnealer(problem, line, workers), insertions
        self.insertion_cost = problem.times.size * (len(problem.times) + 300) / 100
        self.for_insertions = per_worker(lambda: (line[:], TrialScratch.of(line)[:]))
        self._for_forward_beams = per_worker(lambda: ForwardScratch.of(for_beams))

    def forward_beam(self, guide: ForwardGuide, capacity: int) -> ForwardBeam:
        shared = capacity, self.workers, lambda: self.poll()
        return ForwardBeam(self._line, guide, self._for_forward_beams, *shared)
