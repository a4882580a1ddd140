"""The default search with one part taken out, or one of the paper's operators put in."""

from unittest import mock

import numpy as np

from gpu_gapseoa.backends.cpu.colony import CpuColony
from gpu_gapseoa.search import sharing
from gpu_gapseoa.search.parameters import chance

from common import run_ours

_breed = CpuColony.breed


def changing_children(change):
    """Breeds as usual, and then calls `change(colony, children, mothers, fathers)`."""

    def breed(colony, penguins, sums, counts):
        if not counts.any():
            return _breed(colony, penguins, sums, counts)
        elite, before = np.argsort(sums)[: penguins.size // 4], penguins.orders.copy()
        _breed(colony, penguins, sums, counts)
        if len(born := np.flatnonzero((penguins.orders != before).any(axis=1))):
            children, mothers, fathers = (colony.population(len(born)) for _ in range(3))
            picks = np.random.default_rng(colony.tick).choice(elite, (2, len(born)))
            children.orders[:] = penguins.orders[born]
            mothers.orders[:], fathers.orders[:] = before[picks]
            change(colony, children, mothers, fathers)
            penguins.orders[born] = children.orders

    return lambda: mock.patch.object(CpuColony, "breed", breed)


def copies(colony, children, mothers, fathers):
    children.orders[:] = mothers.orders


def crossover(colony, children, mothers, fathers):
    colony.crossover(children, colony.population(children.size), mothers, fathers, chance(1))


def mutation(colony, children, mothers, fathers):
    colony.mutate(children, chance(1))


def two_opt(colony, children, mothers, fathers):
    colony.evaluate(children)
    colony.two_opt(children, 10)


# Parameters, or a function that gives a patch.
CHANGES = {
    "default": {},
    "no beams": {"beam_effort": 0},
    "no cooling": lambda: mock.patch.multiple(sharing, NO_LEAD=-102, CLEAR_LEAD=-101),
    "no selection": {"migration": 0},
    "single jobs": {"removed": 1},
    "copies": changing_children(copies),
    "paper's crossover": changing_children(crossover),
    "+ mutation": changing_children(mutation),
    "+ 2-opt": changing_children(two_opt),
}


def run(name, shop, seconds, seed):
    if isinstance(change := CHANGES[name], dict):
        return run_ours(shop, seconds, seed, params=change)
    with change():
        return run_ours(shop, seconds, seed)
