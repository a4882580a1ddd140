"""The provers of a batch of runs, and how much of the work they get."""

import math
import weakref

import numpy as np

from ..backends.protocol.trees import has_tree
from .base import Search, State
from .prover import Prover

# Up to here the best order is found at once, and all that is left to do is to prove it.
PROVABLE_JOBS = 22
# A proof is within reach if it should take this many nominal nanoseconds, or this many times the
# work so far.
SOON, PATIENCE = 2 * 10**10, 30
# Elsewhere a prover gets this share of its effort, which still raises the bound by much.
OUT_OF_REACH = 1 / 80


class Proofs:
    def __init__(self, search: Search, effort: float, insists: bool) -> None:
        """`effort` is for a generation. One that `insists` takes every proof to be within reach."""
        self._search = weakref.proxy(search)  # A cycle would hold on to its population.
        self.effort, self._insists = effort * has_tree(search.problem), insists
        self._provers = [Prover(search.colony) for _ in range(search.colony.runs)]

    def work(self, generation: int) -> None:
        """Raises the search's bounds, and may improve its best orders."""
        search, finds = self._search, {}
        for run in np.flatnonzero((search.costs > search.bounds) & (self.effort > 0)).tolist():
            prover, bound, best = (
                self._provers[run],
                int(search.bounds[run]),
                int(search.costs[run]),
            )
            share = 1 if self._is_within_reach(prover, best - bound, generation) else OUT_OF_REACH
            search.bounds[run], cost, order = prover.work(
                self.effort * share, bound, best, search.orders[run]
            )
            search.finished[run] = cost <= search.bounds[run]
            if cost < best:
                finds[run] = order, cost
        search.hand_in(finds)

    def _is_within_reach(self, prover: Prover, ticks: int, generation: int) -> bool:
        if self._insists or self._search.jobs <= PROVABLE_JOBS:
            return True
        affordable = max(SOON, PATIENCE * generation * self.effort) / prover.tree.node_effort
        return prover.probing.nodes_to_raise(ticks) < math.log(affordable)

    def export(self, states: list[State]) -> list[State]:
        return [
            state | prover.export() for state, prover in zip(states, self._provers, strict=True)
        ]

    def resume(self, states: list[State]) -> None:
        for state, prover in zip(states, self._provers, strict=True):
            prover.resume(state)
