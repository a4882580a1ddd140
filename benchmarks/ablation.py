"""The default search with one part taken out, or one of the paper's operators put in."""

from unittest import mock

import numpy as np

from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.search import breeding, sharing
from gpu_gapseoa.search.parameters import chance

from common import run_ours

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
