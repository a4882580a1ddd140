"""Fills in a front between its ends: each chain anneals a weighted sum of the objectives."""

import os
import random

import numpy as np

from ...backends.constants import FULL_HEAT, NO_COST, OBJECTIVES
from ...backends.heat_bath import UNIT
from ...backends.protocol.colony import Colony
from ...backends.protocol.fronts import Weighing
from ...problem.problem import Problem
from ..annealing.heat import heat_along, spread
from ..annealing.rounds import SumRound
from ..archive import Archive

K = lambda n, d: float(os.environ.get(n, d))


class FrontChains:
    """In each cycle a chain draws new weights, and cools from the best point for them."""

    def __init__(self, colony: Colony, joint: Problem, count: int, rounds: int) -> None:
        self._colony, self._joint, self._rounds = colony, joint, rounds
        self._round = SumRound(joint)
        self._objectives = 1 + len(joint.others)
        self._orders = np.zeros((count, len(joint.times)), np.uint16)
        self._weights = np.zeros((count, OBJECTIVES), np.float32)
        self._heats = np.zeros((len(joint.times), OBJECTIVES), np.float32)
        self._warmths = np.ones(count)
        self._steps = self._start = self._length = 0

    def costs_of(self, orders: np.ndarray) -> np.ndarray:
        """Orders x objectives."""
        nothing = np.zeros((len(orders), OBJECTIVES), np.float32)
        known = np.zeros((0, OBJECTIVES), np.int64)
        plan = Weighing(0, 1, self._round.moves, self._heats, nothing, nothing, known)
        finds = self._colony.anneal_front(np.array(orders, np.uint16), plan)
        return finds.costs[:, 0, : self._objectives]

    def step(self, archive: Archive) -> tuple[np.ndarray, np.ndarray]:
        """One generation. Gives the costs and the orders that the archive may lack."""
        if self._steps == self._start + self._length:
            self._start = self._steps
            self._length = int(K("L0", 1) + self._steps * K("GROW", 0.05))
            self._restart(archive)
        done = (self._steps - self._start) * self._rounds + np.arange(self._rounds)
        done = done / max(self._length * self._rounds - 1, 1)
        temperatures = (K("HOT", 0.1) + (K("COLD", 0.03) - K("HOT", 0.1)) * done) / UNIT
        plan = Weighing(
            self._rounds,
            self._round.window,
            self._round.moves,
            self._heats,
            self._weights,
            np.outer(self._warmths, temperatures).astype(np.float32),
            np.pad(archive.costs, ((0, 0), (0, OBJECTIVES - self._objectives))),
        )
        finds = self._colony.anneal_front(self._orders, plan)
        self._steps += 1
        is_found = finds.costs[..., 0] < NO_COST
        return finds.costs[is_found][:, : self._objectives], finds.orders[is_found]

    def _restart(self, archive: Archive) -> None:
        generator = random.Random(self._colony.seeds[0] << 64 | self._steps)
        self._warm(archive)
        costs = archive.costs - archive.costs.min(axis=0)
        ranges = np.maximum(costs.max(axis=0), self._heats.max(axis=0)[: self._objectives])
        for chain in range(len(self._orders)):
            draws = np.array([generator.random() for _ in ranges])
            weights = (0.01 + draws) ** K("POW", 1)
            scaled = costs / ranges * weights
            best = (scaled.max(axis=1) * K("CHEB", 0) + scaled.sum(axis=1)).argmin()
            if generator.random() < K("RAND", 0):
                best = int(generator.random() * len(costs))
            self._orders[chain] = archive.orders[best]
            self._weights[chain, : self._objectives] = weights / ranges
            self._warmths[chain] = K("VARY", 1) ** (2 * generator.random() - 1)

    def _warm(self, archive: Archive) -> None:
        """Each objective's heat along an order from the middle of the front."""
        whole, guide = self._joint.whole, archive.orders[len(archive.orders) // 2]
        for at, problem in enumerate([whole, *whole.others]):
            shares, weight = heat_along(problem, guide)
            self._heats[:, at] = shares / FULL_HEAT * weight * spread(problem) * K(f"H{at}", 1)
