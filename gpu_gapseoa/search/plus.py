"""`ga-pseoa-plus`: a genetic algorithm with annealing, which shares its time with beams."""

import logging
from dataclasses import asdict
from itertools import permutations
from typing import ClassVar

import numpy as np
from typing_extensions import override

from ..backends.constants import GROUP, LONGEST_BLOCK
from ..backends.protocol.colony import Backend, Colony
from ..backends.protocol.state import Batch
from ..backends.protocol.trees import has_tree
from ..backends.speed import Work
from ..dynamic import Keywords, Params
from ..problem.checks import MAX_JOBS, MAX_POPULATION
from ..problem.fast_paths import PLAIN_NEH, PROOF_BY_ORDERS, TAILLARD
from ..problem.order import Solution
from ..problem.problem import Problem
from . import neh, sharing
from .annealing.heat import spread
from .base import STAGES, Search, State, order_bytes
from .beams.beam import BEAM_PARAMETERS, Beams, few_seconds
from .breeding import Breeding
from .broods import MOST_TRIES
from .course import Course
from .cycles import AFTER, MAIN, Cycle
from .neh import NehOrder
from .parameters import Marks, Parameter
from .proofs import Proofs
from .relaxation import plain
from .timetables import polish_for
from .tuning.budget import fitted_to_time, generation_effort, round_of, tuning_for
from .tuning.kinds import usual_tuning
from .tuning.record import Tuning

log = logging.getLogger(__name__)

# Without Taillard's acceleration, NEH is skipped past this many cells, since a beam is then both
# faster and better. Up to MOST_ENUMERATED jobs, every order may be tried.
MOST_NEH_CELLS, MOST_ENUMERATED = 10**8, 7
HUGE = 500_000  # operations


