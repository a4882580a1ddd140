"""A checked request, and the checked results of running it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from ..backends.protocol.colony import Backend
from ..dynamic import Keywords, Params
from ..errors import InputError
from ..operators.population import Origin
from ..problem.instance import Instance, check_all_are_free
from ..problem.objectives import MAKESPAN, Objective
from ..problem.order import Solution
from ..problem.problem import Problem
from ..problem.schedule import Schedule, with_machines
from ..problem.ticks import Ticks
from ..search.base import Search
from ..search.fronts.search import ENDINGS
from ..search.relaxation import relaxed
from ..search.stopping import Limits
from .record import Improvement, Record
from .result import Result, front_of
from .runner import Runner
from .user_algorithm import UserAlgorithm
from .users_search import UsersSearch, search_for


def with_population(params: Params | None, population: int | None) -> Keywords:
    """The parameters, with any `population` that was given beside them."""
    if params is not None and not isinstance(params, Mapping):
        raise InputError(f"params must map names to values, not be {params!r}.")
    given = dict(params or {})
    if population is not None and given.setdefault("population", population) != population:
        raise InputError(f"population is given twice: {population} and {given['population']}.")
    return given


@dataclass(frozen=True)
class Plan:
    """A checked request with every default filled in, ready for any seeds."""

    shop: Instance
    algorithm: str | UserAlgorithm
    params: Keywords
    limits: Limits
    backend: Backend
    initial: Solution | None
    objective: Objective

    @classmethod
    def of(
        cls,
        shop: Instance,
        algorithm: str | UserAlgorithm,
        given: Params,
        limits: Limits,
        backend: Backend,
        initial: Solution | None = None,
        objective: Objective = MAKESPAN,
    ) -> "Plan":
        """A run with only a time limit is fitted to the backend."""
        search, shape = search_for(algorithm, objective), (shop.jobs, shop.machines)
        if not isinstance(algorithm, str):
            check_all_are_free(shop)
        objective = objective.with_arrays(backend.xp.__name__) if objective.is_own else objective
        limits.check_for(objective)
        limits, problem = search.limits(limits, shape), shop.ticks_for(objective).for_search.problem
        if limits.time_limit is not None and limits.generations is None:
            # Only then may hardware pick a default: a budget in generations means one answer.
            given = {
                **search.fitting(backend, problem, limits.time_limit, given),
                **given,
            }
            if "beam_megabytes" in search.PARAMETERS:
                room = max(1, backend.free_bytes(problem) >> 21)
                default = search.PARAMETERS["beam_megabytes"].default
                given = {"beam_megabytes": min(default, room), **given}
        return cls(
            shop, algorithm, search.settings(given, problem), limits, backend, initial, objective
        )

    def check_kernels(self) -> None:
        """Raises unless the backend's kernels are right for this shop."""
        tradeoff = self.problem.tradeoff
        problems = (*tradeoff.ends, tradeoff.joint) if tradeoff else (self.problem,)
        for problem, ending in zip(problems, (*ENDINGS, ""), strict=False):
            for one in {problem, relaxed(problem)}:
                self.backend.check(one, self.params.get(f"window{ending}", len(problem.times)))

    def check_memory(self) -> None:
        """Refuses a population that does not fit."""
        if self.population > (capacity := self.capacity()):
            raise InputError(
                f"A population of {self.population:,} does not fit in memory on the "
                f"{self.backend.name} backend; at most {capacity:,} would for this shop."
            )

    @property
    def search(self) -> type[Search]:
        """The algorithm's class."""
        return search_for(self.algorithm, self.objective)

    @property
    def name(self) -> str:
        """The algorithm's name."""
        return self.algorithm if isinstance(self.algorithm, str) else self.algorithm.name

    @property
    def problem(self) -> Problem:
        """What the search gets."""
        return self.ticks.for_search.problem

    @property
    def ticks(self) -> Ticks:
        """Of that problem."""
        return self.shop.ticks_for(self.objective, thrifty=isinstance(self.algorithm, str))

    @property
    def first(self) -> Solution | None:
        """The `initial` one, in a form that means the same to the search."""
        return self.initial and with_machines(self.shop, self.shop.ticks, self.initial)

    @property
    def population(self) -> int:
        """Its size, or 1 for an algorithm that has none."""
        size = self.params.get("population")
        return max(1, int(size)) if isinstance(size, int | float) else 1

    def capacity(self, beams: int = 0) -> int:
        """How many penguins fit, over all runs, beside so many beams at their widest."""
        search, jobs = self.search, len(self.problem.times)
        beam_bytes = beams * self.params.get("beam_megabytes", 0) * 2**20
        free = self.backend.free_bytes(self.problem) - beam_bytes
        return max(0, free) // search.penguin_bytes(self.params, jobs)

    def runner(self, seeds: list[int]) -> Runner:
        """For these seeds as one batch."""
        self.check_memory()
        search, ticks = self.search, self.ticks
        make: Callable[..., Search] = search
        if issubclass(search, UsersSearch):
            origin = partial(Origin, self.shop, self.objective, self.backend)
            make = partial(search, origin, self.limits)
        return Runner(ticks, make, self.params, seeds, self.limits, self.backend)

    def solve_batch(self, seeds: list[int]) -> list[Result]:
        """All seeds in one population array. Each result equals that seed's own `solve`."""
        runner = self.runner(seeds)
        runner.start(self.first)
        runner.run()
        runner.keep_unfinished()
        return [self.result(runner, record) for record in runner.records]

    def result(self, runner: Runner, record: Record) -> Result:
        """Its value is worked out again in plain NumPy, and must be the backend's."""
        schedule = self._schedule_of(record.solution)
        if not record.lower_bound <= record.value == schedule.value:
            raise RuntimeError(
                f"The {self.backend.name} backend reported the value {record.value} and bound "
                f"{record.lower_bound}, but the timetable gives {schedule.value}. "
                "This is a bug; please report it with the output of `gapseoa doctor`."
            )
        front = front_of([schedule, *self._also_found(record)])
        if front[0].value != record.value:  # By rounding.
            gain = Improvement(record.generations, record.seconds, front[0].value)
            record.improve(front[0].solution, gain)
        front[0].report_breaches()
        search = runner.search
        final, penguins = search.last() if isinstance(search, UsersSearch) else (None, None)
        return Result(
            front=front,
            lower_bound=record.known_bound,
            optimal=record.value == record.lower_bound and (runner.exact or record.value == 0),
            history=[point.of(self.objective.parts[0].name) for point in record.history],
            algorithm=self.name,
            params=runner.search.replay_params(),
            seed=record.seed,
            start=self.initial,
            generations=record.generations,
            seconds=record.seconds,
            stopped_by=str(record.stopped_by),
            backend=self.backend.name,
            hardware=self.backend.hardware,
            bound_history=[] if record.known_bound is None else record.bounds[:],
            users=None if isinstance(self.algorithm, str) else self.algorithm,
            final=final,
            population=penguins,
        )

    def _also_found(self, record: Record) -> list[Schedule]:
        if not record.front:
            return []
        found = map(self.ticks.found, record.front.solutions())
        return [*map(self._schedule_of, [*filter(None, [self.first]), *found])]

    def _schedule_of(self, solution: Solution) -> Schedule:
        return Schedule(self.shop, with_machines(self.shop, self.ticks, solution), self.objective)
