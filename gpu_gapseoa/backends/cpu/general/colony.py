"""The operators whose work depends on the objective and the rule, for any problem."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from typing_extensions import override

from ....problem.fast_paths import TAILLARD_ANNEALING
from ....problem.problem import Problem
from ...constants import GROUP, TRIALS
from ...heat_bath import NOISE
from ...protocol.annealing import Annealing, Moves, Transfers, Trials
from ...protocol.beams import ForwardGuide
from ...protocol.colony import Backend
from ...protocol.fronts import Finds, Weighing
from ..beam import BeamRoom, CpuBeam
from ..colony import CpuColony
from ..line import Line, with_others
from ..operators.anneal import Annealed
from ..operators.random import Random
from ..recurrence import line_of
from ..workers import Kernel, Scratch, Workers, per_worker
from . import insertions, reinsertions
from .anneal import WindowScratch, anneal
from .anneal_factories import FactoryScratch, anneal_factories
from .anneal_front import anneal_front
from .anneal_no_wait import Tour, TourShop, anneal_no_wait
from .anneal_sums import anneal_sums
from .forward import ForwardScratch, branch_forward, expand_forward
from .trials import TrialScratch

WIDE_NOISE = NOISE.astype(np.uint32)


class ForwardBeam(CpuBeam):
    """It grows at the front only."""

    def __init__(self, line: Line, guide: ForwardGuide, scratch: Scratch, room: BeamRoom) -> None:
        super().__init__(len(line.table) - 1, ((line.machines,), np.int32, np.int64), room)
        self._line, self._guide, self._scratch = line[:], guide[:], scratch
        self._machines = line.machines

    @override
    def expand(self, levels: np.ndarray, at: int, unplaced: int) -> None:
        args = self._line, self._guide, self.nodes[:], self.ranks, levels, at
        cost = 0.2 * (unplaced + GROUP) * (self._machines + 20)
        self.run(expand_forward, cost, args, self._scratch)

    @override
    def branch(self, unplaced: int) -> None:
        args = self._line, self.nodes[:], self.next[:], self.keys, unplaced
        self.run(branch_forward, 60 + 0.2 * unplaced + 3 * self._machines, args, self._scratch)


class GeneralAnnealer:
    """The kind of plan picks the kernel."""

    def __init__(self, problem: Problem, line: Line, workers: Workers) -> None:
        self._problem, self._line, self._workers = problem, line, workers
        self._terms = np.column_stack(problem.terms)
        self._scratch: dict[tuple[type, int], Scratch] = {}

    def anneal(
        self, colony: Annealed, random: Random, plan: Moves, poll: Callable[[], None]
    ) -> None:
        """Memory is kept for each kind of plan and each window."""
        size, orders, _ = colony.penguins
        line, (jobs, machines) = self._line, self._problem.shape
        kernel: Kernel
        memory: Callable[[], object]
        items, args = len(orders), [WIDE_NOISE, colony, random, plan]
        if isinstance(plan, Annealing):
            kernel, memory = anneal, partial(WindowScratch.of, line, plan.window)
            items, cost = items // size * -(-size // GROUP), 8.0 * (plan.places() + jobs) * machines
        elif isinstance(plan, Trials):
            kernel, memory = anneal_sums, partial(TrialScratch.of, line)
            cost = 0.5 * plan.window * (jobs + 3 * TRIALS) * (machines + 8)
        elif isinstance(plan, Transfers):
            kernel = anneal_factories
            memory = partial(FactoryScratch.of, self._problem.times, plan.factories)
            cost = 4.0 * plan.window * (jobs / plan.factories + 8) * (machines + 4)
        else:
            kernel, memory = anneal_no_wait, partial(Tour.of, jobs)
            cost = plan.window * TRIALS * (12 if plan.linear else jobs)
            args.insert(0, TourShop(plan.gaps, plan.earliest, self._terms, line.charge))
        scratch = self._scratch.setdefault((type(plan), plan.window), per_worker(memory))
        self._workers.run(kernel, items, plan.rounds * cost, poll, tuple(args), scratch)


class GeneralColony(CpuColony):
    """With the kernels of the general path."""

    def __init__(
        self, problem: Problem, seeds: list[int], backend: Backend, workers: Workers
    ) -> None:
        super().__init__(problem, seeds, backend, workers)
        assert self.sweeper.line is not None
        line = self.sweeper.line
        self._line = for_beams = line if problem.has_plain_state else line_of(problem.for_beams)
        if not TAILLARD_ANNEALING.serves(problem):
            self.annealer = GeneralAnnealer(problem, line, workers).anneal
        self.insertions = insertions
        self.insertion_cost = problem.times.size * (len(problem.times) + 300) / 100
        self.for_insertions = per_worker(lambda: TrialScratch.of(line))
        self.reinsertions, self.reinsertion_lanes = reinsertions, 1
        self.for_reinsertions = self.for_insertions
        self._for_forward_beams = per_worker(lambda: ForwardScratch.of(for_beams)[:])

    @override
    def forward_beam(self, guide: ForwardGuide, capacity: int) -> ForwardBeam:
        return ForwardBeam(self._line, guide, self._for_forward_beams, self.room_for(capacity))

    @override
    def anneal_front(self, chains: np.ndarray, plan: Weighing) -> Finds:
        finds, (jobs, machines) = Finds.empty(*chains.shape), self.problem.shape
        cost = 0.5 * (plan.rounds * plan.window + 1) * (jobs + 3 * TRIALS) * (machines + 12)
        args = WIDE_NOISE, chains, finds, self.draws(), plan
        self.workers.run(anneal_front, len(chains), cost, self.poll, args, self._for_fronts)
        return finds

    @cached_property
    def _for_fronts(self) -> Scratch:
        line = with_others(line_of(self.problem), self.problem.whole)
        return per_worker(lambda: TrialScratch.of(line))