class GaPseoaPlus(Search):
    """The defaults here only give each parameter its type. `tuning/` has those that are used."""

    VERSION = 6
    PARAMETERS: ClassVar = {
        "population": Parameter(GROUP, 1, MAX_POPULATION),
        "final_population": Parameter(GROUP, 1, MAX_POPULATION),
        "dives": Parameter(1, 1, 1000),  # Rounds of annealing, and not the paper's dives.
        "window": Parameter(MAX_JOBS, 2, MAX_JOBS),
        "removed": Parameter(LONGEST_BLOCK, 1, MAX_JOBS),
        "temperature": Parameter(0.1, 0, 0.5),
        "final_temperature": Parameter(0.05, 0, 0.5),
        "parents": Parameter(GROUP, 1, 4096),
        "brood": Parameter(1, 1, MOST_TRIES),
        "apart": Parameter(0.2, 0, 1),
        "cooling": Parameter(1.0, 0, 1),
        "proving": Parameter(3.0, 0, 10**6),
        "pace": Marks(STAGES),
        **BEAM_PARAMETERS,
    }
    REHEARSALS = "annealing", "prover", "beams"  # What a run needs last comes first.
    INSISTS_ON_A_PROOF: ClassVar = False

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        super().__init__(colony, problem, params)
        self.tuning = tuning = self._tuning_of(params, problem)
        self._group = round_of(problem, tuning).scan.group
        self.neh, self.cycle = _neh_for(colony, problem), Cycle(pace=list(tuning.pace))
        self.pace = self.cycle.pace
        self.breeding = Breeding(colony, problem, tuning, self.neh)
        self.beams = Beams(self, with_colony=True)
        self.sharing = sharing.Sharing(tuning, colony.runs)

        # A timed run starts with short cycles. They have no time for a large population, so they
        # use the size to which it later shrinks.
        small = self._tuning_of({**params, "population": tuning.final_population}, problem)
        self._early_course, self._main_course = Course(small, self.jobs), Course(tuning, self.jobs)
        # The prover and the polish work on the host, so their effort must not grow with the number
        # of penguins that a device holds.
        effort, groups = generation_effort(problem, tuning), self._groups(tuning.population)
        proving = effort * min(groups, self._groups(usual_tuning(problem).population))
        self.proofs = Proofs(self, tuning.proving * proving, self.INSISTS_ON_A_PROOF)
        self.parts = [self.neh, self.cycle, self.beams, self.sharing, self.proofs]
        self.timetables = polish_for(colony, problem, effort * min(groups, 2))
        self.parts += [self.timetables] if self.timetables else []
        if problem.rule.holds_jobs and problem.times.size > HUGE:
            # Generation 0 is then one evaluation, as is each step of annealing.
            self.longest_piece = tuning.dives * tuning.window + 4

    def start(self, initial: list[int] | None) -> None:
        """Where NEH takes many generations, a quick order stands in until it ends."""
        if self.tuning.final_population < self.params["population"]:
            log.info(
                "The main cycle starts with %s penguins. It falls to final_population, %s, "
                "which is also the size of the cycles before it.",
                *(f"{size:,}" for size in (self.tuning.population, self.tuning.final_population)),
            )
        problem, machines = self.problem, self.problem.shape[1]
        cells = self.neh.cells(self.jobs)
        self.offer(initial)
        if _is_settled_by_orders(problem) and self.jobs <= MOST_ENUMERATED:
            return self._try_every_order()
        if cells <= neh.CELLS_PER_GENERATION:
            return self.offer(self.neh.insert_more())
        slopes = problem.times @ np.arange(1 - machines, machines, 2)  # Palmer (1965)
        quick = np.argsort(-slopes, kind="stable") if problem.is_makespan else self.neh.order
        self.offer(quick)
        if cells > MOST_NEH_CELLS and not TAILLARD.serves(self.neh.problem):
            self.neh.order, self.neh.placed = quick, self.jobs

    def step(self, generation: int) -> None:
        """A cycle has three parts, by its progress: beams, the genetic algorithm and the polish."""
        if not self.neh.is_built:
            order = self.neh.insert_more()
            # If NEH works on a simpler problem, only its last order is evaluated on the true one,
            # since that can take longer than a generation of NEH.
            return self.offer(
                order if self.neh.is_built or self.neh.problem is self.problem else None
            )
        cycle, before, polish_at = self.cycle, self.cycle.progress, self.tuning.polish_at
        is_new = cycle.advance(generation)
        course = self._main_course if cycle.kind >= MAIN else self._early_course
        beams_until = self.sharing.beam_shares(cycle.kind)
        if is_new:
            before = 0
            self.breeding.scatter(course)
        if before <= polish_at < cycle.progress:
            self._gather()
        if self.timetables and cycle.progress > polish_at:
            return self.timetables.work(self._polishing_temperature())
        size, beaming = course.children(cycle.progress), cycle.progress <= beams_until
        with self.proofs.beside(length=size / self.tuning.final_population):
            self.beams.work(beaming, self._groups(size), cycle.generations_until(beams_until))
            # Beams find regions that annealing misses, so the first children start from there.
            starting = ~beaming & (before <= beams_until)
            arrivals = self.beams.traces(starting & (cycle.kind == MAIN))
            children = self.breeding.breed(course, cycle.progress, beams_until, starting, arrivals)
            self.colony.elect(self.best, children)

    def _try_every_order(self) -> None:
        """Where no tree could prove the best of them."""
        colony, orders = self.colony, list(permutations(range(self.jobs)))
        everyone, costs = colony.population(len(orders)), np.zeros((colony.runs, len(orders)))
        colony.write(everyone, np.tile(orders, (colony.runs, 1, 1)), costs)
        colony.evaluate(everyone)
        colony.elect(self.best, everyone)
        self.finished[:] = True
        if PROOF_BY_ORDERS.serves(self.problem.whole):
            self.bounds[:] = self.read_best()

    def _groups(self, penguins: int) -> int:
        return -(-penguins // self._group)

    def _gather(self) -> None:
        """Notes how the population did against the beams, and moves everyone to the best order."""
        penguins = self.breeding.penguins
        self.sharing.compare(self.colony.read_costs(penguins).min(axis=1), self.beams.costs)
        self.colony.adopt(penguins, self.best, rivals=penguins)
        if self.timetables:
            self.timetables.restart(self.orders)

    def _polishing_temperature(self) -> float:
        tuning = self.tuning
        done = (self.cycle.progress - tuning.polish_at) / (1 - tuning.polish_at)
        cold = tuning.final_temperature * spread(self.problem)
        return float(np.interp(done, (0, 1), tuning.polish)) * cold

    @override
    def rehearse(self, part: str) -> None:
        self.orders[:], self.costs[:] = self.neh.order, self.problem.ceiling + 1
        if part == "beams":
            self.beams.work(self.sharing.beam_shares(MAIN) > 0)
        elif part == "prover":
            with self.proofs.beside():
                pass
        else:
            self.breeding.scatter(course := self._early_course)
            children = self.breeding.breed(course, 0.1, np.zeros(1), np.ones(1, bool), {})
            self.colony.elect(self.best, children)

    @override
    def read_best(self) -> np.ndarray:
        costs = super().read_best()
        return np.minimum(costs, self.timetables.costs) if self.timetables else costs

    @override
    def solution_of(self, run: int) -> Solution:
        if self.timetables and self.timetables.costs[run] < self.costs[run]:
            return self.timetables.solution_of(run)
        return super().solution_of(run)

    @classmethod
    @override
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        fitted = asdict(cls._tuning_of(given, problem))
        defaults = {name: fitted[name] for name in cls.PARAMETERS.keys() & fitted.keys()}
        used = {"final_population": fitted["final_population"]}  # No more than the population.
        return super().settings({**defaults, **given, **used}, problem)

    @classmethod
    def _tuning_of(cls, given: Params, problem: Problem) -> Tuning:
        return tuning_for(problem, cls._checked(given, problem))

    @classmethod
    def _checked(cls, given: Params, problem: Problem) -> Keywords:
        """Those of the `given` that a `Tuning` has, and this algorithm's own share of proving."""
        checked = super().settings(given, problem)
        return {name: checked[name] for name in {*given, "proving"} & Tuning.__annotations__.keys()}

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return few_seconds(shape)

    @classmethod
    @override
    def fitting(cls, backend: Backend, problem: Problem, seconds: float, given: Params) -> Keywords:
        each = cls.penguin_bytes(cls.settings(given, problem), len(problem.times))
        room = backend.free_bytes(problem) // 2 // each  # The other half is for beams.
        return fitted_to_time(problem, cls._checked(given, problem), seconds, backend, room)

    @classmethod
    def penguin_bytes(cls, params: Params, jobs: int) -> int:
        """Two parents, a child before and after annealing, its brood, and room to make them."""
        return (7 + 2 * params["brood"]) * order_bytes(jobs)

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        one_round = round_of(problem, tuning := cls._tuning_of(params, problem))
        for_a_group = max(tuning.dives * one_round.effort, tuning.beam_effort * 1e6)
        return generations * for_a_group * -(-tuning.population // one_round.scan.group)

    @classmethod
    def work(cls, params: Params, problem: Problem) -> Work:
        """The mean generation, as the shop's shape predicts it."""
        tuning = cls._tuning_of(params, problem)
        share = sharing.MOST_BEFORE_MAIN * tuning.suits_beams * (tuning.beam_effort > 0)
        cells = (1 - share) * tuning.dives * round_of(problem, tuning).cells
        beams = share * tuning.beam_effort * 1e6
        return Work(tuning.population, calls=6, annealed_cells=cells, beam_effort=beams)

    @override
    def lasting_populations(self) -> dict[str, Batch]:
        return {**super().lasting_populations(), "penguins": self.breeding.penguins}

    @override
    def resume(self, states: list[State]) -> None:
        self.breeding.penguins = self.colony.population(len(states[0]["penguins_orders"]))
        super().resume(states)

    @classmethod
    def upgraded(cls, state: State, generation: int) -> State:
        """Version 1 had no cycles. Its penguins go on in a new one, which no clock cuts short."""
        log.warning(
            "This checkpoint is from an older ga-pseoa-plus. Its penguins and best order go on in "
            "today's search, so the result cannot be replayed from its seed."
        )
        built = state["neh_placed"] == len(state["neh_order"])
        cycle = Cycle(AFTER, generation + 1, max(8, generation)) if built else Cycle()
        return cycle.export(0) | {"lead": np.array(sharing.NO_LEAD)} | state


def _neh_for(colony: Colony, problem: Problem) -> NehOrder:
    """Where NEH would take many generations, that of the plain makespan may do as well."""
    is_slow = neh.scanned_cells(problem, len(problem.times)) > neh.CELLS_PER_GENERATION
    if is_slow and PLAIN_NEH.serves(problem) and not TAILLARD.serves(problem):
        problem = plain(problem)
        colony = colony.backend.colony(problem, colony.seeds)
    return NehOrder(colony, problem)


def _is_settled_by_orders(problem: Problem) -> bool:
    """Whether to try them all, if there are few jobs, settles what no tree can."""
    return bool(problem.fixed) or (PROOF_BY_ORDERS.serves(problem) and not has_tree(problem))
