"""`solve`: checks a request, runs it, and checks the answer."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from .backends import choose_backend
from .backends.protocol import Backend
from .checks import MAX_SEED, whole
from .errors import InputError, Interrupted
from .instance import Instance, check_instance
from .result import Progress, Result
from .schedule import Schedule, checked_order
from .search import DEFAULT_ALGORITHM, algorithm_named
from .search.record import Record
from .search.runner import Runner
from .search.stopping import Limits


def solve(
    shop: Instance,
    *,
    algorithm: str = DEFAULT_ALGORITHM,
    time_limit: float | None = None,
    generations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    population: int | None = None,
    params: Mapping[str, Any] | None = None,
    seed: int | None = None,
    initial: Any = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    callback: Callable[[Progress], object] | None = None,
) -> Result:
    """Searches for the order with the smallest makespan. docs/api.md explains each argument."""
    check_instance(shop)
    limits = Limits(time_limit, generations, stagnation, target)
    seed = secrets.randbits(31) if seed is None else whole("seed", seed, 0, MAX_SEED)
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function, not {callback!r}.")
    if isinstance(initial, Result | Schedule):
        initial = initial.order
    if initial is not None:
        initial = checked_order(initial, shop.jobs, what="The initial order")
    given = with_population(params, population)
    plan = Plan.of(
        shop, algorithm, given, limits, choose_backend(backend, threads, device), initial
    )
    runner = plan.runner([seed])
    try:
        runner.start(initial)
        runner.run(lambda: callback and callback(_progress(runner, plan.limits)) is True)
    except KeyboardInterrupt:
        if not runner.records[0].history:
            raise
        runner.stop_all("interrupted")
        raise Interrupted(plan.result(runner, runner.records[0])) from None
    return plan.result(runner, runner.records[0])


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

    @classmethod
    def of(
        cls,
        shop: Instance,
        algorithm: str,
        given: Mapping[str, Any],
        limits: Limits,
        backend: Backend,
        initial: list[int] | None = None,
    ) -> "Plan":
        search, shape = algorithm_named(algorithm), (shop.jobs, shop.machines)
        if not limits.has_budget:
            limits = replace(limits, **search.default_limits(shape))
        plan = cls(shop, algorithm, search.settings(given, shape), limits, backend, initial)
        if plan.population > (capacity := plan.capacity()):
            raise InputError(
                f"A population of {plan.population:,} does not fit in memory on the "
                f"{backend.name} backend; at most {capacity:,} would for this shop."
            )
        return plan

    @property
    def population(self) -> int:
        return self.params.get("population", 1)

    def capacity(self) -> int:
        flocks, beam = algorithm_named(self.algorithm).FLOCKS, self.params.get("beam_megabytes", 0)
        return self.backend.capacity(self.shop.jobs, flocks, beam * 2**20)

    def runner(self, seeds: list[int]) -> Runner:
        search = algorithm_named(self.algorithm)
        return Runner(self.shop._ticks, search, self.params, seeds, self.limits, self.backend)

    def solve_batch(self, seeds: list[int]) -> list[Result]:
        """All seeds in one population array. Each result equals that seed's own `solve`."""
        runner = self.runner(seeds)
        runner.start(self.initial)
        runner.run()
        return [self.result(runner, record) for record in runner.records]

    def result(self, runner: Runner, record: Record) -> Result:
        schedule = Schedule(self.shop, record.order)
        if not record.lower_bound <= record.makespan == schedule.makespan:
            raise RuntimeError(
                f"The {self.backend.name} backend reported makespan {record.makespan} and bound "
                f"{record.lower_bound}, but the timetable gives {schedule.makespan}. "
                "This is a bug; please report it with the output of `gapseoa doctor`."
            )
        return Result(
            schedule=schedule,
            lower_bound=record.lower_bound,
            optimal=runner.exact and record.makespan == record.lower_bound,
            history=record.history,
            algorithm=self.algorithm,
            params=dict(self.params),
            seed=record.seed,
            initial=self.initial,
            generations=record.generations,
            seconds=record.seconds,
            stopped_by=str(record.stopped_by),
            backend=self.backend.name,
            hardware=self.backend.hardware,
        )


def _progress(runner: Runner, limits: Limits) -> Progress:
    record, seconds = runner.records[0], runner.clock.seconds()
    spent = (seconds, limits.time_limit), (runner.generation, limits.generations)
    fraction = max((min(1.0, used / budget) for used, budget in spent if budget), default=None)
    return Progress(runner.generation, seconds, record.makespan, record.lower_bound, fraction)
