"""What a schedule is judged by."""

from collections.abc import Callable
from typing import NamedTuple

from ..errors import unknown

# How a finished job changes the cost so far: (cost, completion, due, weight) to the new cost.
# Each backend has these in a file named `charge`, under the same numbers.
LATEST, LATENESS, WORST_LATENESS, LATE_JOBS = range(4)
CHARGES: tuple[Callable[[int, int, int, int], int], ...] = (
    lambda cost, completion, due, weight: max(cost, completion),
    lambda cost, completion, due, weight: cost + weight * max(completion - due, 0),
    lambda cost, completion, due, weight: max(cost, completion - due),
    lambda cost, completion, due, weight: cost + (completion > due),
)


class Objective(NamedTuple):
    """`name` is what a user types, and `label` what a sentence calls it."""

    name: str
    label: str
    charge: int
    # Lateness counts from the due date, or else from the release.
    uses_due: bool = False
    uses_weights: bool = False


MAKESPAN = Objective("makespan", "makespan", LATEST)
OBJECTIVES = {
    objective.name: objective
    for objective in (
        MAKESPAN,
        Objective("flowtime", "flow time", LATENESS),
        Objective("tardiness", "tardiness", LATENESS, uses_due=True),
        Objective("weighted-flowtime", "weighted flow time", LATENESS, uses_weights=True),
        Objective("weighted-tardiness", "weighted tardiness", LATENESS, True, True),
        Objective("max-tardiness", "largest tardiness", WORST_LATENESS, uses_due=True),
        Objective("late-jobs", "count of late jobs", LATE_JOBS, uses_due=True),
    )
}


def objective_named(name: object) -> Objective:
    """Refuses a name that none has."""
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    return OBJECTIVES[name]
