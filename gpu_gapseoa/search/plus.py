"""`ga-pseoa-plus`: a genetic algorithm with annealing, which shares its time with beams."""

import logging
import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ..backends.constants import GROUP, LONGEST_BLOCK, NO_COST
from ..backends.heat_bath import heats_at
from ..backends.protocol.colony import Backend, Colony
from ..backends.protocol.state import Population
from ..backends.speed import Work
from ..problem.checks import MAX_JOBS, MAX_POPULATION
from ..problem.fast_paths import TAILLARD, TIMETABLE_POLISH
from ..problem.problem import Problem
from . import neh, sharing
from .base import Search, State
from .beams.beam import BEAM_PARAMETERS, Beams, few_seconds
from .broods import MOST_TRIES, Broods
from .cooling import cooling_for
from .cooling.base import spread
from .cooling.schedule import Temperatures
from .cooling.tails import PlainCooling
from .cycles import AFTER, MAIN, STAGES, Cycle
from .neh import NehOrder
from .parameters import Marks, Parameter, Retired, chance
from .proofs import Proofs
from .timetables import TimetablePolish

log = logging.getLogger(__name__)

# A generation's nominal nanoseconds for a group: short, so that limits and callbacks stay prompt.
LEAST_EFFORT, USUAL_EFFORT = 1_000_000, 16_000_000
LEAST_ROUNDS = 2
# Beams want more and shorter generations, in which narrow passes find the style that pays.
MORE_FOR_BEAMS, SHORT_SECONDS = 6, 0.008
MOST_GROUPS, MOST_PARENTS, TOURNAMENT = 16, 128, 2
# More children than this share broods, so that those take little memory.
MOST_BROODS = 1024
# Without tails, NEH on a larger shop takes longer than a beam that beats it.
MOST_NEH_CELLS = 10**8


