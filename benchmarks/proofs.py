"""What is proved how fast, and how near the bounds come. All from nothing, with seed 1.

GAPSEOA_DATA=folder/with/the/files python benchmarks/proofs.py [PART ...]
"""

import sys
from contextlib import suppress
from functools import partial
from statistics import fmean

import numpy as np
from loky import get_reusable_executor

import gpu_gapseoa as gp
from gpu_gapseoa.backends import open_cpu
from gpu_gapseoa.problem import catalog
from gpu_gapseoa.problem.objectives import OBJECTIVES

from common import contest, gap, interleaved, print_hardware, print_row, run_ours, spread
from shops import PANEL


def taillard(first, last):
    return [gp.read(f"ta{number:03}") for number in range(first, last + 1)]


def solve(shop, threads=1, **options):
    result = gp.solve(shop, seed=1, backend="cpu", threads=threads, **options)
    if result.best_known is not None:
        assert result.lower_bound <= result.best_known, result
        published = shop.published(OBJECTIVES[result.objective])
        assert not (result.optimal and published.proven_optimal) or result.gap == 0, result
    return result


def side_by_side(shops, **options):
    return list(get_reusable_executor(2, timeout=600).map(partial(solve, **options), shops))


def print_proofs(name, results):
    seconds = sorted(result.seconds for result in results if result.optimal)
    missed = " ".join(result.instance.name for result in results if not result.optimal)
    times = (f"{of(seconds):.2f}" for of in (np.median, max))
    print_row(name, f"{len(seconds)} of {len(results)}", *times, missed)


def default():
    print_row("the default search", "proved", "median, s", "longest, s", "not proved", rule=True)
    print_proofs("ta001-020, given 10 s", side_by_side(taillard(1, 20), time_limit=10))
    print_proofs("ta041-050, given 10 s", side_by_side(taillard(41, 50), time_limit=10))
    print_proofs("ta011-020, with no flags", side_by_side(taillard(11, 20)))


def bounds():
    print_row("% under the best known", "simple bounds", "after the default budget", rule=True)
    for first in 51, 81:
        results = side_by_side(taillard(first, first + 9))
        simple = fmean(1 - r.instance.ticks.lower_bound / r.best_known for r in results)
        proved = fmean(1 - r.lower_bound / r.best_known for r in results)
        print_row(f"ta{first:03}-{first + 9:03}", f"{100 * simple:.2f}", f"{100 * proved:.2f}")


def panel():
    """What proving costs the schedules."""
    seconds = {shop: shop.times.size * 0.002 for shop in map(gp.read, PANEL)}
    sides = {"with": run_ours, "without": partial(run_ours, params={"proving": 0})}
    print_row("gap %", "with proving", "without", rule=True)
    gaps = []
    for shop, found in contest(sides, seconds, range(1, 2)):
        gaps.append(gap(found[0], shop.best_known))
        print_row(shop.name, *(f"{one:.2f}" for one in gaps[-1]))
    print_row("mean", *(f"{mean:.3f}" for mean in np.mean(gaps, axis=0)))


def others():
    print_row(
        "ten shops of 15 x 5, given 10 s",
        "proved",
        "median, s",
        "longest, s",
        "not proved",
        rule=True,
    )
    kinds = {
        "flow time": ("flowtime", lambda random: {}),
        "tardiness": ("tardiness", lambda random: {"due": random.integers(200, 900, 15)}),
        "blocking": ("makespan", lambda random: {"constraint": "blocking"}),
        "setups": ("makespan", lambda random: {"setups": random.integers(1, 100, (5, 15, 15))}),
        "release dates": ("makespan", lambda random: {"release": random.integers(0, 700, 15)}),
    }
    for name, (objective, details) in kinds.items():
        randoms = enumerate(map(np.random.default_rng, range(101, 111)))
        shops = [
            gp.Instance(r.integers(1, 100, (15, 5)), f"#{n}", **details(r)) for n, r in randoms
        ]
        print_proofs(name, side_by_side(shops, objective=objective, time_limit=10))


def twenty():
    print_row("branch-and-bound on two threads", "proved", "seconds", rule=True)
    for shop in taillard(21, 30):
        result = solve(shop, threads=2, algorithm="branch-and-bound", time_limit=300)
        print_row(shop.name, result.optimal, f"{result.seconds:.1f}")


def threads():
    shop, nodes = gp.read("ta023"), []

    def explore(count):
        tree = open_cpu(count).colony(shop.ticks.problem, [0]).tree()
        tree.restart(np.arange(shop.jobs))
        nodes.append(
            sum(tree.explore(shop.best_known, 10**6, lambda: None).nodes for _ in range(12))
        )

    seconds = interleaved(15, one=partial(explore, 1), two=partial(explore, 2))
    rate = nodes[0] / np.median(seconds["one"])
    print(
        f"ta023: {rate:,.0f} nodes a second; two threads {spread(seconds['one'], seconds['two'])}"
    )


def truth():
    """`solve` checks each bound and proof against the catalog."""
    plain = [(name, "makespan", "none") for name in catalog.entries()]
    runs, pool = [], get_reusable_executor(2, timeout=600)
    for name, objective, constraint in plain + [best[:3] for best in catalog.variants()]:
        with suppress(gp.InputError):  # Its file is not at hand, or it has factories and no tree.
            shop = gp.read(name, constraint=constraint)
            runs.append(
                pool.submit(
                    solve, shop, objective=objective, algorithm="branch-and-bound", time_limit=0.15
                )
            )
    results = [run.result() for run in runs]
    print(f"{len(results)} problems, {sum(r.optimal for r in results)} proofs, none false")


if __name__ == "__main__":
    print_hardware()
    for part in default, bounds, panel, others, threads, twenty, truth:
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
