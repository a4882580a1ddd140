"""Algorithms written on `gp.Operators`, against the built-in one and against pymoo, on one core.

python benchmarks/own_algorithms.py [generations] [insertions] [objective]

The first part needs pymoo.
"""

import statistics
import sys
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu.colony import CpuColony

from common import interleaved, print_hardware, print_row, spread

EXAMPLES, SHOP = Path(__file__).parent.parent / "examples", gp.read("ta051")
ONE_CORE = {"backend": "cpu", "threads": 1}
solve = partial(gp.solve, SHOP, seed=1, **ONE_CORE)


def compare(name, rounds, ours, theirs):
    """Each is a function that runs some generations, and their number."""
    seconds = interleaved(rounds, ours=ours[0], theirs=theirs[0])
    own = [spent / ours[1] for spent in seconds["ours"]]
    other = [spent / theirs[1] for spent in seconds["theirs"]]
    rates = (f"{1 / statistics.median(each):,.1f}" for each in (own, other))
    print_row(name, *rates, spread(other, own))


def insertions_a_second(shop, algorithm, seed):
    """Only those of real penguins count, and none of a spare lane."""
    counts, reinsert, greedy = [], CpuColony.reinsert, CpuColony.iterated_greedy

    def counted_reinsert(colony, penguins, turns, removed):
        reinsert(colony, penguins, turns, removed)
        counts.append(penguins.size * (removed or shop.jobs))

    def counted_greedy(colony, chains, removed, thresholds, insertions):
        greedy(colony, chains, removed, thresholds, insertions)
        counts.append(insertions)

    with patch.multiple(CpuColony, reinsert=counted_reinsert, iterated_greedy=counted_greedy):
        result = gp.solve(shop, algorithm=algorithm, time_limit=1, seed=seed, **ONE_CORE)
    return sum(counts) / result.seconds


def insertions():
    print_row("insertions a second", "the example", "`iterated-greedy`", "ratio", rule=True)
    algorithms = f"{EXAMPLES / 'iterated_greedy.py'}:PopulationGreedy", "iterated-greedy"
    for shop in map(gp.read, ("ta052", "ta102")):
        runs = [[insertions_a_second(shop, name, seed) for name in algorithms] for seed in range(5)]
        own, other = zip(*runs, strict=True)
        rates = (f"{statistics.median(each):,.0f}" for each in (own, other))
        print_row(f"{shop.jobs} x {shop.machines}", *rates, spread(own, other))


def objective():
    print_row("tardiness on 50 x 10", "built-in, 0.5 s", "one's own, 5 s", "excess", rule=True)
    own = gp.Objective("mine", lambda p: (p.completions - p.due).clip(0).sum(axis=1))
    for seed, tardy in enumerate((0.3, 0.4, 0.6) * 3, 100):
        draw = np.random.default_rng(seed)
        times = draw.integers(1, 100, (50, 10))
        due = (3000 * (1 - tardy + draw.uniform(-0.3, 0.3, 50))).astype(int)
        run = partial(gp.solve, gp.Instance(times, due=due), seed=seed, **ONE_CORE)
        ours, users = run(objective="tardiness", time_limit=0.5), run(objective=own, time_limit=5)
        excess = f"{100 * (users.value / ours.value - 1):.1f}%"
        print_row(f"tardiness factor {tardy}", ours.value, users.value, excess)


def generations():
    from peers import pymoo_search

    print_row("generations a second", "on the operators", "the other", "ratio", rule=True)
    example, built_in = (
        (partial(solve, algorithm=name, population=4096, generations=20), 20)
        for name in (f"{EXAMPLES / 'ga_pseoa.py'}:GaPseoa", "ga-pseoa")
    )
    compare("GA-PSeOA of 4,096, against `ga-pseoa`", 15, example, built_in)
    genetic = partial(solve, algorithm=f"{EXAMPLES / 'genetic.py'}:Genetic", generations=200)
    pymoo = pymoo_search(SHOP, 1, pop_size=1000, eliminate_duplicates=False)
    compare("a GA of 1,000, against pymoo", 15, (genetic, 200), (pymoo.next, 1))


if __name__ == "__main__":
    print_hardware()
    for part in generations, insertions, objective:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
