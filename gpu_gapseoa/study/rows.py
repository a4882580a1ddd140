"""A run, as a store keeps it."""

import platform
from functools import cache
from importlib import metadata

from .. import __version__
from ..dynamic import Cell
from ..problem.instance import Instance
from ..problem.objectives import Objective
from ..problem.order import Solution, solution_in
from ..problem.schedule import Schedule
from ..solving.description import describe_point
from ..solving.result import Result
from ..solving.users_search import search_for

STORED_HISTORY = 64

RunRow = dict[str, Cell]


def row_of(result: Result, cpu_seconds: float) -> RunRow:
    """Of one of our results, with a sample of its history."""
    history = result.history
    kept = sorted({i * (len(history) - 1) // (STORED_HISTORY - 1) for i in range(STORED_HISTORY)})
    fields = "value makespan lower_bound optimal generations seconds stopped_by params backend"
    return {
        **{field: getattr(result, field) for field in (*fields.split(), "hardware")},
        "cpu_seconds": cpu_seconds,
        **_order_columns(result.solution),
        **front_column(result.front),
        "history": [tuple(history[index]) for index in kept],
        "versions": versions(),
        "algorithm_version": search_for(
            result.users or result.algorithm, result.schedule.goal
        ).VERSION,
    }


def foreign_row(
    shop: Instance, objective: Objective, found: Schedule | float, seconds: float | None
) -> RunRow:
    """Of another's algorithm, of which we see only the end: a schedule, or a claimed value."""
    ticks = shop.ticks_for(objective)
    row: RunRow = {"job_order": None, "value": found, "makespan": None}
    if isinstance(found, Schedule):
        row = {**_order_columns(found.solution), "value": found.value, "makespan": found.makespan}
    elif ticks.problem.is_makespan and not objective.parts[0].is_own:
        row["makespan"] = found
    bound = None if objective.parts[0].is_own else ticks.least_value
    return row | {
        "lower_bound": bound,
        "optimal": isinstance(found, Schedule) and found.value == bound,
        "generations": 0,
        "seconds": seconds,
        "stopped_by": "finished",
        "params": {},
        "history": [(0, seconds, row["value"])],
        "algorithm_version": 1,
    }


def front_column(front: list[Schedule]) -> RunRow:
    """It stays empty with a single objective."""
    return {"front": [*map(describe_point, front)] if front[0].goal.is_several else []}


def _order_columns(solution: Solution) -> RunRow:
    return {"job_order": [job + 1 for job in solution.order], **solution.further_fields()}


def solution_of(row: RunRow) -> Solution:
    """Of a stored run that has an order."""
    return solution_in(row | {"order": row["job_order"]}, len(row["job_order"]), "A stored order")


@cache
def versions() -> str:
    """Of this package, Python, NumPy and numba, in words."""
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "numba"))
    return f"gpu-gapseoa {__version__}, Python {platform.python_version()}, {libraries}"
