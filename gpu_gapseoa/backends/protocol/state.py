"""The orders that operators work on."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...dynamic import Array
from ..constants import NO_COST


@dataclass(eq=False)
class Batch:
    """`size` orders for each run, with their costs, in the backend's own memory and layout.

    Where an operator pairs a batch with a smaller one, penguin i of a run meets order
    `i * smaller.size // batch.size` of that run: the leader of its group.
    """

    size: int
    orders: Array
    costs: Array


class Chains(NamedTuple):
    """One iterated greedy search for each run, in host memory, between any two insertions."""

    orders: np.ndarray  # runs x (current, trial, best, the jobs in turn to be moved) x jobs, uint16
    # runs x (the costs of the first three, step, whether this pass has improved), int64.
    # The first `removed` steps of an iteration rebuild the trial, and the others are a pass.
    numbers: np.ndarray

    @classmethod
    def at(cls, order: np.ndarray, cost: int, removed: int, runs: int) -> "Chains":
        """About to improve `order`, which is then accepted whatever it costs."""
        orders = np.tile(order.astype(np.uint16), (runs, 4, 1))
        return cls(orders, np.tile(np.array([NO_COST, cost, cost, removed, 0]), (runs, 1)))
