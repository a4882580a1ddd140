"""Branch and bound."""

from ....problem.fast_paths import TWO_ENDED_TREE
from ....problem.problem import Problem
from ...protocol.trees import Tree
from ..workers import Workers
from .forward import ForwardTree
from .two_ended import TwoEndedTree


def tree_for(problem: Problem, workers: Workers) -> Tree:
    """The kind of tree that serves a problem for which `has_tree` holds."""
    return (
        TwoEndedTree(problem, workers) if TWO_ENDED_TREE.serves(problem) else ForwardTree(problem)
    )
