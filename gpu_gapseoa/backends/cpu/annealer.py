"""The memory that annealing works in, and the choice of its lane width."""

from collections.abc import Callable

import numpy as np

from ...problem.problem import Problem
from ..heat_bath import NOISE
from ..protocol.annealing import Annealing
from .operators.anneal import MARGIN, STRIP, Annealed, AnnealScratch, anneal
from .operators.random import Random
from .target import lane_array, lane_count, lookup_table, narrowest, own_array
from .workers import Scratch, Workers, per_worker


class PlainAnnealer:
    """Anneals for the plain makespan, also where jobs skip machines."""

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._times, self._ceiling, self._workers = problem.times, problem.horizon, workers
        self._machines = -(-problem.shape[1] // STRIP) * STRIP
        self._skips = "skip" in problem.features
        self._scratch: dict[tuple[type, int], Scratch] = {}

    def anneal(
        self, colony: Annealed, random: Random, plan: Annealing, poll: Callable[[], None]
    ) -> None:
        """In the narrowest lanes that this heat allows."""
        size, heat = colony.penguins.size, colony.heat
        limit = int(heat[..., 0].max())
        dtype = narrowest(max(max(self._ceiling, limit) + limit, 2 * self._ceiling * self._skips))
        if (dtype, plan.window) not in self._scratch:
            self._scratch[dtype, plan.window] = self._new_scratch(dtype, plan.window)
        blocks = len(heat) * -(-size // lane_count(dtype))
        cost = 4.0 * plan.rounds * (plan.places() + len(self._times)) * self._machines
        args = colony, random, plan
        self._workers.run(anneal, blocks, cost, poll, args, self._scratch[dtype, plan.window])

    def _new_scratch(self, dtype: type, window: int) -> Scratch:
        jobs, machines = len(self._times), self._machines
        table = lookup_table(self._times, dtype, columns=machines + 1)
        if self._skips:
            table[table == 0] = 1 << 8 * table.itemsize - 1
        table[:, machines] = np.arange(jobs)
        return per_worker(
            lambda: AnnealScratch(
                table,
                NOISE.astype(dtype),
                own_array(jobs, lane_count(dtype), dtype=np.uint32),
                lane_array(window + 2 * MARGIN, table.shape[1], dtype=dtype),
                lane_array(window + 2 * MARGIN, machines, dtype=dtype),
                lane_array(2, table.shape[1], dtype=dtype),
                self._skips or None,
            )
        )
