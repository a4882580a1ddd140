"""The default search's genetic algorithm."""

from functools import cached_property

import numpy as np

from ..backends.constants import NO_COST
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Batch
from ..problem.problem import Problem
from .broods import cross
from .course import Course
from .improver import Improver, improver_for
from .neh import NehOrder
from .parameters import chance
from .tuning.record import Tuning

TOURNAMENT = 2
# Orders from the beams replace some children. In a larger population than this, each replaces
# several, so that they keep their share of it.
MOST_SHARES = 128


class Breeding:
    """`penguins` are the parents of the next generation."""

    def __init__(self, colony: Colony, problem: Problem, tuning: Tuning, neh: NehOrder) -> None:
        self._colony, self._problem, self._tuning, self._neh = colony, problem, tuning, neh
        self.penguins = colony.population(1)

    @cached_property
    def _improver(self) -> Improver:
        return improver_for(self._colony, self._problem, self._tuning, self._neh.order)

    def scatter(self, course: Course) -> None:
        """Half start at random, and half from NEH, which wins where the cycle is short."""
        colony, starts = self._colony, self._colony.population(2)
        self.penguins = colony.population(course.parents(0))
        colony.initialise(self.penguins)
        colony.evaluate(self.penguins)
        costs = np.tile([0, NO_COST], (colony.runs, 1))
        colony.write(starts, np.tile(self._neh.order, (colony.runs, 2, 1)), costs)
        colony.adopt(self.penguins, starts, rivals=self.penguins)
        colony.evaluate(self.penguins)

    def breed(
        self,
        course: Course,
        progress: float,
        starts: np.ndarray,
        starting: np.ndarray,
        arrivals: dict[int, np.ndarray],
    ) -> Batch:
        """One generation, at this `progress` of a cycle. Gives the children.

        A run keeps its penguins until the progress has passed its start. For the runs that are
        `starting` now, `arrivals` may take the place of some children.
        """
        colony, improver, breeding = self._colony, self._improver, progress > starts
        # A run that does not breed yet must still count its operator calls as it would beside one
        # that does, or its random numbers would depend on the batch. One child is enough for that.
        size, tries = improver.children(course, progress), self._tuning.brood
        size, tries = (size, tries) if breeding.any() else (1, 1)
        mothers, fathers, children, annealed = (colony.population(size) for _ in range(4))
        survivors = colony.population(min(course.parents(progress), self.penguins.size))

        colony.select(mothers, self.penguins, TOURNAMENT)
        colony.select(fathers, self.penguins, TOURNAMENT)
        cross(
            colony,
            children,
            (mothers, fathers),
            chance(self._tuning.crossover),
            tries,
            improver.unit,
        )
        if rebuilt := min(self._tuning.rebuilt, len(self._problem.times)):
            colony.initialise(turns := colony.population(size))
            colony.reinsert(children, turns, rebuilt)
        self._take_in(children, arrivals)
        rounds = [(course.temperatures(progress, starts), breeding)]
        if (settling := course.first_temperatures(colony.runs)).size:
            rounds.insert(0, (settling, starting))
        improver.improve(children, annealed, rounds, progress)
        colony.survivors(survivors, annealed, self.penguins, course.spacing(progress, starts))
        self.penguins = survivors
        return annealed

    def _take_in(self, children: Batch, arrivals: dict[int, np.ndarray]) -> None:
        """Each takes the place of one share of the children, and together of at most half."""
        if not arrivals:
            return
        colony, shares = self._colony, min(children.size, MOST_SHARES)
        orders = np.zeros((colony.runs, shares, len(self._problem.times)), np.uint16)
        costs, newcomers = np.full(orders.shape[:2], NO_COST), colony.population(shares)
        for run, found in arrivals.items():
            found = found[: -(-shares // 2)]
            orders[run, : len(found)], costs[run, : len(found)] = found, -1
        colony.write(newcomers, orders, costs)
        colony.adopt(children, newcomers, rivals=self.penguins)
