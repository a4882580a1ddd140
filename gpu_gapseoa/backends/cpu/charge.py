"""What a finished job adds to the cost, for each number in problem/objectives.py."""

from ..constants import LATE_JOBS, LATEST, WORST_LATENESS
from .jit import helper
from .lanes import Vector, converted, maximum, minimum


@helper
def charged(charge: int, cost: Vector, completion: Vector, due: Vector, weight: Vector) -> Vector:
    """On lanes or scalars. The cost may be wider than the others, which is slower to work on."""
    if charge == LATEST:
        return maximum(cost, converted(completion, cost))
    late = maximum(completion, due) - due
    if charge == WORST_LATENESS:
        return maximum(cost, converted(late, cost))
    if charge == LATE_JOBS:
        return cost + converted(minimum(late, 1), cost)
    return cost + converted(late, cost) * converted(weight, cost)
