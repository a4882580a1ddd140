"""Depth-first branch and bound for the plain makespan, with a node's children in lanes.

It follows Gmys, Mezmaz, Melab and Tuyttens (EJOR 284, 2020): a one-machine bound, and each node
grows at the end that leaves less to do. Each end counts machines from its own side of the shop.

A bound is at most the makespan of some order, so no lane of an unplaced job can overflow.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from ....problem.problem import Problem
from ...constants import BACK, FRONT, GROUP
from ...protocol.trees import Explored, Tree
from ..jit import helper, kernel
from ..lanes import Pointer, Scalar, groups, lane_bits, lowest_bit, maximum, scalars, skip, splat
from ..target import narrowest, own_array
from ..workers import Workers, per_worker

# The tree is shared between this many stacks, whatever the number of threads.
STACKS = 64
LEAST_NODES, MOST_NODES = 128, 8192  # of one stack in one call
# A stack has these for each level: the end at which its node grows, the job of the child that is
# or was last explored, and whether the later children are this stack's to explore.
END, JOB, OPEN = range(3)
NONE = IDLE = -1
# A child's key is its bound and then its job. Children are explored in the order of their keys.
JOB_BITS, LANE_BITS = 16, GROUP.bit_length() - 1
JOB_MASK, NO_CHILD = 2**JOB_BITS - 1, 2**63 - 1


class Allowed(NamedTuple):
    """What one call may do."""

    ceiling: int
    nodes: int  # of each stack
    allowance: int  # how far a child's work is counted above the ceiling


class StackFinds(NamedTuple):
    """For each busy stack: its best order, that order's cost, and the nodes that it visited."""

    orders: np.ndarray
    costs: np.ndarray
    nodes: np.ndarray


