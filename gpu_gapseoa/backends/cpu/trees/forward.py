"""Depth-first branch and bound from the front, for sums and for blocking, setups and releases.

Simple bounds prune a prefix, and so does an earlier prefix of the same jobs that is no worse.
Those are remembered in one table, so this tree takes one thread.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from ....problem.fast_paths import FORWARD_TREE_BOUNDS
from ....problem.problem import Problem
from ...constants import LATEST
from ...protocol.trees import MOST_FORWARD_JOBS, Explored, Tree
from ..charge import charged
from ..jit import helper, kernel
from ..lanes import Pointer, Scalar, scalars, skip
from ..line import DUE, FRONT_EXTRAS, WEIGHT, Line
from ..operators.random import fork
from ..recurrence import advance, line_of
from .forward_bounds import BoundTables, lateness_bound, makespan_bound, tables_for

TABLE_BYTES, MOST_CHAINS, MOST_NODES = 64 * 2**20, 2**20, 2**15
# An entry of the table, before its front. Entry 0 stands for none.
NEXT, KEY, COST, ENTRY_FRONT = range(4)
# A level of the path: the rank of the job that is being tried, and the prefix before it.
TRIED, PLACED, PAID, WEIGHT_LEFT = range(4)
DEPTH, USED, FREED = range(3)


class Walk(NamedTuple):
    """How far the tree has been explored."""

    reference: np.ndarray  # the jobs, in the order in which children are tried
    path: np.ndarray  # levels x (TRIED, PLACED, PAID, WEIGHT_LEFT)
    fronts: np.ndarray  # levels + 1
    counts: np.ndarray  # DEPTH, USED, FREED
    chains: np.ndarray  # for each hash, the first of its entries
    entries: np.ndarray


@helper
def is_no_worse(one: Pointer, other: Pointer, machines: int, weight: Scalar) -> bool:
    """If a front lags, no job ends later by more than that. At a `weight` of -1, none may."""
    lag = 0
    for at in range(ENTRY_FRONT, ENTRY_FRONT + machines):
        lag = max(lag, one[at] - other[at])
    return (lag == 0 or weight >= 0) and one[COST] + lag * weight <= other[COST]


@helper
def is_dominated(
    chains: np.ndarray, entries: np.ndarray, counts: np.ndarray, weight: Scalar
) -> bool:
    """Looks for a prefix no worse than entries[0]. If there is none, that is remembered."""
    (capacity, width), new = entries.shape, scalars(entries)
    hashed = np.int64(fork(np.uint64(new[KEY]), 0) >> np.uint64(1))
    chain = skip(scalars(chains), hashed & len(chains) - 1)
    link = chain
    while link[NEXT]:
        number = link[NEXT]
        entry = skip(new, number * width)
        if entry[KEY] == new[KEY]:
            if is_no_worse(entry, new, width - ENTRY_FRONT, weight):
                link[NEXT] = entry[NEXT]  # To the front, since it is likely to serve again.
                entry[NEXT], chain[NEXT] = chain[NEXT], number
                return True
            if is_no_worse(new, entry, width - ENTRY_FRONT, weight):
                link[NEXT], entry[NEXT], counts[FREED] = entry[NEXT], counts[FREED], number
                continue
        link = entry
    if counts[USED] == capacity and not counts[FREED]:  # Forgetting only costs time.
        for at in range(len(chains)):
            chains[at] = 0
        counts[USED] = 1
    number = counts[FREED] if counts[FREED] else counts[USED]
    if counts[FREED]:
        counts[FREED] = entries[number, NEXT]
    else:
        counts[USED] += 1
    for at in range(width):
        entries[number, at] = new[at]
    entries[number, NEXT], chain[NEXT] = chain[NEXT], number
    return False


@kernel
def explore(
    line: Line,
    tables: BoundTables,
    walk: Walk,
    ceiling: int,
    most_nodes: int,
    bounded: bool,
    order: np.ndarray,
) -> tuple[int, int]:
    """Gives the new ceiling, and the nodes. Children are tried in the order of `reference`."""
    (table, setups, stride, with_setups, machines), charge = line[:5], line.charge
    reference, path, fronts, counts, chains, entries = walk
    jobs, level, nodes = len(reference), counts[DEPTH], 0
    while level >= 0 and nodes < most_nodes:
        own = skip(scalars(path), 4 * level)
        own[TRIED] += 1
        if own[TRIED] == jobs:
            level -= 1
            continue
        job = reference[own[TRIED]]
        if own[PLACED] >> job & 1:
            continue
        nodes += 1
        before, row = reference[path[level - 1, TRIED]] if level else jobs, table[job]
        front, setup = (
            skip(scalars(fronts[level + 1]), 1),
            setups[(before * stride + job) * with_setups],
        )
        advance(line, skip(scalars(fronts[level]), 1), front, scalars(row), scalars(setup), 1)
        due, weight = np.int64(row[machines + DUE]), np.int64(row[machines + WEIGHT])
        paid = charged(charge, own[PAID], np.int64(front[line.completion]), due, weight)
        placed, weight_left = own[PLACED] | 1 << job, own[WEIGHT_LEFT] - weight
        if paid >= ceiling:
            continue
        if level == jobs - 1:
            ceiling = paid
            for position in range(jobs):
                order[position] = reference[path[position, TRIED]]
            continue
        entries[0, KEY], entries[0, COST] = (
            placed | (job << MOST_FORWARD_JOBS if stride else 0),
            paid,
        )
        total = 0
        for machine in range(machines):
            entries[0, ENTRY_FRONT + machine], total = front[machine], total + front[machine]
        front[machines] = total // machines
        if not bounded:
            bound, weight = paid, np.int64(-1)
        elif charge == LATEST:
            bound, weight = makespan_bound(tables, front, level, own[PLACED], job), np.int64(-1)
        else:
            bound, weight = paid + lateness_bound(tables, front, placed), weight_left
        if bound < ceiling and not is_dominated(chains, entries, counts, weight):
            level, child = level + 1, skip(own, 4)
            child[TRIED], child[PLACED], child[PAID], child[WEIGHT_LEFT] = (
                -1,
                placed,
                paid,
                weight_left,
            )
    counts[DEPTH] = level
    return ceiling, nodes


class ForwardTree(Tree):
    """It places one job after another, from the front."""

    leap = 10**4  # Dominance flattens the growth, so guesses are far too high.

    def __init__(self, problem: Problem) -> None:
        self._problem, self._line, self._tables = problem, line_of(problem), tables_for(problem)
        self.node_effort = 150 + problem.times.size * (2 if problem.is_makespan else 8)
        width = ENTRY_FRONT + problem.shape[1]
        self._entries = np.zeros((TABLE_BYTES // 8 // width, width), np.int64)
        self._state: dict[str, np.ndarray] = {}

    @property
    def state(self) -> dict[str, np.ndarray]:
        """With only the entries that are in use."""
        return self._state | {"entries": self._entries[: self._state["counts"][USED]]}

    @state.setter
    def state(self, state: dict[str, np.ndarray]) -> None:
        self._state = {name: state[name] for name in Walk._fields[:-1]}
        self._entries[: len(state["entries"])] = state["entries"]

    @override
    def restart(self, reference: np.ndarray) -> None:
        jobs, machines = self._problem.shape
        path = np.zeros((jobs, 4), np.int64)
        path[0, [TRIED, WEIGHT_LEFT]] = -1, self._problem.terms.weights.sum()
        self._state = {
            "reference": reference.astype(np.int64),
            "path": path,
            "fronts": np.zeros((jobs + 1, machines + FRONT_EXTRAS), np.int32),
            "counts": np.array([0, 1, 0]),
            "chains": np.zeros(min(16 << jobs, MOST_CHAINS), np.int64),
        }

    @override
    def explore(self, ceiling: int, nodes: int, poll: Callable[[], None]) -> Explored:
        walk = Walk(**self._state, entries=self._entries)
        order = np.empty(len(self._problem.times), np.uint16)
        limits = ceiling, min(max(nodes, 1), MOST_NODES), FORWARD_TREE_BOUNDS.serves(self._problem)
        cost, count = explore(self._line, self._tables, walk, *limits, order)
        poll()
        return Explored(
            count, order if cost < ceiling else None, cost, self._state["counts"][DEPTH] < 0
        )
