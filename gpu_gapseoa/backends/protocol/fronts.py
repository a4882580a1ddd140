"""Annealing for several objectives at once, on a joint problem."""

from typing import NamedTuple

import numpy as np

from ..constants import FINDS, MOST_OBJECTIVES, NO_COST


class Weighing(NamedTuple):
    """The moves of `Trials`, judged by each chain's own weighted sum.

    All is float32, summed in the order of the objectives. A trial's key is the weighted sum of its
    changes of cost, plus its noise times the chain's temperature times the weighted sum of `heats`.
    Arrays have room for MOST_OBJECTIVES objectives, and zeros for those that the problem lacks.
    """

    rounds: int
    window: int
    moves: np.ndarray
    heats: np.ndarray  # positions x objectives
    weights: np.ndarray  # chains x objectives
    temperatures: np.ndarray  # chains x rounds
    known: np.ndarray  # points x objectives, int64: costs that are no news


class Finds(NamedTuple):
    """Each chain's first order and trials, unless a known point or a find is as good.

    Trials come in the order of their lanes. One empties the slots that it is as good as, and takes
    the first empty one, or else slot `lane % FINDS`. An empty slot has NO_COST as its first cost.
    """

    orders: np.ndarray  # chains x FINDS x jobs, uint16
    costs: np.ndarray  # chains x FINDS x objectives, int64

    @classmethod
    def empty(cls, chains: int, jobs: int) -> "Finds":
        """For so many chains."""
        orders = np.zeros((chains, FINDS, jobs), np.uint16)
        return cls(orders, np.full((chains, FINDS, MOST_OBJECTIVES), NO_COST))
