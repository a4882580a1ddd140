"""The default search with one part taken out, or one of the paper's operators put in.

GAPSEOA_DATA=folder/with/vrf python benchmarks/ablation.py
"""

from functools import partial
from unittest import mock

import numpy as np
from scipy.stats import sem

import gpu_gapseoa as gp
from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.search import breeding, sharing
from gpu_gapseoa.search.parameters import chance

from common import contest, gap, print_hardware, print_row, run_ours
from shops import job_correlated

NAMES = "VFR50_20_1 VFR50_20_2 VFR60_15_1 VFR60_15_2 ta087 ta090 VFR100_40_1 VFR100_40_2".split()
_cross_ends = CpuColony.cross_ends


def crossing(operator):
    return lambda: mock.patch.object(CpuColony, "cross_ends", operator)


def copies(colony, children, mothers, fathers, _):
    _cross_ends(colony, children, mothers, fathers, chance(0))


def two_point(colony, children, mothers, fathers, likely):
    repeated = colony.population(children.size)
    repeated.orders[:] = mothers.orders[np.arange(children.size) * mothers.size // children.size]
    colony.cross_two_point(children, colony.population(children.size), repeated, fathers, likely)


def with_mutation(colony, children, *parents):
    _cross_ends(colony, children, *parents)
    colony.mutate(children, chance(1))


def with_two_opt(colony, children, *parents):
    _cross_ends(colony, children, *parents)
    colony.evaluate(children)
    colony.two_opt(children, 10)


# Parameters, or a function that gives a patch.
CHANGES = {
    "default": {},
    "no beams": {"beam_effort": 0},
    "beams alone": lambda: mock.patch.multiple(sharing, NO_LEAD=-102, CLEAR_LEAD=-101),
    "no brood": {"brood": 1},
    "no distance": {"apart": 0},
    "no tournament": lambda: mock.patch.object(breeding, "TOURNAMENT", 1),
    "no crossover": crossing(copies),
    "paper's crossover": crossing(two_point),
    "+ mutation": crossing(with_mutation),
    "+ 2-opt": crossing(with_two_opt),
}


def run(name, shop, seconds, seed):
    if isinstance(change := CHANGES[name], dict):
        return run_ours(shop, seconds, seed, params=change)
    with change():
        return run_ours(shop, seconds, seed)


if __name__ == "__main__":
    shops = [*map(gp.read, NAMES), *(job_correlated(100, 15, seed) for seed in (101, 102))]
    seconds = {shop: min(2, shop.times.size / 500) for shop in shops}
    found = contest({name: partial(run, name) for name in CHANGES}, seconds, range(1, 3))
    # A drawn shop has no best-known value, so the best of these runs stands in.
    gaps = np.vstack([gap(runs, shop.best_known or runs.min()) for shop, runs in found]).T
    print_hardware()
    print(f"The default's mean gap: {gaps[0].mean():.2f}")
    print_row("change", "gap grows by", "standard error", rule=True)
    for name, loss in zip([*CHANGES][1:], gaps[1:] - gaps[0], strict=True):
        print_row(name, f"{loss.mean():.2f}", f"{sem(loss):.2f}")
