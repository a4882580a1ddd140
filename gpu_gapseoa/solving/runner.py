"""Drives a search for a batch of seeds, generation by generation, until each run stops."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from ..backends.constants import NO_COST
from ..backends.protocol.colony import Backend, Colony
from ..dynamic import Params
from ..errors import BackendError
from ..problem.order import Solution
from ..problem.own_objective import OwnTicks
from ..problem.problem import Problem
from ..problem.ticks import Ticks
from ..problem.timetable import cost_of
from ..search.base import Search
from ..search.stopping import Limits
from .clock import Clock
from .record import Improvement, Record, Saved

log = logging.getLogger(__name__)

# A run may end so long after its time limit.
LATE_SECONDS = 0.3


class _OutOfTime(BaseException):
    """No `except Exception` in a user's algorithm may catch it."""


class Runner:
    """Records only ever reflect whole generations, which is what makes a timed run replayable."""

    def __init__(
        self,
        ticks: Ticks,
        algorithm: Callable[[Colony, Problem, Params], Search],
        params: Params,
        seeds: list[int],
        limits: Limits,
        backend: Backend,
    ) -> None:
        self.clock = Clock(backend)
        self._ticks, self._problem = ticks, ticks.for_search.problem
        self._algorithm, self._params = algorithm, params
        self._limits, self._backend = limits, backend
        self.exact = ticks.exact and ticks.for_search.bounds_hold
        self.generation = 0
        # Whether the search is in the state that `generation` left it in.
        self.between_generations = False
        # How long a generation may run past the time limit before it is dropped.
        self.grace_seconds = 0.0
        # How much sooner it stops, where a single call takes too long to stop in time.
        self._reserve = 0.0
        # What a resumed run must do before its next generation.
        self._overdue: list[Callable[[], None]] = []
        self._seconds = self._last_reading = 0.0
        bound = ticks.least_value
        self.records = [Record(seed, bound, bounds=[Improvement(0, 0.0, bound)]) for seed in seeds]
        self._open(self.records)

    def start(self, initial: Solution | None) -> None:
        """Generation 0."""
        if initial is not None:
            for record in self.records:
                record.improve(initial, Improvement(0, 0.0, self._ticks.value_of(initial)))
        self.search.start(None if initial is None else self._ticks.searched_order(initial))
        self._take_stock()
        self._reserve = max(0.0, self.search.longest_piece * self.clock.seconds() - LATE_SECONDS)
        self.between_generations = True

    def resume(self, saved: Saved) -> None:
        """Takes the place of `start`, for a single run."""
        (fresh,) = self.records
        self.records[:] = self._batch = [record := saved.record]
        self.generation = record.generations
        same_ticks = saved.knows_fractions or self._ticks.are_decimals
        best = saved.state["best_makespans"], cost_of(self._problem, saved.state["best_orders"][0])
        if isinstance(self._ticks, OwnTicks) or (same_ticks and best[0] == best[1]):
            self.search.resume([saved.state])
            self.search.pace[:] = saved.pace or self.search.pace
            missing = range(saved.generation + 1, self.generation + 1)
            self._overdue = [partial(self.search.step, generation) for generation in missing]
        else:
            log.warning("This shop was rounded another way then, so only its best order goes on.")
            last = record.history.pop()._replace(value=self._ticks.value_of(record.solution))
            record.improve(record.solution, last)
            record.lower_bound, record.bounds = fresh.lower_bound, fresh.bounds
            self.search.offer(order := self._ticks.searched_order(record.solution))
            self._overdue = [partial(self.search.start, order)]
        self._set_clock(record.seconds)
        if self.search.front:  # It is a part of the state, and must be as late as the record.
            self._catch_up()
        self._take_stock()
        self.between_generations = not self._overdue

    def run(self, watch: Callable[[], object] = lambda: None) -> None:
        """`watch` is called after each whole generation, and may return True to stop."""
        try:
            while not watch() and self._going.any():
                self._check_clock()
                self._catch_up()
                self.search.colony.poll = lambda: self._check_clock(self.grace_seconds)
                self._mark_pace()
                self.between_generations = False
                self._drop_stopped_runs()
                self.search.step(self.generation + 1)
                self._take_stock(advance=1)
                self.between_generations = True
        except _OutOfTime:
            self.stop_all("time_limit")
        except BackendError as error:
            log.warning("%s Keeping the best schedule so far.", error)
            self.between_generations = False
            self.stop_all("device_error")
        finally:
            # That was a reference cycle, which would hold the population until a full collection.
            if hasattr(self, "search"):
                self.search.colony.poll = lambda: None
        self.stop_all("callback")

    def seconds(self) -> float:
        """What each run has taken so far: in a batch, its share of the time."""
        reading = self.clock.seconds()
        self._seconds += (reading - self._last_reading) / len(self._batch)
        self._last_reading = reading
        return self._seconds

    def keep_unfinished(self) -> None:
        """A generation that the clock cut short counts, if its search can repeat that part."""
        record, search = self._batch[0], self.search
        if record.stopped_by == "time_limit" and search.keep_unfinished():
            self.generation = record.generations = self.generation + 1
            cost = int(search.read_best()[0])
            self._update(0, self._ticks.found(search.solution_of(0)), cost)
            record.front, record.seconds = search.front, self.seconds()

    def stop_all(self, reason: str) -> None:
        """Each run that is still going."""
        self._stop(self._going, reason)

    def _open(self, records: list[Record]) -> None:
        self._batch = list(records)
        problem = self._problem
        colony = self._backend.colony(problem, [record.seed for record in records])
        self.search = self._algorithm(colony, problem, self._params)
        self.search.bounds[:] = self._ticks.search_bound
        self._going = np.ones(len(records), bool)
        self._costs = np.full(len(records), NO_COST)
        self._bounds = np.zeros(len(records), np.int64)
        self._last_gain = np.zeros(len(records), np.int64)

    def _drop_stopped_runs(self) -> None:
        if len(self._going) > 1 and self._going.sum() <= 0.75 * len(self._going):
            states, kept = self.search.export(), np.flatnonzero(self._going)
            self.seconds()
            del self.search  # Frees the old colony before the new one is made.
            self._open([self._batch[run] for run in kept])
            self.search.resume([states[run] for run in kept])
            self._take_stock()

    def _catch_up(self) -> None:
        """Off the clock, since the record already counts that work."""
        if self._overdue:
            for work in self._overdue:
                work()
                self.search.read_best()
            self._set_clock(self._last_reading)
            self._overdue = []

    def _set_clock(self, seconds: float) -> None:
        self.clock.set(seconds)
        self._seconds = self._last_reading = seconds

    def _check_clock(self, grace: float = 0.0) -> None:
        if (
            limit := self._limits.time_limit
        ) and self.clock.seconds() >= limit + grace - self._reserve:
            raise _OutOfTime

    def _mark_pace(self) -> None:
        """All that a search learns of the clock. A budget in generations means one answer."""
        limits, pace = self._limits, self.search.pace
        if limits.time_limit and limits.generations is None and self.search.notes_pace:
            stages = self.search.stages
            passed = min(int(stages * self.clock.seconds() / limits.time_limit), stages)
            pace += [self.generation] * (passed - len(pace))

    def _take_stock(self, advance: int = 0) -> None:
        search, limits = self.search, self._limits
        costs = search.read_best()
        news = self._going & ((costs < self._costs) | (search.bounds > self._bounds))
        self.generation += advance
        for run in np.flatnonzero(news).tolist():
            self._update(run, self._ticks.found(search.solution_of(run)), int(costs[run]))
        if search.front and self._going[0]:
            self._batch[0].front = search.front
            self._last_gain[0] = max(self._last_gain[0], search.front.generation)
        if search.finished.any():
            self._stop(search.finished, "finished")
        if limits.generations is not None and self.generation >= limits.generations:
            self.stop_all("generations")
        if limits.stagnation is not None:
            self._stop(self.generation - self._last_gain >= limits.stagnation, "stagnation")

    def _update(self, run: int, solution: Solution, cost: int) -> None:
        record, bound = self._batch[run], int(self.search.bounds[run])
        self._costs[run], self._bounds[run] = cost, bound
        value = self._ticks.value_at(cost, solution)
        if value < record.value:
            record.improve(solution, Improvement(self.generation, self.seconds(), value))
        self._last_gain[run] = record.history[-1].generation
        if self.exact and (proved := self._ticks.to_value(bound)) > record.lower_bound:
            record.raise_bound(Improvement(self.generation, self.seconds(), proved))
        if record.value <= record.lower_bound and not self.search.front:
            self._stop_run(run, "lower_bound")
        elif self._limits.target is not None and record.value <= self._limits.target:
            self._stop_run(run, "target")
        elif self._limits.is_near_enough(record.value, record.lower_bound):
            self._stop_run(run, "gap")

    def _stop(self, runs: np.ndarray, reason: str) -> None:
        for run in np.flatnonzero(runs & self._going).tolist():
            self._stop_run(run, reason)

    def _stop_run(self, run: int, reason: str) -> None:
        record, self._going[run] = self._batch[run], False
        record.generations, record.seconds = self.generation, self.seconds()
        record.stopped_by = reason
