"""Algorithms written on `gp.Operators`, against the built-in one and against pymoo, on one core.

pip install pymoo; python benchmarks/own_algorithms.py
"""

import statistics
from functools import partial
from pathlib import Path

import gpu_gapseoa as gp

from common import interleaved, print_hardware, print_row, spread
from peers import pymoo_search

EXAMPLES, SHOP = Path(__file__).parent.parent / "examples", gp.read("ta051")
solve = partial(gp.solve, SHOP, seed=1, backend="cpu", threads=1)


def compare(name, rounds, ours, theirs):
    """Each is a function that runs some generations, and their number."""
    seconds = interleaved(rounds, ours=ours[0], theirs=theirs[0])
    own = [spent / ours[1] for spent in seconds["ours"]]
    other = [spent / theirs[1] for spent in seconds["theirs"]]
    rates = (f"{1 / statistics.median(each):,.1f}" for each in (own, other))
    print_row(name, *rates, spread(other, own))


if __name__ == "__main__":
    print_hardware()
    print_row("generations a second", "on the operators", "the other", "ratio", rule=True)
    example, built_in = (
        (partial(solve, algorithm=name, population=4096, generations=20), 20)
        for name in (f"{EXAMPLES / 'ga_pseoa.py'}:GaPseoa", "ga-pseoa")
    )
    compare("GA-PSeOA of 4,096, against `ga-pseoa`", 15, example, built_in)
    genetic = partial(solve, algorithm=f"{EXAMPLES / 'genetic.py'}:Genetic", generations=200)
    pymoo = pymoo_search(SHOP, 1, pop_size=1000, eliminate_duplicates=False)
    compare("a GA of 1,000, against pymoo", 15, (genetic, 200), (pymoo.next, 1))
