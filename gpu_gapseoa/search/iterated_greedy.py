"""Iterated greedy with local search, as Ruiz and Stützle publish it (EJOR 177, 2007)."""

import math
from typing import ClassVar

import numpy as np
from typing_extensions import override

from ..backends.heat_bath import exponential_quantiles
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Chains
from ..dynamic import Keywords, Params
from ..problem.checks import MAX_JOBS
from ..problem.problem import Problem
from ..problem.timetable import cost_of
from .base import Search, State
from .beams.beam import few_seconds
from .neh import NehOrder, scanned_cells
from .parameters import Parameter

# A generation is about a millisecond of insertions.
CELLS_PER_GENERATION = 400_000


def thresholds(problem: Problem, temperature: float) -> np.ndarray:
    """The share of these that a loss does not exceed is exp(-loss / T)."""
    scale = temperature * problem.times.mean() / 10 * problem.terms.weights.mean()
    return np.minimum(scale * exponential_quantiles(), 2.0**62).astype(np.int64)


def cells_of_an_insertion(problem: Problem) -> float:
    """The work of finding one job's best place in a whole order."""
    jobs = len(problem.times)
    return scanned_cells(problem, jobs) - scanned_cells(problem, jobs - 1) + 50


class IteratedGreedy(Search):
    """`iterated-greedy`: one chain for each run, which starts from NEH."""

    PARAMETERS: ClassVar = {
        "removed": Parameter(4, 1, MAX_JOBS),
        "temperature": Parameter(0.4, 0, 1000),
        "insertions": Parameter(1, 1, 10**6),
    }

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        super().__init__(colony, problem, params)
        self.neh = NehOrder(colony, problem)
        self.parts = [self.neh]
        self.removed = min(params["removed"], self.jobs)
        self.thresholds = thresholds(problem, params["temperature"])
        self.chains: Chains | None = None
        self._found = colony.population(1)

    @classmethod
    @override
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        insertions = math.ceil(CELLS_PER_GENERATION / cells_of_an_insertion(problem))
        return super().settings({"insertions": insertions, **given}, problem)

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return few_seconds(shape)

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        cells = generations * params["insertions"] * cells_of_an_insertion(problem)
        return 3 * (scanned_cells(problem, len(problem.times)) + cells)

    @override
    def start(self, initial: list[int] | None) -> None:
        if initial is not None:
            self.neh.order, self.neh.placed = np.array(initial), self.jobs
        self.offer(initial or self.neh.insert_more())

    @override
    def step(self, generation: int) -> None:
        if not self.neh.is_built:
            return self.offer(self.neh.insert_more())
        colony = self.colony
        if self.chains is None:
            cost = cost_of(self.problem, self.neh.order)
            self.chains = Chains.at(self.neh.order, cost, self.removed, colony.runs)
        colony.iterated_greedy(
            self.chains, self.removed, self.thresholds, self.params["insertions"]
        )
        colony.write(self._found, self.chains.orders[:, 2:3], self.chains.numbers[:, 2:3])
        colony.adopt(self.best, self._found, self.best)

    @override
    def export(self) -> list[State]:
        states = super().export()
        for state, orders, numbers in zip(states, *self.chains or ((), ()), strict=False):
            state.update(chain_orders=orders.copy(), chain_numbers=numbers.copy())
        return states

    @override
    def resume(self, states: list[State]) -> None:
        super().resume(states)
        if "chain_orders" in states[0]:
            stacked = (np.stack([s[f"chain_{field}"] for s in states]) for field in Chains._fields)
            self.chains = Chains(*stacked)
