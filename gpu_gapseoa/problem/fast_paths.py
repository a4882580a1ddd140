"""The shortcuts that hold for some shops only, each with all that it supports.

Anything else about a shop turns a shortcut off, and the general path does the work.
"""

from .problem import Problem

BUFFERS = "none", "blocking", "no-wait"
SUMS = "flowtime", "tardiness", "weighted-flowtime", "weighted-tardiness"
DELAYS = "setups", "release"
OBJECTIVES = "makespan", *SUMS, "max-tardiness", "late-jobs"
PAUSES, STAGES = ("down", "skip"), ("parallel", "held jobs")
# They only ever put work off, so a bound that ignores them holds.
HINDRANCES = "waits", "buffers", "no-idle"


class FastPath:
    """The features of a problem that one shortcut supports."""

    def __init__(self, *supported: str) -> None:
        self._supported = frozenset(supported)

    def serves(self, problem: Problem) -> bool:
        """Whether the problem has no others."""
        return problem.features <= self._supported


# Kernels of their own, which score an insertion in one pass over the machines (Taillard, 1990).
TAILLARD = FastPath("none", "makespan")
TAILLARD_ANNEALING = FastPath("none", "makespan", "skip")
TWO_ENDED_BEAM = FastPath("none", "makespan")
# The same beams and NEH, blind to these rules. They propose orders, and prove nothing.
BLIND_BEAM = FastPath("none", "makespan", *PAUSES)
PLAIN_NEH = FastPath("none", "makespan", *PAUSES, *STAGES, "unlike")
# Annealing that joins the heads before a place to the tails after it.
HEADS_AND_TAILS = FastPath(*BUFFERS, "waits", "buffers", "makespan", *DELAYS)
MIRROR = FastPath("none", "max-tardiness")  # The same, on the shop with its time reversed.
NO_IDLE_HEADS_AND_TAILS = FastPath("no-idle", "makespan")
# Annealing that exchanges jobs between factories, each to its best place.
TRANSFERS = FastPath("none", "factories", "makespan")
# Annealing on the matrix of gaps between neighbouring jobs.
GAP_MATRIX = FastPath("no-wait", "makespan", *SUMS, *DELAYS)
TIMETABLE_BY_MACHINE = FastPath("none", *OBJECTIVES)
MAKESPAN_BOUND = FastPath(*BUFFERS, *HINDRANCES, "makespan", *DELAYS, "down")
LATENESS_BOUND = FastPath(*BUFFERS, *HINDRANCES, *SUMS, "max-tardiness", *DELAYS, "down")
ASSIGNMENT_BOUND = FastPath("no-wait", "makespan", *DELAYS)
STAGE_BOUND = FastPath(*BUFFERS, "makespan", *DELAYS, *PAUSES, *STAGES, "unlike", "factories")
LONE_JOB_BOUND = FastPath(
    *BUFFERS, *HINDRANCES, *OBJECTIVES, *DELAYS, *PAUSES, *STAGES, "unlike", "factories"
)
TWO_ENDED_TREE = FastPath("none", "makespan")
# The best order is the best schedule.
PROOF_BY_ORDERS = FastPath(*BUFFERS, *HINDRANCES, *OBJECTIVES, *DELAYS, *PAUSES, "factories")
# Also, a time for each machine is all the state, and a prefix that ends later is no better.
FORWARD_TREE = FastPath(*BUFFERS, "waits", *OBJECTIVES, *DELAYS, *PAUSES)
# A prefix whose machines are later by so much ends no job later by more than that.
FORWARD_TREE_BOUNDS = FastPath(*BUFFERS, "makespan", *SUMS, *DELAYS)
# Stage by stage, with heads and tails; and by moves that are worked out in full.
TIMETABLE_POLISH = FastPath("none", "makespan", "release", "skip", *STAGES, "unlike")
ASSIGNMENT_POLISH = FastPath("none", *OBJECTIVES, *DELAYS, *PAUSES, *STAGES, "unlike")
