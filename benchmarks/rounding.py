"""Shops with weights of 1/3 and with huge setups, against the same written with 0.333 and 9,999.

python benchmarks/rounding.py
"""

import numpy as np

import gpu_gapseoa as gp

from common import gap, print_row

SHOPS, JOBS, MACHINES, GENERATIONS = 20, 30, 5, 64


def with_weights(random, light):
    weights = np.append(2000, np.full(JOBS - 1, light))
    return "weighted-tardiness", {"weights": weights, "due": random.integers(500, 1500, JOBS)}


def with_bans(random, ban):
    setups = random.integers(1, 50, (MACHINES, JOBS, JOBS)).astype(float)
    setups[:, random.random((JOBS, JOBS)) < 0.1] = ban
    return "makespan", {"setups": setups}


def value(kind, number, seed):
    random = np.random.default_rng(seed)
    times, (objective, details) = random.integers(1, 100, (JOBS, MACHINES)), kind(random, number)
    shop = gp.Instance(times, **details)
    return gp.solve(shop, objective=objective, generations=GENERATIONS, seed=1).value


if __name__ == "__main__":
    print_row("written", "against", "mean %", "least", "most", rule=True)
    pairs = (with_weights, 1 / 3, 0.333), (with_bans, 999_999_999, 9999), (with_bans, np.inf, 9999)
    for kind, written, modest in pairs:
        gaps = [gap(value(kind, written, s), value(kind, modest, s)) for s in range(SHOPS)]
        print_row(written, modest, *(f"{of(gaps):.2f}" for of in (np.mean, min, max)))
