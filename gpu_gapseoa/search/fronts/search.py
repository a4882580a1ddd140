"""A front: one of our algorithms finds its ends, and chains of annealing what lies between."""

from bisect import bisect_left
from functools import cache
from itertools import permutations
from typing import ClassVar

import numpy as np
from typing_extensions import override

from ...backends.protocol.colony import Backend, Colony
from ...backends.speed import Work
from ...dynamic import Keywords, Params
from ...problem.checks import MOST_LISTED_JOBS
from ...problem.fast_paths import PROOF_BY_ORDERS
from ...problem.objectives import MOST_OBJECTIVES
from ...problem.order import Solution
from ...problem.problem import Problem, Tradeoff
from ..annealing.rounds import SumRound
from ..archive import Archive, most_points
from ..base import STAGES, Search, State
from ..parameters import Marks, Parameter, resolved
from ..plus import GaPseoaPlus
from .chains import FrontChains

# A parameter with this ending is for the search on that objective alone.
ENDINGS = "", "_2", "_3"
# A timed run is cut into stages: STAGES for the search on each objective, and this many for the
# chains.
CHAIN_STAGES = 2 * STAGES
# A generation of the chains, in nominal nanoseconds of a core.
CHAIN_EFFORT = 10_000_000


class FrontSearch(Search):
    """For one seed. To the runner it looks like the search on the first objective.

    A generation takes one of each search and of the chains. In a timed run they take turns
    instead: the ends first, so that the chains start from them.
    """

    END: ClassVar[type[Search]]
    HAS_CHAINS: ClassVar[bool]
    CAN_SHARE = False
    front: Archive

    def __init__(self, colony: Colony, problem: Problem, params: Params) -> None:
        super().__init__(colony, problem, params)
        tradeoff = _tradeoff_of(problem)
        colonies = [
            colony.backend.colony(one, colony.seeds) for one in (*tradeoff.ends, tradeoff.joint)
        ]
        for one in colonies:
            one.poll = lambda: colony.poll()
        self._ends = [
            self.END(colonies[at], end, self.END.settings(self._for_end(params, at), end))
            for at, end in enumerate(tradeoff.ends)
        ]
        for end, bound in zip(self._ends, tradeoff.bounds, strict=True):
            end.bounds[:] = bound
        sizes = params.get("chains", 1), params.get("chain_rounds", 1)
        self._chains = FrontChains(colonies[-1], tradeoff.joint, *sizes)
        self._steps, self._generation = [0] * len(self._ends), 0
        self._is_listed = self.HAS_CHAINS and self.jobs <= MOST_LISTED_JOBS
        self._most = 2**31 if self._is_listed else most_points(problem.times.size)
        self.bounds, self.pace[:] = self._ends[0].bounds, params["pace"]
        self.stages = STAGES * len(self._ends) + CHAIN_STAGES * self.HAS_CHAINS
        self.front = Archive.empty(len(self._ends), self.jobs)

    @override
    def start(self, initial: list[int] | None) -> None:
        for end in self._ends:
            end.start(initial)
            end.read_best()
        self._offer(
            np.vstack([*(end.orders for end in self._ends), *([initial] if initial else [])])
        )
        if self._is_listed:
            self._try_every_order()
        self._note_the_ends()

    @override
    def step(self, generation: int) -> None:
        self._generation, stage = generation, bisect_left(self.pace, generation)
        due = [at for at, end in enumerate(self._ends) if not _is_done(end)]
        takes_turns = 0 < stage < self.stages
        if takes_turns and (self.HAS_CHAINS or stage // STAGES in due):
            due = [at for at in due if at == stage // STAGES]
        for at in due:
            self._step_end(at, stage - at * STAGES)
        if self.HAS_CHAINS and not (takes_turns and due):
            self._take(*self._chains.step(self.front))
        elif takes_turns:  # A front cannot be said to stagnate before all have had their turn.
            self.front = self.front._replace(generation=generation)
        self._note_the_ends()

    def _step_end(self, at: int, stages_passed: int) -> None:
        end, before = self._ends[at], self._ends[at].costs[0]
        if end.notes_pace:
            end.pace += [self._steps[at]] * (min(stages_passed, STAGES) - len(end.pace))
        end.step(self._steps[at] + 1)
        self._steps[at] += 1
        end.read_best()
        if end.costs[0] < before:
            self._offer(end.orders)

    def _try_every_order(self) -> None:
        for orders in np.array_split([*permutations(range(self.jobs))], self.jobs):
            self._offer(orders)
        if PROOF_BY_ORDERS.serves(self.problem.whole):
            self.bounds[:] = self.read_best()

    def _offer(self, orders: np.ndarray) -> None:
        self._take(self._chains.costs_of(orders), orders)

    def _take(self, costs: np.ndarray, orders: np.ndarray) -> None:
        before = self.front
        self.front = before.taking(costs, orders, self._generation, self._most)
        for at, end in enumerate(self._ends):  # So that each has the best order for its objective.
            best = self.front.costs[:, at].argmin()
            if not len(before.costs) or self.front.costs[best, at] < before.costs[:, at].min():
                end.offer(self.front.orders[best])
                end.read_best()

    def _note_the_ends(self) -> None:
        found = (end.solution_of(0) for end in self._ends)
        self.front = self.front._replace(timetables=tuple(s for s in found if not s.is_bare))
        is_complete = self._is_listed and "unlike" not in self.problem.features
        is_ideal = len(self.front.costs) == 1 and all(map(_is_proved, self._ends))
        self.finished |= (
            is_ideal or is_complete if self.HAS_CHAINS else all(map(_is_done, self._ends))
        )

    @override
    def read_best(self) -> np.ndarray:
        return self._ends[0].read_best()

    @override
    def solution_of(self, run: int) -> Solution:
        return self._ends[0].solution_of(run)

    @override
    def export(self) -> list[State]:
        (first,), *others = (end.export() for end in self._ends)
        for at, (state,) in enumerate(others, 2):
            first |= {f"{at}/{name}": array for name, array in state.items()}
        counts = np.array([self._chains.colony.calls, *self._steps])
        return [first | self.front.export() | {"front_counts": counts}]

    @override
    def resume(self, states: list[State]) -> None:
        (state,) = states
        for at, end in enumerate(self._ends, 1):
            start = f"{at}/" * (at > 1)
            end.resume([{n.removeprefix(start): state[n] for n in state if n.startswith(start)}])
            end.read_best()
        self._chains.colony.calls, *self._steps = state["front_counts"].tolist()
        self.front = Archive.resumed(state)
        self._note_the_ends()

    @classmethod
    def _for_end(cls, given: Params, at: int) -> Keywords:
        names = cls.END.PARAMETERS.keys() - {"pace"}
        pairs = ((name, name + ending) for ending in ("", ENDINGS[at]) for name in names)
        return {name: given[key] for name, key in pairs if key in given}

    @classmethod
    @override
    def settings(cls, given: Params, problem: Problem) -> Keywords:
        checked, tradeoff = resolved(cls.PARAMETERS, given), _tradeoff_of(problem)
        found: Keywords = {}
        for at, end in enumerate(tradeoff.ends):
            own = cls.END.settings(cls._for_end(given, at), end)
            found |= {name + ENDINGS[at]: value for name, value in own.items() if name != "pace"}
        if cls.HAS_CHAINS:
            rounds = max(1, round(CHAIN_EFFORT / SumRound(tradeoff.joint).effort))
            found["chains"] = checked["chains"]
            found["chain_rounds"] = checked["chain_rounds"] if "chain_rounds" in given else rounds
        return found | {"pace": checked["pace"]}

    @classmethod
    @override
    def fitting(cls, backend: Backend, problem: Problem, seconds: float, given: Params) -> Keywords:
        tradeoff = _tradeoff_of(problem)
        share = STAGES / (STAGES * len(tradeoff.ends) + CHAIN_STAGES * cls.HAS_CHAINS)
        found = {"chains": backend.busy_penguins(tradeoff.joint)} if cls.HAS_CHAINS else {}
        for at, end in enumerate(tradeoff.ends):
            own = cls._for_end(given, at)
            fitted = cls.END.fitting(backend, end, share * seconds, own) | own
            found |= {name + ENDINGS[at]: value for name, value in fitted.items()}
        return found

    @classmethod
    @override
    def default_limits(cls, shape: tuple[int, int]) -> Keywords:
        return cls.END.default_limits(shape)

    @classmethod
    @override
    def penguin_bytes(cls, params: Params, jobs: int) -> int:
        return MOST_OBJECTIVES * cls.END.penguin_bytes(params, jobs)

    @classmethod
    @override
    def effort(cls, params: Params, problem: Problem, generations: int) -> float:
        ends = enumerate(_tradeoff_of(problem).ends)
        efforts = (cls.END.effort(cls._for_end(params, at), end, generations) for at, end in ends)
        return sum(efforts) + generations * CHAIN_EFFORT * cls.HAS_CHAINS

    @classmethod
    @override
    def work(cls, params: Params, problem: Problem) -> Work:
        return cls.END.work(cls._for_end(params, 0), _tradeoff_of(problem).ends[0])


@cache
def front_search(end: type[Search]) -> type[FrontSearch]:
    """Only the default algorithm gets chains, so that any other stays what its name says."""
    known = {name + ending: one for name, one in end.PARAMETERS.items() for ending in ENDINGS}
    known = {name: one for name, one in known.items() if not isinstance(one, Marks)}
    known["pace"] = Marks(STAGES * MOST_OBJECTIVES + CHAIN_STAGES)
    if end is GaPseoaPlus:
        known |= {"chains": Parameter(4, 1, 2**16), "chain_rounds": Parameter(1, 1, 10_000)}
    own = {"END": end, "HAS_CHAINS": end is GaPseoaPlus, "PARAMETERS": known}
    return type(FrontSearch.__name__, (FrontSearch,), own | {"VERSION": end.VERSION})


def _tradeoff_of(problem: Problem) -> Tradeoff:
    assert problem.tradeoff is not None
    return problem.tradeoff


def _is_proved(end: Search) -> bool:
    return bool(end.costs[0] <= end.bounds[0])


def _is_done(end: Search) -> bool:
    return bool(end.finished[0]) or _is_proved(end)
