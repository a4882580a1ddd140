"""`sweep`: every instance, variant and seed that a store does not hold yet."""

import logging
import math
import os
from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import cycle, islice
from typing import NamedTuple

from ...dynamic import Keywords, Params, Unchecked
from ...errors import InputError
from ...problem.objectives import Wanted
from ...search import DEFAULT_ALGORITHM, algorithm_named
from ...search.stopping import Limits
from ...solving.digests import digests_of_own
from ...solving.plan import with_population
from ..design import BUDGET, PROBLEM, TIMED, Budget, Design, unequal_budgets
from ..fairness import overran, shared_core
from ..selection import select_instances, select_seeds
from ..store import Store, open_store
from .cells import Pairing
from .choice import start_workers
from .task import Outcome, Task
from .workers import SweepWorkers

log = logging.getLogger(__name__)

FAILURES_SHOWN = 5


class Tally(NamedTuple):
    """Numbers of runs. `fraction` is the share of this call's work that is behind it."""

    total: int
    skipped: int
    finished: int
    failed: int
    fraction: float


def sweep(
    instances: Unchecked,
    *,
    out: str | os.PathLike[str],
    algorithms: Unchecked = DEFAULT_ALGORITHM,
    objective: Wanted | None = None,
    constraint: str | None = None,
    factories: Unchecked = None,
    seeds: Unchecked = "1-10",
    time_limit: float | None = None,
    ms_per_operation: float | None = None,
    generations: int | None = None,
    stagnation: int | None = None,
    target: float | None = None,
    gap: float | None = None,
    population: Unchecked = None,
    params: Params | None = None,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    scheduler: str | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    redo_flagged: bool = False,
    callback: Callable[[Tally], object] | None = None,
) -> Tally:
    """Runs each algorithm with each seed on each instance, but for runs that `out` already holds.

    Args:
        instances: Names, ranges such as "ta031-ta060", suites such as "paper", files or Instances.
        out: The folder of the store.
        algorithms: Names of ours, your classes, or your functions of (shop, seed, budget).
        objective: As in `solve`. A store has one.
        constraint: As in `Instance`, for all instances.
        factories: A count or a list of counts, or text such as "2-7". Each makes an instance.
        seeds: A list, or text such as "1-30".
        time_limit: Seconds for each run, which then has a core or a device to itself.
        ms_per_operation: A time limit in milliseconds per job x machine.
        generations: As in `solve`. The seeds then share one population array.
        stagnation: As in `solve`.
        target: As in `solve`.
        gap: As in `solve`.
        population: A size, or a list of sizes to try.
        params: For each name a value, or a list to try. It goes to the algorithms that have it,
            or as "ALGORITHM.NAME" to that one alone.
        backend: "auto", "cpu" or "cuda".
        threads: How many cores to use; by default all that memory has room for.
        device: The number of a CUDA device.
        scheduler: The address of a Dask scheduler.
        data_dir: A folder to search for OR-Library and VRF files.
        redo_flagged: Also repeat the timed runs that got too little CPU time, or overran.
        callback: Gets the tally so far after each batch of runs.

    Returns:
        The numbers of runs: `total`, `skipped`, `finished` and `failed`.
    """
    budget = Budget(Limits(time_limit, generations, stagnation, target, gap), ms_per_operation)
    seeds = select_seeds(seeds)
    shops = select_instances(instances, constraint, factories, data_dir=data_dir)
    goal, *others = dict.fromkeys(shop.goal(objective) for shop in shops)
    if others:
        raise InputError("The files state different objectives; choose one with --objective.")
    budget.limits.check_for(goal)
    grid = Design(algorithms, with_population(params, population), goal)
    variants = grid.variants(grid.settings({}))
    cells = [Pairing.of(shop, goal, variant, budget) for shop in shops for variant in variants]
    for shop in shops:
        if note := shop.ticks_for(goal).for_search.note:
            log.warning("%s: %s", shop.name, note)
    if not budget.is_given and (warning := unequal_budgets(grid.algorithms)):
        log.warning("%s", warning)
    with (
        closing(
            start_workers(cells, goal, len(seeds), backend, threads, device, scheduler)
        ) as workers,
        open_store(out, writing=True, creating=True) as store,
    ):
        settings: dict[str, Keywords] = {PROBLEM: {"objective": goal.name}}
        settings[PROBLEM] |= digests_of_own(goal)
        settings[BUDGET] = budget.settings()
        settings |= grid.settings(store.settings() if store.has_runs() else {})
        first = {algorithm: store.first_version(algorithm) for algorithm in grid.ours}
        variants = [v.apart_from(first.get(v.algorithm)) for v in grid.variants(settings)]
        cells = [cell._replace(variant=variant) for cell, variant in zip(cells, cycle(variants))]
        backend = workers.backend
        if any(cell.limits.time_limit is not None for cell in cells):
            backend = "cuda" if workers.on_gpu else "cpu"  # The same for all, so that they compare.
            settings[TIMED] = {"backend": backend}
        store.enrol(shops, variants, settings)
        _announce_versions(first)

        def task_for(cell: Pairing, batch: list[int]) -> Task:
            where = backend, device, workers.threads if cell.limits.time_limit is None else 1
            return Task(cell.shop, goal, cell.variant, batch, cell.limits, *where)

        def missing(cell: Pairing) -> list[int]:
            done, limit = store.done_seeds(cell.shop, cell.variant), cell.limits.time_limit
            if redo_flagged and limit:
                runs = store.runs(cell.shop.name, cell.variant.algorithm, cell.variant.label)
                done -= {run["seed"] for run in runs if shared_core(run) or overran(run, limit)}
            return [seed for seed in seeds if seed not in done]

        todo = [(cell, missing(cell)) for cell in cells]
        return _fill(store, todo, len(seeds), workers, task_for, callback or (lambda tally: None))


