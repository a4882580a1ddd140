"""Fills in a front between its ends: each chain anneals a weighted sum of the objectives."""

import random
from functools import cached_property

import numpy as np

from ...backends.constants import FULL_HEAT, MOST_OBJECTIVES, NO_COST
from ...backends.heat_bath import UNIT
from ...backends.protocol.colony import Colony
from ...backends.protocol.fronts import Weighing
from ...problem.problem import FREE, Problem
from ..annealing.heat import heat_along, spread
from ..annealing.rounds import SumRound
from ..archive import Archive
from ..parameters import chance

# The temperatures of a chain's first and last round: low, since it starts from good orders.
HOT, COLD = 0.06, 0.02
CROSSOVER_RATE = 0.8
# One chain in so many works on the front's first point, and more do if that is a planner's least
# late plan. Such a chain gives the first objective a far larger weight, which is left out of its
# temperature.
ONE_IN, ONE_IN_WITH_DUE_DATES, FAVOUR = 4, 2, 8


class FrontChains:
    """In a generation each chain draws weights, and cools from a child of two points of the front.

    Its mother is the best point for those weights, or as often any point. A chain that starts far
    from where its weights lead crosses much of the front, and fills the gaps in it.
    """

    def __init__(self, colony: Colony, joint: Problem, count: int, rounds: int) -> None:
        self.colony, self._joint, self._count = colony, joint, count
        self._round, self._objectives = SumRound(joint), 1 + len(joint.others)
        self._temperatures = np.linspace(COLD, HOT, rounds)[::-1] / UNIT

    def costs_of(self, orders: np.ndarray) -> np.ndarray:
        """Orders x objectives."""
        nothing = np.zeros((len(orders), MOST_OBJECTIVES), np.float32)
        known = np.zeros((0, MOST_OBJECTIVES), np.int64)
        plan = Weighing(0, 1, self._round.moves, nothing, nothing, nothing, known)
        finds = self.colony.anneal_front(np.array(orders, np.uint16), plan)
        return finds.costs[:, 0, : self._objectives]

    def step(self, archive: Archive) -> tuple[np.ndarray, np.ndarray]:
        """One generation. Gives the costs and the orders that the archive may lack."""
        # NumPy does not promise to keep its generators' numbers.
        generator = random.Random(self.colony.seeds[0] << 64 | self.colony.calls)
        draws = np.array([generator.random() for _ in range(self._count * (3 + self._objectives))])
        is_any, *picks = (draws := draws.reshape(-1, self._count))[:3]
        heats, costs = self._heats(archive), archive.costs - archive.costs[0]
        weights = (0.01 + draws[3:].T) / np.maximum(np.ptp(costs, axis=0), heats.max(axis=0))
        mothers, fathers = (np.array(picks) * len(costs)).astype(int)
        sums = sum(np.outer(one, own) for one, own in zip(weights.T, costs.T, strict=True))
        mothers = np.where(is_any < 0.5, mothers, np.argmin(sums, axis=1))
        firsts = slice(0, None, ONE_IN_WITH_DUE_DATES if self._joint.objective.uses_due else ONE_IN)
        mothers[firsts] = 0
        weights[firsts, 0] *= FAVOUR
        warmth, by_objective = np.ones(self._count), weights[firsts] * heats.mean(axis=0)
        warmth[firsts] = 1 - by_objective[:, 0] / by_objective.sum(axis=1)
        plan = Weighing(
            len(self._temperatures),
            self._round.window,
            self._round.moves,
            _padded(heats, np.float32),
            _padded(weights, np.float32),
            np.outer(warmth, self._temperatures).astype(np.float32),
            _padded(archive.costs, np.int64),
        )
        finds = self.colony.anneal_front(self._children(archive.orders, mothers, fathers), plan)
        is_found = finds.costs[..., 0] < NO_COST
        return finds.costs[is_found][:, : self._objectives], finds.orders[is_found]

    def _children(self, orders: np.ndarray, *parents: np.ndarray) -> np.ndarray:
        colony = self.colony
        mothers, fathers, children = (colony.population(self._count) for _ in range(3))
        for batch, rows in zip((mothers, fathers), parents, strict=True):
            colony.write(batch, orders[rows], np.zeros(self._count))
        colony.cross_ends(children, mothers, fathers, chance(CROSSOVER_RATE))
        return np.ascontiguousarray(colony.read_orders(children)[0])

    def _heats(self, archive: Archive) -> np.ndarray:
        """Positions x objectives: the ticks of a temperature of 1, in the middle of the front."""
        whole, guide = self._joint.whole, archive.orders[len(archive.orders) // 2]
        if fixed := self._joint.fixed:
            guide = fixed.with_free(guide)
        along = (heat_along(problem, guide) for problem in (whole, *whole.others))
        heats = np.column_stack([shares / FULL_HEAT * weight for shares, weight in along])
        return (heats[fixed.places == FREE] if fixed else heats) * self._spreads

    @cached_property
    def _spreads(self) -> np.ndarray:
        whole = self._joint.whole
        return np.array([spread(problem) or 1 for problem in (whole, *whole.others)])


def _padded(columns: np.ndarray, dtype: type) -> np.ndarray:
    padded: np.ndarray = np.zeros((len(columns), MOST_OBJECTIVES), dtype)
    padded[:, : columns.shape[1]] = columns
    return padded
