"""The polish on parallel machines, which moves single operations where no order of jobs can."""

from abc import abstractmethod
from typing import cast

import numpy as np
from typing_extensions import override

from ..backends.constants import NO_COST
from ..backends.heat_bath import exponential_quantiles
from ..backends.protocol.colony import Colony
from ..backends.protocol.timetables import (
    OPERATION_EFFORT,
    THRESHOLD_PARTS,
    VISIT_EFFORT,
    Assignments,
    Timetables,
)
from ..problem.fast_paths import ASSIGNMENT_POLISH, TIMETABLE_POLISH
from ..problem.order import Solution
from ..problem.problem import Problem
from ..problem.rules.stages import Stages
from ..problem.timetable import cost_of, timetable_of
from .base import Part, State

# Past this, a single visit of a stage takes too long for a time limit to be kept.
MOST_POLISHED_JOBS = 4000


class Polish(Part):
    """One timetable for each run. `costs` are those of the best so far."""

    costs: np.ndarray
    _state: Timetables | Assignments
    _steps: int  # in a generation

    def __init__(self, colony: Colony, problem: Problem) -> None:
        self._colony, self._problem = colony, problem

    @abstractmethod
    def restart(self, orders: np.ndarray) -> None:
        """From one order for each run."""

    @abstractmethod
    def solution_of(self, run: int) -> Solution:
        """Its best."""

    def work(self, temperature: float) -> None:
        """One generation at this temperature, in ticks."""
        thresholds = (THRESHOLD_PARTS * temperature * exponential_quantiles()).astype(np.int64)
        self._colony.anneal_timetables(self._state, thresholds, self._steps)

    @override
    def export(self, run: int) -> State:
        return {f"timetable_{n}": np.array(own[run]) for n, own in self._state._asdict().items()}

    @override
    def resume(self, states: list[State]) -> None:
        for name, own in self._state._asdict().items():
            # Checkpoints of 0.4.0 have no machines, and need none.
            own[:] = [state.get(f"timetable_{name}", own[0]) for state in states]


class TimetablePolish(Polish):
    """For the makespan, where TIMETABLE_POLISH serves the problem."""

    _state: Timetables

    def __init__(self, colony: Colony, problem: Problem, effort: float) -> None:
        super().__init__(colony, problem)
        self._steps = max(1, round(effort / (2 * problem.times.size * VISIT_EFFORT)))
        runs, (jobs, stages) = colony.runs, problem.shape
        reach = np.zeros((runs, stages + 2, jobs + 1), np.int64)
        reach[:, 0, :-1] = problem.terms.release
        starts, machines = (np.zeros((runs, *two, stages, jobs), np.int64) for two in ((), (2,)))
        self.costs = np.full(runs, NO_COST)
        self._state = Timetables(reach, starts, self.costs, machines)

    @override
    def restart(self, orders: np.ndarray) -> None:
        for run, order in enumerate(orders):
            timetable = timetable_of(self._problem, order)
            self._state.reach[run, 1:-1, :-1] = (timetable.end.max() - timetable.start).T
            self._state.machines[run, 0] = timetable.machine.T

    @override
    def work(self, temperature: float) -> None:
        before = self.costs.copy()
        super().work(temperature)
        for run in np.flatnonzero(self.costs < before).tolist():
            # To take the jobs by their starts is no worse, and may be better.
            self.costs[run] = cost_of(self._problem, self.solution_of(run))

    def solution_of(self, run: int) -> Solution:
        """Each stage takes the jobs in the order of their starts, and an empty operation first."""
        problem, machines = self._problem, self._state.machines[run, 1]
        times, rule, own = problem.times.T, cast(Stages, problem.rule), ()
        if "unlike" in problem.features:
            columns = machines + np.cumsum([0, *rule.counts[:-1]])[:, None]
            times = np.take_along_axis(rule.data["machine_times"].T, columns, axis=0)
            own = machines.T.tolist()
        first, *later = np.lexsort((times, self._state.starts[run])).tolist()
        return Solution(first, later, own)


class AssignmentPolish(Polish):
    """For any other objective or rule on unlike machines."""

    _state: Assignments

    def __init__(self, colony: Colony, problem: Problem, effort: float) -> None:
        super().__init__(colony, problem)
        self._steps = max(1, round(effort / (OPERATION_EFFORT * (problem.times.size + 20))))
        self.costs = np.full(colony.runs, NO_COST)
        choices = np.zeros((colony.runs, 2, 2, *problem.shape[::-1]), np.int64)
        self._state = Assignments(choices, self.costs)

    @override
    def restart(self, orders: np.ndarray) -> None:
        for choices, order in zip(self._state.choices, orders, strict=True):
            timetable = timetable_of(self._problem, order)
            choices[0] = np.lexsort((timetable.end.T, timetable.start.T)), timetable.machine.T

    @override
    def solution_of(self, run: int) -> Solution:
        orders, machines = self._state.choices[run, 1]
        return Solution(orders[0].tolist(), orders[1:].tolist(), machines.T.tolist())


def polish_for(colony: Colony, problem: Problem, effort: float) -> Polish | None:
    """If the problem has one. `effort` is for a generation."""
    if len(problem.times) > MOST_POLISHED_JOBS:
        return None
    if "parallel" in problem.features and TIMETABLE_POLISH.serves(problem):
        return TimetablePolish(colony, problem, effort)
    if "unlike" in problem.features and ASSIGNMENT_POLISH.serves(problem):
        return AssignmentPolish(colony, problem, effort)
    return None
