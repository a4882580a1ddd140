"""What a schedule is judged by."""

from collections.abc import Callable
from typing import NamedTuple

from ..errors import unknown

# How a finished job changes the cost so far: (cost, completion, due, weight) to the new cost.
# Each backend has these in a file named `charge`, under the same numbers.
LATEST, LATENESS = range(2)
CHARGES: tuple[Callable[[int, int, int, int], int], ...] = (
    lambda cost, completion, due, weight: completion,
    lambda cost, completion, due, weight: cost + weight * max(completion - due, 0),
)


class Objective(NamedTuple):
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
    )
}


def objective_named(name: object) -> Objective:
    if not isinstance(name, str) or name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    return OBJECTIVES[name]
