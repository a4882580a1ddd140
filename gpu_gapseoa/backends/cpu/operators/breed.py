"""Selection and crossover among annealing penguins."""

from typing import Any

import numpy as np

from ...constants import GROUP
from ..jit import helper, kernel
from .populations import Rows
from .random import Random, below, run_stream_of, stream_of


@helper
def coprime_stride(stream: np.uint64, draw: int, count: int) -> int:
    """A step that visits each of `count` positions before it repeats one."""
    stride = below(stream, draw, count)
    while True:
        stride += 1
        divisor, rest = stride, count
        while rest:
            divisor, rest = rest, divisor % rest
        if divisor == 1:
            return stride


@kernel
def breed(
    first: int, last: int, scratch: Any, penguins: Rows, sums: Any, random: Random, counts: Any
) -> None:
    """Items are groups. ranking: GROUP penguins, the best first; taken: a flag for each job"""
    (ranking, taken), (orders, _, size) = scratch, penguins
    groups, jobs = (size + GROUP - 1) // GROUP, orders.shape[1]
    for group in range(first, last):
        run, member = group // groups, group % groups * GROUP
        if not counts[run]:
            continue
        shared, seats = run_stream_of(random, run), min(GROUP, size - member)
        offset, stride = below(shared, 0, size), coprime_stride(shared, 1, size)
        for seat in range(seats):
            penguin, rank = run * size + (offset + (member + seat) * stride) % size, seat
            while rank and sums[ranking[rank - 1]] > sums[penguin]:
                ranking[rank] = ranking[rank - 1]
                rank -= 1
            ranking[rank] = penguin
        for seat in range(seats):
            sums[ranking[seat]] = 0

        stream, elite = stream_of(random, run * size + member, size), (seats + 3) // 4
        replaced = min((counts[run] * seats + below(stream, 0, GROUP)) // GROUP, seats - elite)
        for birth in range(replaced):
            child = orders[ranking[seats - 1 - birth]]
            mother = orders[ranking[below(stream, 3 * birth + 1, elite)]]
            father = orders[ranking[below(stream, 3 * birth + 2, elite)]]
            cut = 1 + below(stream, 3 * birth + 3, jobs)
            for position in range(jobs):
                taken[mother[position]], child[position] = position < cut, mother[position]
            for position in range(jobs):
                if not taken[father[position]]:
                    child[cut] = father[position]
                    cut += 1
