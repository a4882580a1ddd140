"""Heat-bath moves for sums, a trial to a lane."""

import numpy as np

from ...constants import DRAWS, TRIALS
from ...protocol.annealing import Trials
from ..jit import kernel
from ..operators.anneal import Annealed, heat_of, is_resting
from ..operators.populations import copy
from ..operators.random import Random, below, fork, stream_of, window_start
from .trials import (
    ENERGIES,
    TRIED,
    TrialScratch,
    exchange,
    judge,
    key_of,
    pass_over,
    try_drawn_moves,
)


@kernel
def anneal_sums(
    first: int,
    last: int,
    scratch: TrialScratch,
    noise: np.ndarray,
    colony: Annealed,
    random: Random,
    plan: Trials,
) -> None:
    """Items are penguins."""
    costs, cuts = scratch.costs, scratch.cuts
    (size, orders, penguin_costs), (_, records, record_costs), heats = colony
    rounds, window, moves, shares = plan
    jobs = orders.shape[1]
    for penguin in range(first, last):
        run, order = penguin // size, orders[penguin]
        if is_resting(heats, run):
            continue
        now, energy = judge(scratch, order)
        start = window_start(random, run, jobs, window)
        for this_round in range(rounds):
            heat = heat_of(heats, run, this_round)
            draws = fork(stream_of(random, penguin, size), this_round)
            for position in range(start, start + window):
                pass_over(scratch, order, position - 1 if position > start else 0, position)
                taken, given, has_room = try_drawn_moves(scratch, order, position, moves, draws)
                if has_room:
                    draw, share = below(draws, 3 * position + 2, DRAWS), shares[position]
                    lowest, chosen = key_of(heat, 0, noise[draw + TRIALS], share), -1
                    for lane in range(TRIALS):
                        key = key_of(
                            heat,
                            np.int64(costs[ENERGIES, lane]) - energy,
                            noise[draw + lane],
                            share,
                        )
                        if key < lowest:
                            lowest, chosen = key, lane
                    if chosen >= 0:
                        exchange(
                            order,
                            np.int64(cuts[0, chosen]),
                            np.int64(cuts[1, chosen]),
                            taken,
                            given,
                        )
                        now, energy = (
                            np.int64(costs[TRIED, chosen]),
                            np.int64(costs[ENERGIES, chosen]),
                        )
                if now < record_costs[penguin]:
                    copy(records[penguin], order)
                    record_costs[penguin] = now
        penguin_costs[penguin] = now
