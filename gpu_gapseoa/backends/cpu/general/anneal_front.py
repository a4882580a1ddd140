"""Heat-bath moves on weighted sums of several objectives, a trial to a lane."""

import numpy as np

from ...constants import DRAWS, FINDS, MOST_OBJECTIVES, NO_COST, TRIALS
from ...protocol.fronts import Finds, Weighing
from ..jit import helper, kernel, routine
from ..lanes import Scalar
from ..line import COST_STEP
from ..operators.populations import copy
from ..operators.random import Random, below, fork, stream_of, window_start
from .trials import HEADS, TRIED, TrialScratch, exchange, judge, pass_over, try_drawn_moves

Costs = tuple[Scalar, Scalar, Scalar]


@helper
def costs_in(costs: np.ndarray, kind: int, lane: int) -> Costs:
    """Of the HEADS, or of what a lane has TRIED."""
    last = kind + (MOST_OBJECTIVES - 1) * COST_STEP
    third = np.int64(costs[last, lane]) if last < len(costs) else np.int64(0)
    return np.int64(costs[kind, lane]), np.int64(costs[kind + COST_STEP, lane]), third


@helper
def covers(points: np.ndarray, at: Scalar, costs: Costs) -> bool:
    """Whether that point is as good on every objective."""
    return (points[at, 0] <= costs[0]) & (points[at, 1] <= costs[1]) & (points[at, 2] <= costs[2])


@routine
def slot_for(
    costs: Costs, lane: Scalar, known: np.ndarray, slots: np.ndarray, hint: Scalar
) -> Scalar:
    """The slot that the costs now have, or else -1 less the known point to try first next time."""
    for step in range(len(known)):
        # Outwards from the hint, since a chain stays near one part of the front.
        at = (hint + ((step + 1) // 2 if step % 2 else len(known) - step // 2)) % len(known)
        if covers(known, at, costs):
            return -1 - at
    for slot in range(FINDS):
        if covers(slots, slot, costs):
            return -1 - hint
    chosen = lane % FINDS
    for slot in range(FINDS - 1, -1, -1):
        own = slots[slot]
        if own[0] == NO_COST or (costs[0] <= own[0] and costs[1] <= own[1] and costs[2] <= own[2]):
            own[0], chosen = NO_COST, slot
    slots[chosen, 0], slots[chosen, 1], slots[chosen, 2] = costs
    return chosen


@helper
def weighed(weights: np.ndarray, one: Scalar, two: Scalar, three: Scalar) -> np.float32:
    """In float32."""
    return (
        weights[0] * np.float32(one) + weights[1] * np.float32(two) + weights[2] * np.float32(three)
    )


@kernel
def anneal_front(
    first: int,
    last: int,
    scratch: TrialScratch,
    noise: np.ndarray,
    chains: np.ndarray,
    finds: Finds,
    random: Random,
    plan: Weighing,
) -> None:
    """Items are chains."""
    costs, cuts = scratch.costs, scratch.cuts
    rounds, window, moves, heats, all_weights, temperatures, known = plan
    for chain in range(first, last):
        order, weights = chains[chain], all_weights[chain]
        found, slots, hint = finds.orders[chain], finds.costs[chain], np.int64(0)
        judge(scratch, order)
        now = costs_in(costs, HEADS, 0)
        if slot_for(now, np.int64(0), known, slots, hint) >= 0:
            copy(found[0], order)
        start = window_start(random, 0, len(order), window)
        for this_round in range(rounds):
            draws = fork(stream_of(random, chain, len(chains)), this_round)
            for position in range(start, start + window):
                pass_over(scratch, order, position - 1 if position > start else 0, position)
                taken, given, has_room = try_drawn_moves(scratch, order, position, moves, draws)
                if not has_room:
                    continue
                draw, own = below(draws, 3 * position + 2, DRAWS), heats[position]
                heat = temperatures[chain, this_round] * weighed(weights, own[0], own[1], own[2])
                lowest, chosen = np.float32(noise[draw + TRIALS]) * heat, -1
                for lane in range(TRIALS):
                    tried = costs_in(costs, TRIED, lane)
                    key = weighed(weights, tried[0] - now[0], tried[1] - now[1], tried[2] - now[2])
                    key += np.float32(noise[draw + lane]) * heat
                    if key < lowest:
                        lowest, chosen = key, lane
                    if len(known) and covers(known, hint, tried):
                        continue
                    slot = slot_for(tried, lane, known, slots, hint)
                    if slot < 0:
                        hint = -1 - slot
                        continue
                    copy(found[slot], order)
                    one, other = np.int64(cuts[0, lane]), np.int64(cuts[1, lane])
                    exchange(found[slot], one, other, taken, given)
                if chosen >= 0:
                    one, other = np.int64(cuts[0, chosen]), np.int64(cuts[1, chosen])
                    exchange(order, one, other, taken, given)
                    now = costs_in(costs, TRIED, chosen)