class GaPseoaPlus(Search):
    """`settings` fits the defaults of `dives`, `window`, the temperatures and `beam_effort`."""

    VERSION = 6
    PARAMETERS: ClassVar = {
        "population": Parameter(GROUP, 1, MAX_POPULATION),
        "dives": Parameter(1, 1, 1000),  # Rounds of annealing, and not the paper's dives.
        "window": Parameter(MAX_JOBS, 2, MAX_JOBS),
        "removed": Parameter(LONGEST_BLOCK, 1, MAX_JOBS),
        "temperature": Parameter(PlainCooling.temperatures[0], 0, 0.5),
        "final_temperature": Parameter(PlainCooling.temperatures[1], 0, 0.5),
        "parents": Parameter(GROUP, 1, 4096),
        "brood": Parameter(1, 1, MOST_TRIES),
        "apart": Parameter(0.2, 0, 1),
        "cooling": Parameter(1.0, 0, 1),
        "proving": Parameter(3.0, 0, 10**6),
        "pace": Marks(STAGES),
        **BEAM_PARAMETERS,
        "migration": Retired(1.5, 0, 10**6),
        "oxygen": Retired(1.8, 0, 100),
        "partial_oxygen": Retired(0.5, 0, 100),
    }
    POPULATIONS = 2
    REHEARSALS = "annealing", "prover", "beams"  # What a run needs last comes first.
    INSISTS_ON_A_PROOF: ClassVar = False

    def __init__(self, colony: Colony, problem: Problem, params: Mapping[str, Any]) -> None:
        super().__init__(colony, problem, params)
        size = params["population"]
        self.children, parents = colony.population(size), min(size, params["parents"])
        self.penguins, *self.spare = (colony.population(parents) for _ in range(4))
        self.broods = parents * min(-(-size // parents), -(-MOST_BROODS // parents))
        self.neh, self.cooling = NehOrder(colony, problem), cooling_for(problem)
        groups = -(-size // self.cooling.scan.group)
        self.beams = Beams(self, groups, with_colony=True)
        effort = max(params["dives"] * self.cooling.round_effort(params), LEAST_EFFORT)
        # The prover has only the host's cores, however many groups a device holds.
        usual = self.cooling.defaults().get("population", GROUP) // self.cooling.scan.group
        proving = params["proving"] * effort * min(groups, usual)
        self.proofs = Proofs(self, proving, self.INSISTS_ON_A_PROOF)
        self.sharing = sharing.Sharing(self.cooling, colony.runs, params["beam_effort"] > 0)
        self.cycle, self.pace = Cycle(), list(params["pace"])
        self.timetables = None
        if "parallel" in problem.features and TIMETABLE_POLISH.serves(problem):
            self.timetables = TimetablePolish(colony, problem, effort * min(groups, 2))

    @cached_property
    def annealing(self) -> tuple[Any, float]:
        """The plan of the rounds, and the ticks of a temperature of 1."""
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
        cycle, before, polish_at = self.cycle, self.cycle.progress, self.cooling.polish_at
        if cycle.advance(generation, self.pace):
            before = 0
            self.scatter()
        shares = self.sharing.beam_shares(cycle.kind)
        if before <= polish_at < cycle.progress:
            self.gather()
        if self.timetables and cycle.progress > polish_at:
            done = (cycle.progress - polish_at) / (1 - polish_at)
            factor = float(np.interp(done, (0, 1), self.cooling.polish))
            cold = self.params["final_temperature"] * spread(self.problem)
            return self.timetables.work(factor * cold)
        left = (shares - cycle.progress) * cycle.length + 1 if cycle.kind == MAIN else None
        breeding = cycle.progress > shares
        fed = breeding & (before <= shares) & (cycle.kind == MAIN)
        heat, aparts = self.course(shares)
        with self.proofs.beside(generation):
            self.beams.work(~breeding, left)
            self.breed(heat * breeding[:, None, None], aparts * breeding, fed)

    def rehearse(self, part: str) -> None:
        self.orders[:], self.costs[:] = self.neh.order, self.problem.ceiling + 1
        if part == "beams":
            self.beams.work(self.sharing.beam_shares(MAIN) > 0, None)
        elif part == "prover":
            with self.proofs.beside(1):
                pass
        else:
            self.colony.initialise(self.penguins)
            self.breed(*self.course(np.zeros(1)), np.zeros(1, bool))

    def breed(self, heat: np.ndarray, aparts: np.ndarray, fed: np.ndarray) -> None:
        """One generation of the population. A run with no heat keeps its penguins."""
        colony, penguins, children = self.colony, self.penguins, self.children
        mothers, fathers, survivors = self.spare
        (plan, unit), tries = self.annealing, self.params["brood"] if heat.any() else 1
        cooled, heirs = colony.population(children.size), colony.population(penguins.size)
        colony.select(mothers, penguins, TOURNAMENT)
        colony.select(fathers, penguins, TOURNAMENT)
        Broods(self.broods, tries, unit).cross(colony, children, (mothers, fathers), chance(1))
        if fed.any():
            self.take_in_beams(fed)
        colony.anneal(children, cooled, plan, heat)
        colony.elect(heirs, cooled)  # The best of each litter.
        colony.survivors(survivors, heirs, penguins, aparts)
        colony.elect(self.best, heirs)
        self.penguins, self.spare = survivors, [mothers, fathers, penguins]

    def scatter(self) -> None:
        """Half start at random, and half from NEH, which wins where the cycle is short."""
        colony, starts = self.colony, self.colony.population(2)
        colony.initialise(self.penguins)
        colony.evaluate(self.penguins)
        costs = np.tile([0, NO_COST], (colony.runs, 1))
        colony.write(starts, np.tile(self.neh.order, (colony.runs, 2, 1)), costs)
        colony.adopt(self.penguins, starts, rivals=self.penguins)
        colony.evaluate(self.penguins)

    def take_in_beams(self, fed: np.ndarray) -> None:
        """Up to half of the litters start where beams ended, in regions that annealing misses."""
        colony, litters = self.colony, self.penguins.size
        orders = np.zeros((colony.runs, litters, self.jobs), np.uint16)
        costs, arrivals = np.full(orders.shape[:2], NO_COST), colony.population(litters)
        for run in np.flatnonzero(fed).tolist():
            traces = self.beams.traces(run)[: -(-litters // 2)]
            orders[run, : len(traces)], costs[run, : len(traces)] = traces, -1
        colony.write(arrivals, orders, costs)
        colony.adopt(self.children, arrivals, rivals=self.penguins)

    def gather(self) -> None:
        """Notes how the population did against the beams, and moves everyone to the best order."""
        self.sharing.compare(self.colony.read_costs(self.penguins).min(axis=1), self.beams.costs)
        self.colony.adopt(self.penguins, self.best, rivals=self.penguins)
        if self.timetables:
            self.timetables.restart(self.orders)

    def read_best(self) -> np.ndarray:
        costs = super().read_best()
        return np.minimum(costs, self.timetables.costs) if self.timetables else costs

    def order_of(self, run: int) -> list[int]:
        if self.timetables and self.timetables.costs[run] < self.costs[run]:
            return self.timetables.order_of(run)
        return super().order_of(run)

    def course(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each run, the heat of each round, and the least distance of survivors."""
        cooling, params, now = self.cooling, self.params, self.cycle.progress
        hot = params["temperature"] * self.annealing[1]
        cold = min(hot, params["final_temperature"] * self.annealing[1])
        start, end, apart = shares, cooling.polish_at, params["apart"] * self.jobs**2 / 3
        if now > cooling.polish_at:
            start, end, apart = np.full_like(shares, cooling.polish_at), 1.0, 0
            hot, cold = (factor * cold for factor in cooling.polish)
        done = np.clip((now - start) / np.maximum(end - start, 1e-9), 0, 1)
        temperatures = Temperatures(hot, cold, params["cooling"]).of_a_child(done, params["dives"])
        return heats_at(temperatures, cooling.hottest), 1 + (apart * (1 - done)).astype(np.int32)

    @classmethod
    def settings(cls, given: Mapping[str, Any], problem: Problem) -> dict[str, Any]:
        cooling = cooling_for(problem)
        fitted = cooling.defaults()
        round_effort = cooling.round_effort(super().settings({**fitted, **given}, problem))
        fitted["dives"] = max(
            LEAST_ROUNDS, min(fitted["dives"], round(USUAL_EFFORT / round_effort))
        )
        chosen = super().settings({**fitted, **given}, problem)
        fitted["parents"] = min(chosen["population"], MOST_PARENTS)
        fitted["beam_effort"] = min(
            round(max(chosen["dives"] * round_effort, LEAST_EFFORT) / 1e6, 1), 10_000
        )
        return super().settings({**fitted, **given}, problem)

    @classmethod
    def default_limits(cls, shape: tuple[int, int]) -> dict[str, Any]:
        return few_seconds(shape)

    @classmethod
    def fitting(
        cls, backend: Backend, problem: Problem, seconds: float, given: Mapping[str, Any]
    ) -> dict[str, Any]:
        """Unless beams do the work, more time buys both more generations and more groups."""
        cooling = cooling_for(problem)
        penguins = backend.busy_penguins(problem)
        busy = penguins // cooling.scan.group
        groups = min(math.sqrt(seconds * busy / cooling.seconds_for_a_group()), MOST_GROUPS)
        population = penguins * max(1, int(groups * (cooling.suits_beams() < 1) / busy))
        population = max(population, cooling.defaults().get("population", 1))
        settings = cls.settings({"population": population, **given}, problem)
        for_a_round = (
            cooling.round_effort(settings) * max(settings["population"] / penguins, 1) / 1e9
        )
        wanted = cooling.wanted_generations
        for_beams = wanted * (1 + MORE_FOR_BEAMS * cooling.suits_beams())
        generations = max(wanted, min(for_beams, seconds / SHORT_SECONDS))
        rounds = min(cooling.defaults()["dives"], round(seconds / generations / for_a_round))
        # On cores a generation lasts as long as its groups take, and the prover keeps its share.
        usual = cooling.defaults().get("population", GROUP)
        cores = settings["population"] / usual if backend.name == "cpu" else backend.threads
        proving = cls.PARAMETERS["proving"].default * max(cores, 1)
        return {"population": population, "dives": max(rounds, LEAST_ROUNDS), "proving": proving}

    @classmethod
    def effort(cls, params: Mapping[str, Any], problem: Problem, generations: int) -> float:
        cooling = cooling_for(problem)
        group = max(params["dives"] * cooling.round_effort(params), params["beam_effort"] * 1e6)
        return generations * group * -(-params["population"] // cooling.scan.group)

    @classmethod
    def work(cls, params: Mapping[str, Any], problem: Problem) -> Work:
        """The mean generation, as the shop's shape predicts it."""
        cooling = cooling_for(problem)
        share = sharing.MOST_BEFORE_MAIN * cooling.suits_beams() * (params["beam_effort"] > 0)
        cells = (1 - share) * params["dives"] * cooling.round_cells(params)
        beams = share * params["beam_effort"] * 1e6
        return Work(params["population"], calls=6, annealed_cells=cells, beam_effort=beams)

    def lasting_populations(self) -> dict[str, Population]:
        return {**super().lasting_populations(), "penguins": self.penguins}

    def export(self) -> list[State]:
        shared = {"cycle": self.cycle.export(), "pace": np.array(self.pace, np.int64)}
        states = self.proofs.export(self.beams.export(self.neh.export(super().export())))
        states = self.timetables.export(states) if self.timetables else states
        return [s | shared | {"lead": self.sharing.leads[run, ...]} for run, s in enumerate(states)]

    def resume(self, states: list[State]) -> None:
        for state in states:  # An earlier version kept its whole population.
            for name in "penguins_orders", "penguins_makespans":
                state[name] = state[name][: self.penguins.size]
        super().resume(states)
        self.neh.resume(states)
        self.beams.resume(states)
        self.proofs.resume(states)
        if self.timetables:
            self.timetables.resume(states)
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
        earliest = {
            "cycle": cycle.export(),
            "pace": np.zeros(0, np.int64),
            "lead": np.array(sharing.NO_LEAD),
        }
        return earliest | state
