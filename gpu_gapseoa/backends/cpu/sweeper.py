"""The tables and the memory in which whole orders are evaluated."""

import numpy as np

from ...problem.fast_paths import TAILLARD
from ...problem.problem import Problem
from ..constants import GROUP
from .operators.evaluate import Sweep
from .recurrence import LineSweep, line_of
from .target import lane_array, lane_count, lookup_table, narrowest, own_array


class Sweeper:
    """It has a `line` only on the general path."""

    def __init__(self, problem: Problem) -> None:
        self._jobs, self._dtype = len(problem.times), narrowest(problem.horizon)
        self.line = None if TAILLARD.serves(problem) else line_of(problem)
        self.table = self.line.table if self.line else lookup_table(problem.times, self._dtype)
        self.lanes = GROUP if self.line else lane_count(self._dtype)
        self.cost = (12.0 if self.line else 6.0) * self.table.size + 60 * self._jobs

    def arrays(self) -> Sweep:
        """For one worker."""
        table, offsets = self.table, own_array(self._jobs, self.lanes, dtype=np.uint32)
        if (line := self.line) is None:
            fronts = lane_array(table.shape[1], dtype=self._dtype)
            return Sweep(table, offsets, fronts, table.shape[1], None)
        _, loads, *rest = LineSweep.of(line, self._jobs)
        general = line[:], loads[:], *rest
        return Sweep(table, offsets, own_array(1, GROUP, dtype=np.uint64), 1, general)

    def blocks(self, penguins: int) -> int:
        """How many vectors so many penguins fill."""
        return -(-penguins // self.lanes)
