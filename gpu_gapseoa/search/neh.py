"""The constructive heuristic of Nawaz, Enscore and Ham (1983)."""

from bisect import bisect_right
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..backends.protocol import Colony
from ..problem.problem import Problem
from .base import Search, State

# Positions x machines scanned in one generation, so that a time limit can stop a huge shop.
CELLS_PER_GENERATION = 6_000_000


def starting_order(problem: Problem) -> np.ndarray:
    """The order in which jobs are inserted, by the rule that the literature has for the objective.

    Makespan: the longest first. Flow time: the shortest first (Framinan, Leisten and Ruiz-Usano,
    2002). Tardiness: the earliest due date first (Kim, 1993). Weights divide those two keys.
    """
    lengths, (release, due, weights) = problem.times.sum(axis=1), problem.terms.T
    if problem.is_makespan:
        return np.argsort(-lengths, kind="stable")
    keys = due if problem.objective.uses_due else release + lengths
    keys = np.divide(keys, weights, out=np.full(len(keys), np.inf), where=weights > 0)
    return np.lexsort((lengths, keys))


def scanned_cells(problem: Problem, placed: int) -> float:
    """To insert so many jobs. Only a plain problem uses tails; others try each place in full."""
    cells = placed * placed * problem.shape[1] / 2
    return cells if problem.is_plain else cells * (placed + 300) / 150


class Neh(Search):
    """Until it is finished, the jobs not yet inserted wait at the end, in their starting order."""

    ENDS_WITH_LAST_JOB = True

    def __init__(self, colony: Colony, problem: Problem, params: Mapping[str, Any]) -> None:
        super().__init__(colony, problem, params)
        self.order, self.placed = starting_order(problem), 0

    @classmethod
    def effort(cls, params: Mapping[str, Any], problem: Problem, generations: int) -> float:
        return 3 * scanned_cells(problem, len(problem.times))

    def start(self, initial: list[int] | None) -> None:
        if initial is not None:
            self.offer(initial)
        self.insert_more()

    def step(self, generation: int) -> None:
        self.insert_more()

    def insert_more(self) -> None:
        cells = partial(scanned_cells, self.problem)
        reach = bisect_right(
            range(self.jobs + 1), cells(self.placed) + CELLS_PER_GENERATION, key=cells
        )
        until = min(self.jobs, max(reach - 1, self.placed + 1))
        self.order, self.placed = self.colony.neh(self.order, self.placed, until), until
        self.offer(self.order)
        self._note_finish()

    def _note_finish(self) -> None:
        self.finished |= self.ENDS_WITH_LAST_JOB and self.placed == self.jobs

    def export(self) -> list[State]:
        own = {"neh_order": self.order, "neh_placed": np.array(self.placed)}
        return [state | own for state in super().export()]

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.order, self.placed = states[0]["neh_order"], int(states[0]["neh_placed"])
        self._note_finish()
