"""A store's runs, as users get them."""

import os
from collections.abc import Iterator

import numpy as np

from ..dynamic import Cell
from ..problem.instance import Instance
from ..problem.objectives import Objective
from ..problem.order import FURTHER_FIELDS
from ..solving.result import gap_percent
from .hypervolume import Scale, values_in
from .store import Store, open_store

CSV_COLUMNS = (
    "instance algorithm seed makespan variant jobs machines best_known gap lower_bound optimal "
    "generations best_generation seconds seconds_to_best stopped_by backend order "
    "algorithm_version objective constraint value cpu_seconds checked later_stages front "
    "hypervolume assigned_machines assigned_factories"
).split()


def load_runs(folder: str | os.PathLike[str]) -> Iterator[dict[str, Cell]]:
    """A dict for each finished run of a sweep, by instance, variant and seed. Jobs count from 0.

    Args:
        folder: The sweep's `out`.
    """
    with open_store(folder) as store:
        objective = store.objective()
        for shop in store.instances():
            runs = _runs_on(shop, store, objective)
            yield from _with_hypervolumes([*runs]) if objective.is_several else runs


def _runs_on(shop: Instance, store: Store, objective: Objective) -> Iterator[dict[str, Cell]]:
    best_known = shop.best_known_for(objective)
    for algorithm, variant in store.variants():
        for run in store.runs(shop.name, algorithm, variant):
            lists = {"order": run.pop("job_order")} | {name: run[name] for name in FURTHER_FIELDS}
            yield (
                run
                | _from_zero(lists)
                | {
                    "front": [_from_zero(point) for point in run["front"]],
                    "hypervolume": None,
                    "checked": lists["order"] is not None,
                    "optimal": bool(run["optimal"]),
                    "jobs": shop.jobs,
                    "machines": shop.machines,
                    "objective": objective.name,
                    "constraint": shop.constraint,
                    "best_known": best_known,
                    "gap": gap_percent(run["value"], best_known),
                    "best_generation": run["history"][-1][0],
                    "seconds_to_best": run["history"][-1][1],
                }
            )


def _with_hypervolumes(runs: list[dict[str, Cell]]) -> Iterator[dict[str, Cell]]:
    """The gap of a front is the report's: to the hypervolume of all runs on its instance."""
    if not runs:
        return
    scale = Scale.of(fronts := [values_in(run["front"]) for run in runs])
    joint = scale.hypervolume(scale.points)
    for run, volume in zip(runs, map(scale.hypervolume, fronts), strict=True):
        yield run | {"hypervolume": volume, "gap": 100 * (joint - volume) / joint}


def _from_zero(point: dict[str, Cell]) -> dict[str, Cell]:
    numbers = [name for name, own in point.items() if own and name != "values"]
    return point | {name: np.subtract(point[name], 1).tolist() for name in numbers}


def csv_rows(folder: str | os.PathLike[str]) -> Iterator[list[Cell]]:
    """A header, and a row for each run. Jobs count from 1."""
    runs = load_runs(folder)
    run = next(runs, None)  # Fails on a bad folder before anything is printed.
    yield CSV_COLUMNS
    while run:
        for name in "order", *FURTHER_FIELDS:
            rows = np.atleast_2d(np.add(run[name] or [], 1).astype(int)).tolist()
            run[name] = " / ".join(" ".join(map(str, row)) for row in rows)
        run["front"] = " / ".join(" ".join(map(str, point["values"])) for point in run["front"])
        yield [run[column] for column in CSV_COLUMNS]
        run = next(runs, None)
