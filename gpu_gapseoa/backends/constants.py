"""The numbers that kernels depend on. The CUDA sources get each one under the same name."""

from ..problem import objectives
from ..problem.rules import buffers, stages

NO_COST = 2**63 - 1
LATEST, WORST_LATENESS = objectives.LATEST, objectives.WORST_LATENESS
LATE_JOBS = objectives.LATE_JOBS
BLOCKING, NO_WAIT = buffers.BLOCKING.number, buffers.NO_WAIT.number
SKIPS, ALIKE, UNLIKE, SPREAD = stages.SKIPS, stages.ALIKE, stages.UNLIKE, stages.Stages.SPREAD

# So many spans of downtime are looked through in turn. Among more, a search halves them first.
FEW_SPANS = 2
THRIFTY, THRIFT = stages.THRIFTY, stages.THRIFT
# Kinds of mutation, and of crossover that keeps a stretch of the mother.
SWAP, INSERT, REVERSE = range(3)
ORDER_CROSSOVER, MAPPED_CROSSOVER = range(2)

# Penguins compete in groups of this size, and neighbours in as many share a draw of noise.
GROUP = 32
# The length of the table of noise.
DRAWS = 4096
LONGEST_BLOCK = 3
# A step of `anneal_sums` or `anneal_no_wait` tries this many moves of one penguin.
TRIALS = 32
# In `anneal_sums`, they start at this many neighbouring positions.
FIRSTS = 4
# In `anneal_no_wait`, a near cut is at most this far from the last.
NEARBY = 8
# In `anneal_factories`: the trials that only give a job away; the steps to one within a factory.
ONE_WAY, WITHIN_EVERY = 2, 4
# Where only the excess over a level counts there, this makes the usual temperatures suit it.
EXCESS_WEIGHT = 4
FULL_HEAT = 256
# In `anneal_front`, a chain has room for so many objectives, and for so many new points.
MOST_OBJECTIVES, FINDS = objectives.MOST_OBJECTIVES, 16
# The chance of accepting a worse schedule by a threshold is met to one part in this many.
THRESHOLDS = 4096
# `select_brood` counts a loss in these parts of its margin. The limits keep that within 63 bits.
MARGIN_PARTS, MOST_MARGINS, MOST_MARGIN = 1024, 1024, 2**40

# The end at which a beam's nodes grow.
FRONT, BACK, EITHER = range(3)
# The rank of a child that is not to become a node.
PRUNED = 0xFFFFFFFF

# The shapes of CUDA's launches and workspaces.
WARP, BLOCK_THREADS, CHUNK_BYTES = 32, 128, 16
# A forward beam's threads hold whole rows in registers, so fewer of them fit in a block.
BEAM_WARPS, FORWARD_BEAM_WARPS = 16, 8
# To choose among a beam's children, a warp reads a tile of them at a time. A histogram has so many
# bins, and another follows if the bin of the last child to keep holds more than so many.
TILE, BINS, MOST_UNDECIDED = 256, 512, 128
# The sizes of the records in kernels/beam.cuh and kernels/expand.cuh. A word has 8 bytes.
TURN_WORDS, TALLY_WORDS = 31, 3 + BINS // 2 + MOST_UNDECIDED
BEAM_SHARED_BYTES, QUAD_TERMS_BYTES = 384, 144
# A thread measures the distances of so many orders from as many others. A block picks survivors.
SQUARE, PICKING_THREADS = 8, 512
# An annealing warp takes up to this many steps at once.
STEPS_AT_ONCE = 6
SPARE_ROWS = STEPS_AT_ONCE + 2
# A cost travels behind its order, as this many numbers of a job's width.
COST_WORDS = 4


def all_constants() -> dict[str, int]:
    """By name, for the source of the CUDA kernels."""
    return {name: value for name, value in globals().items() if name.isupper()}
