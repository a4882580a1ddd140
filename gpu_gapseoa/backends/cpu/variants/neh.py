"""NEH insertions, a place to a lane."""

import numpy as np

from ...protocol import NO_COST, TRIALS
from ..jit import kernel
from ..recurrence import Line
from .trials import TrialScratch, exchange, pass_over, try_moves


@kernel
def neh(line: Line, scratch: TrialScratch, order: np.ndarray, placed: int, until: int) -> None:
    _, fronts, costs, cuts, _ = scratch
    last_machine = line[4][0]  # Behind the spare slot.
    for length in range(placed, until):
        best, best_end, best_place = np.int64(NO_COST), np.int64(0), 0
        for start in range(0, length + 1, TRIALS):
            pass_over(line, scratch, order, max(start - TRIALS, 0), start)
            for lane in range(TRIALS):
                cuts[0, lane], cuts[1, lane] = min(start + lane, length), length
            try_moves(line, scratch, order[: length + 1], start, 0, 1)
            for lane in range(TRIALS):
                cost, end = np.int64(costs[1, lane]), np.int64(fronts[1, last_machine, lane])
                if cost < best or (cost == best and end < best_end):
                    best, best_end, best_place = cost, end, cuts[0, lane]
        exchange(order, best_place, length, 0, 1)
