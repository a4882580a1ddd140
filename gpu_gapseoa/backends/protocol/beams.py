"""A beam's nodes, what it ranks them by, and its turns."""

from typing import NamedTuple, Protocol

import numpy as np


class Nodes(NamedTuple):
    """The nodes of a beam. Each end counts machines from its own side of the shop.

    A forward beam has no suffix. Its `fronts` are nodes x machines, int32, and it has `paid` the
    cost of its prefix, int64.
    """

    orders: np.ndarray  # nodes x jobs, uint16: the prefix, the unplaced jobs, the suffix
    prefixes: np.ndarray  # nodes, int32: the length of the prefix
    fronts: np.ndarray  # nodes x 2 ends x (finish, idle time) x machines, float32
    paid: np.ndarray  # nodes, float32: the sum of the placed jobs' prices

    @classmethod
    def root(cls, jobs: int, front: tuple[int, ...]) -> "Nodes":
        """One node, with no job placed."""
        return cls(np.arange(jobs)[None], np.zeros(1), np.zeros((1, *front)), np.zeros(1))


class Guide(NamedTuple):
    """What a beam ranks by; float32 throughout.

    A node's waste is the sum over ends and machines of
    weight * (idle time + allowance) / (finish + cushion). A child's is estimated to first order,
    with the gain from its own work scaled by `credit`.
    """

    weights: np.ndarray  # 2 ends x machines
    allowances: np.ndarray  # machines
    prices: np.ndarray  # jobs
    cushion: np.float32
    credit: np.float32


# One step of a beam. A child ranks by bound * (certain + waste_weight * waste) - paid * refund,
# and is pruned if its bound is not below the ceiling.
LEVEL = np.dtype(
    [(name, np.int32) for name in ("unplaced", "width", "end", "node_effort")]
    + [(name, np.float32) for name in ("ceiling", "certain", "waste_weight", "refund")]
)


class ForwardGuide(NamedTuple):
    """What a forward beam ranks by; int64 throughout.

    A node's outlook is cost_weight * its cost + weights @ its front + the prices of its unplaced
    jobs. A child ranks by the float32 of its own outlook less the first node's, but with its
    parent's front, plus the float32 sum over the machines of weight * growth of the front.
    """

    cost_weight: int
    weights: np.ndarray  # stages x machines
    prices: np.ndarray  # stages x jobs


# One step of a forward beam. A child is pruned if its cost is not below the ceiling.
FORWARD_LEVEL = np.dtype(
    [(name, np.int32) for name in ("unplaced", "width", "stage", "node_effort")]
    + [("ceiling", np.int64)]
)
# Effort is a fixed model of the nanoseconds on one core. The clock never steers a beam.
LEVEL_EFFORT = 25_000


def level_effort(nodes: int, node_effort: int, groups: int) -> int:
    """Hardware that holds more groups of penguins also expands more nodes at a time."""
    return LEVEL_EFFORT + nodes * node_effort // groups


class Beam(Protocol):
    """A beam of some capacity. It starts as one node, with no job placed."""

    def write(self, nodes: Nodes) -> None:
        """Takes these nodes in place of its own."""

    def read(self) -> Nodes:
        """A host copy of its nodes."""


class Turn(NamedTuple):
    """A beam takes these levels until it has no node left, or has spent the `effort`."""

    beam: Beam
    levels: np.ndarray
    effort: int


class Advanced(NamedTuple):
    """What a beam's turn gave."""

    survivors: list[int]  # of the pruning, at each level that was taken
    order: np.ndarray  # of the first node at the last level that had any
