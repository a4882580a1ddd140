"""The tree of branch and bound. It is explored on the host's cores under both backends."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ...problem.fast_paths import FORWARD_TREE, TWO_ENDED_TREE
from ...problem.problem import Problem

# A two-ended tree keeps jobs x machines for each level, on each thread.
MOST_TWO_ENDED_CELLS = 5 * 10**7
# A forward tree keys a prefix by a bit for each job, with its last job above those.
MOST_FORWARD_JOBS = 57


def has_tree(problem: Problem) -> bool:
    """Whether branch and bound can take the problem."""
    jobs, machines = problem.shape
    if TWO_ENDED_TREE.serves(problem):
        return jobs * jobs * (machines + 4) <= MOST_TWO_ENDED_CELLS
    fits = sum(problem.terms.weights.tolist()) * problem.horizon < 2**62
    return FORWARD_TREE.serves(problem) and jobs <= MOST_FORWARD_JOBS and fits


class Explored(NamedTuple):
    """What one call of `Tree.explore` found."""

    nodes: int
    # The best order found below the ceiling, if any, and its cost or else the ceiling.
    order: np.ndarray | None
    cost: int
    # Whether nothing is left, which proves that no order costs less than `cost`.
    exhausted: bool


class Tree(Protocol):
    """What it finds depends on the calls alone, and not on threads or the width of vectors."""

    # The nominal nanoseconds of a node on one core.
    node_effort: int
    # A proof that looks to be within this many times the nodes of a probe is tried at once.
    leap: int
    # All that it needs to go on. Its size has a limit.
    state: dict[str, np.ndarray]

    def restart(self, reference: np.ndarray) -> None:
        """Back to the root. `reference` is a good order, near which it may look first."""

    def explore(self, ceiling: int, nodes: int, poll: Callable[[], None]) -> Explored:
        """Up to about so many more nodes. Until a restart, the ceiling may only fall."""