class Memory(NamedTuple):
    """A level has one slot of `fronts` and `starts`, for the end that grew last; the root two."""

    times: np.ndarray  # ends x blocks x machines x lanes; a lane is a job
    starts: np.ndarray  # slots x blocks x machines x lanes: when each job would start, if next
    fronts: np.ndarray  # slots x machines
    rests: np.ndarray  # levels x ends x machines: the unplaced work, and the other end's front
    bounds: np.ndarray  # ends x blocks x lanes
    bits: np.ndarray  # (alive at each end, unplaced) x blocks
    slots: np.ndarray  # levels x ends
    children: np.ndarray  # levels x (jobs + 1) keys, up to a NO_CHILD
    cursors: np.ndarray  # levels
    stack: np.ndarray  # levels x (END, JOB, OPEN)

    @classmethod
    def of(cls, problem: Problem) -> "Memory":
        """For one worker."""
        (jobs, machines), dtype = problem.shape, narrowest(problem.horizon + 1)
        blocks = -(-jobs // GROUP)
        padded = np.pad(problem.times, ((0, blocks * GROUP - jobs), (0, 0)))
        times = own_array(2, blocks, machines, GROUP, dtype=dtype)
        times[FRONT] = padded.reshape(blocks, GROUP, machines).transpose(0, 2, 1)
        times[BACK] = times[FRONT, :, ::-1]
        rests = own_array(jobs, 2, machines, dtype=dtype)
        rests[0] = padded.sum(axis=0), padded.sum(axis=0)[::-1]
        shapes = (3, blocks), (jobs, 2), (jobs, jobs + 1), (jobs,), (jobs, 3)
        return cls(
            times,
            own_array(jobs + 1, blocks, machines, GROUP, dtype=dtype),
            own_array(jobs + 1, machines, dtype=dtype),
            rests,
            own_array(2, blocks, GROUP, dtype=dtype),
            *(own_array(*shape, dtype=np.int64) for shape in shapes),
        )


@helper
def survey(memory: Memory, level: int, end: int, has_grown: bool, ceiling: int) -> bool:
    """The bounds of a node's children at one end, and whether any is below the ceiling."""
    times, starts, fronts, rests, bounds, bits, slots = memory[:7]
    _, blocks, machines, _ = times.shape
    slot, alive = scalars(slots)[2 * level + end], 0
    start = skip(groups(starts), slot * blocks * machines)
    time = skip(groups(times), end * blocks * machines)
    front = skip(scalars(fronts), slot * machines)
    rest = skip(scalars(rests), (2 * level + end) * machines)
    for block in range(blocks):
        bound = done = splat(start, 0)
        if has_grown:
            for machine in range(machines):
                begin = start[machine] = maximum(done, front[machine])
                bound, done = maximum(bound, begin + rest[machine]), begin + time[machine]
        else:
            for machine in range(machines):
                bound = maximum(bound, start[machine] + rest[machine])
        groups(bounds)[end * blocks + block] = bound
        found = lane_bits(bound < ceiling) & scalars(bits)[2 * blocks + block]
        scalars(bits)[end * blocks + block] = found
        alive |= found
        start, time = skip(start, machines), skip(time, machines)
    return alive != 0


@helper
def work_left(bounds: np.ndarray, bits: np.ndarray, end: int, allowance: int) -> Scalar:
    """A guess: for each child that is alive, how far its bound lies below the `allowance`."""
    blocks, work = bounds.shape[1], np.int64(0)
    for block in range(end * blocks, (end + 1) * blocks):
        alive = scalars(bits)[block]
        while alive:
            work += allowance - np.int64(scalars(bounds)[block * GROUP + lowest_bit(alive)])
            alive &= alive - 1
    return work


@helper
def key_of(bounds: np.ndarray, end: int, job: int) -> Scalar:
    """A child's bound and job as one number, by which children are sorted."""
    return np.int64(scalars(bounds)[end * bounds.shape[1] * GROUP + job]) << JOB_BITS | job


@helper
def rank(bounds: np.ndarray, bits: np.ndarray, end: int, after: int, keys: Pointer) -> None:
    """Sorts into `keys` the children that are alive, and come after the key `after`."""
    blocks, count = bounds.shape[1], 0
    for block in range(blocks):
        alive = scalars(bits)[end * blocks + block]
        while alive:
            key, alive = key_of(bounds, end, block * GROUP + lowest_bit(alive)), alive & alive - 1
            if key > after:
                for at in range(count):  # With no branch, since it would often miss.
                    keys[at], key = min(keys[at], key), max(keys[at], key)
                keys[count] = key
                count += 1
    keys[count] = NO_CHILD


@helper
def flip(bits: np.ndarray, job: int) -> None:
    """Marks a job as placed, or as unplaced again."""
    scalars(bits)[2 * bits.shape[1] + (job >> LANE_BITS)] ^= 1 << (job & GROUP - 1)


@helper
def place(memory: Memory, level: int, end: int, job: int) -> None:
    """Makes the node at `level` + 1."""
    times, starts, fronts, rests, _, bits, slots = memory[:7]
    (_, blocks, machines, _), slot = times.shape, skip(scalars(slots), 2 * level)
    lane = (job >> LANE_BITS) * machines * GROUP + (job & GROUP - 1)
    start = skip(scalars(starts), slot[end] * blocks * machines * GROUP + lane)
    time = skip(scalars(times), end * blocks * machines * GROUP + lane)
    front = skip(scalars(fronts), slot[end] * machines)
    new_front = skip(scalars(fronts), (level + 2) * machines)
    rest = skip(scalars(rests), (2 * level + end) * machines)
    opposite = skip(scalars(rests), (2 * level + 2 - end) * machines - 1)
    new_rest, new_opposite = skip(rest, 2 * machines), skip(opposite, 2 * machines)
    for machine in range(machines):
        begin, length = start[0], time[0]
        start, time = skip(start, GROUP), skip(time, GROUP)
        new_opposite[-machine] = opposite[-machine] + begin - front[machine]
        new_front[machine], new_rest[machine] = begin + length, rest[machine] - length
    slot[2 + end], slot[3 - end] = level + 2, slot[1 - end]
    flip(bits, job)


@helper
def write_order(stack: np.ndarray, order: np.ndarray) -> None:
    """The order to which a full stack has led."""
    first, last = 0, len(order) - 1
    for level in range(len(order)):
        at_back = stack[level, END]
        order[last if at_back else first] = stack[level, JOB]
        first, last = first + 1 - at_back, last - at_back


@helper
def descend(memory: Memory, depth: int, limits: Allowed, order: np.ndarray) -> tuple[int, int, int]:
    """Goes on from the node at `depth` of the stack. Gives the new depth, ceiling and nodes."""
    _, _, _, _, bounds, bits, _, children, cursor_array, stack = memory
    (ceiling, most_nodes, allowance), jobs, cursors = limits, len(stack), scalars(cursor_array)
    level = nodes = 0
    grown = FRONT
    while True:
        own, keys = skip(scalars(stack), 3 * level), skip(scalars(children), level * (jobs + 1))
        # The nodes down to `depth` were expanded before, and are only made again.
        again = level <= depth and own[END] != NONE
        alive, cursors[level], keys[0] = True, 0, NO_CHILD
        for end in 1 - grown, grown:
            if alive or again:
                alive = survey(memory, level, end, end == grown or level == 0, ceiling)
        if not again:
            nodes += 1
            own[JOB], own[OPEN] = NONE, alive
            if alive:
                at_front = work_left(bounds, bits, FRONT, ceiling + allowance)
                own[END] = work_left(bounds, bits, BACK, ceiling + allowance) < at_front
        if own[OPEN]:
            after = NONE if own[JOB] == NONE else key_of(bounds, own[END], own[JOB])
            rank(bounds, bits, own[END], after, keys)
            if level == jobs - 1 and keys[0] != NO_CHILD:  # This bound is a makespan.
                own[JOB], ceiling = keys[0] & JOB_MASK, keys[0] >> JOB_BITS
                write_order(stack, order)

        if level >= depth:
            depth = NONE
            while keys[cursors[level]] >> JOB_BITS >= ceiling:
                if level == 0:
                    return IDLE, ceiling, nodes
                level, own, keys = level - 1, skip(own, -3), skip(keys, -jobs - 1)
                flip(bits, own[JOB])
            if nodes >= most_nodes:
                for above in range(level + 1):
                    stack[above, OPEN] = children[above, cursors[above]] >> JOB_BITS < ceiling
                return level, ceiling, nodes
            own[JOB] = keys[cursors[level]] & JOB_MASK
            cursors[level] += 1
        grown = own[END]
        place(memory, level, grown, own[JOB])
        level += 1


@kernel
def explore(
    first: int,
    last: int,
    memory: Memory,
    busy: np.ndarray,
    stacks: np.ndarray,
    depths: np.ndarray,
    limits: Allowed,
    found: StackFinds,
) -> None:
    """Items are the `busy` stacks."""
    (orders, costs, nodes), bits, slots, stack = found, memory.bits, memory.slots, memory.stack
    for item in range(first, last):
        number = busy[item]
        for block in range(bits.shape[1]):
            bits[2, block] = 0
        for level in range(len(stack)):
            flip(bits, level)
            for field in range(3):
                stack[level, field] = stacks[number, level, field]
        slots[0, FRONT], slots[0, BACK] = FRONT, BACK
        depths[number], costs[item], nodes[item] = descend(
            memory, depths[number], limits, orders[item]
        )
        for level in range(len(stack)):
            for field in range(3):
                stacks[number, level, field] = stack[level, field]


class TwoEndedTree(Tree):
    """It is shared between STACKS, which threads take in turn."""

    leap = 50

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._workers, self._memory = workers, per_worker(lambda: Memory.of(problem))
        self._jobs, machines = problem.shape
        self._allowance = 2 * int(problem.times.sum()) // problem.times.size
        self.node_effort = 40 + machines * (self._jobs + 50) // 22
        self.state: dict[str, np.ndarray] = {}

    @override
    def restart(self, reference: np.ndarray) -> None:
        stacks, depths = np.full((STACKS, self._jobs, 3), NONE, np.int16), np.full(STACKS, IDLE)
        depths[0] = 0
        self.state = {"stacks": stacks, "depths": depths}

    @override
    def explore(self, ceiling: int, nodes: int, poll: Callable[[], None]) -> Explored:
        self._share_out()
        stacks, depths = self.state["stacks"], self.state["depths"]
        busy, each = (
            np.flatnonzero(depths != IDLE),
            min(max(nodes // STACKS, LEAST_NODES), MOST_NODES),
        )
        orders, (costs, counts) = (
            np.empty((len(busy), self._jobs), np.uint16),
            np.empty((2, len(busy)), np.int64),
        )
        args = (
            busy,
            stacks,
            depths,
            Allowed(ceiling, each, self._allowance),
            StackFinds(orders, costs, counts),
        )
        self._workers.run(explore, len(busy), each * self.node_effort, poll, args, self._memory)
        order = orders[costs.argmin()] if costs.min() < ceiling else None
        return Explored(int(counts.sum()), order, int(costs.min()), bool((depths == IDLE).all()))

    def _share_out(self) -> None:
        """Idle stacks take over the later children of the nodes that are nearest the root."""
        stacks, depths = self.state["stacks"], self.state["depths"]
        to_spare = (stacks[..., OPEN].T == 1) & (np.arange(self._jobs)[:, None] < depths)
        idle = np.flatnonzero(depths == IDLE)
        levels, owners = np.argwhere(to_spare)[: len(idle)].T
        takers = idle[: len(owners)]
        stacks[takers], depths[takers] = stacks[owners], levels
        stacks[takers, :, OPEN] = 0
        stacks[takers, levels, OPEN], stacks[owners, levels, OPEN] = 1, 0
