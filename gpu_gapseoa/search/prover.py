"""Raises a run's lower bound, until it meets the best order.

A probe explores the tree under a ceiling. If the tree runs out, that ceiling is a lower bound.
"""

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from ..backends.protocol.colony import Colony
from ..backends.protocol.trees import Tree
from .base import State

# Each probe should have about this many times the nodes of the last.
GROWTH = 3
# The first probe goes this share of the way, and no later one more than twice as far as the last.
FIRST_STEP = 1 / 16
# A probe costs about this many nodes, however small it is.
LEAST_NODES = 200
# From here on, the growth from probe to probe tells something.
STEADY_NODES = 20_000
# A call of the tree costs this much beside its nodes, in nominal nanoseconds.
CALL_EFFORT = 60_000


@dataclass
class Probing:
    """How the probes have grown so far, from which the next one's size is guessed."""

    ceiling: int = 0  # Of the probe that is under way, or else 0.
    nodes: int = 0
    # Of the last probe that ended: how far it raised the bound, and its nodes and the ones' before.
    step: int = 0
    last_nodes: int = LEAST_NODES
    earlier_nodes: int = LEAST_NODES
    effort_left: int = 0
    spent: int = 0

    def nodes_to_raise(self, ticks: int) -> float:
        """The logarithm of a guess, if the nodes go on growing by the same factor a tick."""
        return math.log(max(self.last_nodes, self.nodes)) + ticks * self.steepness()

    def steepness(self) -> float:
        """How much the logarithm of the nodes grows for each tick of the ceiling."""
        growth = max(self.last_nodes / self.earlier_nodes, math.sqrt(GROWTH))
        return math.log(growth) / self.step if self.step else math.inf

    def next_ceiling(self, bound: int, best: int, leap: int) -> int:
        """The best cost if a proof is within a `leap`, and else a step above the bound."""
        if not self.step:
            return bound + math.ceil((best - bound) * FIRST_STEP)
        if self.last_nodes > STEADY_NODES and (best - bound) * self.steepness() <= math.log(leap):
            return best
        return min(best, bound + max(1, round(math.log(GROWTH) / self.steepness())))

    def is_stuck(self, bound: int, leap: int) -> bool:
        """Whether the probe went so much too far that a shorter one would pay."""
        expected = max(self.last_nodes * leap * GROWTH, STEADY_NODES)
        return self.nodes > expected and self.ceiling > bound + 1


class Prover:
    """One run's tree, and its probes under ever higher ceilings."""

    def __init__(self, colony: Colony) -> None:
        self._colony, self.probing = colony, Probing()

    @cached_property
    def tree(self) -> Tree:
        """Made on first use, so that a run that gives it no work pays nothing."""
        return self._colony.tree()

    def work(
        self, effort: float, bound: int, best: int, order: np.ndarray
    ) -> tuple[int, int, np.ndarray]:
        """Gives the bound, the best cost and its order after about so many nominal nanoseconds."""
        probing = self.probing
        probing.effort_left += int(effort)
        probing.spent += int(effort)
        while probing.effort_left > 0 and bound < best:
            if probing.ceiling <= bound:
                probing.ceiling, probing.nodes = (
                    probing.next_ceiling(bound, best, self.tree.leap),
                    0,
                )
                self.tree.restart(order)
            nodes = probing.effort_left // self.tree.node_effort
            explored = self.tree.explore(min(probing.ceiling, best), nodes, self._colony.poll)
            probing.effort_left -= CALL_EFFORT + explored.nodes * self.tree.node_effort
            probing.nodes += explored.nodes
            if explored.order is not None:
                best, order = explored.cost, explored.order
            if explored.exhausted:
                probing.step, probing.earlier_nodes = explored.cost - bound, probing.last_nodes
                bound, probing.last_nodes = explored.cost, LEAST_NODES + probing.nodes
                probing.ceiling = 0
            elif probing.is_stuck(bound, self.tree.leap):
                probing.step, probing.earlier_nodes = probing.ceiling - bound, probing.last_nodes
                probing.last_nodes, probing.ceiling = probing.nodes, 0
        return bound, best, order

    def export(self) -> State:
        """With the tree, if a probe is under way."""
        tree = self.tree.state if self.probing.ceiling else {}
        return {"probing": np.array(astuple(self.probing))} | {
            f"tree_{name}": array.copy() for name, array in tree.items()
        }

    def resume(self, state: State) -> None:
        """The reverse of `export`."""
        self.probing = Probing(*state.get("probing", np.zeros(0)).tolist())
        if self.probing.ceiling:
            own = (name for name in state if name.startswith("tree_"))
            self.tree.state = {name.removeprefix("tree_"): state[name].copy() for name in own}
