"""`sweep`: every instance, variant and seed that a store does not hold yet."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from functools import partial
from itertools import cycle, islice
from typing import Any, NamedTuple

from ...problem.instance import Instance
from ...search import DEFAULT_ALGORITHM, algorithm_named
from ...search.stopping import Limits
from ...solving.hardware import Request
from ...solving.plan import Plan, with_population
from ..design import Budget, Grid, Variant
from ..selection import select_instances, select_seeds
from ..store import open_store
from .task import Task
from .workers import Workers, start_workers

log = logging.getLogger(__name__)

# A batch is what a crash can lose, so it stays short. On a CPU it also stays within the cache.
BATCH_NANOSECONDS = {"cpu": 5 * 10**8, "gpu": 10**12}
MOST_BATCH_GROWTH = 8
BATCH_PENGUINS = {"cpu": 2**12, "gpu": 2**20}
# Each run of a batch has its own beam, which grows by no more than this in a generation.
BEAM_MEGABYTES_PER_GENERATION, BATCH_BEAM_MEGABYTES = 4, 1024
FAILURES_SHOWN = 5


class Tally(NamedTuple):
    """Numbers of runs. `fraction` is the share of this call's work that is behind it."""

    total: int
    skipped: int
    finished: int
    failed: int
    fraction: float


class _Cell(NamedTuple):
    shop: Instance
    variant: Variant
    limits: Limits
    params: dict[str, Any]
    effort: float


def sweep(
    instances: Any,
    *,
    out: str | os.PathLike[str],
    algorithms: Any = DEFAULT_ALGORITHM,
    seeds: Any = "1-10",
    time_limit: float | None = None,
    ms_per_operation: float | None = None,
    generations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    population: Any = None,
    params: Mapping[str, Any] | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    scheduler: str | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    callback: Callable[[Tally], object] | None = None,
) -> Tally:
    """Runs what is missing from the store in `out`. docs/sweeps.md explains each argument."""
    budget = Budget(Limits(time_limit, generations, stagnation, target), ms_per_operation)
    grid, seeds = Grid(algorithms, with_population(params, population)), select_seeds(seeds)
    shops, variants = select_instances(instances, data_dir=data_dir), grid.variants()
    planned = [_cell(shop, variant, budget) for shop in shops for variant in variants]
    requests: list[Request] = [
        partial(Plan.of, cell.shop, cell.variant.algorithm, cell.variant.params, cell.limits)
        for cell in planned
    ]
    settings = {"budget": budget.settings(), **grid.settings()}
    with (
        closing(
            start_workers(requests, len(seeds), backend, threads, device, scheduler)
        ) as workers,
        open_store(out, writing=True) as store,
    ):
        first = {algorithm: store.first_version(algorithm) for algorithm in grid.algorithms}
        variants = [variant.apart_from(first[variant.algorithm]) for variant in variants]
        cells = {
            (cell.shop.name, variant.algorithm, variant.label): cell._replace(variant=variant)
            for cell, variant in zip(planned, cycle(variants))
        }
        backend = workers.backend
        if any(cell.limits.time_limit is not None for cell in cells.values()):
            backend = "cuda" if workers.on_gpu else "cpu"  # The same for all, so that they compare.
            settings["timed runs"] = {"backend": backend}
        store.enrol(shops, variants, settings)
        _announce_versions(first)

        def missing(cell: _Cell) -> list[int]:
            done = store.done_seeds(cell.shop, cell.variant)
            return [seed for seed in seeds if seed not in done]

        def tasks() -> Iterator[Task]:
            share = -(-sum(counts) // workers.size())
            for key, cell in cells.items():
                todo = iter(missing(cell))
                while batch := list(
                    islice(todo, min(share, _batch_size(cell, workers, took.get(key))))
                ):
                    yield Task(cell.shop, cell.variant, batch, cell.limits, backend, device)

        took: dict[tuple[str, str, str], float] = {}
        counts = [len(missing(cell)) for cell in cells.values()]
        effort = sum(n * cell.effort for n, cell in zip(counts, cells.values(), strict=True))
        total = len(cells) * len(seeds)
        tally = Tally(total, total - sum(counts), 0, 0, 0.0)
        for task, outcome in workers.outcomes(tasks()):
            store.record(task.shop, task.variant, outcome)
            key = task.shop.name, task.variant.algorithm, task.variant.label
            cell = cells[key]
            if seconds := [row["seconds"] for row in outcome.values() if isinstance(row, dict)]:
                took[key] = max(seconds)
            errors = [(seed, row) for seed, row in outcome.items() if isinstance(row, str)]
            for seed, error in errors[: max(0, FAILURES_SHOWN - tally.failed)]:
                log.warning(
                    "%s on %s, seed %s: %s", task.variant.algorithm, cell.shop.name, seed, error
                )
            tally = tally._replace(
                finished=tally.finished + len(outcome) - len(errors),
                failed=tally.failed + len(errors),
                fraction=min(1.0, tally.fraction + len(outcome) * cell.effort / effort),
            )
            if callback:
                callback(tally)
    return tally._replace(fraction=1.0)


def _announce_versions(first_versions: dict[str, int | None]) -> None:
    for algorithm, first in first_versions.items():
        if first not in (None, now := algorithm_named(algorithm).VERSION):
            log.warning(
                "This store has runs of version %s of %s, which stay as they are. "
                "Today's version %s runs every seed, under the name `%s version=%s`.",
                *(first, algorithm, now, algorithm, now),
            )


def _cell(shop: Instance, variant: Variant, budget: Budget) -> _Cell:
    """`effort` guesses a run's nanoseconds on one core, to size batches and tell the time left."""
    search, shape = algorithm_named(variant.algorithm), (shop.jobs, shop.machines)
    limits, params = (
        budget.limits_for(shop, variant.algorithm),
        search.settings(variant.params, shape),
    )
    effort = search.effort(params, shape, _generations(limits))
    if limits.time_limit is not None:
        effort = min(effort, limits.time_limit * 1e9)
    return _Cell(shop, variant, limits, params, effort + 10**5)


def _generations(limits: Limits) -> int:
    if limits.generations is not None:
        return limits.generations
    return 5 * limits.stagnation if limits.stagnation else 2**40


def _batch_size(cell: _Cell, workers: Workers, last_run_seconds: float | None) -> int:
    if cell.limits.time_limit is not None:
        return 1
    kind, growth = "gpu" if workers.on_gpu else "cpu", BEAM_MEGABYTES_PER_GENERATION
    beam = min(cell.params.get("beam_megabytes", 0), growth * _generations(cell.limits))
    effort = cell.effort
    if last_run_seconds is not None and not workers.on_gpu:
        # Runs that end early on a proof or a target would otherwise pay for a commit each.
        effort = min(effort, max(last_run_seconds * 1e9, effort / MOST_BATCH_GROWTH))
    most = (
        BATCH_NANOSECONDS[kind] // effort,
        BATCH_PENGUINS[kind] // cell.params.get("population", 1),
        BATCH_BEAM_MEGABYTES // max(beam, 1) if beam else 2**20,
    )
    return max(1, int(min(most)))
