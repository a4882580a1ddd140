"""The provers of a batch of runs, and how much of the work they get."""

import math
import weakref
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from typing_extensions import override

from ..backends.protocol.trees import has_tree
from .base import Part, Search, State
from .prover import Prover

# Up to here the best order is found at once, and all that is left to do is to prove it.
PROVABLE_JOBS = 22
# A proof is within reach if it should take this many nominal nanoseconds, or this many times the
# work so far.
SOON, PATIENCE = 2 * 10**10, 3
# That guess is rough. So past a head start, a prover has on average at most this share of its
# effort, and less in a run shorter than SOON, whose order would suffer most.
HEAD_START, MOST_SHARE = 3 * 10**7, 1 / 24
# Elsewhere a prover gets this share of its effort, which still raises the bound by much.
OUT_OF_REACH = 1 / 200


class Proofs(Part):
    """It raises a search's bounds, and ends a run whose best order is proved."""

    def __init__(self, search: Search, effort: float, insists: bool) -> None:
        """`effort` is for a generation. One that `insists` takes every proof to be within reach."""
        self._search = weakref.proxy(search)  # A cycle would hold on to its population.
        self.effort, self._insists = effort * has_tree(search.problem), insists
        self._offered = 0.0
        self._provers = [Prover(search.colony) for _ in range(search.colony.runs)]

    @contextmanager
    def beside(self, length: float = 1) -> Iterator[None]:
        """Proves while a device does the block, from the best orders that there were before it.

        `length` is that of this generation, as a multiple of the one that `effort` is for.
        Afterwards it raises the search's bounds, and may improve its best orders.
        """
        search, finds = self._search, {}
        costs, bounds, orders = search.costs.copy(), search.bounds.copy(), search.orders.copy()
        runs = np.flatnonzero((costs > bounds) & (self.effort > 0))

        offer = length * self.effort
        self._offered += offer

        def prove() -> None:
            for run in runs.tolist():
                prover, best, bound = self._provers[run], int(costs[run]), int(bounds[run])
                effort = self._effort_for(prover, best - bound, offer)
                bounds[run], cost, order = prover.work(effort, bound, best, orders[run])
                if cost < best:
                    finds[run] = order, cost

        with search.colony.meanwhile(prove):
            yield
        search.hand_in(finds)
        np.maximum(search.bounds, bounds, out=search.bounds)
        search.finished[runs] = (search.costs <= search.bounds)[runs]

    def _effort_for(self, prover: Prover, ticks: int, offer: float) -> float:
        if self._insists or self._search.jobs <= PROVABLE_JOBS:
            return offer
        least, offered = OUT_OF_REACH * offer, self._offered
        affordable = max(SOON, PATIENCE * offered) / prover.tree.node_effort
        if prover.probing.nodes_to_raise(ticks) >= math.log(affordable):
            return least
        allowed = HEAD_START + MOST_SHARE * min(offered / SOON, 1) * offered
        return min(max(allowed - prover.probing.spent, least), offer)

    @override
    def export(self, run: int) -> State:
        return self._provers[run].export() | {"proving_offered": np.array(self._offered)}

    @override
    def resume(self, states: list[State]) -> None:
        self._offered = float(states[0].get("proving_offered", 0))
        for state, prover in zip(states, self._provers, strict=True):
            prover.resume(state)
