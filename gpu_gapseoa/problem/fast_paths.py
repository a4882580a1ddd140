"""The shortcuts that hold for some shops only, each with all that it supports.

Anything else about a shop turns a shortcut off, and the general path does the work.
"""

from .problem import Problem

BUFFERS = "none", "blocking", "no-wait"
SUMS = "flowtime", "tardiness", "weighted-flowtime", "weighted-tardiness"
DELAYS = "setups", "release"


class FastPath:
    def __init__(self, *supported: str) -> None:
        self._supported = frozenset(supported)

    def serves(self, problem: Problem) -> bool:
        return problem.features <= self._supported


# Kernels of their own, which score an insertion in one pass over the machines (Taillard, 1990).
TAILLARD = FastPath("none", "makespan")
TWO_ENDED_BEAM = FastPath("none", "makespan")
# Annealing that joins the heads before a place to the tails after it.
HEADS_AND_TAILS = FastPath(*BUFFERS, "makespan", *DELAYS)
# Annealing on the matrix of gaps between neighbouring jobs.
GAP_MATRIX = FastPath("no-wait", "makespan", *SUMS, *DELAYS)
TIMETABLE_BY_MACHINE = FastPath("none", "makespan", *SUMS)
MAKESPAN_BOUND = FastPath(*BUFFERS, "makespan", *DELAYS)
LATENESS_BOUND = FastPath(*BUFFERS, *SUMS, *DELAYS)
ASSIGNMENT_BOUND = FastPath("no-wait", "makespan", *DELAYS)
TWO_ENDED_TREE = FastPath("none", "makespan")
FORWARD_TREE = FastPath(*BUFFERS, "makespan", *SUMS, *DELAYS)
# The best order is the best schedule, and no order costs less than its first jobs do.
PROOF_BY_ORDERS = FastPath(*BUFFERS, "makespan", *SUMS, *DELAYS)
