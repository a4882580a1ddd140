"""Migration among the penguins that make insertion dives."""

import numpy as np

from ...protocol import ELITE, NO_MAKESPAN, POD
from ..jit import kernel
from .populations import copy
from .random import below, run_stream_of, stream_of


@kernel
def regroup(
    first: int,
    last: int,
    orders: np.ndarray,
    makespans: np.ndarray,
    size: int,
    arrivals: np.ndarray,
    arrival_makespans: np.ndarray,
    seeds: np.ndarray,
    tick: int,
    chance: int,
) -> None:
    """Items are pods. They start at a random penguin, so that good orders spread between them."""
    pods = (size + POD - 1) // POD
    for pod in range(first, last):
        run, member = pod // pods, pod % pods * POD
        base, count = run * size, min(POD, size - member)
        stream = stream_of(seeds, tick, base + member, size)
        arrived = arrival_makespans[run] != NO_MAKESPAN
        if not arrived and below(stream, 0, 1 << 32) >= chance:
            continue
        start = member + below(run_stream_of(seeds, tick, run), 0, size)
        wanted, worst, model = below(stream, 1, min(ELITE, (count + 1) // 2)), 0, 0
        for seat in range(count):
            penguin, rank = base + (start + seat) % size, 0
            for other_seat in range(count):
                other = makespans[base + (start + other_seat) % size]
                rank += other < makespans[penguin] + (other_seat < seat)
            if rank == wanted:
                model = penguin
            if rank == count - 1:
                worst = penguin
        copy(orders[worst], arrivals[run] if arrived else orders[model])
        makespans[worst] = arrival_makespans[run] if arrived else makespans[model]