def _fill(
    store: Store,
    missing: list[tuple[Pairing, list[int]]],
    seeds: int,
    workers: SweepWorkers,
    task_for: Callable[[Pairing, list[int]], Task],
    callback: Callable[[Tally], object],
) -> Tally:
    def key(work: Pairing | Task) -> tuple[str, str, str]:
        return work.shop.name, work.variant.algorithm, work.variant.label

    def batch_size(cell: Pairing, left: int, parts: int) -> int:
        # On cores, batches shrink towards the end, so that the cores finish together.
        share = total_left / parts if workers.on_gpu or parts == 1 else left / (2 * parts)
        return min(math.ceil(share), cell.batch_size(workers.card_bytes, took.get(key(cell))))

    def tasks() -> Iterator[Task]:
        left, parts = total_left, workers.size()
        for cell, own in missing:
            todo = iter(own)
            while batch := list(islice(todo, max(1, batch_size(cell, left, parts)))):
                left -= len(batch)
                yield task_for(cell, batch)

    took: dict[tuple[str, str, str], float] = {}
    cells, counts = [cell for cell, _ in missing], [len(own) for _, own in missing]
    efforts = {key(cell): cell.demand.effort for cell in cells}
    effort = sum(count * cell.demand.effort for count, cell in zip(counts, cells, strict=True))
    total, total_left, starved = len(cells) * seeds, sum(counts), 0
    tally = Tally(total, total - total_left, 0, 0, 0.0)
    for task, outcome in workers.outcomes(tasks()):
        store.record(task.shop, task.variant, outcome)
        if rows := [row for row in outcome.values() if isinstance(row, dict)]:
            took[key(task)] = max(row["seconds"] for row in rows)
        starved += sum(map(shared_core, rows)) if task.limits.time_limit else 0
        _announce_failures(task, outcome, FAILURES_SHOWN - tally.failed)
        tally = tally._replace(
            finished=tally.finished + len(rows),
            failed=tally.failed + len(outcome) - len(rows),
            fraction=min(1.0, tally.fraction + len(outcome) * efforts[key(task)] / effort),
        )
        callback(tally)
    if starved:
        log.warning(
            "%s of %s runs got much less CPU time than wall time: other work shared their cores. "
            "--redo-flagged repeats them.",
            *(starved, tally.finished),
        )
    return tally._replace(fraction=1.0)


def _announce_failures(task: Task, outcome: Outcome, most: int) -> None:
    errors = [(seed, row) for seed, row in outcome.items() if isinstance(row, str)]
    for seed, error in errors[: max(0, most)]:
        log.warning("%s on %s, seed %s: %s", task.variant.algorithm, task.shop.name, seed, error)


def _announce_versions(first_versions: dict[str, int | None]) -> None:
    for algorithm, first in first_versions.items():
        if first not in (None, now := algorithm_named(algorithm).VERSION):
            log.warning(
                "This store has runs of version %s of %s, which stay as they are. "
                "Today's version %s runs every seed, under the name `%s version=%s`.",
                *(first, algorithm, now, algorithm, now),
            )
