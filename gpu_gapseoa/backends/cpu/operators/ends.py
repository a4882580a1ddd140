"""When each job ends and each machine is done, an order to a lane."""

import numpy as np

from ...constants import GROUP
from ..jit import kernel
from ..recurrence import LineSweep, sweep_ends


@kernel
def ends(
    first: int,
    last: int,
    scratch: tuple[LineSweep, np.ndarray, np.ndarray],
    orders: np.ndarray,
    found: tuple[np.ndarray, np.ndarray],
) -> None:
    """Items are blocks. scratch: the line, positions x lanes, and (jobs and machines) x lanes"""
    (own, jobs, times), (completions, machine_ends) = scratch, found
    for block in range(first, last):
        count = min(GROUP, len(orders) - block * GROUP)
        for lane in range(count):
            for position in range(len(jobs)):
                jobs[position, lane] = orders[block * GROUP + lane, position]
        sweep_ends(own.line, own, jobs, times)
        for lane in range(count):
            for job in range(len(jobs)):
                completions[block * GROUP + lane, job] = times[job, lane]
            for machine in range(own.line.machines):
                machine_ends[block * GROUP + lane, machine] = times[len(jobs) + machine, lane]
