"""The local search that each child of the default search gets."""

from functools import cached_property

import numpy as np
from typing_extensions import override

from ..backends.constants import NO_COST
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Batch
from ..problem.fast_paths import MIRROR
from ..problem.problem import Problem
from .annealing.rounds import Annealer, round_for
from .course import Course
from .relaxation import in_place_of, relaxed
from .tuning.budget import generation_effort, round_of
from .tuning.record import Tuning

# Calls of annealing, each with its temperatures as runs x rounds, and the runs that take part.
Calls = list[tuple[np.ndarray, np.ndarray]]


class Improver:
    """It anneals on the shop itself. `fair` is any fair order of it."""

    def __init__(self, colony: Colony, problem: Problem, tuning: Tuning, fair: np.ndarray) -> None:
        self._colony, self._problem, self._tuning, self._fair = colony, problem, tuning, fair
        self._annealer = round_of(problem, tuning).annealer(fair, colony.poll)
        self.unit = self._annealer.unit

    def children(self, course: Course, progress: float) -> int:
        """How many a generation has time for."""
        return course.children(progress)

    def improve(self, children: Batch, annealed: Batch, calls: Calls, progress: float) -> None:
        """`annealed` gets the best order that each child passes through, and its cost."""
        for call in calls:
            self._annealer.anneal(self._colony, children, annealed, *call)


class RelaxedImprover(Improver):
    """It anneals on the relaxed problem, and then counts the true cost."""

    def __init__(self, colony: Colony, problem: Problem, tuning: Tuning, fair: np.ndarray) -> None:
        super().__init__(colony, problem, tuning, fair)
        self._relaxed = colony.backend.colony(relaxed(problem), colony.seeds)

    @override
    def improve(self, children: Batch, annealed: Batch, calls: Calls, progress: float) -> None:
        colony, working = self._colony, calls[-1][1]
        step = -1 if MIRROR.serves(self._problem) else 1
        if step < 0:
            self._write(children, colony.read_orders(children)[..., ::-1])
        with in_place_of(colony, self._relaxed) as other:
            for call in calls:
                self._annealer.anneal(other, children, annealed, *call)
        if step < 0 or not working.all():  # A run that rests has no orders there.
            orders = colony.read_orders(annealed)[..., ::step]
            self._write(annealed, orders := np.where(working[:, None, None], orders, self._fair))
        colony.evaluate(annealed)
        if not working.all():
            costs = np.where(working[:, None], colony.read_costs(annealed), NO_COST)
            colony.write(annealed, orders, costs)

    def _write(self, penguins: Batch, orders: np.ndarray) -> None:
        self._colony.write(penguins, orders.copy(), np.zeros(orders.shape[:2]))


class DowntimeImprover(RelaxedImprover):
    """Its polish sees the downtime. That is far slower, so it takes fewer children and rounds."""

    def __init__(self, colony: Colony, problem: Problem, tuning: Tuning, fair: np.ndarray) -> None:
        super().__init__(colony, problem, tuning, fair)
        self._true_round = round_for(problem, block=tuning.removed)

    @cached_property
    def _polisher(self) -> Annealer:
        return self._true_round.annealer(self._fair, self._colony.poll)

    @override
    def children(self, course: Course, progress: float) -> int:
        usual, group = course.children(progress), round_of(self._problem, self._tuning).scan.group
        is_polish = progress > self._tuning.polish_at
        return -(-usual * self._true_round.scan.group // group) if is_polish else usual

    @override
    def improve(self, children: Batch, annealed: Batch, calls: Calls, progress: float) -> None:
        if progress <= self._tuning.polish_at:
            return super().improve(children, annealed, calls, progress)
        temperatures, working = calls[-1]
        rounds = round(generation_effort(self._problem, self._tuning) / self._true_round.effort)
        picks = np.linspace(temperatures.shape[1] - 1, 0, max(rounds, 1)).astype(int)[::-1]
        self._polisher.anneal(self._colony, children, annealed, temperatures[:, picks], working)


def improver_for(colony: Colony, problem: Problem, tuning: Tuning, fair: np.ndarray) -> Improver:
    """Of the kind that suits the problem."""
    if relaxed(problem) is problem:
        return Improver(colony, problem, tuning, fair)
    kind = DowntimeImprover if "down" in problem.features else RelaxedImprover
    return kind(colony, problem, tuning, fair)
