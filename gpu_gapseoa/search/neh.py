"""The constructive heuristic of Nawaz, Enscore and Ham (1983)."""

from bisect import bisect_right
from functools import partial

import numpy as np
from typing_extensions import override

from ..backends.protocol.colony import Colony
from ..dynamic import Params
from ..problem.fast_paths import TAILLARD
from ..problem.problem import Problem
from .base import Part, Search, State

# Positions x machines scanned in one generation, so that a time limit can stop a huge shop.
CELLS_PER_GENERATION = 6_000_000


def starting_order(problem: Problem) -> np.ndarray:
    """The order in which jobs are inserted, by the rule that the literature has for the objective.

    Makespan: the longest first. Flow time: the shortest first (Framinan, Leisten and Ruiz-Usano,
    2002). Tardiness: the earliest due date first (Kim, 1993). Weights divide those two keys.
    Dividers go first, so that each job finds all factories open.
    """
    lengths, (release, due, weights) = problem.times.sum(axis=1), problem.terms
    is_a_job = np.arange(len(lengths)) < getattr(problem.rule, "first_divider", len(lengths))
    if problem.is_makespan:
        return np.lexsort((-lengths, is_a_job))
    keys = due if problem.objective.uses_due else release + lengths
    keys = np.divide(keys, weights, out=np.full(len(keys), np.inf), where=weights > 0)
    return np.lexsort((lengths, keys, is_a_job))


def scanned_cells(problem: Problem, placed: int) -> float:
    """To insert so many jobs. The general path tries each place in full."""
    cells = placed * placed * problem.shape[1] / 2
    return cells if TAILLARD.serves(problem) else cells * (placed + 300) / 150


class NehOrder(Part):
    """Built over several generations. Jobs not yet inserted wait at the end, in starting order."""

    def __init__(self, colony: Colony, problem: Problem) -> None:
        self._colony, self.problem, self.cells = colony, problem, partial(scanned_cells, problem)
        self.order, self.placed = starting_order(problem), 0

    @property
    def is_built(self) -> bool:
        """Whether every job has its place."""
        return self.placed == len(self.order)

    def insert_more(self) -> np.ndarray:
        """A generation's worth of jobs. Gives the order so far, with the rest behind."""
        counts, most = range(len(self.order) + 1), self.cells(self.placed) + CELLS_PER_GENERATION
        reach = bisect_right(counts, most, key=self.cells)
        until = min(len(self.order), max(reach - 1, self.placed + 1))
        self.order, self.placed = self._colony.neh(self.order, self.placed, until), until
        return self.order

    @override
    def export(self, run: int) -> State:
        return {"neh_order": self.order, "neh_placed": np.array(self.placed)}

    @override
    def resume(self, states: list[State]) -> None:
        self.order, self.placed = states[0]["neh_order"], int(states[0]["neh_placed"])


class Neh(Search):
    """`neh`: it ends once the order is built."""

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        super().__init__(colony, problem, params)
        self.neh = NehOrder(colony, problem)
        self.parts = [self.neh]

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        return 3 * scanned_cells(problem, len(problem.times))

    @override
    def start(self, initial: list[int] | None) -> None:
        self.offer(initial)
        self.step(0)

    @override
    def step(self, generation: int) -> None:
        self.offer(self.neh.insert_more())
        self.finished |= self.neh.is_built

    @override
    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.finished |= self.neh.is_built
