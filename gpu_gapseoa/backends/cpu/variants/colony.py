"""The operators whose work depends on the objective and the constraint."""

from typing import Any

import numpy as np

from ....problem.problem import Problem
from ...heat_bath import NOISE
from ...protocol import (
    GROUP,
    TRIALS,
    Annealing,
    Chains,
    Exchanges,
    ForwardGuide,
    Population,
    Trials,
)
from ..beam import CpuBeam
from ..colony import CpuColony
from ..operators.anneal import Annealed
from ..recurrence import Line
from ..workers import Scratch, Workers, per_worker
from .anneal import WindowScratch, anneal
from .anneal_no_wait import Tour, anneal_no_wait
from .anneal_sums import anneal_sums
from .forward import ForwardScratch, branch_forward, expand_forward
from .neh import iterated_greedy, neh
from .trials import TrialScratch

WIDE_NOISE = NOISE.astype(np.uint32)


class ForwardBeam(CpuBeam):
    def __init__(self, line: Line, guide: ForwardGuide, scratch: Scratch, *shared: Any) -> None:
        super().__init__(len(line.table) - 1, ((line.rules[0],), np.int32, np.int64), *shared)
        self._line, self._guide, self._scratch = line[:], guide[:], scratch
        self._machines = line.rules[0]

    def expand(self, levels: np.ndarray, at: int, unplaced: int) -> None:
        args = self._line, self._guide, self.nodes[:], self.ranks, levels, at
        cost = 0.2 * (unplaced + GROUP) * (self._machines + 20)
        self.run(expand_forward, cost, args, self._scratch)

    def branch(self, unplaced: int) -> None:
        args = self._line, self.nodes[:], self.next[:], self.keys, unplaced
        self.run(branch_forward, 60 + 0.2 * unplaced + 3 * self._machines, args, self._scratch)


class VariantColony(CpuColony):
    def __init__(self, problem: Problem, seeds: list[int], workers: Workers) -> None:
        super().__init__(problem, seeds, workers)
        assert self.sweeper.line is not None
        self._line = line = self.sweeper.line
        self._for_windows: dict[int, Scratch] = {}
        self._for_trials = per_worker(lambda: TrialScratch.of(line))
        self._for_tours = per_worker(lambda: Tour.of(len(problem.times)))
        self._for_forward_beams = per_worker(lambda: ForwardScratch.of(line))

    def anneal(
        self,
        penguins: Population,
        records: Population,
        sums: Any,
        plan: Annealing,
        heat: np.ndarray,
    ) -> None:
        line, (jobs, machines) = self._line, self.problem.shape
        scratch = self._for_windows.setdefault(
            plan.window, per_worker(lambda: WindowScratch.of(line, plan.window))
        )
        items = self.runs * -(-penguins.size // GROUP)
        cost = 8.0 * plan.dives * (plan.places() + jobs) * machines
        self._run(
            anneal, items, cost, scratch, line[:], Annealed.of(penguins, records, sums), plan, heat
        )

    def anneal_sums(
        self, penguins: Population, records: Population, sums: Any, plan: Trials, heat: np.ndarray
    ) -> None:
        jobs, machines = self.problem.shape
        cost = 0.5 * plan.dives * plan.window * (jobs + 3 * TRIALS) * (machines + 8)
        items, colony = len(penguins.orders), Annealed.of(penguins, records, sums)
        self._run(anneal_sums, items, cost, self._for_trials, self._line[:], colony, plan, heat)

    def anneal_no_wait(
        self,
        penguins: Population,
        records: Population,
        sums: Any,
        plan: Exchanges,
        heat: np.ndarray,
    ) -> None:
        cost = plan.dives * plan.window * TRIALS * (12 if plan.linear else len(plan.gaps))
        items, colony = len(penguins.orders), Annealed.of(penguins, records, sums)
        objective = self.problem.terms, self.problem.objective.charge
        self._run(anneal_no_wait, items, cost, self._for_tours, objective, colony, plan, heat)

    def forward_beam(self, guide: ForwardGuide, capacity: int) -> ForwardBeam:
        shared = capacity, self.workers, lambda: self.poll()
        return ForwardBeam(self._line, guide, self._for_forward_beams, *shared)

    def neh(self, order: np.ndarray, placed: int, until: int) -> np.ndarray:
        order = order.astype(np.uint16)
        neh(self._line[:], *self._for_trials(0), order, placed, until)
        return order

    def iterated_greedy(
        self, chains: Chains, removed: int, thresholds: np.ndarray, insertions: int
    ) -> None:
        args = self._line[:], chains[:], *self.draws(), (removed, thresholds), insertions
        cost = insertions * self.problem.times.size * (len(self.problem.times) + 300) / 100
        self.workers.run(iterated_greedy, self.runs, cost, self.poll, args, self._for_trials)

    def _run(
        self,
        kernel: Any,
        items: int,
        cost: float,
        scratch: Scratch,
        shop: Any,
        colony: Annealed,
        plan: Any,
        heat: np.ndarray,
    ) -> None:
        args = shop, colony[:], *self.draws(), plan[:], heat.astype(np.int64), WIDE_NOISE
        if heat.any():
            self.workers.run(kernel, items, cost, self.poll, args, scratch)
