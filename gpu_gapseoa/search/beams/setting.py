"""A problem as beams see it, and how wide they may be on it."""

import random
from abc import ABC, abstractmethod
from typing import ClassVar, TypeVar

import numpy as np

from ...backends.protocol.beams import LEVEL_EFFORT, Beam
from ...backends.protocol.colony import Colony
from ...dynamic import Array, Handle
from ...problem.problem import Problem
from ..neh import starting_order


def node_bytes(jobs: int, machines: int) -> int:
    """Two generations of nodes, the children's ranks, and the lists for choosing among them."""
    return 2 * (2 * jobs + 16 * machines + 8) + 4 * jobs + 48


# A row of the table of styles of either kind of beam.
BeamStyle = Handle
Counts = TypeVar("Counts", int, np.ndarray)


class BeamSetting(ABC):
    """What the passes of all runs share.

    Beams that work `with_colony` make at most one pass in a generation, and none much narrower
    than that allows, so that a device waits for the host once.
    """

    # A style is a named tuple of numbers. A pass varies each by up to its `step`, or, if it is
    # among the `scaled`, by that share of itself.
    step: ClassVar[BeamStyle]
    scaled: ClassVar[tuple[str, ...]]
    styles: tuple[BeamStyle, ...]
    # Whether a wide beam may beat the best order although narrow ones do not. Such beams keep their
    # share of the work even while they find nothing.
    patient: Array = True
    # The share of work that each style gets before any has proved itself.
    priors: Array = 1.0

    def __init__(self, problem: Problem, effort: int, memory_bytes: int, with_colony: bool) -> None:
        self.problem, self.groups, self.effort = problem, 1, effort
        self.with_colony, self.jobs = with_colony, len(problem.times)
        self.widest = max(1, min(memory_bytes // node_bytes(*problem.shape), 2**31 // self.jobs))

    @property
    def first_width(self) -> int:
        """Of a style's first pass."""
        if self.with_colony:
            return max(self.groups, self.width_for(self.effort, self.jobs))
        return self.groups if self.problem.times.size > 100_000 else 4 * self.groups

    @staticmethod
    @abstractmethod
    def node_effort(unplaced: Counts, machines: int) -> Counts:
        """The nominal nanoseconds of expanding a node with so many jobs left."""

    @abstractmethod
    def open(
        self, colony: Colony, style: BeamStyle, aim: int, reference: np.ndarray, width: int
    ) -> tuple[Beam, np.ndarray]:
        """A beam to beat the order `reference`, which costs `aim`, and all its levels."""

    @abstractmethod
    def proves(self, found: bool) -> bool:
        """Whether a pass that had room for every survivor leaves an optimal incumbent."""

    def first_order(self) -> np.ndarray:
        """The order to beat, where there is no other."""
        return starting_order(self.problem)

    def aim(self, order: np.ndarray, cost: int) -> int:
        """What the order that has this cost is worth to these beams."""
        return cost

    def ceiling(self, aim: int) -> int:
        """The cost from which a child is pruned."""
        return aim

    def varied(self, arm: int, generator: random.Random) -> BeamStyle:
        """A style near one of the `styles`."""
        style, values = self.styles[arm], []
        for name, value, step in zip(self.step._fields, style, self.step, strict=True):
            change = step * (2 * generator.random() - 1)
            if name in self.scaled:
                values.append(value * (1 + change) if change > 0 else value / (1 - change))
            else:
                values.append(value + change)
        return style._make(values)

    def width_for(self, effort: float, unplaced: int) -> int:
        """The width at which the last `unplaced` levels take this much."""
        for_nodes = (effort / unplaced - LEVEL_EFFORT) * self.groups
        each = self.node_effort(unplaced // 2, self.problem.shape[1])
        return max(1, min(int(for_nodes / each), self.widest))
