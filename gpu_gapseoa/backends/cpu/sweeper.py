"""The tables and the memory in which whole orders are evaluated."""

from typing import Any

import numpy as np

from ...problem.fast_paths import TAILLARD
from ...problem.problem import Problem
from ..constants import GROUP
from .recurrence import Line
from .target import lane_array, lane_count, lookup_table, narrowest, own_array


class Sweeper:
    def __init__(self, problem: Problem) -> None:
        self._jobs, self._dtype = len(problem.times), narrowest(problem.horizon)
        self.line = None if TAILLARD.serves(problem) else Line.of(problem)
        self._table = self.line.table if self.line else lookup_table(problem.times, self._dtype)
        self.lanes = GROUP if self.line else lane_count(self._dtype)
        self.cost = (12.0 if self.line else 6.0) * self._table.size + 60 * self._jobs

    def arrays(self) -> tuple[Any, ...]:
        """As operators/evaluate.py describes them."""
        offsets = own_array(self._jobs, self.lanes, dtype=np.uint32)
        if (line := self.line) is None:
            return self._table, offsets, lane_array(self._table.shape[1], dtype=self._dtype), None
        nobody = np.full(GROUP, self._jobs, np.uint32)
        scratch = line.loads(), line.fronts(), nobody, own_array(GROUP, dtype=np.uint64)
        return self._table, offsets, own_array(1, GROUP, dtype=np.uint64), (line[:], scratch)

    def blocks(self, penguins: int) -> int:
        return -(-penguins // self.lanes)
