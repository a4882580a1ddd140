"""The polish on parallel machines, which moves single operations where no order of jobs can."""

import numpy as np
from typing_extensions import override

from ..backends.constants import NO_COST
from ..backends.heat_bath import exponential_quantiles
from ..backends.protocol.colony import Colony
from ..backends.protocol.timetables import THRESHOLD_PARTS, VISIT_EFFORT, Timetables
from ..problem.order import Solution
from ..problem.problem import Problem
from ..problem.timetable import cost_of, timetable_of
from .base import Part, State

FIELDS = [f"timetable_{name}" for name in Timetables._fields]


class TimetablePolish(Part):
    """One timetable for each run. `costs` are those of the best so far."""

    def __init__(self, colony: Colony, problem: Problem, effort: float) -> None:
        """`effort` is for a generation."""
        self._colony, self._problem = colony, problem
        self._trips = max(1, round(effort / (2 * problem.times.size * VISIT_EFFORT)))
        runs, (jobs, stages) = colony.runs, problem.shape
        reach = np.zeros((runs, stages + 2, jobs + 1), np.int64)
        reach[:, 0, :-1] = problem.terms.release
        starts = np.zeros((runs, stages, jobs), np.int64)
        self._timetables = Timetables(reach, starts, np.full(runs, NO_COST))
        self.costs = self._timetables.makespans

    def restart(self, orders: np.ndarray) -> None:
        """From one order for each run."""
        for reach, order in zip(self._timetables.reach, orders, strict=True):
            timetable = timetable_of(self._problem, order)
            reach[1:-1, :-1] = (timetable.end.max() - timetable.start).T

    def work(self, temperature: float) -> None:
        """One generation at this temperature, in ticks."""
        before = self.costs.copy()
        thresholds = (THRESHOLD_PARTS * temperature * exponential_quantiles()).astype(np.int64)
        self._colony.anneal_timetables(self._timetables, thresholds, self._trips)
        for run in np.flatnonzero(self.costs < before).tolist():
            # To take the jobs by their starts is no worse, and may be better.
            found = self.solution_of(run)
            self.costs[run] = cost_of(self._problem, found)

    def solution_of(self, run: int) -> Solution:
        """Each stage takes the jobs in the order of their starts."""
        first, *later = np.lexsort((self._problem.times.T, self._timetables.starts[run])).tolist()
        return Solution(first, later)

    @override
    def export(self, run: int) -> State:
        arrays = zip(FIELDS, self._timetables, strict=True)
        return {name: np.array(own[run]) for name, own in arrays}

    @override
    def resume(self, states: list[State]) -> None:
        for name, own in zip(FIELDS, self._timetables, strict=True):
            own[:] = [state[name] for state in states]
