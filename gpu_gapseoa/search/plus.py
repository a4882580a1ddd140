"""`ga-pseoa-plus`: an annealed, bred colony, which shares its time with beams."""

import logging
import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from ..backends.heat_bath import RESTING, Heat
from ..backends.protocol import GROUP, LONGEST_BLOCK, NO_MAKESPAN, Colony, Population
from ..backends.speed import Work
from ..problem.checks import MAX_JOBS, MAX_POPULATION
from . import cooling, neh, sharing
from .base import State
from .beams.beam import BEAM_PARAMETERS, Beams, few_seconds
from .beams.guides import PROVABLE_JOBS
from .cycles import AFTER, MAIN, STAGES, Cycle
from .neh import Neh
from .parameters import Marks, Parameter, Retired

log = logging.getLogger(__name__)

# In nominal nanoseconds for a group: short, so that limits and callbacks stay prompt.
GENERATION_EFFORT, PROVING_EFFORT = 4_000_000, 40_000_000
# Cooling one group on 50 jobs x 20 machines gains less than a second group does, past this.
SECONDS_FOR_A_GROUP, MOST_GROUPS = 0.4, 16


class GaPseoaPlus(Neh):
    """`settings` fits the defaults of `dives`, `window`, the temperatures and `beam_effort`."""

    VERSION = 2
    PARAMETERS: ClassVar = {
        "population": Parameter(GROUP, 1, MAX_POPULATION),
        "dives": Parameter(1, 1, 1000),
        "window": Parameter(MAX_JOBS, 2, MAX_JOBS),
        "removed": Parameter(LONGEST_BLOCK, 1, MAX_JOBS),
        "temperature": Parameter(0.112, 0, 0.5),
        "final_temperature": Parameter(0.058, 0, 0.5),
        "migration": Parameter(1.5, 0, 10**6),
        "pace": Marks(STAGES),
        **BEAM_PARAMETERS,
        "oxygen": Retired(1.8, 0, 100),
        "partial_oxygen": Retired(0.5, 0, 100),
    }
    POPULATIONS = 2
    ENDS_WITH_LAST_JOB = False

    def __init__(self, colony: Colony, times: np.ndarray, params: Mapping[str, Any]) -> None:
        super().__init__(colony, times, params)
        size = params["population"]
        self.penguins, self.records = colony.population(size), colony.population(size)
        self.sums = colony.upload(np.zeros(colony.runs * size))
        self.beams = Beams(self, groups=-(-size // GROUP), with_colony=True)
        self.plan = cooling.annealing_for(params, len(times))
        self.unevenness = cooling.unevenness(times)
        self.sharing = sharing.Sharing(
            self.lengths, times.shape[1], colony.runs, params["beam_effort"] > 0
        )
        self.cycle, self.pace = Cycle(), list(params["pace"])

    def start(self, initial: list[int] | None) -> None:
        """Where NEH takes many generations, Palmer's (1965) slope order stands in until it ends."""
        jobs, machines = self.times.shape
        if jobs * jobs * machines <= 2 * neh.CELLS_PER_GENERATION:
            return super().start(initial)
        if initial is not None:
            self.offer(initial)
        slopes = self.times @ np.arange(1 - machines, machines, 2)
        self.offer(np.argsort(-slopes, kind="stable"))

    def step(self, generation: int) -> None:
        if self.placed < len(self.times):
            return self.insert_more()
        colony, penguins, cycle = self.colony, self.penguins, self.cycle
        before = cycle.progress
        if cycle.advance(generation, self.pace):
            before = 0
            self.scatter()
        shares = self.sharing.beam_shares(cycle.kind)
        if before <= sharing.POLISH_AT < cycle.progress:
            self.gather()
        left = (shares - cycle.progress) * cycle.length + 1 if cycle.kind == MAIN else None
        self.beams.work(cycle.progress <= shares, left)
        heat, replaced = zip(*(self.course(before, share) for share in shares), strict=True)
        colony.breed(penguins, self.sums, np.array(replaced, np.int32))
        colony.anneal(penguins, self.records, self.sums, self.plan, np.array(heat, np.int32))
        colony.elect(self.best, self.records)

    def scatter(self) -> None:
        """Half start at random, and half from NEH, which wins where the cycle is short."""
        colony, starts = self.colony, self.colony.population(2)
        colony.initialise(self.penguins)
        colony.evaluate(self.penguins)
        makespans = np.tile([0, NO_MAKESPAN], (colony.runs, 1))
        colony.write(starts, np.tile(self.order, (colony.runs, 2, 1)), makespans)
        colony.adopt(self.penguins, starts, rivals=self.penguins)
        colony.evaluate(self.penguins)

    def gather(self) -> None:
        """Notes how the cooling did against the beams, and moves everyone to the best order."""
        colony, leader = self.colony, self.colony.population(1)
        colony.elect(leader, self.penguins)
        self.sharing.compare(colony.read_makespans(leader)[:, 0], self.beams.makespans)
        colony.adopt(self.penguins, self.best, rivals=self.penguins)

    def course(self, before: float, beam_share: float) -> tuple[Heat, int]:
        """One run's heat in this generation, and how many of each group are replaced."""
        now, hot = self.cycle.progress, self.params["temperature"]
        cold = min(hot, self.params["final_temperature"])
        if now > sharing.POLISH_AT:
            start, end, selections = sharing.POLISH_AT, 1.0, cooling.POLISH_SELECTIONS
            hot, cold = cooling.POLISH_FROM * cold, cooling.POLISH_TO * cold
        elif now > beam_share:
            start, end, selections = beam_share, sharing.POLISH_AT, cooling.COOLING_SELECTIONS
        else:
            return RESTING, 0
        was, done = ((progress - start) / (end - start) for progress in (before, now))
        selections *= self.params["migration"]
        due = int(done * selections) - int(was * selections) if was > 0 else 0
        temperature = cooling.between(hot, cold, done) * self.unevenness
        return Heat.at(temperature), min(due, cooling.MOST_REPLACED)

    @classmethod
    def settings(cls, given: Mapping[str, Any], shape: tuple[int, int]) -> dict[str, Any]:
        fitted: dict[str, Any] = {"window": cooling.window_for(*shape)}
        for name in "temperature", "final_temperature":
            fitted[name] = round(cls.PARAMETERS[name].default * cooling.warmth(*shape), 3)
        dive = _dive_effort(super().settings({**fitted, **given}, shape), shape)
        fitted["dives"] = max(1, min(50, round(GENERATION_EFFORT / dive)))
        effort = PROVING_EFFORT if shape[0] <= PROVABLE_JOBS else fitted["dives"] * dive
        fitted["beam_effort"] = max(round(effort / 1e6, 1), 1.0)
        return super().settings({**fitted, **given}, shape)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def fitting(cls, penguins: int, shape: tuple[int, int], seconds: float) -> dict[str, Any]:
        """Where the colony does the work, more time buys both a longer cooling and more groups."""
        (jobs, machines), busy = shape, penguins // GROUP
        enough = SECONDS_FOR_A_GROUP * (jobs / 50) ** 2 * machines / 20
        groups = min(math.sqrt(seconds * busy / enough), MOST_GROUPS) * (
            sharing.suits_beams(*shape) < 1
        )
        return {"population": penguins * max(1, int(groups / busy))}

    @classmethod
    def effort(cls, params: Mapping[str, Any], shape: tuple[int, int], generations: int) -> float:
        group = max(params["dives"] * _dive_effort(params, shape), params["beam_effort"] * 1e6)
        return generations * group * -(-params["population"] // GROUP)

    @classmethod
    def work(cls, params: Mapping[str, Any], shape: tuple[int, int]) -> Work:
        """The mean generation, as the shop's shape predicts it."""
        share = sharing.MOST_BEFORE_MAIN * sharing.suits_beams(*shape) * (params["beam_effort"] > 0)
        plan = cooling.annealing_for(params, shape[0])
        cells = (1 - share) * plan.dives * plan.places() * shape[1]
        beams = share * params["beam_effort"] * 1e6
        return Work(params["population"], calls=6, annealed_cells=cells, beam_effort=beams)

    def lasting_populations(self) -> dict[str, Population]:
        return {**super().lasting_populations(), "penguins": self.penguins}

    def export(self) -> list[State]:
        sums = self.colony.download(self.sums).reshape(self.colony.runs, -1)
        shared = {"cycle": self.cycle.export(), "pace": np.array(self.pace, np.int64)}
        return [
            state | shared | {"sums": sums[run], "lead": self.sharing.leads[run, ...]}
            for run, state in enumerate(self.beams.export(super().export()))
        ]

    def resume(self, states: list[State]) -> None:
        super().resume(states)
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


def _dive_effort(params: Mapping[str, Any], shape: tuple[int, int]) -> int:
    return cooling.effort_of(cooling.annealing_for(params, shape[0])._replace(dives=1), shape)
