"""`ga-pseoa-plus`: an annealed, bred colony, which shares its time with beams."""

import logging
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..backends.constants import GROUP, LONGEST_BLOCK, NO_COST
from ..backends.heat_bath import RESTING, Heat
from ..backends.protocol.colony import Colony
from ..backends.protocol.state import Population
from ..backends.speed import Work
from ..problem.checks import MAX_JOBS, MAX_POPULATION
from ..problem.fast_paths import TAILLARD
from ..problem.problem import Problem
from . import neh, sharing
from .base import Search, State
from .beams.beam import BEAM_PARAMETERS, Beams, few_seconds
from .cooling import cooling_for
from .cooling.tails import PlainCooling
from .cycles import AFTER, MAIN, STAGES, Cycle
from .neh import NehOrder
from .parameters import Marks, Parameter, Retired

log = logging.getLogger(__name__)

# In nominal nanoseconds for a group: short, so that limits and callbacks stay prompt.
GENERATION_EFFORT, PROVING_EFFORT = 4_000_000, 40_000_000
MOST_GROUPS, MOST_REPLACED = 16, 8
# Without tails, NEH on a larger shop takes longer than a beam that beats it.
MOST_NEH_CELLS = 10**8


class GaPseoaPlus(Search):
    """`settings` fits the defaults of `dives`, `window`, the temperatures and `beam_effort`."""

    VERSION = 2
    PARAMETERS: ClassVar = {
        "population": Parameter(GROUP, 1, MAX_POPULATION),
        "dives": Parameter(1, 1, 1000),
        "window": Parameter(MAX_JOBS, 2, MAX_JOBS),
        "removed": Parameter(LONGEST_BLOCK, 1, MAX_JOBS),
        "temperature": Parameter(PlainCooling.temperatures[0], 0, 0.5),
        "final_temperature": Parameter(PlainCooling.temperatures[1], 0, 0.5),
        "migration": Parameter(1.5, 0, 10**6),
        "pace": Marks(STAGES),
        **BEAM_PARAMETERS,
        "oxygen": Retired(1.8, 0, 100),
        "partial_oxygen": Retired(0.5, 0, 100),
    }
    POPULATIONS = 2

    def __init__(self, colony: Colony, problem: Problem, params: Mapping[str, Any]) -> None:
        super().__init__(colony, problem, params)
        size = params["population"]
        self.penguins, self.records = colony.population(size), colony.population(size)
        self.sums = colony.upload(np.zeros(colony.runs * size))
        self.neh, self.cooling = NehOrder(colony, problem), cooling_for(problem)
        self.beams = Beams(self, groups=-(-size // self.cooling.scan.group), with_colony=True)
        self.sharing = sharing.Sharing(self.cooling, colony.runs, params["beam_effort"] > 0)
        self.cycle, self.pace = Cycle(), list(params["pace"])

    @cached_property
    def annealing(self) -> tuple[Any, float]:
        """The plan of the dives, and the ticks of a temperature of 1."""
        return self.cooling.plan(self.params, self.neh.order, self.colony.poll)

    def start(self, initial: list[int] | None) -> None:
        """Where NEH takes many generations, a quick order stands in until it ends."""
        problem, machines = self.problem, self.problem.shape[1]
        cells = neh.scanned_cells(problem, self.jobs)
        self.offer(initial)
        if cells <= neh.CELLS_PER_GENERATION:
            return self.offer(self.neh.insert_more())
        slopes = problem.times @ np.arange(1 - machines, machines, 2)  # Palmer (1965)
        self.offer(np.argsort(-slopes, kind="stable") if problem.is_makespan else self.neh.order)
        if cells > MOST_NEH_CELLS and not TAILLARD.serves(problem):
            self.neh.placed = self.jobs

    def step(self, generation: int) -> None:
        if not self.neh.is_built:
            return self.offer(self.neh.insert_more())
        colony, penguins, cycle = self.colony, self.penguins, self.cycle
        before = cycle.progress
        if cycle.advance(generation, self.pace):
            before = 0
            self.scatter()
        shares = self.sharing.beam_shares(cycle.kind)
        if before <= self.cooling.polish_at < cycle.progress:
            self.gather()
        left = (shares - cycle.progress) * cycle.length + 1 if cycle.kind == MAIN else None
        self.beams.work(cycle.progress <= shares, left)
        heat, replaced = zip(*(self.course(before, share) for share in shares), strict=True)
        colony.breed(penguins, self.sums, np.array(replaced, np.int32))
        colony.anneal(
            penguins, self.records, self.sums, self.annealing[0], np.array(heat, np.int64)
        )
        colony.elect(self.best, self.records)

    def scatter(self) -> None:
        """Half start at random, and half from NEH, which wins where the cycle is short."""
        colony, starts = self.colony, self.colony.population(2)
        colony.initialise(self.penguins)
        colony.evaluate(self.penguins)
        costs = np.tile([0, NO_COST], (colony.runs, 1))
        colony.write(starts, np.tile(self.neh.order, (colony.runs, 2, 1)), costs)
        colony.adopt(self.penguins, starts, rivals=self.penguins)
        colony.evaluate(self.penguins)

    def gather(self) -> None:
        """Notes how the cooling did against the beams, and moves everyone to the best order."""
        colony, leader = self.colony, self.colony.population(1)
        colony.elect(leader, self.penguins)
        self.sharing.compare(colony.read_costs(leader)[:, 0], self.beams.costs)
        colony.adopt(self.penguins, self.best, rivals=self.penguins)

    def course(self, before: float, beam_share: float) -> tuple[Heat, int]:
        """One run's heat in this generation, and how many of each group are replaced."""
        cooling, now, hot = self.cooling, self.cycle.progress, self.params["temperature"]
        cold = min(hot, self.params["final_temperature"])
        if now > cooling.polish_at:
            start, end, selections = cooling.polish_at, 1.0, cooling.selections[1]
            hot, cold = cooling.polish_from * cold, cooling.polish_to * cold
        elif now > beam_share:
            start, end, selections = beam_share, cooling.polish_at, cooling.selections[0]
        else:
            return RESTING, 0
        was, done = ((progress - start) / (end - start) for progress in (before, now))
        selections *= self.params["migration"]
        due = int(done * selections) - int(was * selections) if was > 0 else 0
        temperature = (hot + (cold - hot) * done) * self.annealing[1]
        return Heat.at(temperature, cooling.hottest), min(due, MOST_REPLACED)

    @classmethod
    def settings(cls, given: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
        cooling = cooling_for(problem)
        fitted = cooling.defaults()
        dive = cooling.dive_effort(super().settings({**fitted, **given}, problem))
        fitted["dives"] = max(1, min(50, round(GENERATION_EFFORT / dive)))
        provable = cooling.jobs <= cooling.provable_jobs
        effort = PROVING_EFFORT if provable else fitted["dives"] * dive
        fitted["beam_effort"] = max(round(effort / 1e6, 1), 1.0)
        return super().settings({**fitted, **given}, problem)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def fitting(cls, penguins: int, problem: Problem, seconds: float) -> dict[str, Any]:
        """Where the colony does the work, more time buys both a longer cooling and more groups."""
        cooling = cooling_for(problem)
        busy = penguins // cooling.scan.group
        groups = min(math.sqrt(seconds * busy / cooling.seconds_for_a_group()), MOST_GROUPS)
        return {"population": penguins * max(1, int(groups * (cooling.suits_beams() < 1) / busy))}

    @classmethod
    def effort(cls, params: Mapping[str, Any], problem: Problem, generations: int) -> float:
        cooling = cooling_for(problem)
        group = max(params["dives"] * cooling.dive_effort(params), params["beam_effort"] * 1e6)
        return generations * group * -(-params["population"] // cooling.scan.group)

    @classmethod
    def work(cls, params: Mapping[str, Any], problem: Problem) -> Work:
        """The mean generation, as the shop's shape predicts it."""
        cooling = cooling_for(problem)
        share = sharing.MOST_BEFORE_MAIN * cooling.suits_beams() * (params["beam_effort"] > 0)
        cells = (1 - share) * params["dives"] * cooling.dive_cells(params)
        beams = share * params["beam_effort"] * 1e6
        return Work(params["population"], calls=6, annealed_cells=cells, beam_effort=beams)

    def lasting_populations(self) -> dict[str, Population]:
        return {**super().lasting_populations(), "penguins": self.penguins}

    def export(self) -> list[State]:
        sums = self.colony.download(self.sums).reshape(self.colony.runs, -1)
        shared = {"cycle": self.cycle.export(), "pace": np.array(self.pace, np.int64)}
        return [
            state | shared | {"sums": sums[run], "lead": self.sharing.leads[run, ...]}
            for run, state in enumerate(self.beams.export(self.neh.export(super().export())))
        ]

    def resume(self, states: list[State]) -> None:
        super().resume(states)
        self.neh.resume(states)
        self.beams.resume(states)
        self.sums = self.colony.upload(np.concatenate([state["sums"] for state in states]))
        self.sharing.leads = np.array([state["lead"] for state in states])
        self.cycle, self.pace = Cycle.of(states[0]["cycle"]), states[0]["pace"].tolist()

    @classmethod
    def upgraded(cls, state: State, generation: int) -> State:
        """Version 1 had no cycles. Its penguins go on in a new one, which no clock cuts short."""
        log.warning(
            "This checkpoint is from an older ga-pseoa-plus. Its penguins and best order go on in "
            "today's search, so the result cannot be replayed from its seed."
        )
        built = state["neh_placed"] == len(state["neh_order"])
        cycle = Cycle(AFTER, generation + 1, max(8, generation)) if built else Cycle()
        return state | {
            "cycle": cycle.export(),
            "pace": np.zeros(0, np.int64),
            "sums": np.zeros(len(state["penguins_orders"])),
            "lead": np.array(sharing.NO_LEAD),
        }
