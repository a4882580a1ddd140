"""Fronts of makespan and flow time, against those of Zangari et al. (2017) and pymoo's NSGA-II.

One thread and one seed a run, two runs side by side. Ours take 9 minutes. pymoo gets 100 times the
time of our runs at 0.2 ms for each job x machine, which takes 3 more.
GAPSEOA_DATA=folder/with/fronts python benchmarks/fronts.py [ours | pymoo]
"""

import csv
import os
import sys
import time
from pathlib import Path

import moocore
import numpy as np
from loky import get_reusable_executor

import gpu_gapseoa as gp

from common import gap, print_hardware, print_row

BOTH = "makespan", "flowtime"
# The search was tuned on the first six of each class.
NAMES = [f"ta{first + at:03}" for first in (40, 50, 70, 80) for at in (7, 8, 9, 10)]


def published(name):
    with (Path(os.environ["GAPSEOA_DATA"]) / "fronts" / "makespan-flowtime.csv").open() as file:
        return np.array([row[1:] for row in csv.reader(file) if row[0] == name], float)


def ratio(name, front):
    """Both are scaled to the published front's range, and measured up to 1.2."""
    theirs = published(name)
    scaled = ((one - theirs.min(axis=0)) / np.ptp(theirs, axis=0) for one in (front, theirs))
    ours, reference = (moocore.hypervolume(one, ref=1.2) for one in scaled)
    return ours / reference


def seconds_for(shop, milliseconds):
    return shop.times.size * milliseconds / 1000


def our_front(name, milliseconds, objective=BOTH):
    limit = seconds_for(shop := gp.read(name), milliseconds)
    result = gp.solve(shop, objective=objective, time_limit=limit, seed=1, backend="cpu", threads=1)
    return np.array([point.values for point in result.front], float)


def pymoos_front(name, milliseconds):
    """As its manual sets it up for a flow shop, but with our own fast evaluation."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    class FlowShop(Problem):
        def _evaluate(self, orders, out):
            out["F"] = gp.evaluate(shop, orders.astype(int), BOTH, threads=1).astype(float)

    shop = gp.read(name)
    search = NSGA2(100, PermutationRandomSampling(), crossover=OrderCrossover())
    search.mating.mutation = InversionMutation()
    problem = FlowShop(n_var=shop.jobs, n_obj=2, xl=0, xu=shop.jobs - 1)
    search.setup(problem, termination=("n_gen", 10**9), seed=1).next()
    end = time.perf_counter() + seconds_for(shop, milliseconds)
    while time.perf_counter() < end:
        search.next()
    return search.opt.get("F")


def against_published(pool):
    print_row("", "2 ms", "10 ms", "points", "makespan end %", "flow time end %", rule=True)
    budgets = (2, BOTH), (10, BOTH), (5, BOTH[0]), (5, BOTH[1])
    runs = {name: [pool.submit(our_front, name, *one) for one in budgets] for name in NAMES}
    rows = []
    for name, own in runs.items():
        short, front, *alone = (run.result() for run in own)
        ends = map(gap, front.min(axis=0), np.ravel(alone))
        rows.append([ratio(name, short), ratio(name, front), len(front), *ends])
        print_row(name, *(f"{number:.2f}" for number in rows[-1]))
    for summary in np.mean, np.median, np.min, np.max:
        print_row(summary.__name__, *(f"{number:.2f}" for number in summary(rows, axis=0)))


def against_pymoo(pool):
    """Its fronts lie far beyond the published ones, so the scale is that of both runs' points."""
    print_row("", "our hypervolume", "pymoo's", "its points that ours beat", rule=True)
    runs = {n: (pool.submit(our_front, n, 0.2), pool.submit(pymoos_front, n, 20)) for n in NAMES}
    for name, own in runs.items():
        ours, theirs = (run.result() for run in own)
        points = np.vstack([ours, theirs])
        scaled = ((one - points.min(axis=0)) / np.ptp(points, axis=0) for one in (ours, theirs))
        beaten = (ours[:, None] <= theirs).all(axis=2).any(axis=0)
        volumes = (f"{moocore.hypervolume(one, ref=1.2):.3f}" for one in scaled)
        print_row(name, *volumes, f"{beaten.sum()} of {len(beaten)}")


if __name__ == "__main__":
    print_hardware()
    our_front("ta041", 1)  # Compiles.
    for part in sys.argv[1:] or ("ours", "pymoo"):
        {"ours": against_published, "pymoo": against_pymoo}[part](get_reusable_executor(2))
