"""Each operator on each kind of shop, against the same on the plain makespan."""

import statistics
import timeit
from functools import partial

import numpy as np

import gpu_gapseoa as gp

from common import interleaved, print_row, ratio
from shops import drawn

ONE_CORE = {"backend": "cpu", "threads": 1}


def _calls(shop):
    """Populations are evaluated when their values are first needed, so these ask for none."""
    ops = gp.Operators(shop, seed=1, **ONE_CORE)
    many = ops.random(max(32, 2**21 // shop.times.size))
    few, orders = many[:32], many.orders
    return {
        "evaluate": lambda: gp.evaluate(shop, orders, **ONE_CORE),
        "completions": lambda: many[:].completions,
        "breed": lambda: ops.mutate(ops.crossover(ops.select(many), ops.select(many))),
        "survivors": lambda: ops.survivors(many, 16, apart=shop.jobs),
        "dive": lambda: ops.dive(many, few[:1]),
        "two_opt": lambda: ops.two_opt(few),
        "reinsert": lambda: ops.reinsert(few),
        "anneal": lambda: ops.anneal(few, rounds=1),
        "neh": lambda: gp.solve(shop, algorithm="neh", time_limit=2, **ONE_CORE),
    }


def operators(kinds, sizes, seed):
    """The plain makespan's row is in milliseconds a call. Annealing's rounds differ by kind."""
    for size in sizes or [(20, 5), (100, 20), (500, 20)]:
        plain = _calls(drawn("makespan", *size, seed))
        print_row("{} x {}, times as long".format(*size), *plain, rule=True)
        seconds = interleaved(3, **plain).values()
        print_row("makespan, ms", *(f"{1000 * statistics.median(one):.2f}" for one in seconds))
        for kind in (one for one in kinds if one != "makespan"):
            calls = _calls(drawn(kind, *size, seed))
            if kind == "no-idle":  # It has no completions until the whole order is known.
                del calls["completions"]
            pairs = {name: interleaved(3, own=calls[name], plain=plain[name]) for name in calls}
            ratios = {name: f"{ratio(*pair.values()):.1f}" for name, pair in pairs.items()}
            print_row(kind, *(ratios.get(name, "") for name in plain))


def single_calls(kinds, sizes, seed):
    """One order at a time, as a loop in Python would ask for them."""
    sizes = sizes or [(20, 5), (1000, 20)]
    print_row("microseconds", *(f"{jobs} x {machines}" for jobs, machines in sizes), rule=True)
    for kind in kinds:
        row = []
        for size in sizes:
            call = partial(gp.evaluate, drawn(kind, *size, seed), np.arange(size[0])[None])
            call()
            count = max(1, int(0.02 / timeit.timeit(call, number=1)))
            row.append(f"{1e6 * statistics.median(timeit.repeat(call, number=count)) / count:.1f}")
        print_row(kind, *row)
