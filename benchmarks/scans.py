"""Insertion scans per second, against the scalar C baseline in the same run.

python benchmarks/scans.py
NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=+avx,+avx2,+bmi,+bmi2 python benchmarks/scans.py
"""

import statistics
import time

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.backends import choose_backend
from gpu_gapseoa.backends.heat_bath import Heat
from gpu_gapseoa.backends.protocol.annealing import Annealing
from gpu_gapseoa.problem.problem import Problem

from common import print_hardware, run_baseline, spread

ROUNDS = 21


def scanner(shop, threads, penguins):
    """A function that measures scans a second, with all the other work of the moves.

    A sweep looks one way, so it takes a round trip to score every job at every other place.
    """
    colony = choose_backend("cpu", threads).colony(Problem(shop.times), [1])
    chains, records = colony.population(penguins), colony.population(penguins)
    start = gp.solve(shop, generations=30, seed=1, backend="cpu").order
    colony.write(chains, np.tile(start, (penguins, 1)), np.zeros(penguins))
    rounds = max(1, 10**6 // (shop.jobs * shop.times.size))
    plan = Annealing(rounds, shop.jobs, np.array([[shop.jobs, 1]], np.int32))
    heat = np.array([[Heat.at(2)] * rounds])
    colony.anneal(chains, records, plan, heat)

    def scans_per_second():
        started, calls = time.perf_counter(), 0
        while (seconds := time.perf_counter() - started) < 0.2:
            colony.anneal(chains, records, plan, heat)
            calls += 1
        return calls * penguins * rounds * (shop.jobs - 1) / seconds

    return scans_per_second


if __name__ == "__main__":
    print_hardware()
    for name in "ta051", "ta111":
        shop = gp.read(name)
        contestants = (
            lambda shop=shop: run_baseline(shop, 0.2, 1)[1],
            scanner(shop, 1, 32),
            scanner(shop, 1, 128),
            scanner(shop, 2, 128),
        )
        rounds = [[measure() for measure in contestants] for _ in range(ROUNDS)]
        baseline, ours, one, two = zip(*rounds, strict=True)
        rate = statistics.median(ours)
        print(
            f"{shop.jobs} x {shop.machines}: {rate:,.0f} scans/s, {spread(ours, baseline)} the "
            f"baseline ({statistics.median(baseline):,.0f}); {32e9 / rate / shop.times.size:.1f} "
            f"ns per cell of 32 penguins; two threads {spread(two, one)} one"
        )
