"""The default search for a user's own objective, of which it sees only whole orders' values."""

from itertools import permutations

import numpy as np

from ..operators.arrays import on_host
from ..operators.operators import Operators
from ..operators.population import Population
from ..problem.checks import MOST_LISTED_JOBS
from ..problem.objectives import Objective

NAME = "annealing"
FIRST_CYCLE = 256
# For a front: the orders that are kept to start from, the length of a cycle, and how many times
# more the first chain weighs the first objective.
KEPT, MOVES_FOR_A_JOB, FAVOUR = 32, 2, 30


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
        if ops.length <= MOST_LISTED_JOBS:
            every = ops.population(list(permutations(range(ops.length))))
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


class FrontAnnealing:
    """The same for several objectives. Each chain has a weighted sum of its own.

    A cycle is short, and starts each chain from a child of two of the best orders so far.
    """

    def __init__(
        self,
        population: int = 512,
        chains: int = 8,
        temperature: float = 0.06,
        final_temperature: float = 0.02,
    ) -> None:
        self.chains = max(chains, 1)
        self.tries = max(population // (2 * self.chains), 1)
        self.hot, self.cold = temperature, final_temperature

    def start(self, ops: Operators) -> Population:
        """The chains. The best orders so far are kept beside them."""
        found = ops.join(ops.neh(), ops.random(KEPT))
        if ops.length <= MOST_LISTED_JOBS:
            found = ops.population(list(permutations(range(ops.length))))
        self.kept = ops.survivors(found, min(KEPT, len(found)))
        return self.kept

    def step(self, ops: Operators, penguins: Population) -> Population:
        """One move of each chain."""
        chains, length = np.arange(self.chains), MOVES_FOR_A_JOB * ops.length
        if (past := (ops.generation - 1) % length) == 0:
            penguins = self._restart(ops, penguins)
        copies = penguins[np.tile(chains, self.tries)]
        tried = ops.join(ops.mutate(copies, kind="insert"), ops.mutate(copies), penguins)
        values = on_host(tried.values).reshape(-1, *self.weights.shape)
        changes = ((values - values[-1]) * self.weights).sum(axis=2)
        heat = np.median(abs(changes), axis=0) * (self.hot + (self.cold - self.hot) * past / length)
        chosen = (changes - heat * ops.rng.gumbel(size=changes.shape)).argmin(axis=0)
        return tried[chosen * self.chains + chains]

    def _restart(self, ops: Operators, penguins: Population) -> Population:
        pool = ops.join(self.kept, penguins)
        self.kept = ops.survivors(pool, min(KEPT, len(pool)), apart=1)
        values = on_host(self.kept.values)
        weights = 0.01 + ops.rng.random((self.chains, values.shape[1]))
        weights[0, 0] *= FAVOUR
        self.weights = weights / np.where((ranges := np.ptp(values, axis=0)) > 0, ranges, 1)
        mothers = self.kept[(self.weights[:, None] * values).sum(axis=2).argmin(axis=1)]
        return ops.crossover(
            mothers, self.kept[ops.rng.integers(len(values), size=self.chains)], 0.5
        )


def class_for(objective: Objective) -> type:
    """Which of the two serves it."""
    return FrontAnnealing if objective.is_several else Annealing


def is_ours(algorithm: object) -> bool:
    """Whether it is one of the two."""
    return algorithm is Annealing or algorithm is FrontAnnealing
