"""A round of annealing: its moves, for each way of scoring them, and what it costs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cache, cached_property
from typing import ClassVar, cast

import numpy as np
from typing_extensions import override

from ...backends.constants import GROUP, LONGEST_BLOCK, TRIALS
from ...backends.heat_bath import HOTTEST, RESTING, heats_at
from ...backends.protocol.annealing import Annealing, Exchanges, Moves, Scan, Transfers, Trials
from ...backends.protocol.colony import Colony
from ...backends.protocol.state import Batch
from ...problem.fast_paths import TAILLARD, TAILLARD_ANNEALING
from ...problem.gaps import gaps_between
from ...problem.problem import Problem
from ...problem.rules.factories import Factories
from ...problem.rules.stages import ALIKE, Stages
from .heat import heat_along, spread
from .successors import best_successors

# Effort is counted in the nanoseconds that a core is expected to take for one group of penguins.
# This is the effort of one job on one machine in a scan for the plain makespan.
CELL_EFFORT = 4
# Where each move is worked out in full, the default window has as many positions as this effort
# allows.
TRIAL_ROUND_EFFORT = 4_000_000
# A window of this many cells has room for its fronts in a multiprocessor's shared memory.
WINDOW_CELLS, LEAST_WINDOW = 12_288, 24
# A long move looks LONG_REACH places ahead, which is what a warp scores at once, for each
# JOBS_FOR_A_REACH jobs of the window.
LONG_REACH, JOBS_FOR_A_REACH, MOST_REACHES = 31, 50, 5
ANYWHERE = 10_000
# The moves for sums. Each has the lengths of two blocks that change places, of which one may be
# empty, and the most that they are apart.
SWAPS = (
    (1, 1, 1), (1, 0, 1), (0, 1, 1), (2, 0, 1), (1, 1, 20), (1, 0, 20), (0, 1, 20),
    (1, 1, 60), (1, 1, ANYWHERE), (1, 1, ANYWHERE), (1, 0, ANYWHERE), (0, 1, ANYWHERE),
)  # fmt: skip
SUCCESSORS = 10
# With so few jobs to a factory, the best schedule may leave a long job alone. The sum of all
# makespans would lead annealing away from that.
FEW_TO_A_FACTORY = 6


class Annealer:
    """Anneals penguins for any number of rounds. `unit` is the ticks of a temperature of 1."""

    def __init__(self, plan: Moves, unit: float, hottest: float) -> None:
        self.unit, self._hottest = unit, hottest
        # A device keeps its tables for as long as it is given the same plan.
        self.plan_of = cache(lambda rounds: plan._replace(rounds=rounds))

    def anneal(
        self,
        colony: Colony,
        penguins: Batch,
        records: Batch,
        temperatures: np.ndarray,
        working: np.ndarray,
    ) -> None:
        """`temperatures` are runs x rounds. Runs that are not `working` are left alone."""
        heat = np.zeros((*temperatures.shape, len(RESTING)), np.int64)
        if working.any():
            heat[working] = heats_at(self.unit * temperatures[working], self._hottest)
        colony.anneal(penguins, records, self.plan_of(temperatures.shape[1]), heat)


class Round(ABC):
    """It works on a `window` of neighbouring positions, and moves up to `block` jobs together."""

    scan: ClassVar[Scan]

    def __init__(self, problem: Problem, window: int | None = None, block: int = LONGEST_BLOCK):
        self.problem, (self.jobs, self.machines) = problem, problem.shape
        self.window, self.block = min(window or self.usual_window(), self.jobs), block

    @abstractmethod
    def usual_window(self) -> int:
        """The window that it takes unless one is given."""

    @property
    @abstractmethod
    def effort(self) -> float:
        """Its nominal nanoseconds on a core, for a group of penguins."""

    @property
    def cells(self) -> float:
        """A penguin's work in the cells of a plain scan, for which speeds are measured."""
        return self.effort / CELL_EFFORT * GROUP / self.scan.group

    @abstractmethod
    def annealer(self, guide: np.ndarray, poll: Callable[[], None]) -> Annealer:
        """`guide` is a fair order, which tells a sum where it needs most heat."""


