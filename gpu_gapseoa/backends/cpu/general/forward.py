"""A forward beam's levels: ranks the children of its nodes, a child to a lane, and branches."""

from typing import NamedTuple

import numpy as np

from ...constants import GROUP, PRUNED
from ...protocol.beams import ForwardGuide, Nodes
from ..charge import charged
from ..jit import helper, kernel
from ..lanes import Scalar, converted, float_bits, groups, scalars, skip, splat
from ..line import DUE, FRONT_EXTRAS, WEIGHT, Line, Loads
from ..operators.populations import copy
from ..recurrence import advance, charge_job, fill, front_in, load_row, load_setups
from ..target import own_array


class ForwardScratch(NamedTuple):
    """A worker's memory."""

    loads: Loads
    front: np.ndarray  # front x lanes
    jobs: np.ndarray  # (the parent's last, the children) x lanes
    costs: np.ndarray  # lanes
    growth: np.ndarray  # lanes: the weighted growth of the front
    single: np.ndarray  # the front of one node

    @classmethod
    def of(cls, line: Line) -> "ForwardScratch":
        """For beams on this line."""
        jobs = own_array(2, GROUP, dtype=np.uint32)
        scores = own_array(GROUP, dtype=np.uint64), own_array(GROUP, dtype=np.float32)
        single = own_array(line.machines + FRONT_EXTRAS, dtype=np.int32)
        return cls(line.loads(), line.fronts(), jobs, *scores, single)


@helper
def outlook(guide: ForwardGuide, stage: Scalar, front: np.ndarray, unplaced: np.ndarray) -> int:
    """Of a node, short of its cost."""
    weights, prices, total = guide.weights[stage], guide.prices[stage], 0
    for machine in range(len(front)):
        total += weights[machine] * front[machine]
    for child in range(len(unplaced)):
        total += prices[unplaced[child]]
    return total


@kernel
def expand_forward(
    first: int,
    last: int,
    scratch: ForwardScratch,
    line: Line,
    guide: ForwardGuide,
    nodes: Nodes,
    ranks: np.ndarray,
    levels: np.ndarray,
    at: int,
) -> None:
    """Ranks the children of each node. `ForwardGuide` has the formula."""
    line, guide = Line(*line), ForwardGuide(*guide)
    (offsets, row_lanes, setup_lanes, _), front_lanes, jobs, costs, growth, _ = scratch
    (orders, _, fronts, paid), level = nodes, levels[at]
    unplaced, stage, ceiling = np.int64(level.unplaced), np.int64(level.stage), level.ceiling
    cost_weight, weights, prices = guide.cost_weight, guide.weights[stage], guide.prices[stage]
    placed, children = orders.shape[1] - unplaced, jobs[1]
    row, setups, new, cost = (
        groups(row_lanes),
        groups(setup_lanes),
        front_in(front_lanes),
        groups(costs),
    )
    origin = cost_weight * paid[0] + outlook(guide, stage, fronts[0], orders[0, placed:])
    for node in range(first, last):
        order, old = orders[node], scalars(fronts[node])
        base = outlook(guide, stage, fronts[node], order[placed:]) - origin
        fill(jobs[0], np.int64(order[placed - 1]) if placed else len(order))
        for start in range(0, unplaced, GROUP):
            count: Scalar = min(GROUP, unplaced - start)
            copy(children, order[placed + start : placed + start + count])
            load_row(line, row, children, offsets)
            load_setups(line, setups, jobs[0], children, offsets)
            advance(line, old, new, row, setups, 1)
            cost[0] = splat(cost, paid[node])
            charge_job(line, new, cost, row)
            grown = splat(groups(growth), 0)
            for machine in range(fronts.shape[1]):
                later = converted(new[machine] - old[machine], np.float32)
                grown = grown + later * np.float32(weights[machine])
            groups(growth)[0], own = grown, ranks[node * unplaced + start :]
            for lane in range(count):
                child_cost = np.int64(costs[lane])
                ahead = base + cost_weight * child_cost - prices[children[lane]]
                bits = float_bits(np.float32(ahead) + growth[lane])
                sortable = np.uint32(bits ^ (np.int32(bits) >> 31 | 0x80000000))
                own[lane] = sortable if child_cost < ceiling else np.uint32(PRUNED)


@kernel
def branch_forward(
    first: int,
    last: int,
    scratch: ForwardScratch,
    line: Line,
    nodes: Nodes,
    new_nodes: Nodes,
    keys: np.ndarray,
    unplaced: int,
) -> None:
    """The unplaced jobs keep their order."""
    line, single = Line(*line), ForwardScratch(*scratch).single
    table, machines = line.table, line.machines
    (orders, _, fronts, paid), (new_orders, new_prefixes, new_fronts, new_paid) = nodes, new_nodes
    placed = orders.shape[1] - unplaced
    for node in range(first, last):
        index = np.uint32(keys[node])
        parent = index // np.uint32(unplaced)
        old, order = orders[parent], new_orders[node]
        position = placed + np.int64(index - parent * np.uint32(unplaced))
        job, before = np.int64(old[position]), np.int64(old[placed - 1]) if placed else len(old)
        copy(order, old)
        copy(order[placed + 1 :], old[placed:position])
        order[placed], new_prefixes[node] = job, placed + 1
        row, own = table[job], scalars(line.setups[(before * line.stride + job) * line.has_setups])
        advance(line, scalars(fronts[parent]), skip(scalars(single), 1), scalars(row), own, 1)
        copy(new_fronts[node], single[1 : machines + 1])
        due, weight = np.int64(row[machines + DUE]), np.int64(row[machines + WEIGHT])
        end = np.int64(single[line.completion + 1])
        new_paid[node] = charged(line.charge, paid[parent], end, due, weight)
