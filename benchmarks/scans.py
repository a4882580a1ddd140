"""Insertion scans per second, against the scalar C baseline in the same run.

python benchmarks/scans.py
NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx,+avx2,+bmi,+bmi2 python benchmarks/scans.py
"""

import statistics
import time

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.protocol import THRESHOLDS, DivePlan

from common import print_hardware, run_baseline

ROUNDS = 41


def scanner(shop, threads, penguins):
    """A function that measures scans over the whole sequence, with all that a dive adds."""
    colony = choose_backend("cpu", threads).colony(shop.times, [1])
    population, records = colony.population(penguins), colony.population(penguins)
    colony.initialise(population)
    colony.evaluate(population)
    moves = min(shop.jobs, 100)
    dives = max(1, 600_000 // (moves * shop.times.size))
    plan = DivePlan(dives, shop.jobs, 2, moves, moves, np.zeros(THRESHOLDS, np.int32))
    colony.insertion_dive(population, records, plan)

    def scans_per_second():
        started, calls = time.perf_counter(), 0
        while (seconds := time.perf_counter() - started) < 0.3:
            colony.insertion_dive(population, records, plan)
            calls += 1
        return calls * penguins * dives * (2 * moves + 2) / seconds

    return scans_per_second


def spread(numerators, denominators):
    """The median of the rounds' own ratios, and their quartiles."""
    low, median, high = np.percentile(np.divide(numerators, denominators), (25, 50, 75))
    return f"{median:.2f}x ({low:.2f} to {high:.2f})"


if __name__ == "__main__":
    print_hardware()
    for name in "ta051", "ta111":
        shop = gp.read(name)
        contestants = (
            lambda shop=shop: run_baseline(shop, 0.3, 1)[1],
            scanner(shop, 1, 32),
            scanner(shop, 1, 256),
            scanner(shop, 2, 256),
        )
        rounds = [[measure() for measure in contestants] for _ in range(ROUNDS)]
        baseline, ours, one, two = zip(*rounds, strict=True)
        rate = statistics.median(ours)
        print(
            f"{shop.jobs} x {shop.machines}: {rate:,.0f} scans/s, {spread(ours, baseline)} the "
            f"baseline ({statistics.median(baseline):,.0f}); {32e9 / rate / shop.times.size:.1f} "
            f"ns per cell of 32 penguins; two threads {spread(two, one)} one"
        )
