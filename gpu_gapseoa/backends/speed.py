"""How fast a backend is, as measured on it, and so how long a generation should take there."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from .constants import GROUP
from .heat_bath import Heat
from .parity import sample_times, sample_turn
from .protocol.annealing import Annealing
from .protocol.colony import Backend

SHOP = 50, 20
TRIPS = (6, 1), (6, 2), (6, 1), (28, 1)
BEAM_WIDTH, BEAM_LEVELS = 32, 8
# A population grows by this factor until a call takes this long, or it has this many penguins.
GROWTH, LONG_ENOUGH_SECONDS, MOST_PENGUINS = 8, 0.02, 2**20
BYTES_PER_PENGUIN = 1024


class Work(NamedTuple):
    """One generation of one run. The amounts are for each penguin, and beams count its group's."""

    penguins: int
    calls: int
    annealed_cells: float = 0
    evaluated_cells: float = 0
    beam_effort: float = 0


class Rate(NamedTuple):
    """Seconds for a unit of one penguin's work: with the hardware to itself, and in a crowd."""

    alone: float
    crowded: float

    def seconds(self, units: float, penguins: int) -> float:
        """For so many penguins, each of which does so many units of work."""
        return units * max(self.alone, penguins * self.crowded)


class Speeds(NamedTuple):
    """How fast a backend does each kind of `Work`."""

    call_seconds: float
    anneal: Rate
    evaluate: Rate
    beam: Rate

    def seconds(self, work: Work, runs: int) -> float:
        """For one generation of so many runs."""
        parts = zip(self[1:], work[2:], strict=True)
        busy = sum(rate.seconds(units, runs * work.penguins) for rate, units in parts)
        return work.calls * self.call_seconds + busy

    def on_threads(self, threads: int) -> "Speeds":
        """From the speeds of one thread."""
        rates = (Rate(rate.alone, rate.crowded / threads) for rate in self[1:])
        return Speeds(self.call_seconds, *rates)


def measure(backend: Backend) -> Speeds:
    """By short trials on the backend itself."""
    call, _ = _evaluating(backend, 1, (1, 1))
    rates = (_rate(backend, job) for job in (_annealing, _evaluating, _beaming))
    return Speeds(_seconds(call) / 2, *rates)


def annealing_rate(backend: Backend) -> Rate:
    """That part of `measure` alone."""
    return _rate(backend, _annealing)


def steps_per_second(seconds_per_cell: float) -> int:
    """Of annealing on SHOP."""
    cells = _plan().places() * SHOP[1] / (2 * len(TRIPS) * SHOP[0])
    return round(1 / (seconds_per_cell * cells))


def _plan() -> Annealing:
    return Annealing(1, SHOP[0], np.array(TRIPS, np.int32))


# Makes a call that waits for its result, and tells how many units each penguin does in it.
Job = Callable[[Backend, int], tuple[Callable[[], object], float]]


def _rate(backend: Backend, job: Job) -> Rate:
    penguins, alone = GROUP, 0.0
    while True:
        call, units = job(backend, penguins)
        seconds = _seconds(call)
        alone = alone or seconds / units
        most = min(
            MOST_PENGUINS, backend.free_bytes(Problem(sample_times(*SHOP))) // BYTES_PER_PENGUIN
        )
        if seconds >= LONG_ENOUGH_SECONDS or penguins * GROWTH > most:
            return Rate(alone, seconds / units / penguins)
        penguins *= GROWTH


def _seconds(call: Callable[[], object]) -> float:
    """The quickest of a few calls; the first compiles."""
    found: list[float] = []
    while len(found) < 2 or (len(found) < 5 and found[-1] < LONG_ENOUGH_SECONDS):
        started = time.perf_counter()
        call()
        found.append(time.perf_counter() - started)
    return min(found)


def _evaluating(
    backend: Backend, penguins: int, shape: tuple[int, int] = SHOP
) -> tuple[Callable[[], object], float]:
    colony = backend.colony(Problem(sample_times(*shape)), [0])
    population, marker = colony.population(penguins), colony.population(1)
    colony.initialise(population)
    rounds = 16 if shape == SHOP else 1

    def call() -> object:
        colony.two_opt(population, rounds)
        return colony.read_costs(marker)

    return call, rounds * shape[0] * shape[1]


def _annealing(backend: Backend, penguins: int) -> tuple[Callable[[], object], float]:
    colony = backend.colony(Problem(sample_times(*SHOP)), [0])
    population, records, marker = (colony.population(size) for size in (penguins, penguins, 1))
    plan, heat = _plan(), np.array([[Heat.at(2)]])
    colony.initialise(population)

    def call() -> object:
        colony.anneal(population, records, plan, heat)
        return colony.read_costs(marker)

    return call, plan.places() * SHOP[1]


def _beaming(backend: Backend, penguins: int) -> tuple[Callable[[], object], float]:
    times, groups = sample_times(*SHOP), penguins // GROUP
    colony = backend.colony(Problem(times), [0])

    def call() -> object:
        turn = sample_turn(colony, times, BEAM_WIDTH * groups, BEAM_LEVELS)
        turn.levels["ceiling"] = times.sum()
        return colony.advance([turn], groups)

    return call, BEAM_WIDTH * int(
        sample_turn(colony, times, 1, BEAM_LEVELS).levels["node_effort"].sum()
    )
