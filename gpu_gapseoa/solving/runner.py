"""Drives a search for a batch of seeds, generation by generation, until each run stops."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..backends.protocol import NO_COST, Backend
from ..errors import BackendError
from ..problem.ticks import Ticks
from ..problem.timetable import cost_of
from ..search.base import Search, State
from ..search.cycles import STAGES
from ..search.stopping import Limits
from .clock import Clock
from .record import Improvement, Record

log = logging.getLogger(__name__)


class _OutOfTime(Exception):
    pass


class Runner:
    """Records only ever reflect whole generations, which is what makes a timed run replayable."""

    def __init__(
        self,
        ticks: Ticks,
        algorithm: type[Search],
        params: Mapping[str, Any],
        seeds: list[int],
        limits: Limits,
        backend: Backend,
    ) -> None:
        self.clock = Clock(backend)
        self._ticks, self._coarse = ticks, ticks.for_search
        self._algorithm, self._params = algorithm, params
        self._limits, self._backend = limits, backend
        self.exact = self._coarse.exact
        self.generation = 0
        self.between_generations = True
        self._seconds = self._last_reading = 0.0
        self._first_bound = self._coarse.lower_bound
        bound = ticks.to_value(ticks.lower_bound)
        self.records = [Record(seed, bound) for seed in seeds]
        self._open(self.records)

    def start(self, initial: list[int] | None) -> None:
        if initial is not None:
            for record in self.records:
                record.improve(initial, Improvement(0, 0.0, self._measure(initial)))
        self.search.start(initial)
        self._take_stock()

    def resume(self, state: State, record: Record) -> None:
        """Takes the place of `start`, for a single run."""
        self.records[:] = self._batch = [record]
        self.generation = record.generations
        self.clock.set(record.seconds)
        self._seconds = self._last_reading = record.seconds
        self.search.resume([state])
        self._take_stock()

    def run(self, watch: Callable[[], object] = lambda: None) -> None:
        """`watch` is called after each whole generation, and may return True to stop."""
        try:
            while not watch() and self._going.any():
                self.search.colony.poll = self._check_clock
                self._check_clock()
                self._mark_pace()
                self._drop_stopped_runs()
                self.between_generations = False
                self.search.step(self.generation + 1)
                self._take_stock(advance=1)
                self.between_generations = True
        except _OutOfTime:
            self.stop_all("time_limit")
        except BackendError as error:
            log.warning("%s Keeping the best schedule so far.", error)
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

    def params(self) -> dict[str, Any]:
        """All that a replay needs."""
        return {**self._params, **({"pace": self.search.pace[:]} if self.search.pace else {})}

    def stop_all(self, reason: str) -> None:
        self._stop(self._going, reason)

    def _open(self, records: list[Record]) -> None:
        self._batch = list(records)
        problem = self._coarse.problem
        colony = self._backend.colony(problem, [record.seed for record in records])
        self.search = self._algorithm(colony, problem, self._params)
        self.search.bounds[:] = self._first_bound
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

    def _check_clock(self) -> None:
        if self._limits.time_limit is not None and self.clock.seconds() >= self._limits.time_limit:
            raise _OutOfTime

    def _mark_pace(self) -> None:
        """All that a search learns of the clock. A budget in generations means one answer."""
        limits, pace = self._limits, self.search.pace
        if limits.time_limit and limits.generations is None and self._params.get("pace") == []:
            passed = min(int(STAGES * self.clock.seconds() / limits.time_limit), STAGES)
            pace += [self.generation] * (passed - len(pace))

    def _take_stock(self, advance: int = 0) -> None:
        search, limits = self.search, self._limits
        orders, costs = search.read_best(), search.costs
        news = self._going & ((costs < self._costs) | (search.bounds > self._bounds))
        self.generation += advance
        for run in np.flatnonzero(news).tolist():
            self._update(run, orders[run].tolist(), int(costs[run]))
        if search.finished.any():
            self._stop(search.finished, "finished")
        if limits.generations is not None and self.generation >= limits.generations:
            self.stop_all("generations")
        if limits.stagnation is not None:
            self._stop(self.generation - self._last_gain >= limits.stagnation, "stagnation")

    def _update(self, run: int, order: list[int], cost: int) -> None:
        record, bound = self._batch[run], int(self.search.bounds[run])
        self._costs[run], self._bounds[run] = cost, bound
        # On rounded ticks, a gain for the search may be none for the user.
        value = self._ticks.to_value(cost) if self.exact else self._measure(order)
        if value < record.value:
            record.improve(order, Improvement(self.generation, self.seconds(), value))
        self._last_gain[run] = record.history[-1].generation
        if self.exact:
            record.lower_bound = max(record.lower_bound, self._ticks.to_value(bound))
        if record.value <= record.lower_bound:
            self._stop_run(run, "lower_bound")
        elif self._limits.target is not None and record.value <= self._limits.target:
            self._stop_run(run, "target")

    def _stop(self, runs: np.ndarray, reason: str) -> None:
        for run in np.flatnonzero(runs & self._going).tolist():
            self._stop_run(run, reason)

    def _stop_run(self, run: int, reason: str) -> None:
        record, self._going[run] = self._batch[run], False
        record.generations, record.seconds = self.generation, self.seconds()
        record.stopped_by = reason

    def _measure(self, order: list[int]) -> float:
        return self._ticks.to_value(cost_of(self._ticks.problem, order))
