"""The default search for a user's own objective, of which it sees only whole orders' values."""

from itertools import permutations

import numpy as np

from ..operators.arrays import on_host
from ..operators.operators import Operators
from ..operators.population import Population

NAME = "annealing"
FIRST_CYCLE = 256
# Up to so many jobs, it starts from the best of all orders.
MOST_LISTED_JOBS = 8


class Annealing:
    """Each chain tries many moves at once, and takes one by the heat bath's rule.

    Each cycle cools from the best order so far, and is as long as all before it. Temperatures are
    in parts of the usual change that a move makes, so that the objective's scale does not matter.
    """

    def __init__(
        self,
        population: int = 512,
        chains: int = 1,
        temperature: float = 0.15,
        final_temperature: float = 0.02,
    ) -> None:
        self.chains = max(chains, 1)
        self.tries = max(population // (2 * self.chains), 1)
        self.hot, self.cold = max(temperature, 1e-9), max(final_temperature, 1e-9)
        self.unit = 0.0

    def start(self, ops: Operators) -> Population:
        """The chains, and then the best order so far."""
        if ops.shop.jobs <= MOST_LISTED_JOBS:
            every = ops.population(list(permutations(range(ops.shop.jobs))))
            return every[np.full(self.chains + 1, int(every.values.argmin()))]
        return ops.join(ops.random(self.chains), ops.neh())

    def step(self, ops: Operators, penguins: Population) -> Population:
        """One move of each chain."""
        chains, past = np.arange(self.chains), ops.generation - 1
        length = max(FIRST_CYCLE, 1 << past.bit_length() >> 1)
        if past % length == 0:
            penguins = penguins[np.full(self.chains + 1, on_host(penguins.values).argmin())]
        copies = penguins[np.tile(chains, self.tries)]
        tried = ops.join(ops.mutate(copies, kind="insert"), ops.mutate(copies), penguins)
        values = on_host(tried.values)
        changes = values[:-1].reshape(-1, self.chains) - values[-1 - self.chains : -1]
        if past % 16 == 0 and changes.any():
            self.unit = float(np.median(abs(changes[changes != 0])))
        heat = self.unit * self.hot * (self.cold / self.hot) ** (past % length / length)
        chosen = (changes - heat * ops.rng.gumbel(size=changes.shape)).argmin(axis=0)
        return tried[np.append(chosen * self.chains + chains, values.argmin())]
