"""A store's runs, as users get them."""

import os
from collections.abc import Iterator

import numpy as np

from ..dynamic import Cell
from ..problem.order import checked_order, from_one
from ..solving.result import gap_percent
from .store import open_store

CSV_COLUMNS = (
    "instance algorithm seed makespan variant jobs machines best_known gap lower_bound optimal "
    "generations best_generation seconds seconds_to_best stopped_by backend order "
    "algorithm_version objective constraint value cpu_seconds checked later_stages front"
).split()


def load_runs(folder: str | os.PathLike[str]) -> Iterator[dict[str, Cell]]:
    """A dict for each finished run of a sweep, by instance, variant and seed. Jobs count from 0.

    Args:
        folder: The sweep's `out`.
    """
    with open_store(folder) as store:
        objective = store.objective()
        for shop in store.instances():
            best_known = shop.best_known_for(objective)
            for algorithm, variant in store.variants():
                for run in store.runs(shop.name, algorithm, variant):
                    order, later = run.pop("job_order"), run.pop("later_stages")
                    yield run | {
                        "order": order and checked_order(order, shop.jobs, first=1),
                        "later_stages": [checked_order(one, shop.jobs, first=1) for one in later],
                        "front": [_from_zero(point) for point in run["front"]],
                        "checked": order is not None,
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


def _from_zero(point: dict[str, Cell]) -> dict[str, Cell]:
    numbers = point.keys() - {"values"}
    return point | {name: np.subtract(point[name], 1).tolist() for name in numbers}


def csv_rows(folder: str | os.PathLike[str]) -> Iterator[list[Cell]]:
    """A header, and a row for each run. Jobs count from 1."""
    runs = load_runs(folder)
    run = next(runs, None)  # Fails on a bad folder before anything is printed.
    yield CSV_COLUMNS
    while run:
        orders = from_one([run["order"] or (), *run["later_stages"]])
        run["order"], *later = (" ".join(map(str, order)) for order in orders)
        run["later_stages"] = " / ".join(later)
        run["front"] = " / ".join(" ".join(map(str, point["values"])) for point in run["front"])
        yield [run[column] for column in CSV_COLUMNS]
        run = next(runs, None)
