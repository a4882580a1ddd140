"""A checked request, and the checked results of running it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..backends.protocol.colony import Backend
from ..errors import InputError
from ..problem.instance import Instance
from ..problem.objectives import MAKESPAN, Objective
from ..problem.problem import Problem
from ..problem.schedule import Schedule
from ..search import algorithm_named
from ..search.stopping import Limits
from .record import Record, named_for
from .result import Result
from .runner import Runner


def with_population(params: Mapping[str, Any] | None, population: int | None) -> dict[str, Any]:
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
    algorithm: str
    params: dict[str, Any]
    limits: Limits
    backend: Backend
    initial: list[int] | None
    objective: Objective

    @classmethod
    def of(
        cls,
        shop: Instance,
        algorithm: str,
        given: Mapping[str, Any],
        limits: Limits,
        backend: Backend,
        initial: list[int] | None = None,
        objective: Objective = MAKESPAN,
    ) -> "Plan":
        search, shape = algorithm_named(algorithm), (shop.jobs, shop.machines)
        limits, problem = search.limits(limits, shape), shop.ticks_for(objective).for_search.problem
        if limits.time_limit is not None and limits.generations is None:
            # Only then may hardware pick a default: a budget in generations means one answer.
            given = {
                **search.fitting(backend.busy_penguins(problem), problem, limits.time_limit),
                **given,
            }
            if "beam_megabytes" in search.PARAMETERS:
                room = max(1, backend.free_bytes(shape) >> 21)
                default = search.PARAMETERS["beam_megabytes"].default
                given = {"beam_megabytes": min(default, room), **given}
        return cls(
            shop, algorithm, search.settings(given, problem), limits, backend, initial, objective
        )

    def check_memory(self) -> None:
        if self.population > (capacity := self.capacity()):
            raise InputError(
                f"A population of {self.population:,} does not fit in memory on the "
                f"{self.backend.name} backend; at most {capacity:,} would for this shop."
            )

    @property
    def problem(self) -> Problem:
        return self.shop.ticks_for(self.objective).for_search.problem

    @property
    def population(self) -> int:
        return self.params.get("population", 1)

    def capacity(self, beams: int = 0) -> int:
        """How many penguins fit, over all runs, beside so many beams at their widest."""
        search, jobs = algorithm_named(self.algorithm), self.shop.jobs
        beam_bytes = beams * self.params.get("beam_megabytes", 0) * 2**20
        free = self.backend.free_bytes((jobs, self.shop.machines)) - beam_bytes
        return max(0, free) // search.penguin_bytes(jobs)

    def runner(self, seeds: list[int]) -> Runner:
        self.check_memory()
        search, ticks = algorithm_named(self.algorithm), self.shop.ticks_for(self.objective)
        return Runner(ticks, search, self.params, seeds, self.limits, self.backend)

    def solve_batch(self, seeds: list[int]) -> list[Result]:
        """All seeds in one population array. Each result equals that seed's own `solve`."""
        runner = self.runner(seeds)
        runner.start(self.initial)
        runner.run()
        return [self.result(runner, record) for record in runner.records]

    def result(self, runner: Runner, record: Record) -> Result:
        schedule = Schedule(self.shop, record.order, self.objective.name)
        schedule.warn_of_bans()
        if not record.lower_bound <= record.value == schedule.value:
            raise RuntimeError(
                f"The {self.backend.name} backend reported the value {record.value} and bound "
                f"{record.lower_bound}, but the timetable gives {schedule.value}. "
                "This is a bug; please report it with the output of `gapseoa doctor`."
            )
        return Result(
            schedule=schedule,
            lower_bound=record.lower_bound,
            optimal=runner.exact and record.value == record.lower_bound,
            history=named_for(self.objective.name, record.history),
            algorithm=self.algorithm,
            params=runner.params(),
            seed=record.seed,
            initial=self.initial,
            generations=record.generations,
            seconds=record.seconds,
            stopped_by=str(record.stopped_by),
            backend=self.backend.name,
            hardware=self.backend.hardware,
        )
