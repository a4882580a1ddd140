"""How good the default search is in a short time, and how well it keeps to a limit."""

import time
from functools import partial

import numpy as np

import gpu_gapseoa as gp

from common import all_solved, contest, gap, print_row, run_ours, run_release, solved
from shops import drawn

SEEDS = range(1, 4)


def _headings(sizes):
    return (f"{jobs} x {machines}" for jobs, machines in sizes)


def _cells(kind, jobs, machines):
    """Of the shop's largest table."""
    return jobs * {"setups by pair": jobs * machines, "planner's line": jobs * 4}.get(
        kind, machines
    )


def searches(kinds, sizes, seed):
    """Three runs of 1 s, or less on a small shop, against one that is 30 times as long."""
    sizes = sizes or [(20, 5), (100, 20), (1000, 20)]
    shops = {(kind, size): drawn(kind, *size, seed) for kind in kinds for size in sizes}
    runs = [
        (shop, longer * min(shop.times.size / 800, 1), {"seed": own})
        for shop in shops.values()
        for own, longer in enumerate((30, 1, 1, 1))
    ]
    values = np.reshape([one.value for one in all_solved(runs)], (len(kinds), len(sizes), -1))
    print_row("% above the long run (its value)", *_headings(sizes), rule=True)
    for kind, row in zip(kinds, values, strict=True):
        gaps = (gap(max(own[1:].mean(), 1e-9), max(own.min(), 1e-9)) for own in row)
        print_row(kind, *(f"{one:.2f} ({own.min()})" for one, own in zip(gaps, row, strict=True)))


def _ignoring(shop, seconds, seed):
    return gp.Schedule(shop, solved(gp.Instance(shop.times), seconds, seed=seed).order).value


def ignoring(kinds, sizes, seed):
    """Against the order that a search finds in the same time if it is not told of the rule."""
    sizes = sizes or [(20, 5), (50, 10), (100, 20), (500, 20)]
    print_row("% above ignoring it, in 1 s (worst shop)", *_headings(sizes), rule=True)
    for kind in (one for one in ("skips", "one stop", "many stops") if one in kinds):
        shops = [drawn(kind, *size, seed + at) for size in sizes for at in range(3)]
        found = contest({"ours": run_ours, "": _ignoring}, dict.fromkeys(shops, 1), SEEDS)
        gaps = np.reshape([gap(*values.mean(axis=0)) for _, values in found], (len(sizes), -1))
        print_row(kind, *(f"{own.mean():.2f} ({own.max():.2f})" for own in gaps))


def _release_with_more_time(shop, seconds, seed):
    return run_release(shop, 5 * seconds, seed, objective=shop.objective)


def line(kinds, sizes, seed):
    """The tardiness of 200 orders on a planner's line."""
    shops = [drawn("planner's line", 200, 4, seed + at) for at in range(4)]
    sides = {"ours": run_ours, "release": _release_with_more_time}
    print_row("shop", "ours in 2 s", "the release in 10 s", rule=True)
    for at, (_, values) in enumerate(contest(sides, dict.fromkeys(shops, 2), SEEDS), 1):
        print_row(at, *(", ".join(f"{one:.0f}" for one in side) for side in values.T))


def _overrun(shop, algorithm):
    """From the call of `solve` to its return, with the check of the result."""
    run, late = partial(solved, shop, algorithm=algorithm), []
    run(2)  # It compiles, and scales the shop.
    for limit in 0.1, 2:
        started = time.perf_counter()
        result = run(limit)
        late.append(time.perf_counter() - started - limit)
    gain = -gap(result.value, result.history[0].value) if result.value else 0
    return f"{max(0, *late):.2f} ({gain:.1f}%)"


def overruns(kinds, sizes, seed):
    """The longer overrun of limits of 0.1 and 2 s, and what the second gains on its first order."""
    sizes = sizes or [(500, 20), (1290, 20), (5000, 200), (10_000, 500)]
    others = "beam", "neh", "iterated-greedy", "ga-pseoa"
    cases = [(kind, "ga-pseoa-plus") for kind in kinds]
    cases += [("makespan", algorithm) for algorithm in others if "makespan" in kinds]
    print_row("s late (gain)", *_headings(sizes), rule=True)
    for kind, algorithm in cases:
        row = (
            _overrun(drawn(kind, *size, seed), algorithm) if _cells(kind, *size) <= 2**25 else ""
            for size in sizes
        )
        print_row(kind if algorithm == "ga-pseoa-plus" else algorithm, *row)