class InsertionRound(Round):
    """For a makespan, by scans that use heads and tails."""

    scan = Scan.TAILS

    @override
    def usual_window(self) -> int:
        return max(LEAST_WINDOW, WINDOW_CELLS // self.machines)

    @property
    @override
    def effort(self) -> float:
        # Besides its scan, a step costs about as much as three places.
        plan, problem = self._plan(), self.problem
        cells = plan.places() + 6 * plan.window * len(plan.trips) + self.jobs
        dearer: float = 1 if TAILLARD.serves(problem) else 2 if problem.setups is None else 4
        dearer = 1.5 if "skip" in problem.features else dearer
        return dearer * CELL_EFFORT * cells * (self.machines + 3)

    @property
    @override
    def cells(self) -> float:
        is_plain = TAILLARD.serves(self.problem)
        return self._plan().places() * self.machines if is_plain else super().cells

    @override
    def annealer(self, guide: np.ndarray, poll: Callable[[], None]) -> Annealer:
        return Annealer(self._plan(), spread(self.problem), HOTTEST)

    def _plan(self) -> Annealing:
        if TAILLARD_ANNEALING.serves(self.problem):
            # Most moves that are made go a few places, but the rare long ones matter.
            far = self._long_reach(JOBS_FOR_A_REACH)
            trips = [(6, 1), (6, 2), (6, 1), (far, 1), (6, 1), (4, 3), (6, 1), (24, 2)]
        elif "no-idle" in self.problem.features:
            far = self._long_reach(LONG_REACH)
            trips = [(far, 1), (12, 1), (far, 1), (12, 2)]
        else:
            # With blocking or setups a job must fit its neighbours, wherever they are.
            trips = [(self._long_reach(LONG_REACH), block) for block in (1, 2, 1, 3)]
        allowed = [(reach, min(block, self.block)) for reach, block in trips]
        return Annealing(1, self.window, np.array(allowed, np.int32))

    def _long_reach(self, jobs_for_each: int) -> int:
        return LONG_REACH * min(max(round(self.window / jobs_for_each), 1), MOST_REACHES)


class TrialRound(Round):
    """Where a vector holds the trials of one penguin. Their keys have 64 bits."""

    HOTTEST = 2**50

    @property
    @abstractmethod
    def step_effort(self) -> float:
        """The same for one position."""

    @override
    def usual_window(self) -> int:
        return max(2, int(TRIAL_ROUND_EFFORT / self.step_effort))


class SumRound(TrialRound):
    """For any problem, by trials that are worked out to the end."""

    scan = Scan.SUMS

    @cached_property
    def moves(self) -> np.ndarray:
        """As `Trials` has them."""
        return np.minimum(SWAPS, [self.block, self.block, self.jobs]).astype(np.int32)

    @property
    @override
    def step_effort(self) -> float:
        return self._step_effort(_plain_machines(self.problem))

    def _step_effort(self, machines: float) -> float:
        return self.scan.group * 0.5 * (self.jobs + 80) * (machines + 10)

    @override
    def usual_window(self) -> int:
        """A slow rule gets up to four times as long, since a narrow window costs quality."""
        effort = max(self._step_effort(self.machines), self.step_effort / 4)
        return max(2, int(TRIAL_ROUND_EFFORT / effort))

    @property
    @override
    def effort(self) -> float:
        return (self.window + 1) * self.step_effort

    @override
    def annealer(self, guide: np.ndarray, poll: Callable[[], None]) -> Annealer:
        problem, rule = self.problem, self.problem.rule
        shares, weight = heat_along(problem, guide)
        unit = weight * spread(problem)
        if problem.is_makespan and rule.holds_jobs and isinstance(rule, Stages):
            # The energy counts each machine of the last stage, and the makespan with each.
            unit = unit * rule.counts[-1] * (1 + rule.SPREAD)
        return Annealer(Trials(1, self.window, self.moves, shares), unit, self.HOTTEST)


def _plain_machines(problem: Problem) -> float:
    """How many machines of a plain shop take as long to work out as this one's, as measured."""
    rule, stages = problem.rule, problem.shape[1]
    if not isinstance(rule, Stages):
        return stages
    if rule.holds_jobs:
        return 11 * stages if rule.flags & ALIKE else 22 * problem.all_machines
    stops_an_operation = min(len(rule.data["down"]) / 2 / problem.times.size, 1)
    return stages * (1.5 + 20 * math.sqrt(stops_an_operation))


class TourRound(TrialRound):
    """For a no-wait shop, as a tour on which only the gaps between neighbours matter."""

    scan = Scan.GAPS

    @property
    def is_linear(self) -> bool:
        """Whether shifting a segment changes the cost by its weight times the shift."""
        return self.problem.release is None and not self.problem.terms.due.any()

    @property
    @override
    def step_effort(self) -> float:
        return self.scan.group * TRIALS * (12 if self.is_linear else 12 + self.jobs)

    @property
    @override
    def effort(self) -> float:
        return self.window * self.step_effort

    @override
    def annealer(self, guide: np.ndarray, poll: Callable[[], None]) -> Annealer:
        problem, gaps = self.problem, gaps_between(self.problem, poll)
        shares, weight = heat_along(problem, guide)
        earliest = (problem.terms.release + problem.times.sum(axis=1)).astype(np.int32)
        tour = gaps, best_successors(problem, gaps, SUCCESSORS, poll), earliest
        near = 1 if self.is_linear else 2
        plan = Exchanges(1, self.window, near, self.is_linear, *tour, shares)
        return Annealer(plan, weight * spread(problem), self.HOTTEST)


class FactoryRound(TrialRound):
    """For the makespan of several factories, by exchanges of jobs between them."""

    scan = Scan.FACTORIES

    @property
    def factories(self) -> int:
        """How many there are."""
        return cast(Factories, self.problem.rule).count

    @property
    @override
    def step_effort(self) -> float:
        return self.scan.group * 3.5 * (self.jobs / self.factories + 6) * (self.machines + 3)

    @property
    @override
    def effort(self) -> float:
        return (self.window + self.factories) * self.step_effort

    @override
    def annealer(self, guide: np.ndarray, poll: Callable[[], None]) -> Annealer:
        are_few = self.jobs < (FEW_TO_A_FACTORY + 1) * self.factories  # The jobs include dividers.
        plan = Transfers(1, self.window, self.factories, by_excess=are_few)
        return Annealer(plan, spread(self.problem), self.HOTTEST)


def round_for(problem: Problem, window: int | None = None, block: int = LONGEST_BLOCK) -> Round:
    """Of the kind that serves the problem."""
    kinds: dict[Scan, type[Round]] = {
        Scan.TAILS: InsertionRound,
        Scan.SUMS: SumRound,
        Scan.GAPS: TourRound,
        Scan.FACTORIES: FactoryRound,
    }
    return kinds[Scan.of(problem)](problem, window, block)
