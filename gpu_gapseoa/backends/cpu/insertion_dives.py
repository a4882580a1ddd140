"""The memory that insertion dives work in, and the choice of their lane width."""

from collections.abc import Callable

import numpy as np

from ..protocol import STRIP, DivePlan, Population
from .operators.insertion_dive import Divers, DiveScratch, insertion_dive
from .target import lane_array, lane_count, lookup_table, narrowest, own_array
from .workers import Scratch, Workers, per_worker


class InsertionDives:
    def __init__(self, times: np.ndarray, workers: Workers) -> None:
        self._times, self._workers = times, workers
        self._machines = -(-times.shape[1] // STRIP) * STRIP
        self._longest_job = int(times.sum(axis=1).max())
        self._scratch: dict[tuple[type, int], Scratch] = {}

    def insertion_dive(
        self,
        penguins: Population,
        records: Population,
        plan: DivePlan,
        seeds: np.ndarray,
        tick: int,
        poll: Callable[[], None],
    ) -> None:
        # An insertion adds at most the job's own work to a makespan, or to a delay on a machine.
        drift = plan.dives * int(plan.thresholds.max()) + (plan.removed + 1) * self._longest_job
        delays = self._machines // STRIP * self._longest_job
        fits = narrowest(max(int(penguins.makespans.max()) + drift, delays)) is np.uint16
        dtype = np.uint16 if fits else np.uint32
        if (dtype, plan.window) not in self._scratch:
            self._scratch[dtype, plan.window] = self._new_scratch(dtype, plan.window)
        blocks = len(seeds) * -(-penguins.size // lane_count(dtype))
        moves = plan.dives * (plan.partial_moves + plan.removed + plan.full_moves + 2)
        populations = penguins.orders, penguins.makespans, records.orders, records.makespans
        args = Divers(*populations, penguins.size), seeds, tick, plan
        cost = 7.0 * moves * plan.window * self._machines
        self._workers.run(
            insertion_dive, blocks, cost, poll, args, self._scratch[dtype, plan.window]
        )

    def _new_scratch(self, dtype: type, window: int) -> Scratch:
        jobs, machines = len(self._times), self._machines
        padded = np.pad(self._times, ((0, 0), (0, machines - self._times.shape[1])))
        table = lookup_table(np.column_stack([padded, np.arange(jobs)]), dtype)
        mirrored = lookup_table(np.column_stack([padded[:, ::-1], np.zeros(jobs, int)]), dtype)
        return per_worker(
            lambda: DiveScratch(
                table,
                mirrored,
                own_array(jobs, lane_count(dtype), dtype=np.uint32),
                lane_array(window + 2, table.shape[1], dtype=dtype),
                own_array(window + 1, dtype=np.int64),
                lane_array(window + 2, machines, dtype=dtype),
                lane_array(table.shape[1], dtype=dtype),
                lane_array(machines, dtype=dtype),
                lane_array(2, dtype=dtype),
                own_array(window, dtype=np.uint16),
            )
        )
