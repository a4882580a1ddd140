"""Iterated greedy with local search, as Ruiz and Stützle publish it (EJOR 177, 2007)."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..backends.heat_bath import exponential_quantiles
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Chains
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
    jobs = len(problem.times)
    return scanned_cells(problem, jobs) - scanned_cells(problem, jobs - 1) + 50


class IteratedGreedy(Search):
    PARAMETERS: ClassVar = {
        "removed": Parameter(4, 1, MAX_JOBS),
        "temperature": Parameter(0.4, 0, 1000),
        "insertions": Parameter(1, 1, 10**6),
    }

    def __init__(self, colony: Colony, problem: Problem, params: Mapping[str, Any]) -> None:
        super().__init__(colony, problem, params)
        self.neh = NehOrder(colony, problem)
        self.parts = [self.neh]
        self.removed = min(params["removed"], self.jobs)
        self.thresholds = thresholds(problem, params["temperature"])
        self.chains: Chains | None = None
        self._found = colony.population(1)

    @classmethod
    def settings(cls, given: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
        insertions = math.ceil(CELLS_PER_GENERATION / cells_of_an_insertion(problem))
        return super().settings({"insertions": insertions, **given}, problem)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def effort(cls, params: Mapping[str, Any], problem: Problem, generations: int) -> float:
        cells = generations * params["insertions"] * cells_of_an_insertion(problem)
        return 3 * (scanned_cells(problem, len(problem.times)) + cells)

    def start(self, initial: list[int] | None) -> None:
        if initial is not None:
            self.neh.order, self.neh.placed = np.array(initial), self.jobs
        self.offer(initial or self.neh.insert_more())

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

    def export(self) -> list[State]:
        states = super().export()
        for state, orders, numbers in zip(states, *self.chains or ((), ()), strict=False):
            state.update(chain_orders=orders.copy(), chain_numbers=numbers.copy())
        return states

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        if "chain_orders" in states[0]:
            stacked = (np.stack([s[f"chain_{field}"] for s in states]) for field in Chains._fields)
            self.chains = Chains(*stacked)
