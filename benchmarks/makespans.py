"""`makespans` and the paper's full run, against plain scalar numba.

python benchmarks/makespans.py
"""

import statistics

import numba
import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu.operators import dive, genetic, populations
from gpu_gapseoa.backends.cpu.operators.random import distinct_pair, stream_of

from common import interleaved, print_hardware, ratio


@numba.njit(inline="always")
def scalar_makespan(times, order, front):
    front[:] = 0
    for job in order:
        end = 0
        for machine in range(times.shape[1]):
            end = max(end, front[machine]) + times[job, machine]
            front[machine] = end
    return front[-1]


@numba.njit
def scalar_makespans(times, orders):
    found, front = np.empty(len(orders), times.dtype), np.empty_like(times[0])
    for row in range(len(orders)):
        found[row] = scalar_makespan(times, orders[row], front)
    return found


@numba.njit
def scalar_two_opt(times, orders, makespans, seeds, call):
    front, trial = np.empty(times.shape[1], np.int64), np.empty_like(orders[0])
    for penguin, order in enumerate(orders):
        stream = stream_of((seeds, call), penguin, len(orders))
        for attempt in range(10):
            low, high = distinct_pair(stream, 2 * attempt, len(order) - 2)
            for at in range(len(order)):
                trial[at] = order[low + high + 2 - at if low < at <= high + 1 else at]
            found = scalar_makespan(times, trial, front)
            if found < makespans[penguin]:
                order[:], makespans[penguin] = trial, found


def scalar_ga_pseoa(times, seed, size=60):
    """The same run with scalar makespans. It shares the operators that are scalar anyway."""
    seeds, scratch = np.array([seed], np.uint64), np.zeros(len(times), np.uint16)
    penguins, dived, child, sibling = np.zeros((4, size, len(times)), np.uint16)
    everyone, unused = (0, size), np.zeros(size, np.int64)

    def rows(orders):
        return populations.Rows(len(orders), orders, unused)

    populations.initialise(*everyone, rows(penguins), (seeds, 0))
    spans = scalar_makespans(times, penguins)
    leader, best = penguins[[spans.argmin()]], spans.min()
    for call in range(1, 5001, 5):
        parents, children = (rows(penguins), rows(leader)), (rows(child), rows(sibling))
        dive.dive(*everyone, scratch, rows(dived), *parents, (seeds, call), 10)
        genetic.cross_two_point(*everyone, scratch, children, parents, (seeds, call + 1), 2**32)
        genetic.mutate(*everyone, rows(child), (seeds, call + 2), 2**32)
        genetic.mutate(*everyone, rows(sibling), (seeds, call + 3), 2**32)
        spans = scalar_makespans(times, child)
        for other, to_beat in (sibling, spans), (dived, best):
            other_spans = scalar_makespans(times, other)
            wins = other_spans < to_beat
            child[wins], spans[wins] = other[wins], other_spans[wins]
        scalar_two_opt(times, child, spans, seeds, call + 4)
        penguins, child = child, penguins
        if spans.min() < best:
            leader, best = penguins[[spans.argmin()]], spans.min()
    return leader[0].tolist()


def compare_makespans(name, count, rounds):
    shop = gp.read(name)
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(shop.jobs), (count, 1)), axis=1)
    assert np.array_equal(gp.makespans(shop, orders), scalar_makespans(shop.times, orders))
    # LLVM makes a branch of the integer max, but not of the float one: a sterner baseline.
    as_floats = shop.times.astype(float)
    seconds = interleaved(
        3,
        scalar=lambda: scalar_makespans(shop.times, orders),
        branch_free=lambda: scalar_makespans(as_floats, orders),
        one=lambda: gp.makespans(shop, orders, backend="cpu", threads=1),
    )
    scaling = interleaved(
        rounds,
        one=lambda: gp.makespans(shop, orders, backend="cpu", threads=1),
        two=lambda: gp.makespans(shop, orders, backend="cpu", threads=2),
    )
    print(
        f"{name}, {count:,} orders: {count / statistics.median(seconds['one']):,.0f} per second, "
        f"{ratio(seconds['scalar'], seconds['one']):.1f}x scalar, "
        f"{ratio(seconds['branch_free'], seconds['one']):.1f}x branch-free scalar; "
        f"two threads {ratio(scaling['one'], scaling['two']):.2f}x one"
    )


def compare_full_run():
    shop = gp.read("ta051")

    def ours():
        return gp.solve(shop, algorithm="ga-pseoa", seed=1, backend="cpu", threads=1).order

    assert ours() == scalar_ga_pseoa(shop.times, 1)
    seconds = interleaved(5, scalar=lambda: scalar_ga_pseoa(shop.times, 1), ours=ours)
    print(
        f"ta051, the paper's run, same order: {statistics.median(seconds['ours']):.2f} s, "
        f"{ratio(seconds['scalar'], seconds['ours']):.1f}x scalar"
    )


if __name__ == "__main__":
    print_hardware()
    compare_makespans("ta051", 65_536, rounds=101)
    compare_makespans("ta111", 16_384, rounds=21)
    compare_full_run()
